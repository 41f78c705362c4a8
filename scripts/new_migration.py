"""Write the Alembic migration from the last format to today's tables.

Raise `FORMAT` in `yakkan_sqlite/schema.py` first, then: python scripts/new_migration.py NAME
"""

import sys
import tempfile
from pathlib import Path

from alembic.autogenerate import produce_migrations, render_python_code
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

import yakkan_sqlite
from yakkan_sqlite.schema import FORMAT, create_private, migrate
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.searching import is_modelled

TEMPLATE = '''"""Format {number}: {name}."""

import sqlalchemy as sa
from alembic import op

revision = "{number:04}"
down_revision = {before}


def upgrade() -> None:
    {steps}
'''


def main(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "book.db"), RuntimeError)
        create_private(store.path)
        if FORMAT > 1:
            migrate(store, FORMAT - 1)
        with store.reading() as connection:
            context = MigrationContext.configure(connection, opts={"include_name": is_modelled})
            script = produce_migrations(context, SQLModel.metadata)
        store.close()
    code = render_python_code(script.upgrade_ops, render_as_batch=True)
    steps = "\n".join(line for line in code.splitlines() if "# ###" not in line and line.strip())
    # A migration must not lean on types that a later release may change.
    steps = steps.replace("sqlmodel.sql.sqltypes.AutoString", "sa.String")
    steps = steps.replace("yakkan_sqlite.tables.record.DecimalText", "sa.Text")
    before = f'"{FORMAT - 1:04}"' if FORMAT > 1 else None
    text = TEMPLATE.format(number=FORMAT, name=name, before=before, steps=steps.strip())
    versions = Path(yakkan_sqlite.__file__).parent / "migrations" / "versions"
    (versions / f"{FORMAT:04}_{name.replace(' ', '_')}.py").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
