"""Filling a book with round figures, so that each test's arithmetic shows one rule."""

from collections import Counter
from datetime import date, timedelta

from yakkan_core.billing.warnings import list_warnings
from yakkan_core.settings import change_settings

TIMES = [f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(48)]
_ROUND_FIGURES = """
    series,area,value,month,through
    surcharge,,4,2026-01,2026-12
    hokkaido_fuel,,0,2026-01,2026-12
    hokkaido_island,,0,2026-01,2026-12
    jcom_fuel,,0,2026-01,2026-12
    jcom_procurement,,0,2026-01,2026-12
    updater_adjustment,tokyo,0,2026-01,2026-12
    updater_adjustment,shikoku,0,2026-01,2026-12
    fuel_high,chubu,0,2026-01,2026-12
    jepx_all_day,chubu,10,2026-01,2026-12
"""


def round_figures(clerk):
    """In 2026 the surcharge is 4 yen, and there is no adjustment or subsidy."""
    clerk.imports("indices", _ROUND_FIGURES)
    change_settings(clerk.book, {"subsidy": "off"})


def figures(clerk, month, area="", through="", **values):
    rows = (f"{series},{area},{month},{through},{value}\n" for series, value in values.items())
    clerk.imports("indices", "series,area,month,through,value\n" + "".join(rows), replace=True)


def prices(clerk, owner="H-1", since="2021-12-01", through="", **values):
    """`owner` is a contract or a plan."""
    column = "plan" if "/" in owner else "contract"
    rows = (f"{owner},{since},{through},{name},{value}\n" for name, value in values.items())
    clerk.imports("prices", f"{column},from,through,name,value\n" + "".join(rows), replace=True)


def demand(clerk, by_month):
    rows = (f"H-1,{month},{kw}\n" for month, kw in by_month.items())
    clerk.imports("demand", "contract,month,max_kw\n" + "".join(rows))


def change(clerk, since, **fields):
    clerk.enters("changes", contract="H-1", from_=since, **fields)


def event(clerk, kind, since, **fields):
    clerk.enters("events", contract="H-1", event=kind, from_=since, **fields)


def days_between(first, close):
    first, close = date.fromisoformat(first), date.fromisoformat(close)
    return [first + timedelta(at) for at in range((close - first).days)]


def half_hours(clerk, first, close, kwh, but=None, contract="H-1"):
    """`kwh` in every half-hour, but for those named `HH:MM` or `YYYY-MM-DD HH:MM`."""
    but = but or {}
    lines = [["contract", "date", *TIMES]]
    for day in days_between(first, close):
        used = (but.get(f"{day} {time}", but.get(time, kwh)) for time in TIMES)
        lines.append([contract, day, *used])
    clerk.imports("intervals", "".join(",".join(map(str, line)) + "\n" for line in lines))


def amend(clerk, terms, since, text):
    head = f'format = 1\nterms = "{terms}"\namendment = "ours"\nfrom = {since}\n'
    clerk.imports("terms", head + text)


def energy_kwh(bill):
    """The kWh charged at each energy price."""
    kwh = Counter()
    for line in bill.lines:
        if line.item.kind == "energy":
            kwh[line.item.code.removeprefix("energy_")] += line.quantity
    return dict(kwh)


def warned(clerk, month="2026-06"):
    return [one.reason.code for one in list_warnings(clerk.book, month)]


def high_voltage(clerk, plan, **fields):
    """600 kW agreed, in Chubu, read on the 1st. A base of 1,000 yen makes 600,000 a month."""
    round_figures(clerk)
    clerk.contract(plan=plan, **{"area": "chubu", "kw": 600, "start": "2025-06-01"} | fields)
    if plan.endswith("seasonal"):
        prices(clerk, base=1000, summer=20, other=15)
    else:
        prices(clerk, base=1000, peak=25, day_summer=20, day_other=18, night=10)


def june(clerk, from_="2026-06-01", read_on="2026-07-01", **fields):
    """10,000 kWh: energy 150,000 and surcharge 40,000, so 190,000 beside the base."""
    usual = {"kwh": 10000, "power_factor": 85, "max_kw": 300}
    clerk.reading(from_=from_, read_on=read_on, **usual | fields)


def standby_hours(kwh):
    """The half-hours from 10:00 to 12:00 on 10 June."""
    return {f"2026-06-10 {time}": kwh for time in TIMES[20:24]}
