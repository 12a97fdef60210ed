import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from pages.datasets import links, saved
from pages.session.settings import Settings
from tests.app.driver import (
    analysis_of,
    dataset_of,
    go_to,
    open_page,
    press,
    run,
    settings_of,
    text_of,
)

HEIGHTS = np.random.default_rng(1).permutation(stats.norm(171, 9).ppf((np.arange(200) + 0.5) / 200))


def uploaded(values):
    content = "\n".join(["height", *map(str, values)]).encode()
    return run(open_page().file_uploader(key="data.file").set_value(("h.csv", content, "text/csv")))


def with_ranges(app):
    app.session_state["data.ranges.False"] = True
    return run(app)


def clicked(app, key):
    app.session_state["data.ranges.False"] = True
    return run(app.button(key=key).click())


def test_an_upload_gets_its_answer_and_the_other_pages_start_from_it():
    app = uploaded(HEIGHTS)
    assert "All 200 values look Gaussian (mean 171, SD 9)" in text_of(app)
    assert len(app.get("plotly_chart")) == 1
    assert "**Are they Gaussian?** Not ruled out." in text_of(app)
    assert "row-powerlaw" not in [button.key for button in app.button]
    assert "means little" in with_ranges(app).button(key="row-powerlaw").label
    chosen = settings_of(app)
    assert (chosen.xmin, chosen.families[0], chosen.statistics) == (None, "gaussian", ("zhang_a",))
    assert "Ruled out]" not in text_of(go_to(app, "test"))


def test_a_click_on_a_row_takes_its_family_and_range_further():
    app = clicked(with_ranges(uploaded(HEIGHTS)), "row-powerlaw")
    assert settings_of(app).families[0] == "powerlaw"
    assert settings_of(app).xmin > 171
    assert "Ruled out]" not in text_of(go_to(app, "test"))


def test_another_page_waits_for_the_first_answer():
    app = open_page("fit", query={"example": "penguin-flippers"})
    assert settings_of(app).xmin is None


def test_a_classic_example_keeps_its_own_cutoff_after_an_upload():
    app = run(uploaded(HEIGHTS).selectbox(key="data.example").set_value("blackouts"))
    app = run(app.button(key="data.load_example").click())
    assert (settings_of(app).xmin, settings_of(app).families[0]) == ("auto", "powerlaw")
    assert "211 values" in text_of(app.main)


def test_without_an_answer_the_cause_is_named_and_the_page_stays():
    app = open_page("data", [1.0, 2.5])
    assert "Too few values" in text_of(app)
    assert "What was used" in text_of(app)


@pytest.mark.slow
def test_a_row_that_is_ruled_out_everywhere_leads_to_a_range_that_was_tested():
    app = uploaded(np.insert(HEIGHTS - 150, [20, 90], [-9, -10]).clip(max=30).round(1))
    press(app, "Take every value as exact")
    assert "ruled out everywhere" in with_ranges(app).button(key="row-powerlaw").label
    app = clicked(app, "row-powerlaw")
    assert settings_of(app).xmin > 0
    assert "Ruled out]" in text_of(go_to(app, "test"))


def test_a_saved_analysis_opens_from_the_main_uploader_too():
    content = saved.pack(analysis_of(HEIGHTS, seed=5))
    for data, seed in ((b"damaged", 1), (content, 5)):
        file = "analysis.surrogate", data, "application/octet-stream"
        app = run(open_page().file_uploader(key="data.file").set_value(file))
        assert (settings_of(app).seed, bool(app.error)) == (seed, seed == 1)


def test_a_shift_gets_a_run_chart_and_a_click_to_compare_and_no_advice_to_thin():
    app = uploaded(HEIGHTS + 20 * (np.arange(200) >= 80))
    assert "the level rises after row 80" in text_of(app)
    assert (len(app.get("plotly_chart")), len(app.warning)) == (2, 0)
    app = go_to(run(app.button(key="data.parts").click()), "groups")
    assert set(app.table[0].value.iloc[:, 0]) == {"Rows 1 to 80", "Rows 81 to 200"}


def test_a_walk_gets_no_family_and_a_click_takes_its_changes():
    app = uploaded(1000 + np.cumsum(np.random.default_rng(1).normal(0.5, 1, 200)))
    assert "values drift" in text_of(app) and "ruled out" not in text_of(app)
    for page in ("report", "estimate", "test", "data"):
        assert "no distribution describes" in text_of(app := go_to(app, page))
    assert "look Gaussian" in text_of(press(app, "Use their changes"))


def test_a_bound_is_suggested_and_used_only_after_a_click():
    boys = np.random.default_rng(1).permutation(
        stats.binom(6, 0.5).ppf((np.arange(900) + 0.5) / 900)
    )
    app = uploaded(boys.astype(int))
    assert settings_of(app).high_bound is None
    chosen = settings_of(run(app.button(key="data.kind.hint").click()))
    assert (chosen.high_bound, chosen.families[0]) == (6, "binomial(trials=6)")


def test_the_column_that_explains_two_humps_is_named():
    app = open_page("data", query={"example": "mixed-flippers"})
    assert "“Species” explain the humps" in text_of(app)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["with_mass(gamma, 0)", "mixture(gaussian, gaussian)", "beta_binomial(trials=12)"]
)
def test_a_composed_family_works_on_every_page_and_is_saved(name):
    x = sc.family(name).example(200, rng=1).round(2)
    chosen = {"xmin": None, "families": [name], "statistics": ["zhang_a"], "n_surrogates": 99}
    app = open_page("fit", x, **chosen)
    app.session_state["fit.use"] = True
    assert "Random draw" in run(app).code[0].value
    for page in ("test", "estimate", "rejection_curves", "convergence", "report"):
        assert not go_to(app, page).error
        assert "failed" not in text_of(app)
    content = saved.pack(dataset_of(app))
    assert saved.unpack(content).analysis.settings.families == (name,)
    query = links.to_query(Settings(families=(name, "gamma")), Settings())
    assert links.from_query(query, Settings())[0].families == (name, "gamma")
