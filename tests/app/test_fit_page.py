import numpy as np
import pytest

import surrogate_core as sc
from pages.datasets.examples import load_example
from surrogate_core.families import FAMILIES
from surrogate_core.presentation.charts.style import family_line
from surrogate_core.presentation.intervals import with_range
from tests.app.driver import go_to, open_page, run, settings_of, text_of

WORDS = load_example("moby-dick")


def test_the_table_holds_the_librarys_fits_and_names_a_limit():
    app = open_page("fit", WORDS)
    table = app.table[0].value.set_index("Family")
    exponent = sc.interval(WORDS.values.sample, "powerlaw", "auto", "exponent", rng=1)
    assert table.iloc[0, 0] == f"exponent {with_range(exponent)}"
    assert table.iloc[0, 0].startswith("exponent 1.95")
    assert table.iloc[1, 0].startswith("power law limit")
    own = sc.select_xmin(WORDS.values.sample, "exponential")
    assert table.iloc[2, -1] == f"{own.xmin + 0.5:.0f} ({own.n} values)"
    assert "15,897 below the cutoff" in text_of(app)
    assert "7 (automatic)" in text_of(app.sidebar)


def test_typing_starts_from_the_found_cutoff_and_a_bad_one_is_explained():
    app = open_page("fit", WORDS, families=["powerlaw"])
    run(app.selectbox(key="setting.xmin.kind").select("typed"))
    assert settings_of(app).xmin == 7
    run(app.number_input(key="setting.xmin").set_value(1e9))
    assert len(app.warning) == 1
    assert "above the largest value" in app.warning[0].value
    run(app.number_input(key="setting.xmin").set_value(10))
    assert app.table


def test_a_family_without_a_fit_leaves_the_others():
    app = open_page("fit", np.random.default_rng(0).exponential(size=300) - 3, xmin=-3)
    assert "needs a cutoff (xmin) above 0" in text_of(app)
    assert list(app.table[0].value["Family"]) == ["Exponential"]


def test_a_known_shape_is_shown_as_given_and_allows_a_constrained_test():
    app = open_page("fit", WORDS, families=["weibull"], xmin=7)
    run(app.number_input(key="setting.known.weibull.shape").set_value(0.3))
    assert "shape 0.3 (given)" in app.table[0].value.iloc[0, 1]
    assert "Weibull (shape 0.3)" in go_to(app, "test").table[0].value.iloc[0, 0]


def test_whole_number_families_are_not_offered_on_a_coarser_grid():
    thousands = 1000 * FAMILIES["geometric"].example(300, 1)
    quick = {"families": ["exponential"], "xmin": None}
    assert "Geometric" in open_page("fit", WORDS, **quick).multiselect[0].options
    assert "Geometric" not in open_page("fit", thousands, **quick).multiselect[0].options
    assert "rounded more coarsely" in text_of(open_page("fit", thousands, families=["geometric"]))


def test_a_search_that_skips_candidates_says_so():
    x = FAMILIES["weibull"].example(2_200, 1)
    assert "spaced candidates (not of all)" in text_of(open_page("fit", x, xmin_family="weibull"))


def test_a_density_is_never_compared_with_a_probability():
    app = open_page("fit", WORDS, families=["powerlaw", "geometric"], resolution=0, xmin=7)
    app.session_state["fit.comparison"] = True
    run(app)
    assert "cannot be compared" in app.table[1].value.iloc[0, 0]
    assert list(app.table[2].value["AIC above the best"]) == ["0", "0"]


def every_view(app):
    for view in app.button_group[0].options:
        yield run(app.button_group[0].set_value(view)).get("plotly_chart")[0].proto.spec


@pytest.mark.slow
def test_every_family_is_drawn_with_an_upper_cutoff():
    families = [name for name, family in FAMILIES.items() if family.support[1] > 400]
    app = open_page("fit", load_example("terrorism"), families=families, xmin=5, xmax=400)
    *of_all, of_the_first = every_view(app)
    for chart in of_all:
        assert all(f'"name":"{FAMILIES[name].label}"' in chart for name in families)
    assert f'"name":"{FAMILIES[families[0]].label}"' in of_the_first
    app.session_state["fit.scan"] = True
    assert "above the upper cutoff" in text_of(run(app))
    assert "Nine in ten resamples put the cutoff from" in text_of(app)


def test_all_values_of_a_bell_get_a_histogram_under_families_whose_ranges_differ():
    heights = np.random.default_rng(0).normal(170, 9, 300)
    families = ["uniform", "gaussian", "powerlaw", "gamma"]
    app = open_page("fit", heights, families=families, xmin=160)
    run(app.selectbox(key="setting.xmin.kind").select("all"))
    assert settings_of(app).xmin is None
    assert [group.value for group in app.button_group[:2]] == ["Histogram", "Linear"]
    assert "all 300 values are fitted" in text_of(app)
    *of_all, of_the_first = every_view(app)
    assert all("Not fitted" not in chart and "Gamma" in chart for chart in of_all)
    assert "Uniform" in of_the_first and "50%" in of_the_first


def test_no_two_families_share_a_line():
    assert len({tuple(family_line(name).values()) for name in FAMILIES}) == len(FAMILIES)


def test_only_families_that_suit_the_data_are_offered_and_the_guide_groups_them():
    app = open_page("fit", np.random.default_rng(0).normal(size=200), xmin=None, families=["gev"])
    offered = set(app.multiselect[0].options)
    assert {"Gaussian", "Gumbel"} < offered and not offered & {"Gamma", "Beta", "Poisson"}
    app.session_state["guide"] = True
    box = run(app).checkbox(key="setting.families.gaussian")
    assert FAMILIES["gaussian"].arises in box.label and "Extremes" in text_of(app)
    app.session_state["guide"] = True
    assert settings_of(run(box.check())).families == ("gev", "gaussian")


def test_a_formula_is_previewed_added_and_usable_on_every_page():
    app = open_page("fit", FAMILIES["gamma"].example(80, 1), xmin=None, families=["gamma"])
    run(app.toggle(key="own_family.shown").set_value(True))
    run(app.text_input(key="own_family.text").set_value("c * exp(-x/b)"))
    assert "c is redundant" in app.warning[0].value
    run(app.text_input(key="own_family.text").set_value("x^(a-1) * exp(-x/b)"))
    assert "Its best fit to your values: a = " in text_of(app)
    run(app.button(key="own_family.add").click())
    name = settings_of(app).families[-1]
    assert list(app.table[0].value["Family"]) == ["Gamma", "Formula x^(a−1)·exp(−x/b)"]
    app.session_state["fit.comparison"] = True
    assert "the same distribution" in run(app).table[1].value.iloc[0, 2]
    run(app.multiselect(key="setting.families").set_value([name]))
    for page in ("test", "estimate", "rejection_curves", "convergence", "report"):
        assert not go_to(app, page).error, page


def test_a_scipy_distribution_is_added_by_name():
    app = open_page("fit", FAMILIES["gamma"].example(80, 1), xmin=None, families=["gamma"])
    run(app.toggle(key="own_family.shown").set_value(True))
    run(app.button_group(key="own_family.kind").set_value("From SciPy"))
    run(app.selectbox(key="own_family.scipy").set_value("nakagami"))
    run(app.button(key="own_family.add").click())
    assert app.table[0].value["Family"].iloc[-1] == "nakagami (location 0)"
