"""One table serves Data, Groups and Many series, and a saved analysis keeps what they use."""

import io
import re
import zipfile

import pytest

import surrogate_core as sc
from pages.datasets import saved
from tests.app.driver import applied_in, dataset_of, go_to, open_page, run, text_of
from tests.app.test_data_page import answer, upload
from tests.app.test_groups_page import choose
from tests.app.test_report_extras import reopened, report  # noqa: F401

SIZES = [round(10 + (row * 37 % 23) * (1 + row % 3) ** 0.5, 2) for row in range(90)]
TABLE = "patient,size,site\n" + "\n".join(
    [*(f"Secret{row},{size},{'abc'[row % 3]}" for row, size in enumerate(SIZES)), "Secret,NA,a"]
)


@pytest.fixture
def save(monkeypatch):
    """Returns the file that the Report page's button gives."""
    buttons = {}

    def button(label, data, **_):
        buttons[label] = data

    monkeypatch.setattr("streamlit.download_button", button)
    return lambda app: go_to(app, "report") and buttons["Save analysis"]()


def without_ids(body):
    return re.sub(r"[0-9a-f]{8}-[0-9a-f-]{27}", "", body)


@pytest.mark.parametrize(
    ("page", "key"), [("groups", "groups.file"), ("many_series", "many.table")]
)
def test_a_table_from_any_page_is_every_pages(page, key):
    app = upload(open_page(page, n_surrogates=39), TABLE, "sites.csv", key)
    assert dataset_of(app).column == "size"
    assert go_to(app, "data").selectbox(key="setting.column").value == "size"
    assert "3 series" in text_of(go_to(app, "many_series"))
    assert len(go_to(app, "groups").table[0].value) == 3
    run(go_to(app, "data").button(key="data.load_example").click())
    assert "Bring a table" in text_of(go_to(app, "groups"))


def test_a_question_about_the_file_is_settled_where_it_is_asked():
    app = upload(open_page("groups"), "size,site\n1.2m,a\n850,b\n", key="groups.file")
    assert app.warning and dataset_of(answer(app)).sample.values[0] == 1.2e6


@pytest.mark.slow
def test_a_reopened_comparison_gives_the_same_report(report, save):  # noqa: F811
    app = upload(open_page("groups", n_surrogates=39), TABLE, "sites.csv", "groups.file")
    choose(app, "Groups", "site")
    run(app.multiselect[0].set_value(["a", "c"]))
    choose(choose(app, "Family", "gamma"), "Range", "From a cutoff")
    run(app.number_input[0].set_value(12.0))
    go_to(app, "estimate")
    body, content = report(app), save(app)
    assert "<h2>Groups" in body and "<h2>Estimates" in body
    assert "for Groups, “size” and “site”" in text_of(app)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"Secret" in archive.read(name) for name in archive.namelist())

    for _ in range(2):
        again = reopened(content)
        assert without_ids(report(again)) == without_ids(body)
        content = save(again)
    assert go_to(again, "groups").table[0].value["Group"].tolist() == ["a", "c"]
    assert "3 series" in text_of(go_to(again, "many_series"))


def test_a_part_that_waits_for_a_click_can_be_left_out(report):  # noqa: F811
    app = upload(open_page(n_surrogates=39), TABLE)
    again = go_to(reopened(saved.pack(dataset_of(app), made=["Groups"])), "report")
    assert "being made again" in text_of(again)
    run(again.button(key="report.leave_out").click())
    assert "<h2>Groups" not in report(again)


def test_no_page_names_a_cutoff_between_two_whole_numbers():
    sizes = (100 * sc.family("powerlaw").example(400, rng=1)).round()
    table = "size,site\n" + "\n".join(f"{x:g},{'ab'[row % 2]}" for row, x in enumerate(sizes))
    app = upload(open_page("groups", n_surrogates=39), table, "sites.csv", "groups.file")
    choose(choose(app, "Family", "powerlaw"), "Range", "From a cutoff")
    run(app.number_input[0].set_value(120.0))
    assert "from 120 up" in text_of(app) and set(app.table[0].value["From"]) == {"120"}

    choose(choose(go_to(app, "many_series"), "Family", "powerlaw"), "Cutoff (xmin)", "auto")
    assert (app.dataframe[-1].value["Cutoff"] % 1 == 0).all()
    run(app.selectbox(key="many.picked").set_value("a"))
    assert re.search(r"values from \d+ up", text_of(app))
    choose(app, "Cutoff (xmin)", "typed")
    run(app.number_input(key="many.table.xmin").set_value(120.0))
    assert set(re.findall(r"from (\S+) up", text_of(app.main))) == {"120"}
    assert "Cutoff" not in app.dataframe[-1].value

    run(go_to(app, "fit").selectbox(key="setting.xmin.kind").set_value("auto"))
    for page in ("test", "report"):
        assert not re.search(r"(from|xmin =) [\d,]+\.5\b", text_of(go_to(app, page)))


def test_the_filter_on_data_holds_for_groups_and_many_series():
    app = upload(open_page(n_surrogates=39), TABLE)
    run(app.selectbox(key="setting.row_filter").set_value("site"))
    assert len(go_to(app, "groups").table[0].value) == 3  # The filter has no value yet.

    run(go_to(app, "data").text_input(key="setting.row_filter.value").set_value("b"))
    assert "remove the filter on Data" in text_of(go_to(app, "groups"))

    run(go_to(app, "data").selectbox(key="setting.row_filter.relation").set_value("is not"))
    told = "only the rows where “site” is not “b” (30 filtered out)"
    assert go_to(app, "groups").table[0].value["Group"].tolist() == ["a", "c"]
    assert told in applied_in(app).lower()
    assert "2 series" in text_of(go_to(app, "many_series"))
    choose(app, "What to test", "")
    assert app.dataframe[-1].value["N"].tolist() == [60]
    assert told in applied_in(app).lower()
