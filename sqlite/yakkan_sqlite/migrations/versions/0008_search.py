"""Format 8: search."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "indexed_contract",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    with op.batch_alter_table("indexed_contract", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_indexed_contract_contract"), ["contract"], unique=True)
    op.create_table(
        "unindexed",
        sa.Column("contract", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("contract"),
        sqlite_with_rowid=False,
    )
    op.execute(
        "CREATE VIRTUAL TABLE search_words USING fts5(words, tokenize='trigram', columnsize=0)"
    )
    op.execute("INSERT INTO unindexed SELECT contract FROM contract")
