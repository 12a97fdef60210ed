import pytest

from pages.session.upload import Upload
from tests.app.case_server import serving_cases
from tests.app.driver import dataset_of, go_to, open_page, run, settings_of, text_of
from tests.core.reading.test_programs import archive
from tests.shared_files import shared_file

TABLE = """id,kind,size,age
1,town,5,30
2,town,NA,2
3,city,90,7
4,town,big,1
5,town,-2,4
,Total,93,44
"""


def upload(app, content, name="sizes.csv", key="data.file"):
    data = content.encode() if isinstance(content, str) else content
    return run(app.file_uploader(key=key).set_value((name, data, "application/octet-stream")))


def choose(app, name, value):
    return run(app.selectbox(key=f"data.{name}").set_value(value))


def click(app, name):
    return run(app.button(key=f"data.{name}").click())


def values_of(app):
    return dataset_of(app).sample.values.tolist()


def figures_of(app):
    return {metric.label: metric.value for metric in app.metric}


def changes_of(app):
    (line,) = [each for each in app.expander if each.label.startswith("Changed in reading")]
    return line


def test_one_click_loads_an_example():
    app = click(open_page(), "load_example")
    assert (dataset_of(app).example, dataset_of(app).sample.size) == ("penguin-flippers", 151)
    assert "Gorman" in text_of(app.main)


def test_an_upload_accounts_for_every_row_and_its_total_can_be_put_back():
    app = upload(open_page(), TABLE)
    assert values_of(app) == [5, 90, -2]
    expected = {
        "Rows": "6",
        "Values used": "3",
        "Missing": "1",
        "Not a number": "1",
        "Total rows": "1",
        "Zero or negative": "1",
    }
    assert expected.items() <= figures_of(app).items()
    run(app.checkbox(key="data.keep_totals").check())
    assert values_of(app) == [5, 90, -2, 93]


def test_choices_survive_a_page_switch_and_the_table_is_parsed_once():
    app = upload(open_page(), TABLE)
    table = app.session_state["state.upload"].content
    choose(app, "column", "age")
    run(app.text_input(key="data.units").set_value("years"))
    go_to(go_to(app, "how_it_works"), "data")
    assert app.selectbox(key="data.column").value == "age"
    assert (values_of(app), dataset_of(app).units) == ([30, 2, 7, 1, 4], "years")
    assert app.session_state["state.upload"].content is table


def test_filter_and_transform():
    app = choose(upload(open_page(), TABLE), "filter_column", "kind")
    assert values_of(app) == [5, 90, -2]
    run(app.text_input(key="data.filter_value").set_value("town"))
    assert values_of(choose(app, "transform", "absolute")) == [5, 2]
    run(app.text_input(key="data.filter_value").set_value("farm"))
    assert "In no row" in app.error[0].value
    assert values_of(app) == [5, 2]
    assert click(app, "discard").text_input(key="data.filter_value").value == "town"


@pytest.mark.parametrize("content", [b"", b"a,b\nx,y\n", bytes(range(256)), b"PK\x03\x04"])
def test_a_bad_file_leaves_the_loaded_data_in_place(content):
    app = upload(upload(open_page(), TABLE), content, "bad.csv")
    assert "still in place" in app.error[0].value
    assert values_of(app) == [5, 90, -2]
    assert click(app, "discard").selectbox(key="data.column").value == "size"


def test_an_ambiguous_file_is_a_question_with_a_button_for_each_answer():
    app = upload(open_page(), "1,250\n2,500\n13,125\n")
    assert "thousands or decimals" in app.warning[0].value
    assert values_of(click(app, "answer.0")) == [1250, 2500, 13125]
    assert values_of(choose(app, "decimal", ",")) == [1.25, 2.5, 13.125]


def test_the_header_can_be_overruled():
    app = upload(open_page(), "0\n5\n9\n")
    assert values_of(choose(app, "header", True)) == [5, 9]


