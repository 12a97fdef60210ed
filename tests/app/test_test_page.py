import re

import numpy as np
import pytest

import surrogate_core as sc
from pages.datasets.examples import load_example
from pages.session import computing
from pages.session.text import number
from surrogate_core.data import Steps
from surrogate_core.families import FAMILIES
from surrogate_core.inference.statistics import STATISTICS
from surrogate_core.presentation.caveats import describe_misfit
from surrogate_core.presentation.sentences import p_digits
from surrogate_core.views import null_histogram
from tests.app.driver import applied_in, go_to, open_page, press, run, settings_of, text_of

BLACKOUTS = load_example("blackouts")


def grid(app):
    return app.table[0].value.set_index("Family")


@pytest.fixture
def drawn(monkeypatch):
    """The family and statistics of each run over surrogates."""
    runs, simulate = [], computing.simulate_nulls

    def recording(problem, statistics, *more, **options):
        runs.append((problem.fit.family.name, [statistic.name for statistic in statistics]))
        return simulate(problem, statistics, *more, **options)

    monkeypatch.setattr(computing, "simulate_nulls", recording)
    return runs


def test_the_grid_has_the_p_values_of_the_public_function():
    app = open_page("test", BLACKOUTS, seed=5)
    cutoff = sc.select_xmin(BLACKOUTS.values.sample, "powerlaw")
    for name in settings_of(app).families:
        for statistic in settings_of(app).statistics:
            p = sc.surrogate_test(BLACKOUTS.values.sample, name, cutoff, statistic, rng=5).pvalue
            cell = grid(app).loc[FAMILIES[name].label, STATISTICS[statistic].label]
            assert p_digits(p) in cell.split()
    assert "gets its own search under the power law" in text_of(app)


def test_a_change_redoes_only_what_depends_on_it(drawn):
    app = open_page("test", BLACKOUTS, families=["powerlaw"])
    drawn.clear()
    run(app.number_input(key="setting.alpha").set_value(0.05))
    run(app.selectbox(key="setting.alternative").select("greater"))
    run(app.multiselect(key="setting.statistics").select("log_skewness"))
    assert drawn == []
    run(app.button(key="own.add").click())
    assert drawn == [("powerlaw", ["quantile:0.9"])]
    p = sc.surrogate_test(
        BLACKOUTS.values.sample, "powerlaw", "auto", "quantile:0.9", alternative="greater", rng=1
    ).pvalue
    assert p_digits(p) in grid(app).iloc[0, -1].split()
    run(app.multiselect(key="setting.families").select("uniform"))
    assert [name for name, _ in drawn] == ["powerlaw", "uniform"]


def test_too_few_surrogates_are_refused_before_any_work(drawn):
    app = open_page("test", BLACKOUTS, n_surrogates=9)
    assert "too few to reach the level" in app.error[0].value
    assert drawn == []


def test_a_fixed_statistic_is_never_a_pass():
    x = FAMILIES["exponential"].example(200, 1)
    app = open_page("test", x, xmin=1, families=["exponential"], statistics=["mean"])
    assert grid(app).iloc[0, 0] == "cannot tell"
    assert "Cannot tell]" in text_of(app)
    assert "Not ruled out]" not in text_of(app)


def test_a_pass_that_overlooks_a_stray_cannot_tell_on_the_page_or_in_the_report():
    x = np.append(np.random.default_rng(1).gamma(20, size=300), 1.0)
    app = open_page("test", x, xmin=1, families=["gamma", "powerlaw_cutoff"])
    for text in (text_of(app), text_of(go_to(app, "report"))):
        assert "Ruled out]" in text and "Cannot tell]" in text and "Not ruled out]" not in text
        assert "would overlook it" in text


def test_a_borderline_result_offers_more_surrogates():
    p = sc.surrogate_test(BLACKOUTS.values.sample, "powerlaw", 2e5, rng=1).pvalue
    app = open_page("test", BLACKOUTS, xmin=2e5, families=["powerlaw"], statistics=["ks"], alpha=p)
    assert "This is borderline" in text_of(app)
    assert settings_of(run(app.button(key="test.more").click())).n_surrogates == 9_999


def test_clean_data_get_no_warning_and_an_exact_verdict():
    app = open_page("test", FAMILIES["lognormal"].example(300, 1), xmin=1)
    assert not app.warning
    assert text_of(app).count("Exact, provided") == 1
    assert "This holds for each verdict" in text_of(app)


def test_dependence_and_slow_chains_are_each_told_once():
    walk = np.convolve(np.random.default_rng(1).normal(size=600), np.ones(5), "valid")
    families = ["lognormal", "gaussian", "exponential"]
    how = {"resolution": 0, "xmin": 0.5, "transitions": 3, "n_surrogates": 199}
    app = open_page("test", np.ceil(np.exp(walk / 3)), families=families, **how)
    assert text_of(app).count("independent values") == 1
    assert ["neighbouring surrogates" in warning.value for warning in app.warning] == [True]


def test_a_cutoff_chosen_under_another_family_hides_no_plain_misfit():
    how = {"families": ["exponential"], "statistics": ["ks"], "n_surrogates": 99}
    text = text_of(open_page("test", load_example("terrorism"), **how))
    assert "larger than in all 99 exponential surrogates" in text


