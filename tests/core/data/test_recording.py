"""Digits, declared rounding, bounds and order."""

import numpy as np
import pytest
from scipy import signal, stats

import surrogate_core as sc
from surrogate_core.data.dependence import thinned
from surrogate_core.data.grid import Digits, Steps
from surrogate_core.data.rounding import find_grid
from surrogate_core.data.sample import Observations

SHARES = np.random.default_rng(1).permutation((np.arange(3000) + 0.5) / 3000)
PARETO, LOGNORMAL = stats.pareto(1.5).ppf(SHARES), stats.lognorm(1, scale=20).ppf(SHARES)


def printed(x, digits):
    return np.array([float(f"{value:.{digits}g}") for value in x])


def run(x, family, xmin=None, **how):
    return sc.surrogate_test(x, family, xmin, n_surrogates=19, rng=1, **how)


@pytest.mark.parametrize("digits", [1, 2, 3])
def test_significant_digits_round_as_printing_does(digits):
    x = np.append(LOGNORMAL**3 * 1e-6, -LOGNORMAL)
    points = Digits(digits).snap(x)
    low, high = Digits(digits).edges(points)
    assert (points == printed(x, digits)).all() and ((low <= x) & (x <= high)).all()
    assert find_grid(Observations(points)) == Digits(digits)


def test_a_power_law_kept_to_two_digits_passes_only_if_they_are_allowed_for():
    x = printed(4.5 * PARETO, 2)
    assert run(x, "powerlaw", 5).pvalue > 0.5
    assert run(np.repeat(x, 10), "powerlaw", 5, resolution=0).pvalue == 0.05
    declared = sc.fit(4.5 * PARETO, "powerlaw", 5, resolution="significant:2")
    assert declared.params == sc.fit(x, "powerlaw", 5).params
    assert find_grid(Observations(printed(np.rint(LOGNORMAL**1.5), 2))) == Digits(2, finest=0)


@pytest.mark.parametrize(("way", "rounded"), [("down", np.floor), ("up", np.ceil)])
def test_values_can_be_declared_rounded_down_or_up(way, rounded):
    x, how = rounded(stats.expon(scale=2).ppf(SHARES)), {"resolution": f"{way}:1"}
    for xmin in (None, 2, "auto"):
        assert sc.fit(x, "exponential", xmin, **how).params["rate"] == pytest.approx(0.5, abs=0.01)
    assert run(x, "exponential", **how).pvalue > 0.5 > 0.1 > run(x, "exponential").pvalue
    rows = sc.surrogates(x, "exponential", xmax=5, rng=1, **how)
    assert set(rows[0]) == set(rounded(np.arange(5) + 0.5))


def test_a_start_inside_the_first_cell_is_told_from_a_whole_cell():
    from_one, picked = PARETO.round(1), (0.95 * PARETO).round(1)
    assert [sc.fit(x, "powerlaw", 1).xmin for x in (from_one, picked)] == [1, 0.95]
    assert sc.fit((1.02 * PARETO).round(1), "powerlaw").xmin == pytest.approx(1.02, abs=1e-3)
    for xmin in (1, None, "auto"):
        assert run(from_one, "powerlaw", xmin).pvalue > 0.5


def test_rounding_is_found_in_the_values_that_are_tested():
    window = (4.45 + stats.expon(scale=0.4).ppf(SHARES)).round(1)
    x = np.append(np.random.default_rng(2).uniform(1, 4.4, 1000).round(2), window)
    assert sc.fit(x, "exponential", 4.5).window.grid == Steps(0.1)
    assert sc.fit(x, "exponential", 2).window.grid == Steps(0.01)
    for family in ("exponential", "gamma"):
        test = run(x, family, "auto")
        assert test.xmin >= 4.45 and test.pvalue > 0.5


def test_finer_small_values_are_not_taken_for_significant_digits():
    x = stats.gamma(2, scale=2).ppf(SHARES)
    assert sc.fit(np.where(x < 1.5, x.round(2), x.round(1)), "gamma", 2).window.grid == Steps(0.1)


def test_dependence_costs_exactness_and_thinning_removes_it():
    noise = np.random.default_rng(4).normal(size=5000)
    x = signal.lfilter([1], [1, -0.8], noise)
    assert run(noise, "gaussian").exact and thinned(noise, "auto").thinning is None
    assert not run(x, "gaussian").exact and "resemble" in run(x, "gaussian").basis
    kept = thinned(x, "auto")
    assert kept.thinning.step == pytest.approx(1.5 * (1 + 0.8) / (1 - 0.8), abs=3)
    assert (kept.values == x[:: kept.thinning.step]).all()
    test = run(x, "gaussian", thin="auto")
    assert test.n == kept.size and f"{kept.size} of 5,000" in test.basis
    assert sc.fit(x, "gaussian", thin=10).params == sc.fit(x[::10], "gaussian").params
