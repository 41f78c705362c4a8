"""Format 9: index of held drafts."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    with op.batch_alter_table("draft", schema=None) as batch_op:
        batch_op.create_index(
            "ix_draft_held",
            ["month", "contract", "first_day"],
            unique=False,
            sqlite_where=sa.text("held = 1"),
        )
