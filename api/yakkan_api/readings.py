"""Readings."""

from typing import Annotated

import strawberry

from yakkan_api.context import Info
from yakkan_api.errors import Payload, Problem, refusals_into
from yakkan_api.scalars import about
from yakkan_core.entry.records import enter_records
from yakkan_core.refusal import refusal

_BAND = "kwh_"


@strawberry.input(description="The kWh of one time band.")
class BandInput:
    band: str = about("`day`, `living`, `peak`, `night` or a price name.")
    kwh: str = about("A decimal.")


@strawberry.input(description="A reading, checked as a row of a `readings` file is.")
class RecordReadingInput:
    contract: str = about("The contract's code.")
    from_: str = about("The first day of the period, `YYYY-MM-DD`.", name="from")
    read_on: str = about("The closing reading date, which is the first day not in the period.")
    kwh: str | None = about("A decimal. Leave it out where half-hours give it.", default=None)
    bands: list[BandInput] | None = about("For a time-of-use plan.", default=None)
    power_factor: str | None = about("In percent, 1 to 100.", default=None)
    max_kw: str | None = about("The period's maximum demand.", default=None)
    reserve_max_kw: str | None = about("The maximum demand on the reserve line.", default=None)
    month: str | None = about("The bill month, where the dates do not settle it.", default=None)
    cycle_from: str | None = about("The start of the cycle that holds the period.", default=None)
    cycle_to: str | None = about("The closing date of that cycle.", default=None)
    replace: bool = about(
        "Overwrite a reading that differs. A field left out is kept, and a blank one is cleared.",
        default=False,
    )

    def columns(self) -> dict[str, str]:
        given = {name.rstrip("_"): one for name, one in vars(self).items() if isinstance(one, str)}
        for one in self.bands or ():
            if _BAND + one.band in given:
                raise refusal("fault.duplicate.band", "bands", band=one.band)
            given[_BAND + one.band] = one.kwh
        return given


@strawberry.type(description="What came of recording a reading.")
class RecordReadingPayload(Payload):
    changed: bool = about("False if it was refused, or the book already had it.", default=False)
    warnings: list[Problem] = about("What deserves a second look.", default_factory=list)


@strawberry.type
class ReadingMutations:
    @strawberry.mutation(description="Record a reading. Recording it again changes nothing.")
    async def record_reading(
        self,
        info: Info,
        input: Annotated[RecordReadingInput, strawberry.argument(description="The reading.")],
    ) -> RecordReadingPayload:
        payload = RecordReadingPayload()
        with refusals_into(payload, info):
            report = await info.context.call(
                enter_records, "readings", [input.columns()], replace=input.replace
            )
            payload.changed = bool(report.added or report.changed)
            payload.warnings = [Problem.at(warning) for warning in report.warnings]
        return payload
