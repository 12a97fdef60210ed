import pytest

from pages.session.navigation import SECTIONS
from tests.app.case_server import serving_cases
from tests.app.driver import (
    applied_in,
    dataset_of,
    go_to,
    open_page,
    press,
    run,
    settings_of,
    text_of,
)
from tests.core.reading.test_programs import archive
from tests.shared_files import shared_file

PAGES = [name for name, _, _ in (*SECTIONS["Analyse"], *SECTIONS["Look deeper"])]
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
    key = f"data.{name}" if name in ("example", "study") else f"setting.{name}"
    return run(app.selectbox(key=key).set_value(value))


def answer(app, place=0):
    buttons = [each for each in app.button if each.key.startswith("choice.")]
    return run(buttons[place].click())


def click(app, name):
    return run(app.button(key=f"data.{name}").click())


def values_of(app):
    return dataset_of(app).sample.values.tolist()


def figures_of(app):
    return {metric.label: metric.value for metric in app.metric}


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
    assert values_of(press(app, "Undo")) == [5, 90, -2, 93]
    assert "Undone: 1 total row left out" in applied_in(app)
    assert values_of(press(app, "Redo")) == [5, 90, -2]


def test_choices_survive_a_page_switch_and_the_table_is_parsed_once():
    app = upload(open_page(), TABLE)
    table = dataset_of(app).content
    choose(app, "column", "age")
    run(app.text_input(key="setting.own_units").set_value("years"))
    go_to(go_to(app, "how_it_works"), "data")
    assert app.selectbox(key="setting.column").value == "age"
    assert (values_of(app), dataset_of(app).units) == ([30, 2, 7, 1, 4], "years")
    assert dataset_of(app).content is table


def test_filter_and_transform():
    app = choose(upload(open_page(), TABLE), "row_filter", "kind")
    assert values_of(app) == [5, 90, -2]
    run(app.text_input(key="setting.row_filter.value").set_value("town"))
    assert values_of(choose(app, "transform", "absolute")) == [5, 2]
    run(app.text_input(key="setting.row_filter.value").set_value("farm"))
    assert "In no row" in app.error[0].value
    assert values_of(press(app, "Keep the earlier")) == [5, 2]
    assert app.text_input(key="setting.row_filter.value").value == "town"


@pytest.mark.parametrize("content", [b"", b"a,b\nx,y\n", bytes(range(256)), b"PK\x03\x04"])
def test_a_bad_file_leaves_the_loaded_data_in_place(content):
    app = upload(upload(open_page(), TABLE), content, "bad.csv")
    assert "not lost" in app.error[0].value
    assert values_of(press(go_to(app, "fit"), "Keep the earlier")) == [5, 90, -2]
    assert go_to(app, "data").selectbox(key="setting.column").value == "size"


def test_an_ambiguous_file_is_a_question_with_a_button_for_each_answer():
    app = upload(open_page(), "1,250\n2,500\n13,125\n")
    assert "thousands or decimals" in app.warning[0].value
    assert values_of(answer(app)) == [1250, 2500, 13125]
    assert values_of(choose(app, "decimal", ",")) == [1.25, 2.5, 13.125]


def test_the_header_can_be_overruled():
    app = upload(open_page(), "0\n5\n9\n")
    assert values_of(choose(app, "header", True)) == [5, 9]


def test_a_table_of_counts_is_suggested_and_held_as_counts():
    app = answer(upload(open_page(), "size,count\n1,300000000\n2,4\n7,1\n"))
    assert (values_of(app), dataset_of(app).sample.size) == ([1, 2, 7], 300_000_005)


def test_pasted_dates_give_waiting_times():
    app = open_page()
    app.text_area(key="data.pasted").set_value("day\n2021-03-01\n2021-03-03\n2021-03-10")
    choose(click(app, "use_pasted"), "column", "day")
    assert (values_of(app), dataset_of(app).units) == ([2, 7], "days")


def test_names_and_cells_stay_text():
    app = upload(open_page(), "**size**\n5\n![x](y)\n9\n", "<b>_a_</b>.csv")
    assert app.title[0].value == r"\<b\>\_a\_\</b\>.csv"
    assert r"!\[x\](y)" in app.expander(key="details").markdown[0].value


SIZES = [12.5, 40.25, 7.75, 98.0, 23.5, 61.25]
TOWNS = "".join(f"town {n},{size}\n" for n, size in zip("abcdef", SIZES, strict=True))


def test_one_line_says_all_that_changed_the_values():
    app = upload(open_page(), f"name,size\n{TOWNS}g,NA\nTotal,243.25\n".replace("98.0", "98.0 p"))
    choose(app, "transform", "absolute")
    for brief in ("letters after", "1 total row left out", "no number", "absolute values"):
        assert brief in applied_in(app).lower()
    assert "243.25 (“Total”)" in text_of(app.main)
    assert text_of(app.main).count("equal to the sum") == 1


