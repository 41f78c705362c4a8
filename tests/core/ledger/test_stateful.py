"""Any order of a clerk's actions, against a model that knows only sums.

To add an action, add a rule that does it to the book and tells the model with `moves`.
Every step is a day later than the one before, and the invariants check each customer.
"""

from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.core.money import read, refused
from tests.support import Clerk
from tests.tariffs.books import round_figures
from yakkan_core.book import Book
from yakkan_core.invoicing.correcting import apply_corrections, find_corrections
from yakkan_core.invoicing.documents import list_invoices
from yakkan_core.invoicing.issuing import issue_invoices
from yakkan_core.invoicing.voiding import void_invoice
from yakkan_core.ledger.balances import customer_statement
from yakkan_core.ledger.postings import post_to_ledger, reverse_posting

SITES = {"H-1": "C-1", "H-2": "C-1", "H-3": "C-2"}
CUSTOMERS = sorted(set(SITES.values()))
MONTHS = ["2026-05", "2026-06", "2026-07"]
customers, months = st.sampled_from(CUSTOMERS), st.sampled_from(MONTHS)
yen, picks = st.integers(1, 30000), st.integers(0, 99)


def bill_for(kwh):
    """Hokkaido at 30 A, in sen, up to 280 kWh."""
    base = 125400 if kwh else 62700
    return (base + 3522 * min(kwh, 120) + 4018 * max(kwh - 120, 0)) // 100 + 4 * kwh


class Office(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = TemporaryDirectory()
        self.book = Book.open(Path(self.folder.name) / "book.db", create=True)
        self.clerk = Clerk(self.book, Path(self.folder.name))
        self.day = date(2026, 7, 15)
        # By contract and month: the reading, what documents state, and how much was waived.
        self.kwh, self.stated, self.waived = {}, {}, Counter()
        self.corrected = set()
        # By customer.
        self.balance, self.carried = Counter(), Counter()
        # What can still be voided or reversed, and every invoice's total as issued.
        self.invoices, self.postings, self.totals = [], [], {}

    def teardown(self):
        self.book.close()
        self.folder.cleanup()

    def next_day(self):
        self.day += timedelta(1)
        return self.day

    def moves(self, customer, amount):
        self.balance[customer] += amount

    @initialize()
    def open_the_book(self):
        round_figures(self.clerk)
        for contract, customer in SITES.items():
            self.clerk.contract(contract, customer=customer)
            for month in MONTHS:
                self.replace_a_reading(contract, month, 100)
        self.issue(MONTHS[0])

    @rule(contract=st.sampled_from(sorted(SITES)), month=months, kwh=st.integers(0, 280))
    def replace_a_reading(self, contract, month, kwh):
        read(self.clerk, kwh, month, contract)
        self.kwh[contract, month] = kwh

    @rule(month=months)
    def issue(self, month):
        made = issue_invoices(self.book, month, self.next_day()).invoices
        due = {SITES[one] for one in SITES if (one, month) not in self.stated}
        assert [one.customer for one in made] == sorted(due)
        for one in made:
            keys = [(site, month) for site, whose in SITES.items() if whose == one.customer]
            self.stated |= {key: bill_for(self.kwh[key]) for key in keys}
            carried = self.carried.pop(one.customer, 0)
            total = sum(self.stated[key] for key in keys) + carried
            self.totals[f"Y-{len(self.totals) + 1:06}"] = total
            self.invoices.append((one.number, one.customer, keys, carried))
            self.moves(one.customer, total)

    def posts(self, kind, customer, amount, sign, invoice=None):
        posted = post_to_ledger(self.book, kind, customer, amount, self.next_day(), invoice)
        self.postings.append((posted.posting.id, customer, sign * amount, kind))
        self.moves(customer, sign * amount)

    @rule(customer=customers, amount=yen, named=st.booleans())
    def pay(self, customer, amount, named):
        own = [number for number, whose, *_ in self.invoices if whose == customer]
        self.posts("payment", customer, amount, -1, own[-1] if named and own else None)

    @rule(customer=customers, amount=st.integers(1, 6000), sign=st.sampled_from([1, -1]))
    def refund_or_write_off(self, customer, amount, sign):
        kind = "refund" if sign > 0 else "write_off"
        # What was written off is never paid out.
        unpaid = sum(
            yen for _, whose, yen, one in self.postings if (whose, one) == (customer, "write_off")
        )
        if amount <= (unpaid - self.balance[customer] if sign > 0 else self.balance[customer]):
            self.posts(kind, customer, amount, sign)
        else:
            key = refused(post_to_ledger, self.book, kind, customer, amount, self.day)
            assert key == f"fault.too_much.{kind}"

    @precondition(lambda self: self.postings)
    @rule(pick=picks)
    def reverse(self, pick):
        id, customer, amount, _ = self.postings.pop(pick % len(self.postings))
        reverse_posting(self.book, id, self.next_day())
        self.moves(customer, -amount)

    @precondition(lambda self: self.invoices)
    @rule(pick=picks)
    def void(self, pick):
        number, customer, keys, carried = chosen = self.invoices[pick % len(self.invoices)]
        if self.corrected.intersection(keys):
            assert refused(void_invoice, self.book, number, "誤り", self.day) == "fault.corrected"
            return
        void_invoice(self.book, number, "誤り", self.next_day())
        self.invoices.remove(chosen)
        self.stated = {key: total for key, total in self.stated.items() if key not in keys}
        self.carried[customer] += carried
        self.moves(customer, -self.totals[number])

    @rule(pick=picks, kwh=st.integers(0, 280), settle=st.sampled_from(["now", "carry", "waive"]))
    def correct(self, pick, kwh, settle):
        if self.stated:
            self.replace_a_reading(*sorted(self.stated)[pick % len(self.stated)], kwh)
        apply_corrections(self.book, day=self.next_day(), settle=settle)
        for key, was in self.stated.items():
            self.stated[key] = bill_for(self.kwh[key])
            difference = self.stated[key] - was
            if difference:
                self.corrected.add(key)
            # A waiver takes all of a rise, and a fall uses up the waiver first.
            waived = min(difference, 0) if settle != "waive" else difference
            waived = max(waived, -self.waived[key])
            self.waived[key] += waived
            if settle == "carry":
                self.carried[SITES[key[0]]] += difference - waived
            else:
                self.moves(SITES[key[0]], difference - waived)
        assert find_corrections(self.book).corrections == []

    @invariant()
    def each_balance_is_its_documents_less_its_payments(self):
        for customer in CUSTOMERS:
            made, balance = (
                customer_statement(self.book, customer, self.day),
                self.balance[customer],
            )
            assert made.summary.balance == sum(line.amount for line in made.lines) == balance
            assert sum(made.summary.ageing.values()) == max(balance, 0)
            assert sum(extra.amount for extra in made.pending) == self.carried[customer]

    @invariant()
    def invoices_stay_as_issued_and_numbered_without_a_gap(self):
        assert {one.number: one.total for one in list_invoices(self.book)} == self.totals


TestOffice = Office.TestCase
TestOffice.settings = settings(max_examples=8, stateful_step_count=20)
