import time

from rich.cells import cell_len
from textual.content import Content

from tests.tui.keyboard import sitting_at
from yakkan_core.entry.records import list_records
from yakkan_core.parsing import values
from yakkan_tui.dialogs.sheet import Sheet
from yakkan_tui.dialogs.task import Ask, Task
from yakkan_tui.sections.records import RecordList
from yakkan_tui.wrapping import break_between_letters


def test_japanese_fills_its_lines_and_no_line_begins_with_a_full_stop():
    break_between_letters()
    lines = Content("F2 で請求書を発行。次へ")._wrap_and_format(11)
    assert [one.plain.strip() for one in lines] == ["F2 で請求書", "を発行。次", "へ"]
    lines = Content("請求書発行。")._wrap_and_format(10)
    assert [one.plain for one in lines] == ["請求書発", "行。"]


async def test_no_letter_of_a_notice_or_a_list_is_lost_over_the_edge_of_what_lies_beneath(clerk):
    # One line's letters begin in odd columns and the other's in even, so every edge splits one.
    lines = [f"{start}{'未' * 22}" for start in ("A", "BB", "C", "DD")]
    async with sitting_at(clerk.book, size=(120, 34)) as at:
        at.app.notify("\n".join(lines))
        await at.sees(*lines)
        assert set(map(cell_len, at.screen.splitlines())) == {120}
        at.app.clear_notifications()
        await at.no_longer_sees("未")
        lines = [f"{start}{'未' * 30}" for start in ("A", "BB", "C", "DD", "E", "FF")]
        asks = [Ask("plan", choices=[(line, line) for line in lines])]
        asks += [Ask(name, beside="yen" * 9) for name in ("kwh", "kva", "kw", "amperes")]
        at.app.screen.section.ask(Task("List", lambda given, _: given, asks))
        await at.sees("List")
        await at.press("enter")
        await at.sees(*lines)


async def test_a_task_keeps_what_was_typed_and_asks_before_it_acts(clerk, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "[a].csv").touch()
    done = []
    asks = [Ask("month", values.month), Ask("file", value=str(tmp_path / "in"), path="open")]
    task = Task("T", lambda given, _: done.append(given), asks, lambda *_: "3 bills, [b]900 yen")
    async with sitting_at(clerk.book) as at:
        at.app.screen.section.ask(task)
        await at.sees("Month")
        await at.type("2026-13", "ctrl+s")
        await at.sees("✗", "2026-13")
        await at.press("end", "backspace", "2", "enter", "f4")
        await at.sees("[a].csv")
        await at.press("down", "enter", "enter")
        await at.sees("3 bills, [b]900 yen")
        assert not done
        await at.press("left", "enter")
        await at.sees("Done")
    assert done == [{"month": "2026-12", "file": tmp_path / "in" / "[a].csv"}]


async def test_long_work_can_be_stopped(clerk):
    def slow(given, progress):
        for step in range(400):
            progress(step, 400)
            time.sleep(0.05)

    async with sitting_at(clerk.book) as at:
        at.app.screen.section.ask(Task("T", slow))
        await at.sees("%")
        await at.press("escape")
        await at.sees("Stopped")


async def test_any_kind_of_record_has_a_history_and_can_be_removed(clerk):
    clerk.contract()
    async with sitting_at(clerk.book) as at:
        at.app.push_screen(Sheet("All", RecordList(at.app.screen.workspace, "contracts")))
        await at.sees("1 / 1")
        await at.choose("History", "enter")
        await at.sees("Entered", "- → 30")
        await at.press("escape")
        await at.choose("Remove")
        await at.until(lambda: at.app.screen.has_class("-previewed"))
        await at.press("ctrl+s")
        await at.sees("Nothing here")
    assert list_records(clerk.book, "contracts") == []


async def test_a_list_of_records_names_each_contracts_site(clerk):
    clerk.contract(site_name="見本小学校")
    clerk.reading(kwh=260)
    async with sitting_at(clerk.book) as at:
        at.app.push_screen(Sheet("All", RecordList(at.app.screen.workspace, "readings")))
        await at.sees("H-1 見本小学校")
