"""A quote for a prospect, who is entered in a scratch book that is then thrown away."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from yakkan_core.actions import action
from yakkan_core.advice.plan_comparison import Comparison, compared
from yakkan_core.advice.spans import MOST_MONTHS
from yakkan_core.advice.unknown_figures import StandIns
from yakkan_core.billing.cases import Case, cases_of
from yakkan_core.billing.outcomes import rated
from yakkan_core.billing.views import BillView, LineView
from yakkan_core.book import Book, new_book, today
from yakkan_core.catalogue.plans import plan_code
from yakkan_core.catalogue.rates import catalogue_of, figures_of, rates_of
from yakkan_core.entry.records import enter_records
from yakkan_core.files.importing import import_files
from yakkan_core.messages import Note, in_both, note
from yakkan_core.metering.calendar import Schedules
from yakkan_core.metering.runs import months_with_runs
from yakkan_core.parsing import values
from yakkan_core.refusal import Refused, refusal
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.pricing import TermsFile
from yakkan_sqlite.temporary import temporary_folder
from yakkan_tariffs.bill import Bill
from yakkan_tariffs.months import month_of, months_through, shift
from yakkan_tariffs.periods import Schedule
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.termsfile.kinds import Adjustment, Procurement, Surcharge
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.units import monthly_units

_CODE, _LONG_AGO = "quote", "1990-01-01"
_NEUTRAL_POWER_FACTOR = "85"


@dataclass(frozen=True, slots=True)
class Prospect:
    """Someone who asks for a quote, all as typed.

    Usage is `kwh` for each month, one month's `bands`, or a file of half-hours.
    """

    plan: str
    amperes: str = ""
    kva: str = ""
    kw: str = ""
    area: str = ""
    voltage: str = ""
    reading_day: str = ""
    kwh: Sequence[str] = ()
    # The bill month of the first `kwh`.
    month: str = ""
    # In place of that, the one period of a single `kwh`.
    first_day: str = ""
    read_on: str = ""
    power_factor: str = ""
    max_kw: str = ""
    # The file's name and its bytes, and `start` or `end` where its times do not say.
    half_hours: tuple[str, bytes] | None = None
    labels: str = ""
    # Agreed prices, by name.
    prices: Mapping[str, str] | None = None
    # Options by name, each with its value or a blank.
    options: Mapping[str, str] | None = None
    # On an unmetered plan, in place of usage: how many lamps of so many watts.
    lamps: Mapping[str, str] | None = None
    # One month's kWh in each time band, by the band's name.
    bands: Mapping[str, str] | None = None


@dataclass(frozen=True, slots=True)
class Quote:
    # Under the prospect's own plan.
    bills: list[BillView]
    comparison: Comparison
    assumptions: list[Note]

    def as_json(self) -> dict[str, object]:
        return {
            **self.comparison.as_json(),
            "bills": [{"month": bill.month, **bill.as_json()} for bill in self.bills],
            "assumptions": [in_both(one) for one in self.assumptions],
        }


def rates_for(book: Book | None) -> Rates:
    return rates_of(book.store) if book else Rates(catalogue_of(None), figures_of(None))


@contextmanager
def scratch_book(book: Book | None) -> Iterator[Book]:
    """An empty book with the same terms."""
    with temporary_folder() as folder, new_book(folder / "quote.db", keep=False) as scratch:
        with scratch.change("quote") as change:
            own_terms = book.store.find(TermsFile) if book else []
            fields = ("terms", "amendment", "since", "text")
            change.put(
                TermsFile, ({name: getattr(one, name) for name in fields} for one in own_terms)
            )
        yield scratch


def cases_for(
    scratch: Book, rates: Rates, prospect: Prospect, said: list[Note]
) -> tuple[Plan, dict[str, list[Case]]]:
    """Enter the prospect, and give its plan and its cases by month. Assumptions go to `said`."""
    code = values.read(lambda typed: plan_code(rates.catalogue, typed), prospect.plan, "plan")
    plan = rates.catalogue.nearest(code, today())
    assert plan is not None
    if plan.unmetered:
        if not prospect.lamps or prospect.kwh or prospect.half_hours:
            raise refusal("fault.needs_lamps", "lamps", plan=code)
        prospect = replace(prospect, kwh=[""])
    if prospect.bands:
        if len(prospect.kwh) > 1 or prospect.half_hours or plan.unmetered:
            raise refusal("fault.required.either", "bands", columns="kwh, bands, half_hours")
        prospect = replace(prospect, kwh=prospect.kwh or [""])
    if bool(prospect.kwh) == bool(prospect.half_hours) or len(prospect.kwh) > MOST_MONTHS:
        raise refusal("fault.required.either", "kwh", columns="kwh, half_hours")
    return plan, _cases(scratch, rates, plan, prospect, said)


@action
def quote(
    book: Book | None, prospect: Prospect, plans: Sequence[str] = (), unknown: str | None = None
) -> Quote:
    """The bills that a prospect would get, and the same under other plans. Nothing is stored.

    Without a book it uses the shipped terms and figures. A month whose figures are not known is
    in no sum, unless `unknown` is `assume` or `omit`, or no month would be left: then it assumes.
    """
    rates, said = rates_for(book), list[Note]()
    with scratch_book(book) as scratch:
        plan, by_month = cases_for(scratch, rates, prospect, said)
    code, due = plan.code, [case for cases in by_month.values() for case in cases]
    if unknown or not any(rated(rates, case).bill for case in due):
        figures = StandIns(rates, unknown)
        figures.cover(due)
        if stood_in := figures.said():
            said = [reason for reason in said if reason.key != "advice.assumed.figures"]
        rates, said = figures.rates, [*said, *stood_in]
    bills = [
        bill for cases in by_month.values() for case in cases if (bill := rated(rates, case).bill)
    ]
    comparison = compared(rates, by_month, [code, *plans] if plans else ())
    return Quote(list(map(_view, bills)), comparison, said)


def _view(bill: Bill) -> BillView:
    period = bill.period
    lines = [
        LineView(one.item, one.quantity, one.price, one.amount, one.notes) for one in bill.lines
    ]
    head = (period.month, _CODE, "", "", "", bill.plan, period.first, period.last)
    return BillView(
        *head, bill.kwh, bill.total, bill.tax, bill.surcharge, lines, bill.facts, bill.notes
    )


def _cases(
    scratch: Book, rates: Rates, plan: Plan, prospect: Prospect, said: list[Note]
) -> dict[str, list[Case]]:
    sizes = {name: getattr(prospect, name) for name in ("amperes", "kva", "kw", "area", "voltage")}
    closes = values.read(values.day, prospect.read_on, "read_on").day if prospect.read_on else 1
    site = {"contract": _CODE, "customer": _CODE, "plan": plan.code, "start": _LONG_AGO}
    if plan.takes_contract_power_factor:
        site["power_factor"] = prospect.power_factor
    enter_records(
        scratch, "contracts", [site | sizes | {"reading_day": prospect.reading_day or str(closes)}]
    )
    agreed = (prospect.prices or {}).items()
    rows = [
        {"contract": _CODE, "from": _LONG_AGO, "name": name, "value": yen} for name, yen in agreed
    ]
    enter_records(scratch, "prices", rows)
    _enter_choices(scratch, prospect)
    (contract,) = scratch.store.find(Contract)
    schedule = Schedules(scratch.store).of(contract, plan)
    if not (prospect.reading_day or prospect.read_on):
        said.append(note("advice.assumed.reading_day"))
    if prospect.half_hours:
        months = _metered(scratch, prospect)
    else:
        months = _months(rates, plan, contract, schedule, prospect, said)
    _enter_readings(scratch, plan, schedule, months, prospect, said)
    by_month = {}
    for month in months:
        with scratch.store.reading():
            by_month[month] = list(
                cases_of(scratch.store, rates, [contract], month, with_demand=True)
            )
    if prospect.half_hours:
        by_month = {month: cases for month, cases in by_month.items() if any(map(_begun, cases))}
    known = [
        month
        for month, cases in by_month.items()
        if not prospect.half_hours or all(map(_whole, cases))
    ]
    for case in (case for cases in by_month.values() for case in cases):
        case.usage.history = case.usage.history._replace(first_month=min(known, default=months[0]))
    if prospect.half_hours or plan.ratchet:
        said.append(note("advice.assumed.ratchet"))
    said.append(note("advice.assumed.figures"))
    return by_month


def _enter_choices(scratch: Book, prospect: Prospect) -> None:
    options = [
        {"contract": _CODE, "option": name, "month": _LONG_AGO[:7], "value": value}
        for name, value in (prospect.options or {}).items()
    ]
    enter_records(scratch, "options", options)
    lamps = [
        {"contract": _CODE, "from": _LONG_AGO, "item": "lamp", "watts": watts, "count": count}
        for watts, count in (prospect.lamps or {}).items()
    ]
    enter_records(scratch, "equipment", lamps)


def _begun(case: Case) -> bool:
    half_hours, period = case.usage.half_hours, case.period
    return half_hours is not None and bool(
        half_hours.between(period.first, period.close).max() >= 0
    )


def _whole(case: Case) -> bool:
    half_hours, period = case.usage.half_hours, case.period
    return half_hours is not None and bool(
        half_hours.between(period.first, period.close).min() >= 0
    )


def _metered(scratch: Book, prospect: Prospect) -> list[str]:
    assert prospect.half_hours is not None
    name, body = prospect.half_hours
    file = scratch.path.with_name(f"half-hours{Path(name).suffix[:6].replace(chr(0), '')}")
    file.write_bytes(body)
    try:
        import_files(scratch, "intervals", [file], contract=_CODE, labels=prospect.labels or None)
    except Refused as refused:
        raise Refused(
            [fault._replace(file=fault.file and name) for fault in refused.faults]
        ) from None
    months = months_with_runs(scratch.store)
    if not months or months[-1] >= shift(months[0], MOST_MONTHS):
        raise refusal("fault.no_usage", "half_hours", contract=name)
    return months_through(shift(months[0], -1), shift(months[-1], 1))


def _months(
    rates: Rates,
    plan: Plan,
    contract: Contract,
    schedule: Schedule,
    prospect: Prospect,
    said: list[Note],
) -> list[str]:
    count = len(prospect.kwh)
    if prospect.read_on or prospect.first_day:
        if count != 1 or prospect.month:
            raise refusal("fault.required.either", "month", columns="month, read_on")
        return [
            schedule.bill_month(
                schedule.month_of(values.read(values.day, prospect.read_on, "read_on"))
            )
        ]
    if prospect.month:
        first = values.read(values.month, prospect.month, "month")
        return months_through(first, shift(first, count - 1))
    area, voltage = plan.supplied_at(contract.area, contract.voltage)
    variant = rates.catalogue.plan_on(plan.code, plan.since, area, voltage) or plan
    needed = {
        code
        for code, one in variant.charges.items()
        if isinstance(one, Adjustment | Procurement | Surcharge) and getattr(one, "monthly", True)
    }
    recent = [shift(month_of(today()), -back) for back in range(MOST_MONTHS)]
    known = (
        month
        for month in recent
        if needed
        <= monthly_units(rates, variant, area, voltage, month, schedule.reading_month(month)).keys()
    )
    last = next(known, recent[0])
    said.append(note("advice.assumed.months", first=shift(last, 1 - count), last=last))
    return months_through(shift(last, 1 - count), last)


def _enter_readings(
    scratch: Book,
    plan: Plan,
    schedule: Schedule,
    months: list[str],
    prospect: Prospect,
    said: list[Note],
) -> None:
    measured = {"power_factor": prospect.power_factor, "max_kw": prospect.max_kw}
    if plan.voltage == "high" and not prospect.power_factor:
        measured["power_factor"] = _NEUTRAL_POWER_FACTOR
        said.append(note("advice.assumed.power_factor", value=_NEUTRAL_POWER_FACTOR))
    if prospect.kw and not (prospect.max_kw or prospect.half_hours):
        measured["max_kw"] = prospect.kw
        said.append(note("advice.assumed.demand"))
    rows = []
    for at, month in enumerate(months):
        read_in = schedule.reading_month(month)
        days: list[date | str] = [schedule.date_in(one) for one in (shift(read_in, -1), read_in)]
        period = {
            "from": str(prospect.first_day or days[0]),
            "read_on": str(prospect.read_on or days[1]),
        }
        rows.append(
            {
                "contract": _CODE,
                **period,
                **measured,
                **{f"kwh_{band}": kwh for band, kwh in (prospect.bands or {}).items()},
                "kwh": prospect.kwh[at] if prospect.kwh else "",
            }
        )
    enter_records(scratch, "readings", rows)
