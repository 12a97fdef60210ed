"""Estimates against theory and brute force."""

from itertools import combinations

import numpy as np
import pytest
from scipy.special import comb

import surrogate_core as sc
from surrogate_core.inference.estimation import (
    chance_of_exceeding,
    exceedance_curve,
    expected_maximum_curve,
)
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime import root_seed
from surrogate_core.runtime.progress import finish

Z = 4
N = 20
X = sc.family("exponential").example(N, rng=1)
TOTAL = (X - 1).sum()


def harmonic(n):
    return (1 / np.arange(1, n + 1)).sum()


def power_law(exponent, n=200):
    """Evenly spaced quantiles, so that the fit is close to the exponent."""
    return ((np.arange(n) + 0.5) / n) ** (-1 / (exponent - 1))


def nulls_of(x, family, n_surrogates):
    hypothesis = Hypothesis.about(x, family, 1, resolution=0)
    return finish(
        simulate_nulls(hypothesis, [], Scheme(), n_surrogates, root_seed(1), profiles=True)
    )


@pytest.mark.parametrize("sampler", ["fast", "paper"])
def test_the_expected_maximum_on_the_simplex(sampler):
    found = sc.estimate(X, "exponential", 1, n_surrogates=20_000, sampler=sampler, rng=1)
    assert abs(found.mean - (1 + TOTAL * harmonic(N) / N)) < Z * found.standard_error
    assert abs(found.mean - (1 + TOTAL * harmonic(N) / (N - 1))) > Z * found.standard_error
    assert found.observed == X.max()
    assert found.low < found.median < found.high


@pytest.mark.parametrize("how", [{}, {"sampler": "paper", "transitions": 20}])
def test_the_monte_carlo_error_is_the_spread_over_seeds(how):
    runs = [sc.estimate(X, "exponential", 1, rng=seed, **how) for seed in range(100)]
    spread = np.std([run.mean for run in runs], ddof=1)
    assert np.mean([run.standard_error for run in runs]) == pytest.approx(spread, rel=0.35)


def test_the_chance_of_exceeding_follows_whitworths_formula():
    nulls, share, k = nulls_of(X, "exponential", 20_000), 0.22, np.arange(1, 5)
    exact = ((-1.0) ** (k - 1) * comb(N, k) * (1 - k * share) ** (N - 1)).sum()
    chance = chance_of_exceeding(nulls, 1 + share * TOTAL)
    assert chance.value == pytest.approx(exact, abs=Z * np.sqrt(exact * (1 - exact) / 20_000))
    assert chance.low < chance.value < chance.high
    never = chance_of_exceeding(nulls, 1 + TOTAL)
    assert never.count == never.value == never.low == 0 < never.high


def test_the_exceedance_curve_is_thinned_but_keeps_both_ends():
    nulls = nulls_of(X, "exponential", 2000)
    levels, shares = exceedance_curve(nulls)
    assert levels.size <= 200
    assert (levels[0], levels[-1]) == (nulls.largest.min(), nulls.largest.max())
    assert shares == pytest.approx([(nulls.largest >= level).mean() for level in levels])


def test_the_subsample_curve_is_the_mean_over_all_subsamples():
    x = np.array([1.0, 1, 2, 2, 2, 3, 5, 8, 13, 40])
    curve = finish(expected_maximum_curve(sc.fit(x, "lognormal", 1), Scheme(), 5, 1))
    drawn = sc.surrogates(x, "lognormal", 1, n_surrogates=5, rng=1)

    def brute_force(values):
        return [np.mean([max(c) for c in combinations(values, size)]) for size in curve.sizes]

    assert curve.data == pytest.approx(brute_force(x))
    assert curve.surrogates == pytest.approx(np.mean([brute_force(row) for row in drawn], axis=0))


def test_the_curve_of_a_long_tail_follows_theory():
    n = 3000
    x = sc.family("exponential").example(n, rng=2)
    curve = finish(expected_maximum_curve(sc.fit(x, "exponential", 1), Scheme(), 400, 1))
    exact = 1 + (x - 1).mean() * np.array([harmonic(size) for size in curve.sizes])
    assert (np.abs(curve.surrogates - exact) < Z * curve.standard_error).all()


@pytest.mark.parametrize(
    ("exponent", "statistic", "xmax", "warned"),
    [
        (1.8, "max", None, True),
        (2.6, "variance", None, True),
        (3.5, "max", None, False),
        (1.8, "median", None, False),
        (1.8, "max", 1e4, False),
    ],
)
def test_a_mean_that_does_not_exist_is_flagged(exponent, statistic, xmax, warned):
    found = sc.estimate(power_law(exponent), "powerlaw", 1, statistic, xmax=xmax, rng=1)
    assert any("no finite mean" in warning for warning in found.warnings) is warned


def test_a_finite_mean_that_rests_on_a_few_draws_is_flagged():
    x = sc.family("lognormal").distribution({"mu": 5, "sigma": 6}, 1).draw(50, rng=1)
    found = sc.estimate(x, "lognormal", 1, method="typical", rng=1)
    assert any("rests on a few draws" in warning for warning in found.warnings)
    assert sc.estimate(X, "exponential", 1, method="typical", rng=1).warnings == ()


def test_a_fixed_statistic_and_a_family_that_is_ruled_out_are_flagged():
    assert "repeats the data" in sc.estimate(X, "exponential", 1, "mean", rng=1).warnings[0]
    assert "rules this family out" in sc.estimate(power_law(2), "exponential", 1, rng=1).warnings[0]
