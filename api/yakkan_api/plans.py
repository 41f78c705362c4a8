"""Plans."""

import strawberry

from yakkan_api.context import Info
from yakkan_api.scalars import about
from yakkan_core.book import Book
from yakkan_core.pricing.plans import PlanView, list_plans


def _plans(book: Book, codes: list[str]) -> dict[str, PlanView]:
    return {plan.code: plan for plan in list_plans(book)}


@strawberry.type(description="A plan of some terms of supply.")
class Plan:
    code: str = about("The terms and the plan, with a slash between them.")

    @strawberry.field(description="In Japanese. Null if its terms are no longer in the book.")
    async def name(self, info: Info) -> str | None:
        plan = await info.context.load(_plans, self.code)
        return plan.name if plan else None

    @strawberry.field(description="In English, where the terms give it.")
    async def name_en(self, info: Info) -> str | None:
        plan = await info.context.load(_plans, self.code)
        return (plan.name_en or None) if plan else None
