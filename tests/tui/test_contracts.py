from tests.tui.answering import fills
from tests.tui.keyboard import sitting_at
from yakkan_core.contracts.lookup import contract_named
from yakkan_core.entry.records import enter_records
from yakkan_tariffs.catalogue import packaged
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.forms import contract
from yakkan_tui.forms.dated import dated_form
from yakkan_tui.widgets.paged_list import PAGE


async def test_the_list_is_paged_and_letters_search_without_firing(book):
    usual = {"plan": "hokkaido/b", "start": "2026-07-01", "amperes": "30"}
    rows = [usual | {"contract": f"K{at:03}", "customer": f"C{at}"} for at in range(PAGE + 5)]
    rows[7]["name"] = "nears?"  # each letter is a shortcut
    enter_records(book, "contracts", rows)
    async with sitting_at(book, section="contracts") as at:
        await at.sees("K000", "1 / 55")
        assert len(at.app.focused.records) == PAGE
        await at.press(*["pagedown"] * 4)
        await at.sees("K054", "55 / 55")
        await at.press("pageup")
        await at.sees("K038", "39 / 55")
        await at.press("slash", *"nears?")
        await at.sees("K007", " 1 / 1 ")
        await at.press("escape")
        await at.sees("1 / 55")


async def test_a_fault_shows_while_typing_and_discarding_asks(clerk):
    clerk.contract()
    before = clerk.book.revision()
    async with sitting_at(clerk.book) as at:
        await at.go("contracts")
        await at.sees("30 A")
        await at.press("f3", *["down"] * 4, *"35")
        await at.sees("✗")
        lines = at.screen.splitlines()
        beside = next(place for place, line in enumerate(lines) if "✗" in line)
        assert "Amperes" in lines[beside - 1]
        await at.press("ctrl+q")
        await at.sees("Discard it?")
        await at.press("enter")
        assert at.app.focused.value == "35"
        await at.press("escape", "right", "enter")
        await at.no_longer_sees("Edit contract")
    assert clerk.book.revision() == before


async def test_an_edit_keeps_what_another_changed_meanwhile(clerk):
    clerk.contract()
    async with sitting_at(clerk.book) as at:
        await at.go("contracts")
        await at.sees("30 A")
        await at.press("f3")
        clerk.contract(replace=True, reading_day=15)
        await at.press(*["tab"] * 4, *"40", "ctrl+s")
        await at.sees("40 A")
        await at.press("f5")
        await at.sees("Notes and letters")
        await at.press("ctrl+e")
        await at.type("見本 花子", "ctrl+s")
        await at.sees("見本 花子", "40 A")
    view = contract_named(clerk.book, "H-1")
    assert (view.now.amperes, view.record.reading_day) == (40, 15)
    assert view.customer.name == "見本 花子"


async def test_an_unexpected_error_is_logged_and_keeps_the_form(book, monkeypatch, tmp_path):
    monkeypatch.setattr(contract, "sign_up", lambda *arguments: 1 // 0)
    async with sitting_at(book) as at:
        await at.go("contracts")
        await at.press("f2")
        await at.type("H-9", "ctrl+s")
        await at.sees("ZeroDivisionError", "H-9")
    assert "ZeroDivisionError" in (tmp_path / "home" / "errors.log").read_text(encoding="utf-8")


async def test_an_option_is_chosen_by_what_it_does_to_the_bill(clerk):
    clerk.imports("terms", packaged("examples")["example-menus"].text)
    clerk.contract(plan="menus/options", amperes=30, reading_day=12)
    clerk.reading(kwh=250)
    async with sitting_at(clerk.book) as at:
        at.app.push_screen(RecordForm(clerk.book, dated_form(clerk.book, "options", "H-1")))
        await at.sees("stops by itself")
        await at.press("enter")
        await at.sees("Bundle discount (set)", "waived (free_base)")
        await at.press("escape")
        await fills(at, option="free_base", month="2026-06")
        await at.press("ctrl+s")
        await at.sees("8,545")  # 250 × 30 + 1,045
