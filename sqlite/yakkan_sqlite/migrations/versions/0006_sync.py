"""Format 6: sync."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "known_bundle",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("seen", sa.String(), nullable=False),
        sa.Column("changes", sa.String(), nullable=False),
        sa.Column("needs", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
