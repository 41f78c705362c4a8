from tests.tui.keyboard import sitting_at
from yakkan_core.entry.records import enter_records, list_records
from yakkan_core.syncing.exchange import sync
from yakkan_core.tokens import list_tokens

PASSPHRASE = "a long enough passphrase"


async def test_a_second_machine_joins_and_settles_a_conflict(clerk, tmp_path):
    def rename(book, name):
        enter_records(book, "customers", [{"customer": "C-9", "name": name}], replace=True)

    folder = tmp_path / "shared"
    folder.mkdir()
    rename(clerk.book, "見本")
    sync(clerk.book, folder, PASSPHRASE)
    async with sitting_at(None, tmp_path / "second.db", section="book") as at:
        await at.press("down", "down", "enter")
        await at.sees("Passphrase")
        await at.type(str(folder), "enter")
        await at.type(PASSPHRASE, "enter")
        await at.sees("Conflicts")
        rename(clerk.book, "[b]見本 A")
        rename(at.app.book, "見本 B")
        sync(clerk.book, folder, PASSPHRASE)
        await at.press("right", "right")
        await at.choose("Sync now")
        await at.sees("Passphrase")
        await at.press("enter")
        await at.type(PASSPHRASE, "ctrl+s")
        await at.no_longer_sees("Passphrase")
        await at.press("right")
        await at.sees("[b]見本 A", "見本 B")
        await at.choose("Keep 1")
        await at.sees("Do it")
        await at.press("ctrl+s")
        await at.sees("The machines agree")


async def test_a_backup_is_made_and_restored(clerk, tmp_path):
    clerk.contract()
    (folder := tmp_path / "usb").mkdir()
    async with sitting_at(clerk.book, section="book") as at:
        await at.press("right")
        await at.sees("No backup", "Back up")
        await at.press("enter")
        await at.type(str(folder), "enter")
        await at.sees("Last backup")
        clerk.contract("H-2")
        await at.choose("Restore")
        await at.sees("Browse")
        await at.type(str(next(folder.iterdir())), "enter")
        await at.sees("will be put back")
        await at.press("ctrl+s")
        await at.until(lambda: len(list_records(clerk.book, "contracts")) == 1)
        await at.no_longer_sees("will be put back")


async def test_a_token_is_shown_once_and_revoked(clerk):
    async with sitting_at(clerk.book, section="book") as at:
        await at.press("left")
        await at.choose("Make a token")
        await at.sees("Do it")
        await at.type("portal", "ctrl+s")
        await at.sees("yk_")
        await at.press("escape")
        await at.sees("1 / 1")
        await at.choose("Revoke")
        await at.sees("no longer reach")
        await at.press("ctrl+s")
        await at.until(lambda: list_tokens(clerk.book)[0].revoked_at)
        await at.no_longer_sees("no longer reach")


async def test_series_and_changes_are_named_in_words(clerk):
    clerk.enters("indices", series="jcom_fuel", month="2026-06", value="-1.5")
    async with sitting_at(clerk.book, section="prices") as at:
        await at.sees("Fuel, J:COM", "JEPX all day")
        await at.press("left", "left")
        await at.no_longer_sees("JEPX all day")
        await at.sees("Fuel, J:COM")
        at.app.screen.go("book", "history")
        await at.sees("Book created", "Entry: ")
