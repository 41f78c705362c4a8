"""Two issuers that each closed a month. One's closings are kept, and the other's are dropped."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from yakkan_core.messages import note
from yakkan_core.replica.clashes import field_clashes
from yakkan_core.sync.sides import Conflict, Side, author_of
from yakkan_sqlite.applying import Values
from yakkan_sqlite.past import Past
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.closing import Closing
from yakkan_sqlite.verifying import digest
from yakkan_sqlite.writing import OpenChange


def link_to(closing: Closing | None) -> str:
    """Return what the next month's closing keeps as `follows`."""
    return digest(f"{closing.figures}{closing.entries or ''}".encode()) if closing else ""


def _follows(closing: Closing, before: Closing) -> bool:
    """Whether a closing was worked out from that one. One of 0.1.0 can only show its opening."""
    if closing.entries:
        return closing.follows == link_to(before)
    return bool(json.loads(closing.figures)["opening"] == json.loads(before.figures)["closing"])


def of_closings(store: Store) -> Iterator[Conflict]:
    """Yield one conflict at most, from the first month in which two machines' closings part."""
    closings, past = store.find(Closing), Past(store)
    clashed = {clash.key["month"] for clash in field_clashes(store, "closing")}
    doubted = [[closing] for closing in closings if closing.month in clashed]
    doubted += [
        [before, after] for before, after in pairwise(closings) if not _follows(after, before)
    ]
    for met in sorted(doubted, key=lambda met: (met[-1].month, len(met))):
        seen = {stamp: past.seen_by(stamp) for stamp in _stamps(closings)}
        stamps = _stamps(met)
        rivals = {s for s in stamps if not any(s in seen[other] for other in stamps - {s})}
        if len(rivals) > 1:
            month = met[0].month
            sides = [_side(store, past, month, rival, rivals, seen) for rival in sorted(rivals)]
            reason = note("conflict.double_closing", month=month)
            yield Conflict(reason, "closing", {"month": month}, sides)
            return


def _stamps(closings: list[Closing]) -> set[str]:
    return {stamp for closing in closings for stamp in closing.version.split(",")}


def _side(
    store: Store, past: Past, first: str, rival: str, rivals: set[str], seen: dict[str, set[str]]
) -> Side:
    """Return the closings as the last one that followed from `rival` alone saw them."""
    branch = [stamp for stamp in seen if seen[stamp] & rivals == {rival}]
    tip = max(branch, key=lambda stamp: (len(seen[stamp]), stamp))
    closings = store.find(Closing)
    removed = store.sql(
        "SELECT json_extract(record, '$[0]') FROM provenance WHERE kind = 'closing'"
    )
    months = {closing.month for closing in closings} | {month for (month,) in removed}
    theirs = past.records(Closing, [(month,) for month in months], tip)
    theirs.sort(key=lambda row: str(row["month"]))
    # 0.1.0 went on closing over such a conflict. Those months keep their figures.
    over_both = {c.month for c in closings if all(seen[s] >= rivals for s in _stamps([c]))}
    shared = {c.month for c in closings if c.month < first and _stamps([c]) <= seen[tip]}
    kept = [row for row in theirs if row["month"] not in shared | over_both]
    dropped = months - shared - over_both - {row["month"] for row in kept}
    values: Values = {"removed": "yes"}
    if theirs:
        figures = json.loads(str(theirs[-1]["figures"]))
        values = {"closed_through": theirs[-1]["month"], "day": theirs[-1]["day"]}
        values |= {name: figures[name] for name in ("billed", "received")}
        values["receivables"] = figures["closing"]
    return Side(values, author_of(store, tip), partial(_keep, kept, sorted(dropped)))


def _keep(kept: list[Values], dropped: list[str], change: OpenChange) -> None:
    change.put(Closing, kept, restate=True)
    change.delete(Closing, [(month,) for month in dropped])
