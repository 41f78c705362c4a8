"""The figures are those of tests/core/money.py."""

from tests.core.money import found, household, issue, owed, pending, read
from tests.tui.answering import answers, confirms, fills
from tests.tui.keyboard import sitting_at
from yakkan_core.documents.views import list_invoices
from yakkan_tariffs.catalogue import packaged


async def test_issuing_says_what_it_will_do_then_an_invoice_opens_prints_and_is_voided(clerk):
    household(clerk)
    household(clerk, "H-2", None, customer="C-2")
    clerk.prepares()
    async with sitting_at(clerk.book, section="invoices") as at:
        await at.sees("F2 issues")
        await at.press("f2")
        await fills(at, date="2026-06-15")
        await at.press("ctrl+s")
        await at.sees("1 invoice for 2026-06, 5,176 yen", "1 held")
        assert list_invoices(clerk.book) == []
        await confirms(at)
        await at.sees("1 (0 void), 5,176 yen, tax 470")  # 5,176 × 10 ÷ 110
        await at.press("enter")
        await at.sees("100 kWh", "3,522.00")
        await at.choose("PDF")
        await answers(at, "This writes", out=clerk.folder / "one.pdf")
        assert (clerk.folder / "one.pdf").read_bytes().startswith(b"%PDF")
        await at.choose("Void")
        await answers(at, "voids Y-000001", "5,176", reason="[b]宛先")
        await at.press("escape")
        await at.sees("1 (1 void), 0 yen")


async def test_corrections_stand_side_by_side_and_are_settled_one_by_one_or_all(clerk):
    household(clerk)
    household(clerk, "H-2", customer="C-2")
    issue(clerk)
    read(clerk, 120)
    read(clerk, 50, contract="H-2")
    async with sitting_at(clerk.book, section="invoices") as at:
        await at.press("right")
        # 5,960 − 5,176 = 784, and 3,215 − 5,176 = −1,961. The energy is 100 and 120 × 35.22.
        await at.sees("+784", "-1,961", "2 in all, -1,177 yen", "3,522.00", "4,226.40")
        await at.press("f3")
        await answers(at, "goes on the next invoice", "+784", settle="carry")
        assert (pending(clerk), found(clerk)) == ([784], [("H-2", "2026-06", 5176, 3215)])
        await at.sees("1 in all")
        await at.press("f2")
        await answers(at, "at once, by -1,961 yen")
        await at.sees("Every issued bill is right")
        await at.press("right")
        await at.sees("2 (0 void), -1,961 yen")
    assert owed(clerk, customer="C-2") == 3215


async def test_a_fee_is_chosen_from_the_terms_and_posted_only_when_agreed(clerk):
    household(clerk)
    async with sitting_at(clerk.book, section="invoices") as at:
        at.app.screen.go("invoices", "charges")
        await at.sees("F4")
        await at.until(lambda: getattr(at.app.screen.section.pane, "id", "") == "charges")
        await at.choose("fee", "f4")
        await fills(at, contract="H-1")
        await at.press("ctrl+s")
        await at.sees("Amount", "Fee", "Date")
        await fills(at, amount=220)
        await at.press("ctrl+s")
        await at.sees("Going on puts it")
        assert pending(clerk) == []
        await confirms(at, "220")
    assert pending(clerk) == [220]


async def test_the_months_invoices_lead_to_its_purchase_statements_and_back(clerk):
    household(clerk)
    clerk.imports("terms", packaged("examples")["example-menus"].text)
    clerk.contract("roof", plan="menus/surplus", reading_day=12)
    clerk.reading("roof", kwh=301)
    issue(clerk)
    async with sitting_at(clerk.book, section="invoices") as at:
        await at.sees("Y-000001", "1 bought: F10")
        await at.choose("purchase statements")
        await at.sees("Y-P000001", "-2,558", "credited")  # 301 × 8.50
        await at.press("f10")
        await at.sees("Void")
        assert "interest" not in at.screen
        await at.press("escape")
        await at.choose("what was sold")
        await at.sees("Y-000001", "5,176")
