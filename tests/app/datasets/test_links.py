import pytest

from pages.datasets import links
from pages.session.own_families import from_formula
from pages.session.settings import Settings
from tests.app.case_server import serving_cases
from tests.app.driver import dataset_of, go_to, open_page, run, settings_of, text_of

FORMULA = ("x^(a+1) * exp(-x/b)", (("a", 1.0), ("b", 2.5)), 0.0, None)
UNUSUAL = Settings(
    formulas=(FORMULA,),
    resolution=0,
    xmin=1 / 3,
    min_tail=20,
    xmax=1e21,
    families=("weibull", "scipy:nakagami", from_formula(FORMULA).name),
    known=(("weibull", "shape", 0.7), ("scipy:nakagami", "loc", 0)),
    statistics=("quantile:0.9", "ks"),
    alternative="two-sided",
    methods=("constrained", "typical"),
    seed=2**53 - 1,
    transitions=100,
)
WITHOUT_OWN = UNUSUAL.changed({"formulas": [], "families": ["weibull"]})


def query_of(app):
    return {name: "".join(value) for name, value in app.query_params.items()}


@pytest.mark.parametrize(("settings", "base"), [(UNUSUAL, Settings()), (Settings(), WITHOUT_OWN)])
def test_settings_come_back_from_an_address(settings, base):
    assert links.from_query(links.to_query(settings, base), base) == (settings, [])


def test_all_values_are_none_in_an_address():
    assert links.to_query(Settings(xmin=None), Settings()) == {"xmin": "none"}
    assert links.from_query({"xmin": "none"}, Settings()) == (Settings(xmin=None), [])


@pytest.mark.parametrize(
    "query",
    [
        {"formulas": "[" * 100_000},
        {"formulas": '[["open(x)*a", [["a", 1]], 0, null]]'},
        {"formulas": '[["exp(-a*x)", [["a", {}]], 0, null]]'},
        {"formulas": '[["exp(-a*x)", [[[], 1]], "0", null]]'},
        {"families": "formula-00000000"},
        {"families": "scipy:kstest"},
        {"known": "scipy:nakagami:shape:2"},
        {"known": "2"},
    ],
)
def test_a_bad_family_of_ones_own_falls_back_with_a_note(query):
    settings, notes = links.from_query(query, Settings())
    assert (settings, len(notes)) == (Settings(), 1)


def test_a_link_loads_its_example_and_bad_values_fall_back_with_a_note():
    app = open_page(query={"example": "blackouts", "seed": "7", "alpha": "lots"})
    assert dataset_of(app).example == "blackouts"
    assert (settings_of(app).seed, settings_of(app).alpha) == (7, 0.1)
    assert "“alpha” was ignored" in text_of(app)
    assert query_of(go_to(app, "how_it_works")) == {"example": "blackouts", "seed": "7"}


def test_an_unknown_example_gets_a_note():
    assert "could not be loaded" in text_of(open_page(query={"example": "no such thing"}))


def test_own_data_leave_nothing_in_the_address():
    assert not open_page(data=[1, 2, 3], query={"seed": "3"}, seed=7).query_params


def test_a_links_settings_wait_for_data_that_need_a_download(monkeypatch, tmp_path):
    with serving_cases(monkeypatch, tmp_path):
        app = open_page(query={"example": "bushfires", "seed": "7"})
        assert "not been downloaded" in text_of(app)
        run(app.button(key="data.load_study").click())
    assert (dataset_of(app).example, settings_of(app).seed) == ("bushfires", 7)


def test_an_old_link_to_a_teachers_file_keeps_its_values(monkeypatch, tmp_path):
    (tmp_path / "class.csv").write_text("t\n12.5\n-9999\n40.25\n7.75\n98\n23.5\n61\n")
    monkeypatch.setenv("SURROGATE_LAB_EXAMPLES", str(tmp_path))
    old = open_page(query={"example": "file-class.csv", "seed": "7"})
    assert (dataset_of(old).sample.size, "format" in query_of(old)) == (7, False)
    new = run(open_page().button(key="data.load_example").click())
    assert (
        dataset_of(new).sample.size == dataset_of(open_page(query=query_of(new))).sample.size == 6
    )
