"""Write the one Alembic migration from the released format to today's tables.

Run it again after each change to a table. If `FORMAT` in `yakkan_sqlite/schema.py` has been
released, raise it first.
"""

import tempfile
from pathlib import Path

from alembic.autogenerate import produce_migrations, render_python_code
from alembic.migration import MigrationContext

import yakkan_sqlite
from yakkan_sqlite.schema import FORMAT, create_private, migrate
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.declared import every_table
from yakkan_sqlite.tables.searching import is_modelled

TEMPLATE = '''"""Format {number}. Written by scripts/new_migration.py."""

import sqlalchemy as sa
from alembic import op

revision = "{number:04}"
down_revision = "{before:04}"


def upgrade() -> None:
    {steps}
'''
REBUILD = """\
    with op.batch_alter_table(
        "{name}", recreate="always", table_kwargs={{"sqlite_with_rowid": {rowid}}}
    ):
        pass
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "book.db"), RuntimeError)
        create_private(store.path)
        migrate(store, FORMAT - 1)
        with store.reading() as connection:
            context = MigrationContext.configure(connection, opts={"include_name": is_modelled})
            script = produce_migrations(context, every_table())
        kinds = store.sql("SELECT name, NOT wr FROM pragma_table_list WHERE schema = 'main'")
        store.close()
    code = render_python_code(script.upgrade_ops, render_as_batch=True)
    steps = "\n".join(line for line in code.splitlines() if "# ###" not in line and line.strip())
    # A migration must not lean on types that a later release may change.
    steps = steps.replace("sqlmodel.sql.sqltypes.AutoString", "sa.String")
    steps = steps.replace("yakkan_sqlite.tables.record.DecimalText", "sa.Text")
    # Alembic does not compare how a table's rows are stored.
    for name, had_rowid in kinds:
        table = every_table().tables.get(name)
        if table is not None and table.dialect_options["sqlite"]["with_rowid"] != had_rowid:
            steps = REBUILD.format(name=name, rowid=not had_rowid) + steps
    text = TEMPLATE.format(number=FORMAT, before=FORMAT - 1, steps=steps.strip())
    versions = Path(yakkan_sqlite.__file__).parent / "migrations" / "versions"
    (versions / f"{FORMAT:04}.py").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
