"""The Estimate page."""

import re

import numpy as np
import pytest

import surrogate_core as sc
from pages.datasets.examples import load_example
from pages.session.analysis import Source
from pages.session.text import number
from surrogate_core.families import FAMILIES
from surrogate_core.presentation.intervals import figures, percentages
from tests.app.driver import change, go_to, open_page, run, text_of
from tests.shared_files import shared_file

HEAVY = ((np.arange(300) + 0.5) / 300) ** (-1 / 0.8)


def assuming(app):
    return run(app.toggle(key="estimate.assume").set_value(True))


def unfolded(data, **settings):
    app = assuming(open_page("estimate", data, **settings))
    app.session_state["estimate.surrogates"] = True
    return run(app)


def choose(app, what, value):
    box = next(box for box in app.selectbox if box.label == what.capitalize())
    box.set_value(value)
    app.session_state["estimate.surrogates"] = True
    return run(app)


def warnings_of(app):
    return " ".join(warning.value for warning in app.warning)


@pytest.mark.slow
def test_the_page_gives_the_librarys_estimate_with_the_cutoff_fixed():
    app = unfolded(HEAVY)
    for method in ("constrained", "typical"):
        expected = sc.estimate(HEAVY, "powerlaw", "auto", method=method, rng=1)
        row = app.dataframe[0].value.set_index("Surrogates").loc[method.capitalize()]
        assert (row["Mean"], row["Median"]) == (number(expected.mean), number(expected.median))
    assert "not a confidence interval" in text_of(app.main)


def test_a_far_outlier_changes_the_tests_surrogates_and_not_the_estimates():
    x = np.append(FAMILIES["gaussian"].example(300, rng=1), 1e9)
    app = go_to(open_page("test", x, xmin=1, families=["gaussian"], statistics=["max"]), "estimate")
    assuming(app).session_state["estimate.surrogates"] = True
    row = run(app).dataframe[0].value.set_index("Surrogates").loc["Constrained"]
    assert row["Median"] == number(sc.estimate(x, "gaussian", 1, rng=1).median)
    assert "Gaussian is ruled out" in warnings_of(app)


def test_only_the_warnings_that_apply():
    app = unfolded(HEAVY, xmin=1)
    assert "no finite mean" in warnings_of(app)
    assert "ruled out" not in warnings_of(app)
    assert not choose(app, "statistic", "median").warning
    assert "exponential is ruled out" in warnings_of(choose(app, "family", "exponential"))
    assert "exponential is ruled out" in warnings_of(go_to(go_to(app, "data"), "estimate"))


def test_a_family_that_is_ruled_out_gives_no_answer_until_it_is_assumed_all_the_same():
    app = assuming(open_page("estimate", HEAVY, xmin=1, families=["exponential"]))
    assert "is ruled out" in warnings_of(app) and "####" not in text_of(app)
    run(app.checkbox[0].check())
    assert "####" in text_of(app) and not app.warning


def test_a_level_that_no_surrogate_passes_is_not_called_impossible():
    app = unfolded(HEAVY, xmin=1)
    level = next(box for box in app.number_input if box.label == "Level to pass")
    level.set_value(1e200)
    app.session_state["estimate.surrogates"] = True
    assert "**none** of 999" in text_of(run(app).main)


@pytest.mark.slow
def test_every_family_works_on_counts():
    counts = sc.family("discrete_powerlaw").example(200, rng=1)
    app = unfolded(counts, xmin=1, n_surrogates=49, statistics=("quantile:0.9",))
    choose(app, "statistic", "quantile:0.9")
    for name in (name for name, family in FAMILIES.items() if family.compiled_member()):
        assert not choose(app, "family", name).error
        assert len(app.dataframe[0].value) == 2


@pytest.mark.parametrize(
    ("settings", "statistic", "message"),
    [
        ({}, "log_kurtosis", "needs values above zero"),
        ({"n_surrogates": 1}, "max", "was not tested"),
    ],
)
def test_a_dead_end_names_its_cause(settings, statistic, message):
    values = np.random.default_rng(1).normal(size=100)
    app = unfolded(values, xmin=-5, families=("gaussian",), **settings)
    assert message in text_of(choose(app, "statistic", statistic).main)


def ask(app, kind):
    return run(app.button_group(key="estimate.question").set_value(kind))


def test_yearly_maxima_get_return_levels_from_every_family_that_stands():
    data = load_example("sea-temperatures")
    app = assuming(open_page("estimate", data, xmin=None, families=("gev", "exponential")))
    found = sc.interval(data.values.sample, "gev", None, "once_in:100")
    estimate, low, high = figures(found.estimate, found.low, found.high)
    assert f"100 years, on average, a value passes **{estimate} °C**" in text_of(app)
    assert f"(95% interval {low} to {high})" in text_of(app)
    assert "1.6 times as far as your 61 years" in text_of(app)
    families = app.table[0].value["Family"].tolist()
    assert "Gumbel" in families
    assert "Exponential" not in families
    assert not app.dataframe
    assert "The largest in the next 100 years" in text_of(ask(app, "largest_of"))


