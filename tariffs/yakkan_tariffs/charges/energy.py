"""The energy charge: bands, tiers, and the pieces that changes cut them into."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise

from yakkan_tariffs.bands import band_table
from yakkan_tariffs.bill import Item
from yakkan_tariffs.charges.items import make_item, own_label, price_origin
from yakkan_tariffs.metering import apportion, band_kwh, leave_the_rest, summed_bands
from yakkan_tariffs.money import ONE, ZERO, prorated, rounded
from yakkan_tariffs.months import DAY
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.parts import Part
from yakkan_tariffs.rates import Rates, price_day
from yakkan_tariffs.termsfile.kinds import Energy
from yakkan_tariffs.termsfile.plan import Band, Plan, Revision
from yakkan_tariffs.worksheet import Worksheet


@dataclass(slots=True)
class Piece:
    """Days over which one band's tiers run once, at one set of prices."""

    first: date
    close: date
    # Its days of supply, which leave out a suspension.
    days: int
    part: Part


@dataclass(slots=True)
class Priced:
    """What an energy price came to under a plan, for that plan's discounts."""

    plan: Plan
    name: str
    amount: Decimal


def charge_energy(sheet: Worksheet) -> list[Priced]:
    stretches = _stretches(sheet)
    if not stretches:
        if sheet.metered_kwh:
            raise Hold(note("held.use_while_suspended"))
        return []
    if len(stretches) == 1 or _same_bands(sheet, stretches):
        runs = [stretches]
    elif sheet.watt_hours is None:
        raise Hold(note("held.missing_half_hours.change", day=stretches[1].first))
    else:
        runs = [[stretch] for stretch in stretches]
    priced = []
    for run in runs:
        totals = band_kwh(sheet, run[0].part.plan, run[0].first, run[-1].close)
        for name, total in totals.items():
            # The main contract gives up what standby took of a shared meter.
            taken = min(total, sheet.standby_by_band.get(name, ZERO))
            if taken:
                sheet.standby_by_band[name] -= taken
            pieces = []
            for stretch in run:
                pieces += _by_price(sheet, stretch, name)
            if len(pieces) == 1:
                priced += _charge_piece(sheet, pieces[0], name, total - taken, len(runs) == 1)
                continue
            for piece, kwh in zip(pieces, _shares(sheet, pieces, name, total - taken), strict=True):
                priced += _charge_piece(sheet, piece, name, kwh, alone=False)
    return priced


def _same_bands(sheet: Worksheet, stretches: list[Piece]) -> bool:
    first, *others = (band_table(one.part.plan, sheet.supply.day_hours) for one in stretches)
    return all(table.same_as(first) for table in others)


def _stretches(sheet: Worksheet) -> list[Piece]:
    """Tiers run once over parts that differ only in base, unless the terms rate each apart."""
    parts = [part for part in sheet.parts if not part.free]
    if len(parts) < 2:
        return [Piece(sheet.period.first, sheet.period.close, one.days, one) for one in parts]
    if sheet.plan.settings.size_change == "parts":
        groups = [[part] for part in parts]
    else:
        groups = [list(group) for _, group in groupby(parts, lambda part: part.plan)]
    edges = [sheet.period.first, *(group[0].first for group in groups[1:]), sheet.period.close]
    return [
        Piece(first, close, sum(part.days for part in group), group[0])
        for (first, close), group in zip(pairwise(edges), groups, strict=True)
    ]


def _revision(plan: Plan) -> Revision:
    return plan.settings.energy_revision or plan.settings.revision


def _band_of(rates: Rates, plan: Plan, name: str) -> tuple[Energy, Band, list[str]] | None:
    for charge in plan.charges.values():
        if isinstance(charge, Energy):
            band = plan.bands_of(charge)[name or charge.code]
            return charge, band, band.price_names(name or charge.code)
    return None


