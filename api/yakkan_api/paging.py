"""Relay connections. A cursor holds its row's key, so it stays right while rows are added."""

import base64
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

import strawberry

from yakkan_api.context import Info
from yakkan_api.scalars import about
from yakkan_core.book import Book
from yakkan_core.refusal import refusal

Node = TypeVar("Node")
USUAL_PAGE, LARGEST_PAGE = 50, 1000

First = Annotated[
    int | None,
    strawberry.argument(description=f"How many rows: {USUAL_PAGE}, or up to {LARGEST_PAGE}."),
]
After = Annotated[str | None, strawberry.argument(description="The page before's `endCursor`.")]


@strawberry.type(description="Where a page stands in its list.")
class PageInfo:
    has_next_page: bool = about("Whether more rows follow.")
    has_previous_page: bool = about("Whether the page was asked for after a cursor.")
    start_cursor: str | None = about("The first row's cursor.")
    end_cursor: str | None = about("The last row's cursor. Pass it as `after` for the next page.")


@strawberry.type(description="A row and its place in the list.")
class Edge(Generic[Node]):
    cursor: str = about("Opaque. It stays right while rows are added or removed.")
    node: Node = about("The row.")


@strawberry.type(description="A page of a list.")
class Connection(Generic[Node]):
    edges: list[Edge[Node]] = about("The rows, in order.")
    page_info: PageInfo = about("Where the page stands.")
    count: strawberry.Private[Callable[[Book], int]]

    @strawberry.field(description="How many rows the whole list has. Counted only if asked for.")
    async def total_count(self, info: Info) -> int:
        return await info.context.call(self.count)


@dataclass(frozen=True, slots=True)
class Order:
    """How a list is sorted. A cursor of one order is refused by another."""

    name: str
    # The attributes of a row that it is sorted by, each with the parser of its text.
    key: dict[str, Callable[[str], Any]]

    def cursor(self, row: object) -> str:
        parts = [self.name, *(str(getattr(row, name)) for name in self.key)]
        return base64.urlsafe_b64encode(json.dumps(parts).encode()).decode()

    def place(self, cursor: str) -> tuple[Any, ...]:
        try:
            name, *parts = json.loads(base64.urlsafe_b64decode(cursor))
            if name == self.name:
                return tuple(
                    parse(part) for parse, part in zip(self.key.values(), parts, strict=True)
                )
        except (ValueError, TypeError, AttributeError):
            pass
        raise refusal("fault.bad_cursor", "after")


async def page(
    info: Info,
    order: Order,
    first: int | None,
    after: str | None,
    *,
    rows: Callable[[Book, Any, int], Sequence[Node]],
    count: Callable[[Book], int],
) -> Connection[Node]:
    """`rows` is given the key to start after, or None, and the most rows to return."""
    size = USUAL_PAGE if first is None else first
    if not 0 <= size <= LARGEST_PAGE:
        raise refusal("fault.out_of_range", "first", value=size, low=0, high=LARGEST_PAGE)
    found = await info.context.call(rows, order.place(after) if after else None, size + 1)
    edges = [Edge(cursor=order.cursor(node), node=node) for node in found[:size]]
    where = PageInfo(
        has_next_page=len(found) > size,
        has_previous_page=bool(after),
        start_cursor=edges[0].cursor if edges else None,
        end_cursor=edges[-1].cursor if edges else None,
    )
    return Connection(edges=edges, page_info=where, count=count)
