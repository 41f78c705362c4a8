import sqlite3
from contextlib import closing

from tests.tui.keyboard import sitting_at
from yakkan_core.entry.records import enter_records, list_records
from yakkan_tui.dialogs.task import Task
from yakkan_tui.dialogs.task_dialog import TaskDialog


async def test_a_wait_is_shown_and_escape_ends_it(book):
    customer = {"customer": "C-1", "name": "見本"}
    task = Task("Enter", lambda given, progress: enter_records(book, "customers", [customer]))
    async with sitting_at(book, size=(120, 30)) as at:
        await at.app.workers.wait_for_complete()
        with closing(sqlite3.connect(book.path, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            await at.app.push_screen(TaskDialog(task, book))
            await at.sees("Waiting: something else")
            await at.press("escape")
            await at.sees("Stopped waiting")
        assert list_records(book, "customers") == []
        await at.press("f2")
        await at.until(lambda: list_records(book, "customers"))