@pytest.mark.parametrize("page", ["data", "fit", "test", "estimate", "report", "convergence"])
def test_a_code_is_left_out_and_that_is_undone_and_redone_on_any_page(page):
    app = go_to(upload(open_page(n_surrogates=39), f"name,size\nz,-9999\n{TOWNS}"), page)
    assert values_of(app) == SIZES and "−9999 taken as missing" in applied_in(app)
    assert values_of(press(app, "Undo")) == [-9999, *SIZES]
    assert "Undone: −9999" in applied_in(app)
    assert values_of(press(app, "Redo")) == SIZES


@pytest.mark.parametrize("page", [name for name in PAGES if name != "data"])
def test_no_page_answers_while_a_question_is_open(page):
    app = go_to(upload(open_page(n_surrogates=39), f"name,size\nRuritania,900\n{TOWNS}"), page)
    assert "may sum up others" in app.main.warning[0].value
    assert not (app.get("plotly_chart") or app.table or app.get("download_button"))
    assert values_of(press(app, "Leave out")) == SIZES


def test_rounding_is_shown_and_can_be_changed():
    app = open_page(data=[float(n * n % 37 + 1) for n in range(200)])
    assert "whole numbers" in text_of(app.main)
    run(app.radio(key="setting.resolution").set_value("nearest"))
    run(app.number_input(key="setting.resolution.step").set_value(0.5))
    assert settings_of(app).resolution == 0.5
    run(app.radio(key="setting.resolution").set_value("exact"))
    assert settings_of(app).resolution == 0


def test_a_case_study_brings_its_settings_and_takes_them_away_again(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_DATA", str(shared_file("data")))
    app = open_page(seed=7)
    before = settings_of(app)
    click(choose(app, "study", "beagle"), "load_study")
    chosen = settings_of(app)
    assert (chosen.xmin, chosen.resolution, chosen.statistics) == (9.5, 0, ("cv",))
    assert "Tierra del Fuego" in dataset_of(app).content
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
    assert "900 (“Europe”)" in text_of(app)
    assert values_of(press(app, "Undo")) == [5, 900, 12, 7]


def test_bounds_without_a_number_are_a_question_and_then_said():
    app = upload(open_page(), "lead,zinc\n<LOD,4\n3,>LOQ\n9,2\n")
    assert "only a limit" in app.warning[0].value
    assert "unreadable=" not in app.warning[0].value and "scipy" not in app.warning[0].value
    assert values_of(press(app, "leave them out")) == [3, 9]
    assert "left out" in applied_in(app)
    assert "What do they stand for" in choose(app, "column", "zinc").warning[0].value


def test_an_answer_about_letters_holds_for_one_column():
    app = answer(upload(open_page(), "people,height\n1.2m,12m\n850,7m\n"))
    assert values_of(app) == [1_200_000, 850]
    assert (values_of(choose(app, "column", "height")), dataset_of(app).units) == ([12, 7], "m")


def test_a_list_of_links_gives_degrees():
    app = answer(upload(open_page(), "source,target\na,b\na,c\nd,a\n"))
    assert (values_of(app), dataset_of(app).column) == ([3, 1, 1, 1], "degree")
    app = upload(app, "source,target,weight\na,b,2.5\na,c,7\n")
    assert values_of(app) == [2.5, 7]
    assert values_of(choose(app, "transform", "degrees")) == [2, 1, 1]
    assert values_of(choose(app, "column", "weight")) == [2.5, 7]


def test_a_block_of_numbers_can_be_read_as_one_list():
    app = upload(open_page(), "1.5 9 4\n7 2 30\n3 5 1\n")
    assert values_of(answer(app)) == [1.5, 9, 4, 7, 2, 30, 3, 5, 1]


@pytest.mark.parametrize("count", [2, 9])
def test_a_member_of_an_archive_is_chosen_and_changed(count):
    files = {f"{n}_csv": f"x\n{n}.5\n70\n".encode() for n in range(count - 1)}
    app = upload(open_page(), archive("zip", **files, bad_csv=b""), "all.zip")
    answer(app) if count == 2 else choose(app, "answer", 0)
    assert values_of(app) == [0.5, 70]
    assert "empty" in choose(app, "member", "data/bad.csv").error[0].value
    assert "Which is to be read?" in answer(app).warning[0].value


def test_shares_ask_for_the_number_of_values_which_is_taken_with_the_click():
    app = answer(upload(open_page(), shared_file("inputs/reports/size_shares.csv").read_bytes()))
    assert "Type the number first" in text_of(press(app, "Use this number"))
    app.number_input[0].set_value(5000)
    assert dataset_of(press(app, "Use this number")).sample.size == pytest.approx(5000, abs=10)
