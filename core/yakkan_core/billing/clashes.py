"""Holding the bills that a conflict between machines touches, and no others."""

from collections.abc import Iterator
from datetime import date

from yakkan_core.billing.cases import Case, months_of
from yakkan_core.messages import note
from yakkan_core.replica.clashes import FieldClash, field_clashes, run_clashes, shared_points
from yakkan_sqlite.store import Store
from yakkan_tariffs.months import day_in, shift

# Clashing figures and prices are found by rating, which knows which of them it uses.
_KINDS = ["contract", "contract_change", "event", "reading", "demand", "option", "equipment"]
_KINDS += ["terms_file", "reading_date", "setting"]
_RATCHET_MONTHS = 12


def _touches(clash: FieldClash, case: Case) -> bool:
    key, period, contract = clash.key, case.period, case.contract
    by_demand = bool(case.usage.history.first_month)
    match clash.kind:
        case "setting":
            return bool(key["name"] == "subsidy")
        case "terms_file":
            plans = (state.plan for state in case.supply.states)
            in_use = any(plan.startswith(f"{key['terms']}/") for plan in plans)
            return in_use and str(key["since"]) <= str(period.close)
        case "reading_date":
            ours = (key["area"], key["reading_day"]) == (
                case.supply.area,
                contract.reading_day or 1,
            )
            return ours and key["month"] in (period.opening_month, period.reading_month)
        case "contract":
            if clash.fields == ["end"]:
                ends = (str(end) for end in clash.live["end"].values() if end)
                return min(ends) <= str(period.close)
            return clash.fields != ["external_id"]
        case "contract_change" | "equipment":
            return str(key["since"]) < str(period.close)
        case "event":
            ends = (str(one or "9") for one in clash.live.get("until", {"": None}).values())
            last = str(key["since"]) if key["event"] == "outage" else max(ends)
            return str(key["since"]) < str(period.close) and last >= str(period.first)
        case "option":
            ends = (str(end or "9") for end in clash.live.get("through", {"": None}).values())
            return bool(key["month"] <= period.month <= max(ends))
        case "demand":
            return by_demand and key["month"] <= period.month < shift(key["month"], _RATCHET_MONTHS)
    since = date.fromisoformat(key["since"])
    looked_back = by_demand and "max_kw" in clash.fields and 0 < (period.first - since).days < 366
    moved = {"read_on", "month"}.intersection(clash.fields) and 0 < (period.first - since).days < 45
    return since == period.first or looked_back or bool(moved)


def held_for_clashes(store: Store, cases: list[Case]) -> Iterator[Case]:
    codes = [case.contract.contract for case in cases if case.contract.supply_point]
    clashed: dict[str | None, list[FieldClash]] = {}
    for clash in field_clashes(store, *_KINDS):
        clashed.setdefault(clash.key.get("contract"), []).append(clash)
    spans: dict[str, list[tuple[str, str, str]]] = {}
    for contract, _, first, close in shared_points(store, codes):
        spans.setdefault(contract, []).append(("supply_point", first, close))
    metered = [case.contract.contract for case in cases if case.crowded]
    months = months_of(case.period for case in cases if case.crowded)
    for contract, in_month, _, cells in run_clashes(store, metered, months) if metered else ():
        for day in set(cells.nonzero()[0].tolist()):
            first = str(day_in(in_month, day + 1))
            spans.setdefault(contract, []).append(("intervals", first, f"{first}T"))
    if not (clashed or spans):
        yield from cases
        return
    for case in cases:
        code, period = case.contract.contract, case.period
        kinds = [
            clash.kind
            for clash in (*clashed.get(code, ()), *clashed.get(None, ()))
            if _touches(clash, case)
        ]
        for kind, first, close in spans.get(code, ()):
            if first < str(period.close) and str(period.first) < close:
                kinds.append(kind)
        if kinds:
            case = case._replace(reasons=[note("held.conflict", what=kinds[0]), *case.reasons])
        yield case
