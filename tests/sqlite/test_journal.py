import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import Clerk, tables_of
from yakkan_core.book import Book
from yakkan_core.demo import fill_demo
from yakkan_core.entry.records import remove_record
from yakkan_sqlite import journal, writing
from yakkan_sqlite.tables.contracts import Customer
from yakkan_sqlite.tables.invoices import Void
from yakkan_sqlite.tables.journal import Change, Content, Issuer, Provenance
from yakkan_sqlite.verifying import digest


def copy_of(book, name):
    path = book.path.with_name(name)
    shutil.copy(book.path, path)
    return Book.open(path)


def put(book, code, **fields):
    with book.change("test") as change:
        change.put(Customer, [{"customer": code, **fields}])


def test_the_tables_are_what_the_journal_adds_up_to(clerk):
    fill_demo(clerk.book)
    clerk.enters("customers", replace=True, customer="CH-01", name="見本 次郎", kana="")
    remove_record(clerk.book, "readings", {"contract": "H-01", "from": "2026-05-12"})
    before = tables_of(clerk.book)
    clerk.book.store.sql("DELETE FROM reading")
    clerk.book.store.sql("UPDATE contract SET amperes = '99'")

    journal.rebuild(clerk.book.store)

    assert tables_of(clerk.book) == before
    assert before["run"] and before["provenance"]


def test_a_new_book_records_its_identity_writer_and_issuer(book):
    (first,) = book.store.find(Change)
    header = journal.Header.from_bytes(first.body)
    (issuer,) = book.store.find(Issuer)
    assert first.hash == digest(first.body)
    assert (header.book, header.seq, header.seen) == (issuer.book, 1, [])
    assert header.writer == issuer.writer == book.store.local("writer")


def test_a_writer_keeps_its_identity_until_the_book_is_copied_or_restored(book, tmp_path):
    def last_writer(book):
        put(book, f"C-{book.revision()}", name="見本")
        return book.store.find(Change, position=book.revision())[0].writer

    shutil.copy(book.path, tmp_path / "backup.db")
    own = book.store.find(Issuer)[0].writer
    assert last_writer(book) == own
    with copy_of(book, "copy.db") as copy:
        assert last_writer(copy) != own
    book.close()
    shutil.copy(tmp_path / "backup.db", book.path)
    assert last_writer(book) != own


def test_a_step_that_is_taken_back_takes_only_its_own_parts(book, monkeypatch):
    monkeypatch.setattr(writing, "PART_EDITS", 1)
    with book.change("test") as change:
        change.put(Customer, [{"customer": "before"}])
        with pytest.raises(KeyError), change.whole():
            change.put(Customer, [{"customer": "within"}])
            change.issue(Void, [{"invoice": f"{change.stamp}-1", "no_such_field": 1}])
        change.put(Customer, [{"customer": "after"}])
    journal.rebuild(book.store)
    assert [row.customer for row in book.store.find(Customer)] == ["after", "before"]


def test_one_import_is_one_change_cut_into_parts_that_apply_only_together(clerk, monkeypatch):
    monkeypatch.setattr(writing, "PART_EDITS", 10)
    with copy_of(clerk.book, "other.db") as other:
        clerk.imports("customers", "customer,name\n" + "".join(f"C{n},見本\n" for n in range(35)))
        (change,) = clerk.book.store.find(Change, action="import customers")
        *parts, last = journal.Header.from_bytes(change.body).parts
        assert len(parts) == 3

        with other.store.writing():
            journal.keep_change(other.store, change.body)
            journal.keep_content(
                other.store, [one.body for one in clerk.book.store.find(Content, hash=parts)]
            )
        assert journal.apply_waiting(other.store) == []
        assert other.store.count(Customer) == 0

        journal.keep_content(other.store, [journal.content(clerk.book.store, last)])
        journal.apply_waiting(other.store)
        assert tables_of(other) == tables_of(clerk.book)


def test_a_failed_change_leaves_neither_rows_nor_journal(book):
    with pytest.raises(ZeroDivisionError), book.change("test") as change:
        change.put(Customer, [{"customer": "C-1"}])
        raise ZeroDivisionError
    assert (book.store.count(Customer), book.revision()) == (0, 1)


def test_different_fields_merge_and_the_same_field_clashes(book):
    put(book, "C-1", name="見本", phone="0")
    with copy_of(book, "other.db") as other:
        put(book, "C-1", kana="ミホン", phone="1", email="same")
        put(other, "C-1", address="見本市", phone="2", email="same")
        journal.merge(book.store, other.store)
    merged = book.store.get(Customer, "C-1")
    assert (merged.kana, merged.address, merged.email) == ("ミホン", "見本市", "same")
    assert merged.phone in ("1", "2")
    assert book.store.count(Provenance, clashed=True) == 1

    with book.change("test") as change:
        change.put(Customer, [{"customer": "C-1", "phone": merged.phone}], restate=True)
    assert book.store.count(Provenance, clashed=True) == 0


def test_a_record_deleted_here_and_edited_there_is_not_lost(book):
    put(book, "C-1", name="見本")
    with copy_of(book, "other.db") as other:
        remove_record(book, "customers", {"customer": "C-1"})
        put(other, "C-1", phone="1")
        journal.merge(book.store, other.store)
    assert book.store.get(Customer, "C-1").name == "見本"
    assert book.store.count(Provenance, clashed=True) == 1


def test_a_synced_change_drops_the_drafts_that_it_touches(clerk):
    clerk.contract()
    clerk.reading(kwh=260)
    assert clerk.bill().kwh == 260
    with copy_of(clerk.book, "other.db") as other:
        Clerk(other, clerk.folder).reading(kwh=300, replace=True)
        journal.merge(clerk.book.store, other.store)
    assert clerk.bill().kwh == 300


VALUES = st.sampled_from([None, "a", "b"])
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["C-1", "C-2"]),
        st.none() | st.dictionaries(st.sampled_from(["name", "phone"]), VALUES),
    ),
    max_size=5,
)


def edit(book, edits):
    for code, fields in edits:
        with book.change("test") as change:
            if fields is None:
                change.delete(Customer, [(code,)])
            else:
                change.put(Customer, [{"customer": code, **fields}])


@given(shared=EDITS, here=EDITS, there=EDITS)
def test_two_journals_merge_to_the_same_tables_in_either_order(
    tmp_path_factory, shared, here, there
):
    with Book.open(tmp_path_factory.mktemp("merge") / "a.db", create=True) as a:
        edit(a, shared)
        with copy_of(a, "b.db") as b:
            edit(a, here)
            edit(b, there)
            journal.merge(a.store, b.store)
            journal.merge(b.store, a.store)
            assert tables_of(a) == tables_of(b)
            journal.rebuild(a.store)
            assert tables_of(a) == tables_of(b)


def test_a_dry_run_within_a_change_leaves_the_rest_of_that_change(book):
    with book.change("outer"):
        put(book, "C-1")
        with book.change("inner", dry_run=True):
            put(book, "C-2")
        put(book, "C-3")
    journal.rebuild(book.store)
    assert [one.customer for one in book.store.find(Customer)] == ["C-1", "C-3"]
    assert book.revision() == 2
