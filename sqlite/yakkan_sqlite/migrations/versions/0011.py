"""Format 11. Written by scripts/new_migration.py."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    with op.batch_alter_table(
        "issued_bill", recreate="always", table_kwargs={"sqlite_with_rowid": True}
    ):
        pass
    op.create_table(
        "accounted",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("writer", sa.String(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("what", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("writer", "seq"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "agreeing_bill",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("month", "contract"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "agreement",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("invoice", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("instalments", sa.String(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("invoice"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "allocation",
        sa.Column("debt", sa.String(), nullable=False),
        sa.Column("place", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("debt", "place"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "application",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("application", sa.String(), nullable=False),
        sa.Column("applicant", sa.String(), nullable=True),
        sa.Column("applied_on", sa.Date(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("kana", sa.String(), nullable=True),
        sa.Column("postal_code", sa.String(), nullable=True),
        sa.Column("address", sa.String(), nullable=True),
        sa.Column("phone", sa.String(), nullable=True),
        sa.Column("email", sa.String(), nullable=True),
        sa.Column("payment_method", sa.String(), nullable=True),
        sa.Column("plan", sa.String(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("amperes", sa.Text(), nullable=True),
        sa.Column("kva", sa.Text(), nullable=True),
        sa.Column("kw", sa.Text(), nullable=True),
        sa.Column("reserve_kw", sa.Text(), nullable=True),
        sa.Column("reading_day", sa.Integer(), nullable=True),
        sa.Column("supply_point", sa.String(), nullable=True),
        sa.Column("area", sa.String(), nullable=True),
        sa.Column("voltage", sa.String(), nullable=True),
        sa.Column("service_area", sa.String(), nullable=True),
        sa.Column("site_address", sa.String(), nullable=True),
        sa.Column("term_through", sa.Date(), nullable=True),
        sa.Column("prices", sa.String(), nullable=True),
        sa.Column("like_plan", sa.String(), nullable=True),
        sa.Column("papers_on", sa.Date(), nullable=True),
        sa.Column("faulty", sa.String(), nullable=True),
        sa.Column("switch", sa.String(), nullable=True),
        sa.Column("outcome", sa.String(), nullable=True),
        sa.Column("decided_on", sa.Date(), nullable=True),
        sa.Column("reason", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("application"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("application", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_application_outcome"), ["outcome"], unique=False)
    op.create_table(
        "bank_stretch",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("download", sa.String(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("opening", sa.Integer(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("closing", sa.Integer(), nullable=False),
        sa.Column("broken_on", sa.Date(), nullable=True),
        sa.Column("broken_at", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "bill_hold",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("contract", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "carried_key",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("request_key", sa.String(), nullable=False),
        sa.Column("change", sa.String(), nullable=False),
        sa.Column("posting", sa.String(), nullable=False),
        sa.Column("request_hash", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("request_key", "change", "posting"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "carried_origin",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("entry", sa.String(), nullable=False),
        sa.Column("writer", sa.String(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("seen", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("entry"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "confirmation",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("code", "contract"),
    )
    op.create_table(
        "contract_letter",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("about", sa.Date(), nullable=False),
        sa.Column("gist", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=True),
        sa.Column("delivery", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "kind", "about", "gist", "day"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("contract_letter", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_contract_letter_customer"), ["customer"], unique=False)
        batch_op.create_index(batch_op.f("ix_contract_letter_day"), ["day"], unique=False)
    op.create_table(
        "cost",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("month", "name"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "credit",
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("until", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("purse", sa.String(), nullable=True),
        sa.Column("invoice", sa.String(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("unspent", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("holder", "until", "id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "debt",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("number", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("purse", sa.String(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("due", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("interest", sa.Integer(), nullable=False),
        sa.Column("unpaid", sa.Integer(), nullable=False),
        sa.Column("until", sa.String(), nullable=False),
        sa.Column("interest_to_settle", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("debt", schema=None) as batch_op:
        batch_op.create_index("ix_debt_holder", ["holder", "until"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_debt_interest_to_settle"), ["interest_to_settle"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_debt_until"), ["until"], unique=False)
    op.create_table(
        "differing_bill",
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("invoice", sa.String(), nullable=False),
        sa.Column("was", sa.Integer(), nullable=False),
        sa.Column("now", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "equipment",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("item", sa.String(), nullable=False),
        sa.Column("watts", sa.Text(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("contract", "since", "item", "watts"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "mail",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("document", sa.String(), nullable=False),
        sa.Column("number", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=True),
        sa.Column("email", sa.String(), nullable=False),
        sa.Column("at", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("content", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("mail", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_mail_customer"), ["customer"], unique=False)
        batch_op.create_index(batch_op.f("ix_mail_document"), ["document"], unique=False)
        batch_op.create_index(batch_op.f("ix_mail_number"), ["number"], unique=False)
        batch_op.create_index(batch_op.f("ix_mail_state"), ["state"], unique=False)
    op.create_table(
        "occurrence",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("duty", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=True),
        sa.Column("text", sa.String(), nullable=True),
        sa.Column("done_on", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "duty", "day"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("occurrence", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_occurrence_done_on"), ["done_on"], unique=False)
    op.create_table(
        "option",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("option", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("through", sa.String(), nullable=True),
        sa.Column("value", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "option", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "payment_receipt",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("reissued", sa.String(), nullable=True),
        sa.Column("payments", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.Column("delivery", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("payment_receipt", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_payment_receipt_customer"), ["customer"], unique=False)
        batch_op.create_index(batch_op.f("ix_payment_receipt_day"), ["day"], unique=False)
    op.create_table(
        "payout",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("head", sa.String(), nullable=False),
        sa.Column("cancelled", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "payout_line",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("payout", sa.String(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("posting", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.Column("returned", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("payout", "line"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("payout_line", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_payout_line_customer"), ["customer"], unique=False)
    op.create_table(
        "posted",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("place", sa.Integer(), nullable=False),
        sa.Column("entry", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("origin", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("owed", sa.Integer(), nullable=False),
        sa.Column("taxable", sa.Integer(), nullable=False),
        sa.Column("tax", sa.Integer(), nullable=False),
        sa.Column("interest", sa.Integer(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("from_receipt", sa.Boolean(), nullable=False),
        sa.Column("times", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("month", "place"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("posted", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_posted_entry"), ["entry"], unique=False)
    op.create_table(
        "posted_month",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("version", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month"),
    )
    op.create_table(
        "recovery",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("write_off", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("invoice", sa.String(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("tax", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("recovery", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_recovery_customer"), ["customer"], unique=False)
    op.create_table(
        "statement",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("invoice", sa.String(), nullable=False),
        sa.Column("place", sa.Integer(), nullable=False),
        sa.Column("previous", sa.Integer(), nullable=False),
        sa.Column("received", sa.Integer(), nullable=False),
        sa.Column("balance", sa.Integer(), nullable=False),
        sa.Column("credit_used", sa.Integer(), nullable=False),
        sa.Column("to_pay", sa.Integer(), nullable=False),
        sa.Column("arrears", sa.String(), nullable=True),
        sa.Column("pay_by", sa.Date(), nullable=True),
        sa.Column("requested", sa.Integer(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("debit_on", sa.Date(), nullable=True),
        sa.Column("masked_account", sa.String(), nullable=True),
        sa.Column("debited_on", sa.Date(), nullable=True),
        sa.Column("debited", sa.Integer(), nullable=True),
        sa.Column("purchased", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("invoice"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "touch",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("since", sa.String(), nullable=False),
        sa.Column("added", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "contract", "subject"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "touched_bill",
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("contract", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "unallocated",
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("since", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("customer"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "unissued_bill",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month", "contract"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("unissued_bill", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_unissued_bill_contract"), ["contract"], unique=False)
    op.create_table(
        "unmatched_receipt",
        sa.Column("receipt", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("receipt"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "unposted",
        sa.Column("entry", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("entry"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "wheeling_charge",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("supply_point", sa.String(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=False),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("kw", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("month", "supply_point"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("change", schema=None) as batch_op:
        batch_op.add_column(sa.Column("request_key", sa.String(), nullable=True))
        batch_op.create_index(batch_op.f("ix_change_request_key"), ["request_key"], unique=False)
    with op.batch_alter_table("charge", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_charge_day"), ["day"], unique=False)
    with op.batch_alter_table("closed", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_closed_month"))
    with op.batch_alter_table("closing", schema=None) as batch_op:
        batch_op.add_column(sa.Column("entries", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("follows", sa.String(), nullable=True))
    with op.batch_alter_table("contract", schema=None) as batch_op:
        batch_op.add_column(sa.Column("power_factor", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("accepted_on", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("term_through", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("external_id", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("site_name", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("department", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("budget_code", sa.String(), nullable=True))
        batch_op.create_index(batch_op.f("ix_contract_external_id"), ["external_id"], unique=False)
    with op.batch_alter_table("contract_change", schema=None) as batch_op:
        batch_op.add_column(sa.Column("account", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("site_name", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("department", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("budget_code", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("passed_from", sa.String(), nullable=True))
    with op.batch_alter_table("customer", schema=None) as batch_op:
        batch_op.add_column(sa.Column("registration_number", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("external_id", sa.String(), nullable=True))
        batch_op.create_index(batch_op.f("ix_customer_external_id"), ["external_id"], unique=False)
    with op.batch_alter_table("event", schema=None) as batch_op:
        batch_op.add_column(sa.Column("hourly", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("surcharge_relief", sa.Text(), nullable=True))
    with op.batch_alter_table("invoice", schema=None) as batch_op:
        batch_op.add_column(sa.Column("seller_number", sa.String(), nullable=True))
        batch_op.drop_index(batch_op.f("ix_invoice_customer"))
        batch_op.create_index("ix_invoice_customer_day", ["customer", "day"], unique=False)
        batch_op.create_index(batch_op.f("ix_invoice_day"), ["day"], unique=False)
        batch_op.create_index("ix_invoice_serial", ["series", "serial"], unique=False)
    with op.batch_alter_table("invoice_item", schema=None) as batch_op:
        batch_op.add_column(sa.Column("late_terms", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("charged_on", sa.Date(), nullable=True))
    with op.batch_alter_table("issued_bill", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_issued_bill_invoice"))
        batch_op.create_index(
            "ix_issued_bill_invoice", ["invoice", "contract", "month", "first_day"], unique=False
        )
        batch_op.create_index(
            "ix_issued_bill_close",
            ["contract", "close", "month", "invoice", "first_day"],
            unique=False,
        )
        batch_op.create_index(
            "ix_issued_bill_sold",
            [
                "month",
                "contract",
                "revision",
                "invoice",
                "first_day",
                "close",
                "plan",
                "rules",
                "kwh",
                "total",
                "waived",
                "surcharge",
            ],
            unique=False,
        )
    with op.batch_alter_table("posting", schema=None) as batch_op:
        batch_op.add_column(sa.Column("second_payment", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("account", sa.String(), nullable=True))
        batch_op.drop_index(batch_op.f("ix_posting_customer"))
        batch_op.create_index("ix_posting_customer_day", ["customer", "day"], unique=False)
        batch_op.create_index(batch_op.f("ix_posting_day"), ["day"], unique=False)
        batch_op.create_index("ix_posting_kind", ["kind", "customer", "day"], unique=False)
    with op.batch_alter_table("reading", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_reading_read_on"), ["read_on"], unique=False)
    with op.batch_alter_table("receipt", schema=None) as batch_op:
        batch_op.add_column(sa.Column("balance", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("value_day", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("payer_code", sa.String(), nullable=True))
        batch_op.add_column(sa.Column("edi", sa.String(), nullable=True))
        batch_op.create_index(batch_op.f("ix_receipt_day"), ["day"], unique=False)
    with op.batch_alter_table("token", schema=None) as batch_op:
        batch_op.add_column(sa.Column("enters", sa.Boolean(), nullable=True))
