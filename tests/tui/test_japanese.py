"""A clerk who reads only Japanese, at 80 by 24."""

import shutil

from tests.support import ROOT
from tests.tui.answering import fills
from tests.tui.keyboard import sitting_at
from tests.tui.walking import NONSENSE, Walk, said_by, words_of_form
from yakkan_core.book import Book, today
from yakkan_core.entry.kinds import KINDS
from yakkan_core.entry.records import enter_records, list_records
from yakkan_core.messages import set_language
from yakkan_core.settings import list_settings
from yakkan_tariffs.holidays import bank_day_from
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.sections.advice.plans import _by_code
from yakkan_tui.sections.records import RecordList

# It has records of every kind.
FULL_BOOK = max((ROOT / "tests" / "fixtures").glob("format-*-full")) / "book.db"
# Its record is the layout of an agency's file, which is written in our columns' codes.
CODED = "agencies"


async def test_every_screen_menu_form_and_fault_is_in_japanese_and_whole(tmp_path):
    set_language("ja")
    with Book.open(shutil.copy(FULL_BOOK, tmp_path / "book.db")) as book:
        async with sitting_at(book, section="home") as at:
            walk, main = Walk(at, book), at.app.screen
            await walk.everywhere()
            for name in (name for name, kind in KINDS.items() if kind.take and name != CODED):
                walk.check(name, " ".join(words_of_kind(main.workspace, name)))
            await at.press("ctrl+p")
            await at.type("ゐゑ")
            await at.sees("該当する操作はありません")
    assert len(walk.seen) > 300
    # The owner reads the name that the retailer gave a terms file, which here is "hokkaido rise".
    walk.wrong.get("closing/sensitive", set()).discard("hokkaido")
    assert {place: words for place, words in walk.wrong.items() if words} == {}


def words_of_kind(workspace, name):
    """Its list and its form, and what is said of a record of nonsense and of each example."""
    book, listing = workspace.book, RecordList(workspace, name)
    for record in listing.fetch(0, 20).records:
        yield from (str(column.cell(record)) for column in listing.columns())
    yield from words_of_form(RecordForm(book, listing.form(None)))
    columns = [column for column in KINDS[name].columns if column.listed]
    for record in ({c.name: NONSENSE for c in columns}, {c.name: c.example for c in columns}):
        yield said_by(
            lambda record=record: enter_records(book, name, [record], dry_run=True) and ""
        )


async def test_a_plan_is_found_by_its_code_though_the_list_shows_names(clerk):
    set_language("ja")
    async with sitting_at(clerk.book, section="contracts") as at:
        await at.press("f2")
        await at.until(lambda: isinstance(at.app.screen, RecordForm) and at.app.focused)
        plans = at.app.screen.query_one("#field-plan").entry
        plans.focus()
        await at.press("enter")
        await at.burst(*"jcom", "enter")
        await at.until(lambda: str(plans.value).startswith("jcom/"))
        assert "jcom" not in at.screen


async def test_a_task_that_lacks_settings_asks_for_them_and_carries_on(clerk):
    set_language("ja")
    async with sitting_at(clerk.book, section="money") as at:
        at.app.screen.go("money", "requests")
        await at.sees("振替を依頼")
        await at.press("f2")
        asking = at.app.screen
        await fills(at, date=bank_day_from(today()))
        await at.press("f2")
        await at.sees("先にこの設定が必要です", "普通", "保存")
        consignor = {"code": "1234567890", "name": "ミホン", "bank": "9999", "branch": "001"}
        for name, value in (consignor | {"account": "7654321"}).items():
            at.app.screen.query_one(f"#field-consignor_{name}").entry.value = value
        await at.press("f2")
        await at.until(lambda: at.app.screen is asking and "委託者" not in at.screen)
    assert list_settings(clerk.book)["consignor_code"] == "1234567890"


async def test_a_caller_with_a_new_bank_account_is_one_line_of_the_menu(clerk):
    clerk.contract(name="見本 太郎")
    set_language("ja")
    async with sitting_at(clerk.book, section="contracts") as at:
        await at.sees("見本 太郎")
        await at.press("f5")
        await at.sees("差の理由")
        await at.choose("振替口座の変更")
        account = {"bank_code": "9999", "branch_code": "001", "account_number": "7654321"}
        await fills(at, **account, account_type="ordinary", account_holder="ミホン タロウ")
        await at.press("f2")
        await at.sees("保存しました")
    (mandate,) = list_records(clerk.book, "mandates", {"customer": "C-1"})
    assert (mandate["from"], mandate["account_number"]) == (str(today()), "7654321")


def test_a_quote_takes_prices_by_the_names_that_the_screen_gives_them():
    set_language("ja")
    typed = _by_code("基本料金=1650 その他季=18.1 summer=19", ["base", "other", "summer"])
    assert typed == {"base": "1650", "other": "18.1", "summer": "19"}
