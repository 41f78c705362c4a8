import pytest

from tests.tui.answering import answers, fills
from tests.tui.keyboard import sitting_at
from yakkan_core.entry.records import list_records
from yakkan_core.messages import set_language, text
from yakkan_tariffs.catalogue import packaged


@pytest.mark.parametrize("lang", ["ja", "en"])
async def test_from_an_empty_book_to_a_bill_without_letter_keys(book, lang):
    set_language(lang)
    async with sitting_at(book) as clerk:
        clerk.every_key = True
        await clerk.go("contracts")
        await clerk.sees(text("ui.empty.contracts"))
        await clerk.press("f2")
        await clerk.type("[bold]A[/]", *["enter"] * 6)  # past the rest of the customer, to the plan
        assert text("field.amperes") not in clerk.screen
        await clerk.press("enter")
        await clerk.sees(f"Esc {text('ui.key.back')}")
        await clerk.press("escape")
        await fills(clerk, plan="hokkaido/b")
        await clerk.sees(text("field.amperes"))
        assert text("field.kva") not in clerk.screen
        await fills(clerk, amperes="３０", start="2026-05-12", reading_day=12)
        await clerk.press("ctrl+s")
        await clerk.sees("[bold]A[/]", "30 A", "1 / 1")

        await clerk.press("f4")
        await clerk.type("2026/6/12", "enter")
        await clerk.type("２６０", "ctrl+s")
        await clerk.no_longer_sees(text("field.read_on"))
        await clerk.go("bills")
        # 1,254 + 4,226.40 + 5,625.20 − 1,861.60 − 2.60 → 9,241, and the surcharge of 1,086.
        await clerk.sees("10,327", "[bold]A[/]", "05/12-06/11")

        await clerk.press("enter", "down", "down", "down")
        await clerk.sees("[bold]A[/]", "10,327", "938", "260 kWh × -7.16", "別表2", "2026-03")


async def test_a_held_bill_leads_to_its_reading(clerk):
    clerk.contract(start="2026-05-12")
    async with sitting_at(clerk.book) as at:
        await at.press("right")
        await at.sees("Held 1", "There is no reading from 2026-05-12 to 2026-06-12")
        await at.press("enter")
        await at.type("260", "f2")
        await at.sees("Held 0", "Drafts 1", "10,327")


async def test_a_purchase_is_marked_and_left_out_of_the_months_sum(clerk):
    clerk.imports("terms", packaged("examples")["example-menus"].text)
    clerk.contract()
    clerk.reading(kwh=260)
    clerk.contract("roof", plan="menus/surplus", reading_day=12)
    clerk.reading("roof", kwh=301)
    async with sitting_at(clerk.book) as at:
        await at.go("bills")
        await at.sees("bought 2,558", "260 kWh   10,327 yen")  # 301 × 8.50
        assert "bought 10,327" not in at.screen


async def test_a_bill_held_for_a_retailers_own_figure_leads_to_it_by_its_charge(clerk):
    clerk.imports("terms", packaged("examples")["example-menus"].text)
    clerk.contract(plan="menus/bands", kva=6, reading_day=12)
    clerk.reading(kwh_day=200, kwh_night=100)
    async with sitting_at(clerk.book) as at:
        await at.press("right", "enter")
        await at.sees("Market adjustment, day")
        await answers(at, "Market adjustment, night = -0.7", menus_day="1.20", menus_night="-0.70")
        await at.sees("Held 0", "11,224")  # 1,800 + 8,000 + 240 − 70 + 1,254


async def test_a_bill_held_for_its_register_leads_to_that_register(clerk):
    clerk.contract()
    clerk.reading(from_="2026-04-12", read_on="2026-05-12", previous=1000, current=1260)
    clerk.reading(previous=1060, current=1520)
    async with sitting_at(clerk.book) as at:
        await at.press("right")
        await at.sees("Held 1", "opens at 1060")
        await at.press("enter")
        await at.sees("Previous register")
        await at.press(*"1260", "f2")
        await at.sees("Held 0", "10,327")


async def test_a_bill_held_for_a_contracts_field_leads_to_that_field(clerk):
    clerk.contract(start="2026-05-12", reading_day="")
    clerk.reading(kwh=260)
    async with sitting_at(clerk.book) as at:
        await at.press("right")
        await at.sees("reading_day", "Press Enter")
        await at.press("enter")
        await at.type("12", "ctrl+s")
        await at.sees("Held 0", "10,327")


async def test_a_mistyped_reading_is_mended_from_its_bill(clerk):
    clerk.contract()
    clerk.reading(kwh=620)
    async with sitting_at(clerk.book) as at:
        await at.sees("05/12-06/11")
        await at.press("r", *"260", "ctrl+s")
        await at.sees("10,327")
    assert [one["kwh"] for one in list_records(clerk.book, "readings")] == ["260"]


async def test_another_writers_change_shows_and_months_turn(clerk):
    clerk.contract()
    async with sitting_at(clerk.book, size=(140, 40)) as at:
        await at.sees("Held 1")
        clerk.reading(kwh=260)
        await at.sees("Total 10,327 yen (tax 938)")
        await at.press("f6")
        await at.sees("Bills for 2026-07", "Drafts 0")
        assert "10,327" not in at.screen


async def test_a_bill_whose_reading_is_not_yet_expected_waits(clerk):
    clerk.contract()
    async with sitting_at(clerk.book) as at:
        at.app.screen.workspace.month = "2090-01"
        await at.press("f6", "right", "right")
        await at.sees("Waiting 1", "Held 0", "no reading from 2090-01-12")
