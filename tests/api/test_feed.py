from yakkan_api.schema import answer
from yakkan_core.book import Book
from yakkan_core.entry.records import enter_records, remove_record
from yakkan_sqlite import journal, writing

FEED = """query($after: String, $first: Int) { changeFeed(after: $after, first: $first) {
    latestCursor pageInfo { hasNextPage endCursor }
    edges { node { kind key { value } what fields action } } } }"""


def told(page):
    nodes = [edge["node"] for edge in page["edges"]]
    return [(one["kind"], one["key"][0]["value"], one["what"]) for one in nodes]


def test_an_app_that_was_away_hears_of_each_change_once(api, clerk):
    clerk.enters("customers", customer="C-0", name="見本")
    start = api.data(FEED)["latestCursor"]
    clerk.enters("customers", customer="C-1", name="見本")
    clerk.enters("customers", customer="C-1", name="架空", replace=True)
    remove_record(clerk.book, "customers", {"customer": "C-1"})

    page = api.data(FEED, after=start)
    assert told(page) == [("customer", "C-1", what) for what in ("made", "edited", "removed")]
    assert page["edges"][1]["node"]["fields"] == ["name"]
    end = page["pageInfo"]["endCursor"]
    quiet = api.data(FEED, after=end)
    assert (quiet["edges"], quiet["pageInfo"]) == ([], {"hasNextPage": False, "endCursor": end})


def test_a_large_import_comes_in_pages_that_read_only_their_parts(api, book, monkeypatch):
    monkeypatch.setattr(writing, "PART_EDITS", 10)
    after, codes = api.data(FEED)["latestCursor"], [f"C-{at:02}" for at in range(95)]
    enter_records(book, "customers", [{"customer": code, "name": "見本"} for code in codes])
    read, content = [], journal.content
    monkeypatch.setattr(journal, "content", lambda *args: read.append(1) or content(*args))

    heard, more = [], True
    while more:
        read.clear()
        page = api.data(FEED, after=after, first=7)
        assert len(read) <= 2
        heard += [code for _, code, _ in told(page)]
        after, more = page["pageInfo"]["endCursor"], page["pageInfo"]["hasNextPage"]
    assert heard == codes


def test_a_cursor_of_another_copy_is_refused(api, tmp_path):
    with Book.open(tmp_path / "other.db", create=True) as other:
        cursor = answer(other, FEED).response["data"]["changeFeed"]["latestCursor"]
    for after, code in ((cursor, "FEED_RESTARTED"), ("nonsense", "BAD_CURSOR")):
        assert api.ask(FEED, after=after)["errors"][0]["extensions"]["code"] == code