def test_a_table_of_counts_is_suggested_and_held_as_counts():
    app = click(upload(open_page(), "size,count\n1,300000000\n2,4\n7,1\n"), "use_counts")
    assert (values_of(app), dataset_of(app).sample.size) == ([1, 2, 7], 300_000_005)


def test_pasted_dates_give_waiting_times():
    app = open_page()
    app.text_area(key="data.pasted").set_value("day\n2021-03-01\n2021-03-03\n2021-03-10")
    choose(click(app, "use_pasted"), "column", "day")
    assert (values_of(app), dataset_of(app).units) == ([2, 7], "days")


def test_names_and_cells_stay_text():
    app = upload(open_page(), "**size**\n5\n![x](y)\n9\n", "<b>_a_</b>.csv")
    assert app.title[0].value == r"\<b\>\_a\_\</b\>.csv"
    assert r"!\[x\](y)" in changes_of(app).markdown[0].value


SIZES = [12.5, 40.25, 7.75, 98.0, 23.5, 61.25]
TOWNS = "".join(f"town {n},{size}\n" for n, size in zip("abcdef", SIZES, strict=True))


def test_one_line_says_all_that_changed_the_values():
    app = upload(open_page(), f"name,size\n{TOWNS}g,NA\nTotal,243.25\n".replace("98.0", "98.0 p"))
    choose(app, "transform", "absolute")
    line = changes_of(app)
    for brief in ("letters after", "1 total row left out", "no number", "absolute values"):
        assert brief in line.label
    assert "243.25 (“Total”)" in text_of(line)
    assert text_of(app.main).count("equal to the sum") == 1


@pytest.mark.parametrize(
    ("row", "settle", "undo"),
    [("Ruritania,900", "left_out", "put_back"), ("z,-9999", "missing_codes", "keep_codes")],
)
def test_a_doubtful_row_stays_until_a_click_which_can_be_undone(row, settle, undo):
    app = upload(open_page(), f"name,size\n{row}\n{TOWNS}")
    everything = values_of(app)
    assert everything[1:] == SIZES
    assert "kept" in app.main.warning[0].value.lower()
    assert values_of(click(app, f"settle.{settle}")) == SIZES
    assert changes_of(app)
    assert values_of(click(app, undo)) == everything


def test_rounding_is_shown_and_can_be_changed():
    app = open_page(data=[float(n * n % 37 + 1) for n in range(200)])
    assert "whole numbers" in text_of(app.main)
    run(app.radio(key="setting.resolution").set_value("Rounded to a step that I give"))
    run(app.number_input(key="setting.resolution.step").set_value(0.5))
    assert settings_of(app).resolution == 0.5
    run(app.radio(key="setting.resolution").set_value("Exact, with no rounding"))
    assert settings_of(app).resolution == 0