def test_a_span_of_years_turns_a_chance_into_a_yearly_one():
    app = assuming(open_page("estimate", HEAVY, xmin=1, families=("powerlaw",), n_surrogates=99))
    choose(ask(app, "chance_above"), "time", "They span some years")
    run(next(box for box in app.number_input if box.label == "Years spanned").set_value(30))
    entered(app, "Level", HEAVY.max())
    found = sc.interval(HEAVY, "powerlaw", 1, f"chance_above:{HEAVY.max()}")
    yearly = [1 - (1 - each) ** 10 for each in (found.estimate, found.low, found.high)]
    assert "chance **{}** (95% interval {} to {})".format(*percentages(*yearly)) in text_of(app)


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((14_272_331, 12_714_000, 15_830_000), ("14.3 million", "12.7 million", "15.8 million")),
        ((2.2726, 1.9688, 2.6173), ("2.27", "1.97", "2.62")),
        ((0.0013, -0.21, 0.2), ("0.00", "−0.21", "0.20")),
        ((343.2, 80.1, 8012.0), ("340", "80", "8,000")),
        ((np.inf, 2.54, np.inf), ("∞", "2.5", "∞")),
        ((12.0, 12.0, 13.0), ("12", "12", "13")),
    ],
)
def test_figures_have_the_digits_that_their_range_supports(numbers, texts):
    assert figures(*numbers) == texts


def entered(app, label, value):
    return run(next(box for box in app.number_input if box.label == label).set_value(value))


def test_the_page_leads_with_the_range_for_any_family_and_asks_about_low_values_of_minima():
    lows = sc.mirrored("gumbel").example(60, rng=1)
    app = open_page("estimate", lows, xmin=None, families=("gaussian",), treat_as="minima")
    found = sc.identify(lows, treat_as="minima", rng=1).interval("once_in:100")
    told = "falls below **{}** (95% interval {} to {})"
    assert told.format(*figures(found.estimate, found.low, found.high)) in text_of(app)
    assert "the 100-year low" in text_of(app)
    assert "beyond your 60 values" in text_of(app)


def all_the_same(app):
    return run(app.checkbox[0].check())


def test_a_tolerance_limit_a_share_outside_and_the_mean():
    x = FAMILIES["gaussian"].example(80, rng=1)
    app = assuming(open_page("estimate", x, xmin=None, families=("gaussian",)))
    app = ask(all_the_same(app), "quantile")
    app = run(
        entered(app, "Percent below it", 99).selectbox(key="estimate.side").set_value("upper")
    )
    limit = sc.interval(x, "gaussian", None, "quantile:0.99", side="upper").high
    assert "99/95 upper tolerance limit" in text_of(app)
    assert app.table[0].value["With more digits"][0].endswith(f"to {number(limit, 5)})")
    assert "out of specification" in text_of(choose(ask(app, "chance_above"), "values", "outside"))
    assert "The mean is" in text_of(ask(app, "mean"))


def test_the_largest_value_stands_beside_what_the_family_expects():
    x = np.sort(np.minimum(HEAVY, 50 + np.arange(300) / 10))
    app = ask(open_page("estimate", x, xmin=1, families=("powerlaw",)), "largest_of")
    assert f"Your largest value is **{number(x.max(), 6)}**" in text_of(app)
    assert "followed the power law, their largest would be about" in text_of(app)


@pytest.mark.parametrize("assume", [False, True])
def test_a_chance_starts_from_a_level_that_values_pass_and_an_impossible_one_is_said_so(assume):
    rain = np.append(np.zeros(100), np.random.default_rng(1).gamma(1, 5, 100))
    app = open_page("estimate", rain, xmin=None, families=("with_mass(gamma, 0)",))
    app = choose(ask(assuming(app) if assume else app, "chance_above"), "values", "below")
    assert f"A value is below {number(rain[100:].min(), 10)} with chance **50%**" in text_of(app)
    assert "**No value** can be below 0." in text_of(entered(app, "Level", 0))


def test_a_percentile_of_counts_takes_in_the_count_itself():
    counts = np.random.default_rng(1).geometric(0.4, 200)
    app = entered(ask(open_page("estimate", counts, xmin=None), "quantile"), "Percent below it", 5)
    assert "5% of values lie at or below **1** (95% interval 1 to 1)" in text_of(app)


def test_one_family_keeps_to_what_is_said_of_the_values():
    lives = np.random.default_rng(1).exponential(size=30)
    app = open_page("estimate", lives, xmin=None, families=("gaussian",), treat_as="lifetimes")
    assert sc.interval(lives, "gaussian", None, "quantile:0.1").low < 0
    assert "(95% interval 0 to" in text_of(ask(all_the_same(assuming(app)), "quantile"))


def test_a_series_says_what_it_is_worth_and_a_spell_is_one_chance():
    x = np.repeat(np.random.default_rng(1).exponential(size=600), 5)
    x *= 1 + 1e-6 * np.random.default_rng(2).random(x.size)
    app = open_page("estimate", x)
    assert re.search(r"for this question they are worth about [4-6]\d0 indep", text_of(app.main))
    choose(app, "time", "They span some years")
    run(next(box for box in app.number_input if box.label == "Years spanned").set_value(30.0))
    assert "the largest in each of 30 equal stretches" in text_of(app.main)
    level = float(re.search(r"passes \*\*([\d.]+)", text_of(app.main))[1])
    blocks = sc.identify(x.reshape(30, -1).max(axis=1), treat_as="maxima", rng=1)
    assert level == pytest.approx(blocks.interval("once_in:100").estimate, abs=0.5)
    run(next(box for box in app.number_input if box.label == "Years spanned").set_value(3.0))
    assert "for at least 5 years" in text_of(app.main) and "100 years" not in text_of(app.main)


def test_the_worst_day_in_a_hundred_from_a_file_of_prices():
    prices = Source("prices.csv", file=shared_file("data/jobs/sp500_prices.csv").read_bytes())
    app = change(open_page("estimate", prices), column="close")
    app = run(change(run(app), transform="percent_changes"))
    choose(choose(app, "values", "below"), "time", "In days")
    assert re.search(
        r"below \*\*−2\.57 %\*\* \(95% interval −3\.0\d to −2\.27\)", text_of(app.main)
    )
