"""Format 4: registers estimates and revisions."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "estimate",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("read_on", sa.Date(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=False),
        sa.Column("bands", sa.String(), nullable=True),
        sa.Column("power_factor", sa.Text(), nullable=True),
        sa.Column("max_kw", sa.Text(), nullable=True),
        sa.Column("working", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("contract", "since"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("reading", schema=None) as batch_op:
        batch_op.add_column(sa.Column("previous", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("current", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("multiplier", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("digits", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("removed", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("installed", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("new_multiplier", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("revision", sa.String(), nullable=True))
    with op.batch_alter_table("run", schema=None) as batch_op:
        batch_op.add_column(sa.Column("provisional", sa.Boolean(), nullable=True))
        batch_op.add_column(sa.Column("revision", sa.String(), nullable=True))
