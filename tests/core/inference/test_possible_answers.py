"""Every answer is possible, moves one way with its level, and agrees with the others."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import as_sample
from surrogate_core.inference import (
    BY_BOUNDS,
    BY_ORDER,
    Uncertainty,
    Variable,
    identification,
    possible_values,
)
from surrogate_core.inference.intervals.evidence import Evidence
from surrogate_core.runtime import finish
from surrogate_core.views import return_view
from tests.core.inference.coherence import faults
from tests.shared_files import shared_file


def censored_lives(rng):
    lives, limits = 100 * rng.weibull(1.1, 60), rng.uniform(20, 250, 60)
    return stats.CensoredData.right_censored(np.minimum(lives, limits), lives > limits)


def bins_with_an_open_end(rng):
    edges = [0, 5, 10, 15, 20, 30, 40, np.inf]
    return sc.binned(edges, np.histogram(rng.gamma(2, 9, 300), edges)[0])


KINDS = {
    "measurements": (lambda rng: rng.standard_t(5, 120), {}, "gaussian"),
    "a stray value": (lambda rng: np.append(rng.lognormal(0, 0.5, 150), 40), {}, "lognormal"),
    "rounded": (lambda rng: rng.normal(50, 2, 300).round(), {}, "logistic"),
    "counts from 0": (lambda rng: rng.negative_binomial(3, 0.5, 200), {}, "gaussian"),
    "counts from 1": (lambda rng: rng.geometric(0.3, 200), {}, "lognormal"),
    "a mass at 0": (
        lambda rng: (rng.gamma(0.9, 6, 300) * (rng.random(300) < 0.55)).round(1),
        {},
        "with_mass(gamma, 0)",
    ),
    "masses at both bounds": (
        lambda rng: rng.normal(0.55, 0.3, 300).clip(0, 1).round(2),
        {"bounds": (0, 1)},
        "with_mass(beta, 0, 1)",
    ),
    "bounds": (
        lambda rng: (100 * rng.beta(2, 0.9, 200)).round(),
        {"bounds": (0, 100)},
        "gaussian",
    ),
    "censored lives": (censored_lives, {}, "gaussian"),
    "bins": (bins_with_an_open_end, {"bounds": (0, None)}, "gamma"),
}
"""How to draw each kind, what is said of it, and a family to assume, which may reach too far."""


def variable_of(x, treat_as=None, bounds=None):
    return Variable.of(as_sample(x), "auto", treat_as, bounds)


def identified(variable):
    return finish(identification(variable, None, 0.1, 1, every_row=False))


def assuming(variable, family, xmin=None):
    fit = sc.fit(variable.sample, family, xmin, xmax=variable.xmax)
    return finish(
        Uncertainty.of(variable.sample, fit, variable.xmax, known=possible_values(variable))
    )


def faults_of(kind, asking, seed=1):
    draw, said, _ = KINDS[kind]
    variable = variable_of(draw(np.random.default_rng(seed)), **said)
    whole, values = kind.startswith("counts"), variable.sample.tally[0]
    least = 0 if whole or kind in ("a mass at 0", "censored lives") else variable.low
    return faults(asking(variable), values, least, variable.high, whole, 1 / variable.sample.size)


@pytest.mark.parametrize("kind", KINDS)
def test_the_answers_for_any_family_cohere(kind):
    assert faults_of(kind, lambda variable: identified(variable).interval) == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_answers_of_one_family_cohere(kind):
    assert faults_of(kind, lambda variable: assuming(variable, KINDS[kind][2]).interval) == []


def test_answers_cohere_across_a_cutoff():
    found = faults_of("counts from 0", lambda variable: assuming(variable, "geometric", 4).interval)
    assert found == []


def test_the_rules_notice_a_family_that_is_not_told_of_the_bounds():
    def untold(variable):
        return replace(assuming(variable, "gaussian"), known=possible_values(variable_of([-1.5])))

    found = faults_of("counts from 0", lambda variable: untold(variable).interval)
    assert {"values possible", "counts whole", "nothing beyond a bound"} <= set(found)


@pytest.mark.parametrize("kind", ["rounded", "counts from 1", "masses at both bounds"])
def test_above_below_and_on_a_level_add_up_to_1(kind):
    draw, said, _ = KINDS[kind]
    x = draw(np.random.default_rng(2))
    found = identified(variable_of(x, **said))
    for level in np.unique(x)[1:-1:3].tolist():
        above, below = (found.interval(f"chance_{way}:{level}") for way in ("above", "below"))
        assert above.estimate == pytest.approx(np.mean(x > level))
        assert above.estimate + below.estimate + np.mean(x == level) == pytest.approx(1)


def test_what_the_bounds_decide_takes_no_search(monkeypatch):
    variable = variable_of(
        KINDS["masses at both bounds"][0](np.random.default_rng(1)), bounds=(0, 1)
    )
    asks = identified(variable).interval, assuming(variable, "with_mass(beta, 0, 1)").interval
    monkeypatch.delattr(Evidence, "z_value")
    chances = {"below:0": 0, "above:1": 0, "outside:0:1": 0, "above:-1": 1, "outside:2:3": 1}
    for ask in asks:
        for question, chance in chances.items():
            found = ask(f"chance_{question}")
            assert (found.low, found.estimate, found.high) == (chance,) * 3
            assert found.method == BY_BOUNDS


def test_positive_measurements_are_not_taken_to_be_bounded():
    x = np.random.default_rng(1).normal(5, 2, 20)
    assert x.min() > 0 > sc.interval(x, "gaussian", None, "quantile:0.001").low
    assert sc.interval(x, "gaussian", None, "chance_below:0").estimate > 0


def column(name):
    return pd.read_csv(shared_file(f"{name}.csv")).iloc[:, 0].to_numpy(float)


def test_no_percentage_passes_100():
    x = column("data/real/percent_urban")
    bounded = variable_of(x, bounds=(0, 100))
    assert identified(bounded).interval("chance_above:100").high == 0
    assert assuming(bounded, "weibull").interval("chance_above:100").high == 0
    unbounded = identified(variable_of(x)).interval("chance_above:100")
    assert unbounded.method != BY_ORDER
    assert unbounded.low == 0 <= unbounded.estimate <= 1 / x.size


def test_return_levels_rise_to_a_mass_on_the_bound():
    shares = assuming(variable_of(column("data/real/invest_share")), "with_mass(beta, 0, 1)")
    band = finish(return_view(shares, 100)).band
    assert (np.diff([band.low, band.estimate, band.high]) >= 0).all()
    assert band.low[-1] == band.high[-1] == 1


def test_a_step_with_no_exact_float_takes_no_value_off_a_mass():
    variable = variable_of(x := column("data/real/invest_share"))
    assert identified(variable).interval("chance_below:1").estimate == pytest.approx(np.mean(x < 1))
    told = assuming(variable, "with_mass(beta, 0, 1)").interval("once_in:100").warnings
    assert "As recorded" not in " ".join(told)


def test_a_life_is_never_negative():
    table = pd.read_csv(shared_file("data/real/automotive.csv"))
    lives = stats.CensoredData.right_censored(table["value"], table["censored"] == 1)
    assert sc.interval(lives, "gaussian", None, "quantile:0.1").low == 0
    unflagged = variable_of(table["value"], "lifetimes")
    assert assuming(unflagged, "gaussian").interval("quantile:0.1").low == 0


def test_counts_from_1_have_whole_percentiles_from_1():
    variable = variable_of(column("inputs/reports/avalanches"))
    found = identified(variable)
    points = [found.interval(f"quantile:{share}").estimate for share in (1e-5, 0.05, 0.95)]
    assert points == [1, 1, 42]
    assert assuming(variable, "powerlaw_cutoff").interval("quantile:0.05").estimate == 1
