"""Format 5: collecting."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "agency",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("agency", sa.String(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("request_columns", sa.String(), nullable=False),
        sa.Column("result_columns", sa.String(), nullable=False),
        sa.Column("paid_status", sa.String(), nullable=True),
        sa.Column("failed_status", sa.String(), nullable=True),
        sa.Column("encoding", sa.String(), nullable=True),
        sa.Column("date_format", sa.String(), nullable=True),
        sa.Column("header", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("agency"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "mandate",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("bank_code", sa.String(), nullable=True),
        sa.Column("branch_code", sa.String(), nullable=True),
        sa.Column("account_type", sa.String(), nullable=True),
        sa.Column("account_number", sa.String(), nullable=True),
        sa.Column("account_holder", sa.String(), nullable=True),
        sa.Column("payer_number", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("customer", "account", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "member",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("agency", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("customer", "account"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "request",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("agency", sa.String(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("head", sa.String(), nullable=False),
        sa.Column("cancelled", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "request_line",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("request", sa.String(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("reference", sa.String(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("invoices", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.Column("outcome", sa.String(), nullable=True),
        sa.Column("result", sa.String(), nullable=True),
        sa.Column("answer", sa.String(), nullable=True),
        sa.Column("next_step", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("request", "line"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("request_line", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_request_line_customer"), ["customer"], unique=False)
        batch_op.create_index(batch_op.f("ix_request_line_outcome"), ["outcome"], unique=False)
        batch_op.create_index(batch_op.f("ix_request_line_reference"), ["reference"], unique=False)
    with op.batch_alter_table("receipt", schema=None) as batch_op:
        batch_op.add_column(sa.Column("paid_into", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("reference", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("offsets", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("reason", sa.String(), nullable=True))
        batch_op.create_index(batch_op.f("ix_receipt_offsets"), ["offsets"], unique=False)
