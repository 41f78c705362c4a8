"""The tables that an export holds."""

from collections.abc import Iterator

from yakkan_core.billing.bills import every, list_bills, list_held
from yakkan_core.exporting.money import MONEY_TABLES
from yakkan_core.exporting.snapshot import Snapshot
from yakkan_core.exporting.tables import Row, Table, columns, of_records, stored
from yakkan_core.metering.readings import bands_of
from yakkan_core.pricing.figures import list_figures
from yakkan_sqlite.tables.contracts import Contract, ContractChange, Customer, Event
from yakkan_sqlite.tables.metering import Demand, Reading
from yakkan_sqlite.tables.pricing import Price

_BANK_ACCOUNT = ("bank_code", "branch_code", "account_type", "account_number", "account_holder")
_BILL = ("contract", "month", "first_day")
_PERIOD = columns("contract month first_day last_day customer plan")


def _bands(snapshot: Snapshot) -> Iterator[Row]:
    for reading in stored(snapshot.book.store, Reading):
        for band, kwh in bands_of(reading).items():
            yield {"contract": reading.contract, "from": reading.since, "band": band, "kwh": kwh}


def _figures(snapshot: Snapshot) -> Iterator[Row]:
    return (figure._asdict() for figure in list_figures(snapshot.book))


def _bills(snapshot: Snapshot) -> Iterator[Row]:
    for month in snapshot.months:
        for bill in every(list_bills, snapshot.book, month, with_lines=False):
            yield bill.as_json() | {"month": month}


def _lines(snapshot: Snapshot) -> Iterator[Row]:
    for month in snapshot.months:
        for bill in every(list_bills, snapshot.book, month):
            whose = {name: getattr(bill, name) for name in _BILL}
            for number, line in enumerate(bill.lines, 1):
                yield whose | {"line": number} | line.as_json()


def _held(snapshot: Snapshot) -> Iterator[Row]:
    for month in snapshot.months:
        for state in ("held", "waiting"):
            for held in every(list_held, snapshot.book, month, waiting=state == "waiting"):
                yield held.as_json() | {"month": month, "state": state}


_TABLES = (
    of_records("customers", Customer),
    of_records("contracts", Contract, indexed=("customer",)),
    of_records("changes", ContractChange),
    of_records("events", Event),
    of_records("readings", Reading).without({"bands"}),
    Table("reading_bands", ("contract", "from", "band"), columns("contract from band kwh"), _bands),
    of_records("demand", Demand),
    of_records("prices", Price),
    Table(
        "figures", ("series", "area", "month"), columns("series area month value source"), _figures
    ),
    Table(
        "bills",
        _BILL,
        _PERIOD + columns("kwh total tax surcharge", whole=True),
        _bills,
        indexed=("month", "customer"),
    ),
    Table(
        "bill_lines",
        (*_BILL, "line"),
        columns("contract month first_day")
        + columns("line", whole=True)
        + columns("code label label_en quantity unit price amount clause"),
        _lines,
    ),
    Table("held_bills", _BILL, _PERIOD + columns("state code message message_ja expected"), _held),
    *MONEY_TABLES,
)


def exported_tables(bank_accounts: bool = False) -> list[Table]:
    return [table.without(() if bank_accounts else _BANK_ACCOUNT) for table in _TABLES]
