"""The Estimate page."""

import numpy as np
import pytest

import surrogate_core as sc
from pages.session.text import number
from surrogate_core.families import FAMILIES, with_law
from tests.app.driver import go_to, open_page, run, text_of

HEAVY = ((np.arange(300) + 0.5) / 300) ** (-1 / 0.8)


def choose(app, what, value):
    box = next(box for box in app.selectbox if box.label == what.capitalize())
    return run(box.set_value(value))


def warnings_of(app):
    return " ".join(warning.value for warning in app.warning)


def test_the_page_gives_the_librarys_estimate_with_the_cutoff_fixed():
    app = open_page("estimate", HEAVY)
    for method in ("constrained", "typical"):
        expected = sc.estimate(HEAVY, "powerlaw", "auto", method=method, rng=1)
        row = app.dataframe[0].value.set_index("Surrogates").loc[method.capitalize()]
        assert (row["Mean"], row["Median"]) == (number(expected.mean), number(expected.median))
    assert "not a confidence interval" in text_of(app.main)


def test_only_the_warnings_that_apply():
    app = open_page("estimate", HEAVY, xmin=1)
    assert "no finite mean" in warnings_of(app)
    assert "ruled out" not in warnings_of(app)
    assert not choose(app, "statistic", "median").warning
    assert "exponential is ruled out" in warnings_of(choose(app, "family", "exponential"))
    assert "exponential is ruled out" in warnings_of(go_to(go_to(app, "data"), "estimate"))


def test_a_typed_level_never_has_a_chance_of_zero():
    app = open_page("estimate", HEAVY, xmin=1)
    level = next(box for box in app.number_input if box.label == "Level to pass")
    assert "below about **0.383%**: none of 999" in text_of(run(level.set_value(1e200)).main)


def test_every_family_works_on_counts():
    counts = sc.family("discrete_powerlaw").example(200, rng=1)
    app = open_page("estimate", counts, xmin=1, n_surrogates=49, statistics=("quantile:0.9",))
    choose(app, "statistic", "quantile:0.9")
    for name in (name for name, family in FAMILIES.items() if with_law(family)):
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
    app = open_page("estimate", values, xmin=-5, families=("gaussian",), **settings)
    assert message in text_of(choose(app, "statistic", statistic).main)
