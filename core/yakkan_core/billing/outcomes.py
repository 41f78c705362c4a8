"""What comes of rating a case: a bill, or the reasons that there is none."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from yakkan_core.billing.cases import Case
from yakkan_core.messages import Note, note
from yakkan_tariffs.bill import Bill
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.rating import rate_each

# What a reading that is not yet expected would supply.
_AWAITED = {"MISSING_READING", "MISSING_HALF_HOURS", "MISSING_POWER_FACTOR", "PROVISIONAL"}


class Outcome(NamedTuple):
    case: Case
    bill: Bill | None
    reasons: Sequence[Note]

    @property
    def expected(self) -> date | None:
        """The day that the reading is expected, if that is all that the bill lacks."""
        awaited = self.case.reading is None and any(one.code in _AWAITED for one in self.reasons)
        return self.case.period.close if awaited and not self.case.reasons else None


def rated(rates: Rates, case: Case) -> Outcome:
    return rated_together(rates, [case])[0]


def rated_together(rates: Rates, cases: Sequence[Case]) -> list[Outcome]:
    due = [(case.supply, case.period, case.usage) for case in cases if not case.reasons]
    bills, outcomes = iter(rate_each(rates, due)), []
    for case in cases:
        bill = Hold(*case.reasons) if case.reasons else next(bills)
        if isinstance(bill, Hold):
            outcomes.append(Outcome(case, None, bill.reasons))
            continue
        if case.notes:
            warnings = [*bill.warnings, note("warning.estimated")]
            bill = bill._replace(notes=[*case.notes, *bill.notes], warnings=warnings, likeness=None)
        outcomes.append(Outcome(case, bill, ()))
    return outcomes


def outcomes_of(rates: Rates, cases: Sequence[Case], month: str) -> list[Outcome]:
    """Rate the cases into bills or holds. A contract's month is billed whole or held whole."""
    outcomes = rated_together(rates, cases)
    held = {one.case.contract.contract: one for one in reversed(outcomes) if one.bill is None}
    if not held:
        return outcomes
    return [
        one
        for one in outcomes
        if held.get(one.case.contract.contract, one) is one
        and (one.bill or one.case.reading or month >= (one.case.contract.billed_from or ""))
    ]