def _by_price(sheet: Worksheet, stretch: Piece, name: str) -> list[Piece]:
    """A band is cut only where one of its own prices changes."""
    plan, rates = stretch.part.plan, sheet.rates
    if _revision(plan) != "split" or not (found := rates.once(_band_of, plan, name)):
        return [stretch]

    def values(day: date) -> list[Decimal | None]:
        prices = (rates.price_on(sheet.supply, plan, price, day) for price in found[2])
        return [price.value if price else None for price in prices]

    cuts = sorted(
        day
        for day in rates.price_dates(sheet.supply, plan, found[2])
        if stretch.first < day < stretch.close and values(day) != values(day - DAY)
    )
    if not cuts:
        return [stretch]
    supplied = [part for part in sheet.parts if not part.free]
    pieces = []
    for first, close in pairwise([stretch.first, *cuts, stretch.close]):
        days = sum(max(0, (min(close, one.close) - max(first, one.first)).days) for one in supplied)
        pieces.append(Piece(first, close, days, stretch.part))
    return pieces


def _shares(sheet: Worksheet, pieces: list[Piece], name: str, total: Decimal) -> list[Decimal]:
    table = band_table(pieces[0].part.plan, sheet.supply.day_hours)
    if sheet.watt_hours is not None:
        summed = (summed_bands(sheet, table, one.first, one.close)[name] for one in pieces[:-1])
        return leave_the_rest(total, [sheet.whole_kwh(kwh) for kwh in summed])
    by_size = (
        sheet.plan.settings.size_change == "parts"
        and len({piece.part.plan.size.unit for piece in pieces}) == 1
    )
    weights = []
    for piece in pieces:
        days = sum(
            table.days_in_season(name, max(piece.first, part.first), min(piece.close, part.close))
            for part in sheet.parts
            if not part.free
        )
        weights.append(days * (piece.part.size or ONE if by_size else ONE))
    return apportion(total, weights)


def _charge_piece(
    sheet: Worksheet, piece: Piece, name: str, kwh: Decimal, alone: bool
) -> list[Priced]:
    plan, period = piece.part.plan, sheet.period
    found = sheet.rates.once(_band_of, plan, name)
    if not kwh or found is None:
        return []
    charge, band, price_names = found
    of = piece.part.divisor if plan.settings.prorate_tiers else period.days
    bounds = sheet.rates.once(_tier_bounds, (charge.above, *band.tiers), piece.days, of)
    notes: tuple[Note, ...] = ()
    if not alone:
        notes += (note("why.piece", first=piece.first, last=piece.close - DAY, kwh=kwh),)
    if band.tiers and piece.days != of:
        clause = plan.settings.proration_clause
        notes += (note("why.tiers_prorated", days=piece.days, of=of, clause=clause),)
    day = price_day(_revision(plan), period.first, period.close, piece.first)
    priced = []
    lacking: list[Note] = []
    for tier, price_name in enumerate(price_names):
        low, high = bounds[tier], bounds[tier + 1] if tier + 1 < len(bounds) else None
        quantity = (kwh if high is None or kwh < high else high) - low
        if quantity <= 0:
            continue
        try:
            price = sheet.price(plan, price_name, day)
        except Hold as hold:
            lacking += hold.reasons
            continue
        origin = (price_name, price.origin, price.since)
        item = sheet.rates.once(_item, charge, band, name, origin, low, high)
        amount = quantity * price.value
        sheet.add(charge, item, quantity, price.value, amount, notes)
        priced.append(Priced(plan, price_name, amount))
    if lacking:
        raise Hold(*lacking)
    return priced


def _tier_bounds(rates: Rates, bounds: tuple[Decimal, ...], days: int, of: int) -> list[Decimal]:
    """It is the tiers' widths that are prorated and rounded, not their bounds."""
    scaled = [ZERO]
    for low, high in pairwise((ZERO, *bounds)):
        scaled.append(scaled[-1] + rounded(prorated(high - low, days, of)))
    return scaled[1:]


def _item(
    rates: Rates,
    charge: Energy,
    band: Band,
    name: str,
    origin: tuple[str, str, date],
    low: Decimal,
    high: Decimal | None,
) -> Item:
    detail = [own_label(band.label, band.label_en or name)] if name else []
    if high is not None:
        detail.append(note("label.tier" if low else "label.tier.first", low=low, high=high))
    elif low:
        detail.append(note("label.tier.last", low=low))
    suffix = "" if origin[0] == charge.code else origin[0]
    return make_item(charge, "kWh", (price_origin(*origin),), suffix, tuple(detail))
