import json

from tests.support import SHARED, needs_shared, yakkan


@needs_shared
def test_every_step_gives_the_figures_that_it_states(tmp_path, monkeypatch):
    monkeypatch.chdir(SHARED / "cases" / "ledger")
    with open("story.json", encoding="utf-8") as file:  # noqa: PTH123
        story = json.load(file)
    for step in story:
        ran = yakkan("--db", tmp_path / "story.db", *step["run"])
        assert ran.status == 0, ran.err
        for name, rows in step["expect"].items():
            keys = list(rows[0]) if rows else []
            printed = [[row[key] for key in keys] for row in ran.json[name]]
            assert sorted(printed) == sorted(list(row.values()) for row in rows), step["why"]
