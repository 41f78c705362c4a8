"""Where the default book lies on Windows, and what becomes of the one that 0.1.0 left."""

import os
import sys
from pathlib import Path

import pytest

from yakkan_core.book import Book
from yakkan_core.storage.home import default_path
from yakkan_sqlite import home, identity

STORE = "Packages/PythonSoftwareFoundation.Python.3.{}_qbz5n2kfra8p0/LocalCache/Local/yakkan"


@pytest.fixture
def profile(tmp_path):
    return tmp_path / "見本 花子"


@pytest.fixture
def local(profile):
    return profile / "AppData" / "Local"


@pytest.fixture
def writer_in(monkeypatch):
    """The writer of a book, by default the folder's own, as seen from a data folder."""

    def writer(folder, path=None, create=False):
        monkeypatch.setenv("YAKKAN_HOME", str(folder))
        with Book.open(path or default_path(), create) as book:
            found = identity.known_writer(book.store)
        assert found
        return found

    return writer


def folder_of(profile):
    return home.windows_folder.__wrapped__(profile, profile / "AppData" / "Local" / "yakkan")


def test_a_new_book_lies_outside_app_data_and_documents(profile, local):
    (local / "yakkan" / "Logs").mkdir(parents=True)
    assert folder_of(profile) == profile / "yakkan-data"


def test_a_book_in_the_real_app_data_stays_there(profile, local, writer_in):
    writer = writer_in(local / "yakkan", create=True)
    (profile / "yakkan-data" / "writers").mkdir(parents=True)
    assert folder_of(profile) == local / "yakkan"
    assert writer_in(folder_of(profile)) == writer


def test_the_last_used_book_of_a_store_python_moves_out_with_its_writer(profile, local, writer_in):
    abandoned, used = local / STORE.format(11), local / STORE.format(12)
    writer_in(abandoned, create=True)
    os.utime(abandoned / "book.db", (1e9, 1e9))
    writer = writer_in(used, create=True)
    for _ in range(2):
        assert folder_of(profile) == profile / "yakkan-data"
    assert writer_in(profile / "yakkan-data") == writer
    assert (abandoned / "book.db").exists()
    assert not used.exists()


def test_a_book_elsewhere_keeps_its_writer(profile, local, writer_in, tmp_path):
    writer = writer_in(local / STORE.format(11), tmp_path / "own.db", create=True)
    assert folder_of(profile) == profile / "yakkan-data"
    assert writer_in(profile / "yakkan-data", tmp_path / "own.db") == writer


def test_a_book_that_cannot_move_serves_where_it_is(profile, local, writer_in):
    writer = writer_in(old := local / STORE.format(11), create=True)
    (profile / "yakkan-data" / "in the way").mkdir(parents=True)
    assert folder_of(profile) == old
    assert writer_in(old) == writer


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has AppData")
def test_windows_takes_that_folder(profile, local, monkeypatch):
    monkeypatch.delenv("YAKKAN_HOME")
    monkeypatch.setattr(Path, "home", lambda: profile)
    monkeypatch.setattr(home, "user_data_path", lambda *_, **__: local / "yakkan")
    assert default_path() == profile / "yakkan-data" / "book.db"