@pytest.mark.slow
def test_every_family_method_and_statistic_gives_a_verdict_or_a_reason():
    x = FAMILIES["geometric"].example(80, 1)
    how = {"methods": ["constrained", "typical"], "statistics": list(STATISTICS), "alpha": 0.5}
    app = open_page("test", x, families=list(FAMILIES), xmin=1, n_surrogates=69, **how)
    tested = 2 * (len(FAMILIES) - 1)  # The beta cannot give these values.
    assert grid(app).shape == (tested, len(STATISTICS))
    assert text_of(app).count("which the beta cannot give") == 2
    app.session_state["test.scan"] = app.session_state["test.download"] = True
    statistics = text_of(run(app)).count("Counts in the verdict")
    assert statistics >= 3 and len(app.get("plotly_chart")) == statistics + 2


def test_a_verdict_names_its_range_and_says_how_much_it_means():
    x = FAMILIES["gamma"].distribution({"shape": 3, "scale": 2}).ppf(np.arange(1, 401) / 401)
    text = text_of(open_page("test", x, xmin=None, families=["gamma", "gaussian"]))
    assert "Not ruled out] for all 400 values" in text and "could go unseen" in text
    assert "Ruled out] for all 400 values" in text
    assert describe_misfit(sc.fit(x, "gaussian")) in text
    assert "cutoff was" not in text
    assert "Log-kurtosis is not defined for the surrogates of the Gaussian" in text


def test_a_pass_at_another_cutoff_than_the_chosen_one_names_that_cutoff():
    app = open_page("test", BLACKOUTS, families=["gamma"], statistics=["ks"])
    cutoff = sc.select_xmin(BLACKOUTS.values.sample, "powerlaw")
    test = sc.surrogate_test(BLACKOUTS.values.sample, "gamma", cutoff, rng=1)
    assert test.pvalue > 0.1 and test.tested_from != test.xmin
    assert f"values from {number(test.tested_from + 0.5, 6)} up" in text_of(app)
    assert "the largest p-value among them counts" in text_of(app)
    assert f"The cutoff is {number(cutoff.stated, 6)}" in text_of(app)
    assert "moves to 250,000, where a bin begins" in text_of(app)
    assert f"has {(BLACKOUTS.values.sample.values > 250_000).sum()} of the" in text_of(app)


@pytest.mark.parametrize("page", ["fit", "test", "rejection_curves", "convergence"])
def test_one_click_goes_on_without_the_values_that_a_family_cannot_give(page):
    x = np.append(FAMILIES["gamma"].example(100, 1), [0, 0, -1])
    app = open_page(page, x, xmin=None, families=["gamma"], resolution=0, n_surrogates=99)
    assert "3 are 0 or less" in text_of(app)
    assert app.button(key="leave_out.0").label == "Go on without those 3 values"
    run(app.button(key="leave_out.0").click())
    assert settings_of(app).xmin == x[:100].min()
    assert "cannot give" not in text_of(app)


def test_a_statistic_that_the_values_cannot_have_is_no_default():
    x = np.random.default_rng(1).normal(size=100)
    app = open_page("test", x, xmin=None, families=["gaussian"])
    assert app.multiselect(key="setting.statistics").value == ["ks", "max"]
    assert "not defined" not in grid(app).to_numpy()


def test_plain_statistics_stand_beside_the_verdict_and_leave_it_alone():
    x = FAMILIES["gamma"].example(200, 1)
    app = open_page("test", x, xmin=None, families=["gamma"], statistics=["zhang_a"])
    text, p = text_of(app), sc.surrogate_test(x, "gamma", None, "zhang_a", rng=1).pvalue
    assert "The overall fit is worse than in" in text and f"(p = {p_digits(p)})." in text
    assert "**Overall fit** :blue-badge[Counts in the verdict]" in text
    for label in ("Largest value", "Smallest value", "Skewness"):
        assert f"**{label}** :gray-badge[Not counted]" in text
    assert f"Yours is {number(x.max())}," in text and "allowing for" not in text
    assert all(box.key != "setting.statistics" for p in app.expander for box in p.multiselect)
    text = text_of(run(app.multiselect(key="setting.statistics").select("max")))
    assert "**Largest value** :blue-badge[Counts" in text and "allowing for 2 statistics" in text


def test_the_statistics_that_count_are_drawn_before_the_others():
    x = FAMILIES["gamma"].example(200, 1)
    app = open_page("test", x, xmin=None, families=["gamma"], statistics=["ks", "cv", "max"])
    panels = re.findall(r"\*\*(.+)\*\* :\w+-badge\[(Counts|Not counted)", text_of(app))
    assert [kind for _, kind in panels] == ["Counts"] * 3 + ["Not counted"]
    assert panels[-1][0] == "Smallest value"


def test_bars_of_rounded_surrogates_are_equally_wide():
    null = np.arange(6000.0, 7401, 25)
    found = null_histogram(null, 6300, Steps(25))
    assert set(np.diff(found.edges)) == {50} and found.counts.sum() == null.size


def test_a_verdict_names_one_range_in_values_that_could_be_recorded():
    app = open_page("test", BLACKOUTS, xmin_family="lognormal", families=["exponential"])
    assert "Ruled out] for the 76 values from 150,000 up" in text_of(app)
    assert "999.5" not in text_of(app)
    grounds = next(line for line in text_of(app).splitlines() if "allowing for 3" in line)
    assert not grounds.startswith("From")


def test_a_slow_test_names_the_transitions_as_the_cause():
    app = open_page("test", BLACKOUTS, families=["lognormal"], transitions=10**9)
    assert "because Transitions is set to 1,000,000,000" in text_of(app)


def test_ties_that_are_treated_as_exact_come_with_a_button():
    x = FAMILIES["geometric"].example(300, 1)
    app = open_page("test", x, xmin=1, families=["exponential"], resolution=0, n_surrogates=99)
    assert applied_in(app) == "Values taken as exact"
    assert not applied_in(press(app, "Allow for rounding"))
    assert settings_of(app).resolution == "auto"
