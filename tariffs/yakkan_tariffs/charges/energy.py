"""The energy charge: each band's kWh, run through its tiers."""

from decimal import Decimal

from yakkan_tariffs.bill import Line
from yakkan_tariffs.charges.pieces import Piece, spans_of, tiers_of
from yakkan_tariffs.metering import apportion, band_kwh, leave_the_rest, summed_bands
from yakkan_tariffs.money import ONE
from yakkan_tariffs.months import DAY
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.worksheet import Worksheet


def charge_energy(sheet: Worksheet) -> None:
    spans = sheet.outline.once(spans_of)
    if not spans and sheet.metered_kwh:
        raise Hold(note("held.use_while_suspended"))
    if len(spans) > 1 and sheet.watt_hours is None:
        raise Hold(note("held.missing_half_hours.change", day=spans[1].first))
    for plan, first, close, by_band in spans:
        for name, total in band_kwh(sheet, plan, first, close).items():
            if name in sheet.standby_by_band:
                # The main contract gives up what standby took of a shared meter.
                taken = min(total, sheet.standby_by_band[name])
                sheet.standby_by_band[name] -= taken
                total -= taken
            pieces = by_band[name]
            if len(pieces) == len(spans) == 1:
                _charge_piece(sheet, pieces[0], name, total)
                continue
            for piece, kwh in zip(pieces, _shares(sheet, pieces, name, total), strict=True):
                why = note("why.piece", first=piece.first, last=piece.close - DAY, kwh=kwh)
                _charge_piece(sheet, piece, name, kwh, (why,))


def _shares(sheet: Worksheet, pieces: list[Piece], name: str, total: Decimal) -> list[Decimal]:
    table = sheet.outline.band_table(pieces[0].part.plan)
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
    sheet: Worksheet, piece: Piece, name: str, kwh: Decimal, why: tuple[Note, ...] = ()
) -> None:
    if not kwh:
        return
    lacking: tuple[Note, ...] = ()
    for price_name, low, high, line, reasons in sheet.outline.once(tiers_of, piece, name):
        quantity = (kwh if high is None or kwh < high else high) - low
        if quantity <= 0:
            continue
        if line is None or line.price is None:
            lacking += reasons
            continue
        amount = quantity * line.price
        if why or quantity != line.quantity:
            line = Line(line.item, line.group, quantity, line.price, amount, why + line.notes)
        sheet.lines.append(line)
        sheet.priced.append((piece.part.plan, price_name, amount))
    if lacking:
        raise Hold(*lacking)
