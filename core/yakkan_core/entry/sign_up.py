"""Moving in: a customer and their contract, entered together or not at all."""

import re
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from yakkan_core.actions import action
from yakkan_core.book import Book
from yakkan_core.contracts.contracts import CONTRACTS
from yakkan_core.contracts.customers import CUSTOMERS
from yakkan_core.contracts.directories import codes_in
from yakkan_core.entry.records import Fields, enter_records
from yakkan_core.intake.columns import Column
from yakkan_core.parsing import values
from yakkan_core.refusal import Fault, Refused, refusal
from yakkan_sqlite import identity
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.contracts import Customer
from yakkan_sqlite.tables.journal import Issuer
from yakkan_sqlite.verifying import digest

_OF_CUSTOMER = {column.name: column for column in CUSTOMERS.columns if column.listed}
_OF_CONTRACT = {column.name: column for column in CONTRACTS.columns if column.listed}
SIGN_UP_COLUMNS: dict[str, Column] = _OF_CONTRACT | _OF_CUSTOMER
# For each code: the first that a book is given, and the column of an application that becomes it.
_CODES = {"customer": ("C-1", "applicant"), "contract": ("H-1", "application")}


class ProposedCodes(NamedTuple):
    customer: str
    contract: str


class SignedUp(NamedTuple):
    customer: str
    contract: str
    warnings: list[Fault]


def _machine_mark(store: Store) -> str:
    """Return letters that keep this machine's numbers from another's. The issuer needs none."""
    writer, issuer = identity.known_writer(store), store.get(Issuer, store.local("book"))
    if issuer and issuer.writer == writer:
        return ""
    seed = digest(f"{writer} {identity.machine_name()} {store.path}".encode())
    return "-" + "".join(ascii_uppercase[byte % 26] for byte in bytes.fromhex(seed[:6]))


def _free_code(store: Store, name: str) -> str:
    """Return the code after the book's highest, in the same style."""
    first, applied = _CODES[name]
    highest = store.sql(
        f"SELECT {name} FROM {name} WHERE {name} GLOB '*[0-9]'"
        f" ORDER BY length({name}) DESC, {name} DESC LIMIT 1"
    )
    stem, digits, _ = re.split("([0-9]+)$", highest[0][0] if highest else first)
    taken = f"SELECT 1 FROM {name} WHERE {name} = ?1"
    taken += f" UNION ALL SELECT 1 FROM application WHERE ?1 IN (application, {applied})"
    mark = _machine_mark(store)
    codes = (
        f"{stem}{number:0{len(digits)}}{mark}" for number in count(int(digits) + bool(highest))
    )
    return next(code for code in codes if not store.sql(taken, code))


@action
def propose_codes(book: Book) -> ProposedCodes:
    """Return a customer code and a contract code that are free."""
    with book.store.reading():
        return ProposedCodes(*(_free_code(book.store, name) for name in ProposedCodes._fields))


@action
def sign_up(book: Book, fields: Fields, dry_run: bool = False) -> SignedUp:
    """Enter a new contract, with its customer unless the book has them.

    `fields` are columns of `customers` and of `contracts`. A code that is left out is proposed.
    """
    for name in fields.keys() - SIGN_UP_COLUMNS.keys():
        raise refusal("fault.not_one_of", name, value=name, choices=", ".join(SIGN_UP_COLUMNS))
    store, given = book.store, {name: typed for name, typed in fields.items() if typed.strip()}
    faults: list[Fault] = []
    warnings = codes_in(given).warnings
    with book.change("sign up", given.get("contract", ""), dry_run):
        for name in _CODES:
            given[name] = values.read(values.code, given.get(name) or _free_code(store, name), name)
        customer, contract = given["customer"], given["contract"]
        if store.sql("SELECT 1 FROM contract WHERE contract = ?", contract):
            free = _free_code(store, "contract")
            raise refusal("fault.contract_taken", "contract", contract=contract, free=free)
        records = {
            "customers": {name: typed for name, typed in given.items() if name in _OF_CUSTOMER},
            "contracts": {name: typed for name, typed in given.items() if name in _OF_CONTRACT},
        }
        if (known := store.get(Customer, customer)) and known.name:
            # The contract's own check of the name allows for spacing and for later renames.
            records["customers"]["name"] = known.name
        for kind, record in records.items():
            try:
                warnings += enter_records(book, kind, [record]).warnings
            except Refused as refused:  # so that the faults of both are told at once
                faults += [fault for fault in refused.faults if fault not in faults]
        if faults:
            raise Refused(faults)
    return SignedUp(customer, contract, warnings)
