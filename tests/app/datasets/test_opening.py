from pathlib import Path

from pages.datasets.examples import PENGUIN_TABLE
from tests.app.driver import dataset_of, open_page, run, text_of

SAVED = Path(__file__).with_name("saved_files") / "version-1.surrogate"


def test_the_app_opens_on_the_given_file_once(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_FILE", str(PENGUIN_TABLE.with_name("sea-temperatures.csv")))
    app = open_page()
    assert (dataset_of(app).name, dataset_of(app).sample.size) == ("sea-temperatures.csv", 61)
    app = run(app.button(key="data.load_example").click())
    assert dataset_of(run(app)).example is not None


def test_a_saved_analysis_opens_and_a_link_to_an_example_wins(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_FILE", str(SAVED))
    assert dataset_of(open_page("groups")).example is None
    assert dataset_of(open_page("groups", query={"example": "blackouts"})).example == "blackouts"


def test_a_file_that_has_gone_is_named_without_its_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("SURROGATE_LAB_FILE", str(tmp_path / "gone.csv"))
    said = text_of(open_page())
    assert "gone.csv” cannot be opened" in said and tmp_path.name not in said
