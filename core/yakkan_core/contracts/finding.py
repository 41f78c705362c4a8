"""Looking up contracts and customers."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlmodel import col, or_, select

from yakkan_core.actions import action
from yakkan_core.book import Book, today
from yakkan_core.contracts.relations import DATED
from yakkan_core.contracts.states import changes_by_contract, states_of
from yakkan_core.entry.values import folded
from yakkan_core.refusal import refusal
from yakkan_sqlite.tables.contracts import Contract, Customer
from yakkan_sqlite.tables.relations import CustomerChange
from yakkan_tariffs.supply import State

__all__ = ["Contract", "ContractView", "Customer", "State"]


@dataclass(frozen=True, slots=True)
class ContractView:
    record: Contract
    customer: Customer
    # The plan and sizes from each date on, and those of today.
    states: list[State]
    now: State


def _matching(search: str) -> list[Any]:
    if not search.strip():
        return []

    def holds(*columns: Any) -> list[Any]:
        forms = {search.strip(), folded(search).strip()}
        return [col(one).contains(form, autoescape=True) for one in columns for form in forms]

    named = select(Customer.customer).where(
        or_(*holds(Customer.name, Customer.kana, Customer.phone))
    )
    own = holds(Contract.contract, Contract.customer, Contract.supply_point)
    renamed = select(CustomerChange.customer).where(
        or_(*holds(CustomerChange.name, CustomerChange.kana, CustomerChange.phone))
    )
    return [or_(*own, *(col(Contract.customer).in_(one) for one in (named, renamed)))]


def views_of(book: Book, contracts: list[Contract], day: date | None = None) -> list[ContractView]:
    store, day = book.store, day or today()
    customers = find_customers(book, [one.customer for one in contracts])
    changes = changes_by_contract(store, [one.contract for one in contracts])
    views = []
    for contract in contracts:
        states = states_of(contract, changes.get(contract.contract, ()))
        now = [states[0], *(state for state in states if state.since <= day)][-1]
        views.append(ContractView(contract, customers[contract.customer], states, now))
    return views


def find_customers(book: Book, codes: list[str], day: date | None = None) -> dict[str, Customer]:
    """As named on that day. One who was removed on another machine is there by code alone."""
    found: dict[str, Any] = {one.customer: one for one in book.store.find(Customer, customer=codes)}
    in_force = col(CustomerChange.since) <= (day or today())
    for change in book.store.find(CustomerChange, in_force, customer=list(found)):
        stated = {name: value for name in DATED if (value := getattr(change, name))}
        if change.address:  # the old postal code is never right for a new address
            stated["postal_code"] = change.postal_code
        found[change.customer] = found[change.customer]._replace(**stated)
    return {code: found.get(code) or Customer(customer=code) for code in codes}


@action
def list_contracts(
    book: Book,
    search: str = "",
    after: str | None = None,
    limit: int | None = None,
    offset: int = 0,
    codes: list[str] | None = None,
) -> list[ContractView]:
    """Contracts by code. `after` is the last code of the page before."""
    conditions = _matching(search)
    if after is not None:
        conditions.append(col(Contract.contract) > after)
    chosen: dict[str, Any] = {} if codes is None else {"contract": codes}
    with book.store.reading():
        found = book.store.find(Contract, *conditions, limit=limit, offset=offset, **chosen)
        return views_of(book, found)


def count_contracts(book: Book, search: str = "") -> int:
    return book.store.count(Contract, *_matching(search))


def contract_named(book: Book, code: str) -> ContractView:
    found = list_contracts(book, codes=[folded(code).strip()])
    if not found:
        raise refusal("fault.unknown_contract", "contract", contract=code)
    return found[0]


def customer_named(book: Book, code: str) -> Customer:
    found = book.store.get(Customer, folded(code).strip())
    if found is None:
        raise refusal("fault.unknown_customer", "customer", customer=code)
    return found
