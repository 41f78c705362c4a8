"""Contracts."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Self

import strawberry

from yakkan_api.context import Info
from yakkan_api.customers import Customer
from yakkan_api.paging import After, Connection, First, Order, page
from yakkan_api.plans import Plan
from yakkan_api.scalars import about
from yakkan_core.book import Book
from yakkan_core.contracts.finding import ContractView, count_contracts, list_contracts
from yakkan_core.entry import values
from yakkan_core.refusal import refusal

_BY_CODE = Order("contracts", {"code": values.words})


@strawberry.type(description="The supply of one site. Its plan and sizes are today's.")
class Contract:
    code: str = about("The retailer's own code, which never changes.")
    customer: Customer = about("Who holds it.")
    plan: Plan = about("The plan in force.")
    start: date = about("The first day of supply.")
    end: date | None = about("The first day without supply.")
    amperes: Decimal | None = about("The size, on a plan sized in amperes.")
    kva: Decimal | None = about("The size, on a plan sized in kVA.")
    kw: Decimal | None = about("The agreed size in kW. Null where it follows demand.")
    reading_day: int | None = about("The day of the month that the meter is read, 1 to 31.")
    supply_point: str | None = about("The grid operator's 22-digit number.")

    @classmethod
    def of(cls, view: ContractView) -> Self:
        record, now = view.record, view.now
        return cls(
            code=record.contract,
            customer=Customer.of(view.customer),
            plan=Plan(code=now.plan),
            start=record.start,
            end=record.end,
            amperes=now.amperes,
            kva=now.kva,
            kw=now.kw,
            reading_day=record.reading_day,
            supply_point=record.supply_point,
        )


def _contracts(book: Book, codes: list[str]) -> dict[str, Contract]:
    return {view.record.contract: Contract.of(view) for view in list_contracts(book, codes=codes)}


async def load_contract(info: Info, code: str) -> Contract:
    contract = await info.context.load(_contracts, code)
    if contract is None:
        raise refusal("fault.unknown_contract", contract=code)
    return contract


@strawberry.type
class ContractQueries:
    @strawberry.field(description="Contracts, by code.")
    async def contracts(
        self,
        info: Info,
        first: First = None,
        after: After = None,
        search: Annotated[
            str | None,
            strawberry.argument(description="Part of a code, name, phone or supply point."),
        ] = None,
    ) -> Connection[Contract]:
        sought = values.read(values.words, search, "search") if search and search.strip() else ""

        def rows(book: Book, place: tuple[str] | None, limit: int) -> list[Contract]:
            views = list_contracts(book, sought, place[0] if place else None, limit)
            return [Contract.of(view) for view in views]

        return await page(
            info, _BY_CODE, first, after, rows=rows, count=lambda b: count_contracts(b, sought)
        )
