"""A month's draft bills, and those that are held or waiting."""

from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Self

import strawberry

from yakkan_api.context import Info
from yakkan_api.contracts import Contract, load_contract
from yakkan_api.errors import Message, Payload, refusals_into
from yakkan_api.paging import After, Connection, First, Order, page
from yakkan_api.plans import Plan
from yakkan_api.scalars import Kwh, Month, Yen, about
from yakkan_core.billing.bills import Place, chosen_contracts, list_bills, list_held, run_billing
from yakkan_core.billing.views import Billed, BillView, HeldView, LineView
from yakkan_core.book import Book
from yakkan_core.entry import values

_BY_CONTRACT = Order("bills", {"contract_code": values.words, "first_day": values.day})
BillMonth = Annotated[str, strawberry.argument(description="The bill month, `YYYY-MM`.")]
OneContract = Annotated[str | None, strawberry.argument(description="Only this contract's.")]


@strawberry.type(description="One line of a bill. The amounts add up to the total.")
class BillLine:
    code: str = about("A stable name, such as `base`.")
    label: str = about("In Japanese.")
    label_en: str = about("In English.")
    quantity: Decimal | None = about("How many of `unit`.")
    unit: str = about("What the quantity counts, or blank.")
    price: Decimal | None = about("Yen a unit.")
    amount: Decimal = about("Yen, to the sen.")
    clause: str = about("Where the terms say so.")
    view: strawberry.Private[LineView]

    @strawberry.field(description="How the price was derived, then what was done to this line.")
    def derivation(self) -> list[Message]:
        return [Message.of(step) for step in self.view.derivation]

    @classmethod
    def of(cls, view: LineView) -> Self:
        # The figures are spelt as `yakkan bill --json` spells them.
        line: dict[str, Any] = view.as_json()
        quantity, price = (line[name] and Decimal(line[name]) for name in ("quantity", "price"))
        return cls(
            code=view.item.code,
            label=line["label"],
            label_en=line["label_en"],
            quantity=quantity,
            unit=view.item.unit,
            price=price,
            amount=Decimal(line["amount"]),
            clause=view.item.clause,
            view=view,
        )


@strawberry.interface(description="One contract's period in a bill month.")
class BilledPeriod:
    month: Month = about("The bill month.")
    plan: Plan = about("The plan of the period, which may not be today's.")
    first_day: date = about("The first day of the period.")
    last_day: date = about("The last day of the period.")
    contract_code: strawberry.Private[str]

    @strawberry.field(description="Whose period it is.")
    async def contract(self, info: Info) -> Contract:
        return await load_contract(info, self.contract_code)


def _period(view: Billed) -> dict[str, Any]:
    days = {"month": view.month, "first_day": view.first_day, "last_day": view.last_day}
    return {**days, "plan": Plan(code=view.plan), "contract_code": view.contract}


@strawberry.type(description="A period, rated with what the book holds now.")
class Bill(BilledPeriod):
    kwh: Kwh = about("The usage that is billed.")
    total: Yen = about("Tax included.")
    tax: Yen = about("The consumption tax within the total.")
    surcharge: Yen = about("The renewable energy surcharge within the total.")
    view: strawberry.Private[BillView]

    # Lines are read with their page, so that no write can come between them and the total.
    @strawberry.field(description="What the total is made of.")
    def lines(self) -> list[BillLine]:
        return [BillLine.of(line) for line in self.view.lines]

    @strawberry.field(description="What bears on the whole bill, such as the ratchet.")
    def notes(self) -> list[Message]:
        return [Message.of(one) for one in self.view.notes]

    @classmethod
    def of(cls, view: BillView) -> Self:
        sums = {name: getattr(view, name) for name in ("kwh", "total", "tax", "surcharge")}
        return cls(**_period(view), **sums, view=view)


@strawberry.type(description="A period that is due a bill, and cannot have one yet.")
class HeldBill(BilledPeriod):
    code: str = about("The first reason's stable name, such as `MISSING_READING`.")
    message: str = about("All that is missing and how to supply it, in English.")
    message_ja: str = about("The same in Japanese.")
    reasons: list[Message] = about("Each reason by itself.")
    expected: date | None = about("When the reading is expected, if it is all that is missing.")

    @classmethod
    def of(cls, view: HeldView) -> Self:
        return cls(
            **_period(view),
            code=view.code,
            message=view.message("en"),
            message_ja=view.message("ja"),
            reasons=[Message.of(reason) for reason in view.reasons],
            expected=view.expected,
        )


async def _chosen(info: Info, contract: str | None) -> list[str] | None:
    if contract is None:
        return None
    return await info.context.call(chosen_contracts, values.read(values.code, contract, "contract"))


def _unbilled(waiting: bool, description: str) -> Any:
    async def resolve(
        info: Info,
        month: BillMonth,
        first: First = None,
        after: After = None,
        contract: OneContract = None,
    ) -> Connection[HeldBill]:
        chosen = await _chosen(info, contract)

        def rows(book: Book, place: Place | None, limit: int) -> list[HeldBill]:
            views = list_held(book, month, chosen, place, limit, waiting=waiting)
            return [HeldBill.of(view) for view in views]

        def count(book: Book) -> int:
            run = run_billing(book, month, chosen)
            return run.waiting if waiting else run.held

        return await page(info, _BY_CONTRACT, first, after, rows=rows, count=count)

    return strawberry.field(resolve, description=description)


@strawberry.type
class BillQueries:
    @strawberry.field(description="The month's bills, by contract. Absent ones are rated first.")
    async def bills(
        self,
        info: Info,
        month: BillMonth,
        first: First = None,
        after: After = None,
        contract: OneContract = None,
    ) -> Connection[Bill]:
        chosen = await _chosen(info, contract)

        def rows(book: Book, place: Place | None, limit: int) -> list[Bill]:
            return [Bill.of(view) for view in list_bills(book, month, chosen, place, limit)]

        def count(book: Book) -> int:
            return run_billing(book, month, chosen).bills

        return await page(info, _BY_CONTRACT, first, after, rows=rows, count=count)

    held_bills = _unbilled(False, "The month's bills that something is wrong with, by contract.")
    waiting_bills = _unbilled(True, "The month's bills whose reading is not yet late, by contract.")


@strawberry.input(description="What to bill.")
class RunBillingInput:
    month: str = about("The bill month, `YYYY-MM`.")
    contract: str | None = about("Only this contract.", default=None)


@strawberry.type(description="A month's bills in sum.")
class BillingRun:
    month: Month = about("The bill month.")
    bills: int = about("How many bills were rated.")
    held: int = about("How many are held.")
    waiting: int = about("How many wait for a reading that is not yet late.")
    kwh: Kwh = about("The usage of the rated bills.")
    total: Yen = about("The sum of the rated bills.")


@strawberry.type(description="What came of a billing run. A held bill is not an error.")
class RunBillingPayload(Payload):
    run: BillingRun | None = about("Null if it was refused.", default=None)


@strawberry.type
class BillMutations:
    @strawberry.mutation(description="Work out a month's drafts. Repeatable, and issues nothing.")
    async def run_billing(
        self,
        info: Info,
        input: Annotated[RunBillingInput, strawberry.argument(description="What to bill.")],
    ) -> RunBillingPayload:
        payload = RunBillingPayload()
        with refusals_into(payload, info):
            chosen = await _chosen(info, input.contract)
            run = await info.context.call(run_billing, input.month, chosen)
            payload.run = BillingRun(**asdict(run))
        return payload