def test_a_case_study_brings_its_settings_and_takes_them_away_again(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_DATA", str(shared_file("data")))
    app = open_page(seed=7)
    before = settings_of(app)
    click(choose(app, "study", "beagle"), "load_study")
    chosen = settings_of(app)
    assert (chosen.xmin, chosen.resolution, chosen.statistics) == (9.5, 0, ("cv",))
    book = app.session_state["state.upload"]
    assert isinstance(book, Upload)
    assert "Tierra del Fuego" in book.content
    from_first_answer = {name: getattr(before, name) for name in ("xmin", "families", "statistics")}
    assert settings_of(upload(app, TABLE)).changed(from_first_answer) == before
    assert settings_of(app).statistics == ("zhang_a",)


@pytest.fixture
def case_server(monkeypatch, tmp_path):
    with serving_cases(monkeypatch, tmp_path) as server:
        yield server


@pytest.mark.slow
def test_a_case_study_is_downloaded_only_on_a_click(case_server):
    app = open_page()
    assert not case_server.requests
    assert dataset_of(click(app, "load_study")).sample.size == 8692
    assert len(case_server.requests) == 1


@pytest.mark.slow
def test_offline_a_case_study_is_accepted_as_an_upload(case_server):
    case_server.files.clear()
    app = click(open_page(), "load_study")
    assert app.code[0].value.endswith("/data/fires/fireSize-2019.npy")
    key = "data.study_file.bushfires"
    assert "does not hold" in upload(app, "1\n2\n", key=key).error[0].value
    upload(app, shared_file("data/fires/fireSize-2019.npy").read_bytes(), key=key)
    assert (dataset_of(app).example, settings_of(app).xmin) == ("bushfires", 32.5)


def test_a_teachers_file_is_an_example_whose_column_can_be_chosen(monkeypatch, tmp_path):
    (tmp_path / "class.csv").write_text(TABLE)
    monkeypatch.setenv("SURROGATE_LAB_EXAMPLES", str(tmp_path))
    app = click(open_page(), "load_example")
    assert dataset_of(app).example == "file-class.csv"
    assert dataset_of(choose(app, "column", "age")).example is None


def test_a_largest_value_is_left_out_by_a_click_and_put_back():
    app = upload(open_page(), "place,size\nAby,5\nEurope,900\nBy,12\nCy,7\n")
    assert app.button(key="data.leave_out.1").label == "900 · Europe"
    assert values_of(click(app, "leave_out.1")) == [5, 12, 7]
    assert figures_of(app)["Left out by you"] == "1"
    assert "900 (“Europe”)" in " ".join(dataset_of(app).notes)
    assert values_of(click(app, "put_back")) == [5, 900, 12, 7]


def test_bounds_without_a_number_are_a_question_and_then_a_warning():
    app = upload(open_page(), "lead,zinc\n<LOD,4\n3,>LOQ\n9,2\n")
    assert "only a limit" in app.warning[0].value
    assert "unreadable=" not in app.warning[0].value and "scipy" not in app.warning[0].value
    assert values_of(click(app, "answer.0")) == [3, 9]
    assert "Left out 1 cell with only a limit" in app.warning[0].value
    assert "Say whether" in choose(app, "column", "zinc").warning[0].value


def test_an_answer_about_letters_holds_for_one_column():
    app = click(upload(open_page(), "people,height\n1.2m,12m\n850,7m\n"), "answer.0")
    assert values_of(app) == [1_200_000, 850]
    assert (values_of(choose(app, "column", "height")), dataset_of(app).units) == ([12, 7], "m")


def test_a_list_of_links_gives_degrees():
    app = click(upload(open_page(), "source,target\na,b\na,c\nd,a\n"), "answer.0")
    assert (values_of(app), dataset_of(app).column) == ([3, 1, 1, 1], "degree")
    app = upload(app, "source,target,weight\na,b,2.5\na,c,7\n")
    assert values_of(app) == [2.5, 7]
    assert values_of(click(app, "use_degrees")) == [2, 1, 1]
    assert values_of(choose(app, "column", "weight")) == [2.5, 7]


def test_a_block_of_numbers_can_be_read_as_one_list():
    app = upload(open_page(), "1.5 9 4\n7 2 30\n3 5 1\n")
    assert values_of(click(app, "use_list")) == [1.5, 9, 4, 7, 2, 30, 3, 5, 1]


@pytest.mark.parametrize("count", [2, 9])
def test_a_member_of_an_archive_is_chosen_and_changed(count):
    files = {f"{n}_csv": f"x\n{n}.5\n70\n".encode() for n in range(count - 1)}
    app = upload(open_page(), archive("zip", **files, bad_csv=b""), "all.zip")
    click(app, "answer.0") if count == 2 else choose(app, "answers", "data/0.csv")
    assert values_of(app) == [0.5, 70]
    assert "empty" in choose(app, "member", "data/bad.csv").error[0].value
    assert "Say which to read." in click(app, "answer.0").warning[0].value
