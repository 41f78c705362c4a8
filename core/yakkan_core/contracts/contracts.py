"""Entering contracts."""

from typing import Any, cast

from yakkan_core.catalogue.plans import are_rivals, example_plan
from yakkan_core.contracts.name_check import KnownNames
from yakkan_core.contracts.overrides import warn_overridden
from yakkan_core.contracts.placement import LABEL_COLUMNS
from yakkan_core.contracts.states import (
    area_of,
    changes_by_contract,
    name_plans,
    size_columns,
    state_faults,
    states_of,
)
from yakkan_core.intake.columns import Column, Kind, Row
from yakkan_core.intake.entry import Entry
from yakkan_core.parsing import values
from yakkan_sqlite.shapes import shape_of
from yakkan_sqlite.tables.contracts import Account, Contract, Customer
from yakkan_tariffs.areas import AREAS
from yakkan_tariffs.bands import band_table
from yakkan_tariffs.charges.standby import BASELINES
from yakkan_tariffs.termsfile.values import Unsound


def _take(entry: Entry, rows: list[Row]) -> None:
    name_plans(entry, rows)
    codes = {row.values.get("contract") for row in rows}
    held = {one.contract: one for one in entry.store.find(Contract, contract=codes)}
    blank = shape_of(Contract).row._make(None for _ in shape_of(Contract).row._fields)
    named = []
    for row in rows:
        if (name := row.values.pop("name", None)) and row.values.get("customer"):
            named.append((row, name))
        if row.values.get("plan") and row.values.get("start"):
            before: Any = held.get(row.values.get("contract", ""), blank)
            contract = cast(Contract, before._replace(**row.values))
            # One that was withdrawn before its start may stay without a day of supply.
            same_days = (before.start, before.end) == (contract.start, contract.end)
            if contract.end is not None and contract.end <= contract.start and not same_days:
                entry.fault(row, "end", "fault.not_after", day=contract.end, other=contract.start)
            _check(entry, row, contract)
    first_names = _check_names(entry, named)
    warn_overridden(entry, Contract, rows)
    entry.write(Contract, rows)
    entry.write(Customer, first_names, counted=False)
    _make_customers(entry, [row for row in rows if row.sound])


def _check(entry: Entry, row: Row, contract: Contract) -> None:
    if contract.term_through is not None and contract.term_through <= contract.start:
        days = {"day": contract.term_through, "other": contract.start}
        entry.fault(row, "term_through", "fault.not_after", **days)
    for field, reason in state_faults(entry.catalogue, contract, states_of(contract)[0]):
        if field not in row.unread:
            entry.reject(row, field, reason)
    plan = entry.catalogue.nearest(contract.plan, contract.start)
    assert plan is not None
    if contract.day_hours:
        try:
            band_table(plan, contract.day_hours)
        except Unsound as unsound:
            entry.reject(row, "day_hours", unsound.reason)
        if not any(band.own_hours for band in plan.bands.values()):
            entry.fault(row, "day_hours", "fault.not_in_plan", plan=plan.code)
    if row.values.get("power_factor") and not plan.takes_contract_power_factor:
        entry.warn(row, "power_factor", "warning.power_factor_unused", plan=plan.code)
    area = area_of(contract, plan)
    if contract.supply_point and not contract.supply_point.startswith(AREAS[area].prefix):
        entry.warn(row, "supply_point", "warning.other_area", area=area, prefix=AREAS[area].prefix)


def _check_names(entry: Entry, named: list[tuple[Row, str]]) -> list[Row]:
    """Refuse another person's name, and give a row for each customer who had no name yet."""
    known = KnownNames(entry.store, (row.values["customer"] for row, _ in named))
    first_names = []
    for row, name in named:
        customer = row.values["customer"]
        if reason := known.stranger(customer, name):
            entry.reject(row, "name", reason)
        elif row.sound and customer not in known:
            known.add(customer, name)
            first_names.append(Row(row.origin, row.number, {"customer": customer, "name": name}))
    return first_names


def _make_customers(entry: Entry, rows: list[Row]) -> None:
    """Make each customer and account that the book lacks."""
    codes = {row.values["customer"] for row in rows}
    known = {customer.customer for customer in entry.store.find(Customer, customer=codes)}
    entry.change.put(Customer, ({"customer": code} for code in sorted(codes - known)))
    accounts = {(row.values["customer"], row.values.get("account")) for row in rows}
    entry.change.put(
        Account, ({"customer": one, "account": name} for one, name in accounts if name)
    )


_SHARED_POINTS = """
SELECT origin, number, other.contract, ours.supply_point, ours.plan, other.plan FROM entered
JOIN contract AS ours ON ours.contract = entered.contract
JOIN contract AS other ON other.supply_point = ours.supply_point AND other.contract <> ours.contract
WHERE kind = 'contract' AND changed
  AND other.start < coalesce(ours."end", '9999-12-31')
  AND ours.start < coalesce(other."end", '9999-12-31')
"""
_STRANDED_READINGS = """
SELECT origin, number, reading.since, read_on, reading.since < start FROM entered
JOIN contract ON contract.contract = entered.contract
JOIN reading ON reading.contract = entered.contract
WHERE kind = 'contract' AND changed AND (reading.since < start OR read_on > "end")
"""


def _verify(entry: Entry) -> None:
    for origin, number, other, point, *plans in entry.store.sql(_SHARED_POINTS):
        if not are_rivals(entry.catalogue, *plans):
            continue
        row = entry.row_at(origin, number)
        entry.fault(row, "supply_point", "fault.supply_point_in_use", point=point, contract=other)
    for origin, number, first, close, early in entry.store.sql(_STRANDED_READINGS):
        row, field = entry.row_at(origin, number), "start" if early else "end"
        entry.fault(row, field, "fault.outside_supply.reading", first=first, close=close)
    for rows in entry.changed_rows(Contract):
        by_code = {row.values["contract"]: row for row in rows}
        changes = changes_by_contract(entry.store, list(by_code))
        for contract in entry.store.find(Contract, contract=list(changes)):
            for state in states_of(contract, changes[contract.contract])[1:]:
                for field, reason in state_faults(entry.catalogue, contract, state):
                    entry.reject(by_code[contract.contract], field, reason)


CONTRACTS = Kind(
    "contracts",
    Contract,
    (
        Column("contract", values.code, "H-1", required=True),
        Column("customer", values.code, "C-1", required=True),
        Column("name", values.words, "見本 太郎"),
        Column("plan", values.code, example_plan(), required=True),
        Column("start", values.day, "2026-04-12", required=True),
        Column("end", values.day),
        *size_columns("30"),
        Column("reading_day", values.day_of_month, "12"),
        Column("supply_point", values.supply_point),
        Column("area", values.area),
        Column("voltage", values.OneOf("low", "high", "extra_high")),
        Column("service_area", values.OneOf("yes", "no")),
        Column("month_basis", values.OneOf("use", "reading")),
        Column("account", values.code),
        Column("billed_from", values.month),
        Column("site_address", values.words),
        Column("municipality", values.code),
        Column("day_hours", values.hours),
        Column("metering_correction", values.between("-0.1", "0.1", "rate")),
        Column("power_factor", values.power_factor),
        Column("standby_meter", values.OneOf("own", "shared")),
        Column("standby_baseline", values.OneOf(*BASELINES)),
        Column("accepted_on", values.day),
        Column("term_through", values.day),
        Column("external_id", values.words),
        *LABEL_COLUMNS,
    ),
    _take,
    _verify,
)
