"""Format 1: the book."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "account",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("customer", "account"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "change",
        sa.Column("hash", sa.String(), nullable=False),
        sa.Column("stamp", sa.String(), nullable=False),
        sa.Column("writer", sa.String(), nullable=False),
        sa.Column("seq", sa.Integer(), nullable=False),
        sa.Column("at", sa.String(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("machine", sa.String(), nullable=False),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("hash"),
    )
    with op.batch_alter_table("change", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_change_position"), ["position"], unique=False)
        batch_op.create_index(batch_op.f("ix_change_stamp"), ["stamp"], unique=False)
    op.create_table(
        "content",
        sa.Column("hash", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("hash"),
    )
    op.create_table(
        "contract",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=True),
        sa.Column("plan", sa.String(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=True),
        sa.Column("amperes", sa.Text(), nullable=True),
        sa.Column("kva", sa.Text(), nullable=True),
        sa.Column("kw", sa.Text(), nullable=True),
        sa.Column("surcharge_relief", sa.Text(), nullable=True),
        sa.Column("reserve_kw", sa.Text(), nullable=True),
        sa.Column("standby_kw", sa.Text(), nullable=True),
        sa.Column("reading_day", sa.Integer(), nullable=True),
        sa.Column("area", sa.String(), nullable=True),
        sa.Column("voltage", sa.String(), nullable=True),
        sa.Column("service_area", sa.String(), nullable=True),
        sa.Column("month_basis", sa.String(), nullable=True),
        sa.Column("billed_from", sa.String(), nullable=True),
        sa.Column("supply_point", sa.String(), nullable=True),
        sa.Column("site_address", sa.String(), nullable=True),
        sa.Column("municipality", sa.String(), nullable=True),
        sa.Column("day_hours", sa.String(), nullable=True),
        sa.Column("metering_correction", sa.Text(), nullable=True),
        sa.Column("standby_meter", sa.String(), nullable=True),
        sa.Column("standby_baseline", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("contract"),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("contract", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_contract_customer"), ["customer"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_contract_supply_point"), ["supply_point"], unique=False
        )
    op.create_table(
        "contract_change",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("plan", sa.String(), nullable=True),
        sa.Column("amperes", sa.Text(), nullable=True),
        sa.Column("kva", sa.Text(), nullable=True),
        sa.Column("kw", sa.Text(), nullable=True),
        sa.Column("surcharge_relief", sa.Text(), nullable=True),
        sa.Column("reserve_kw", sa.Text(), nullable=True),
        sa.Column("standby_kw", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "customer",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("kana", sa.String(), nullable=True),
        sa.Column("postal_code", sa.String(), nullable=True),
        sa.Column("address", sa.String(), nullable=True),
        sa.Column("phone", sa.String(), nullable=True),
        sa.Column("email", sa.String(), nullable=True),
        sa.Column("payment_method", sa.String(), nullable=True),
        sa.Column("bank_code", sa.String(), nullable=True),
        sa.Column("branch_code", sa.String(), nullable=True),
        sa.Column("account_type", sa.String(), nullable=True),
        sa.Column("account_number", sa.String(), nullable=True),
        sa.Column("account_holder", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("customer"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "demand",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("max_kw", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("contract", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "draft",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("close", sa.Date(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("plan", sa.String(), nullable=False),
        sa.Column("held", sa.Boolean(), nullable=False),
        sa.Column("expected", sa.Date(), nullable=True),
        sa.Column("kwh", sa.Integer(), nullable=True),
        sa.Column("total", sa.Integer(), nullable=True),
        sa.Column("tax", sa.Integer(), nullable=True),
        sa.Column("surcharge", sa.Integer(), nullable=True),
        sa.Column("warnings", sa.String(), nullable=True),
        sa.Column("body", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month", "contract", "first_day"),
    )
    op.create_table(
        "draft_item",
        sa.Column("ref", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("ref"),
    )
    op.create_table(
        "drafted_month",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("release", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month"),
    )
    op.create_table(
        "event",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("event", sa.String(), nullable=False),
        sa.Column("since", sa.String(), nullable=False),
        sa.Column("until", sa.String(), nullable=True),
        sa.Column("days", sa.Text(), nullable=True),
        sa.Column("hours", sa.Text(), nullable=True),
        sa.Column("amount", sa.Text(), nullable=True),
        sa.Column("cause", sa.String(), nullable=True),
        sa.Column("notice", sa.String(), nullable=True),
        sa.Column("kwh", sa.Text(), nullable=True),
        sa.Column("max_kw", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "event", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "figure",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("series", sa.String(), nullable=False),
        sa.Column("area", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("series", "area", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "head", sa.Column("hash", sa.String(), nullable=False), sa.PrimaryKeyConstraint("hash")
    )
    op.create_table(
        "issuer",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("book", sa.String(), nullable=False),
        sa.Column("writer", sa.String(), nullable=False),
        sa.Column("machine", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("book"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "local",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "price",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("plan", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("through", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "plan", "name", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "provenance",
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("record", sa.String(), nullable=False),
        sa.Column("live", sa.String(), nullable=False),
        sa.Column("clashed", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "record"),
    )
    with op.batch_alter_table("provenance", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_provenance_clashed"), ["clashed"], unique=False)
    op.create_table(
        "reading",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("read_on", sa.Date(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=True),
        sa.Column("bands", sa.String(), nullable=True),
        sa.Column("power_factor", sa.Text(), nullable=True),
        sa.Column("max_kw", sa.Text(), nullable=True),
        sa.Column("reserve_max_kw", sa.Text(), nullable=True),
        sa.Column("month", sa.String(), nullable=True),
        sa.Column("cycle_from", sa.Date(), nullable=True),
        sa.Column("cycle_to", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("contract", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "reading_date",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("area", sa.String(), nullable=False),
        sa.Column("reading_day", sa.Integer(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("area", "reading_day", "month"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("layer", sa.Integer(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("overlays", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("month", "contract", "layer", "since", "digest"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "setting",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("value", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "spot_day",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("area", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("prices", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("area", "day"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "terms_file",
        sa.Column("version", sa.String(), nullable=False),
        sa.Column("terms", sa.String(), nullable=False),
        sa.Column("amendment", sa.String(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("terms", "amendment", "since"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "unrated",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month", "contract"),
        sqlite_with_rowid=False,
    )
