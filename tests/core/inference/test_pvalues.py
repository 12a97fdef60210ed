"""P-values are exact by counting, so most of these tests need no simulation."""

import itertools
import math

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.inference import pvalues
from tests import naive

sides = pytest.mark.parametrize("side", pvalues.ALTERNATIVES)
TIED = np.array([1.0, 2, 2, 2, 3, 5, 5, 8, 9, 9])


def each_as_the_data(everyone):
    return [(everyone[k], np.delete(everyone, k)) for k in range(len(everyone))]


@sides
def test_a_pvalue_is_the_share_that_is_at_least_as_extreme(side):
    for observed, null in each_as_the_data(TIED):
        assert pvalues.pvalue(observed, null, side) == naive.rank_pvalue(observed, TIED, side)


@pytest.mark.parametrize("side", ["less", "greater"])
def test_breaking_ties_makes_every_pvalue_equally_likely(side):
    found = [
        pvalues.pvalue_breaking_ties(observed, null, side, seed)
        for observed, null in each_as_the_data(TIED)
        for seed in range(6)  # A multiple of the size of each tie.
    ]
    assert sorted(found) == [k / 10 for k in range(1, 11) for _ in range(6)]


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("centre", [0, 7])
def test_rounding_noise_is_a_tie_and_a_small_true_difference_is_not(unit, centre):
    null = (centre + np.array([-2, -1, -1e-6, -1e-14, 1e-14, 1e-6, 1, 2])) * unit
    assert pvalues.tally(centre * unit, null) == (3, 2, 3)


@sides
def test_an_undefined_surrogate_never_counts_against_the_family(side):
    null = np.array([1.0, 2, 3, 4, 5, 6, 7, np.nan, np.nan])
    observed, expected = (0 if side == "less" else 8), (0.6 if side == "two-sided" else 0.3)
    assert pvalues.pvalue(observed, null, side) == pytest.approx(expected)
    assert pvalues.smallest_pvalue_test([(observed, null, side)]) >= 0.3
    for alpha in (0.25, 0.35, 0.65):
        low, high = pvalues.rejection_bounds(null, side, alpha)
        assert (not low <= observed <= high) == (expected <= alpha)


def test_a_pvalue_at_the_level_rejects_and_the_next_one_does_not():
    assert pvalues.rejects(0.1 + 0.2, 0.3) and pvalues.rejects(0.05, 0.05)
    assert not pvalues.rejects(500_001 / 10_000_000, 0.05)


@pytest.mark.parametrize(
    "directions", [*itertools.product(pvalues.ALTERNATIVES, repeat=2)], ids=str
)
@pytest.mark.parametrize("noise", [0, 1e-14])
def test_the_smallest_pvalue_test_matches_its_definition_and_keeps_its_level(directions, noise):
    rng = np.random.default_rng(1)
    table = rng.integers(1, 15, (2, 20)).astype(float)
    noisy = table * (1 + noise * rng.normal(size=table.shape))

    def all_pvalues(test, rows):
        cases = zip(*map(each_as_the_data, rows), strict=True)
        return [test([(*a, side) for a, side in zip(c, directions, strict=True)]) for c in cases]

    found = np.array(all_pvalues(pvalues.smallest_pvalue_test, noisy))
    assert found.tolist() == all_pvalues(naive.smallest_pvalue_test, table)
    assert all(np.mean(found <= p) <= p for p in found)


def test_data_beyond_every_surrogate_share_first_place_with_each_statistics_extreme():
    null = np.arange(1.0, 20)
    assert pvalues.smallest_pvalue_test([(99, null, "greater")]) == 1 / 20
    assert pvalues.smallest_pvalue_test([(99, null, "greater"), (9.5, null, "less")]) == 2 / 20


@pytest.mark.parametrize("name", ["powerlaw", "lognormal", "exponential"])
@pytest.mark.parametrize("sampler", ["fast", "paper"])
@pytest.mark.parametrize("ends", [("low",), ("high",), ("low", "high"), ()], ids=str)
def test_one_value_on_a_cutoff_stays_there_in_every_surrogate(name, sampler, ends):
    """A cutoff that was put on a value says nothing against the family."""
    x = 1 + sc.family(name).example(10, 1)
    xmin, xmax = x.min() - 0.1 * ("low" not in ends), x.max() + 0.1 * ("high" not in ends)
    rows = sc.surrogates(x, name, xmin, xmax=xmax, n_surrogates=50, sampler=sampler, rng=1)
    assert ((rows == xmin).sum(axis=1) == ("low" in ends)).all()
    assert ((rows == xmax).sum(axis=1) == ("high" in ends)).all()
    kept = (lambda v: v) if name == "exponential" else np.log
    assert kept(rows).sum(axis=1) == pytest.approx(kept(x).sum(), rel=1e-9)


def test_anderson_darling_keeps_its_level_when_the_cutoff_is_the_smallest_value():
    data = sc.family("powerlaw").example(10 * 1000, 2).reshape(-1, 10)
    found = [
        sc.surrogate_test(
            x, "powerlaw", x.min(), "anderson_darling", n_surrogates=19, rng=seed
        ).pvalue
        for seed, x in enumerate(data)
    ]
    # Were the smallest value set free, the rate would be near 18%.
    assert abs(np.mean(np.array(found) <= 0.1) - 0.1) < 3.5 * math.sqrt(0.09 / len(data))


@sides
@pytest.mark.parametrize("method", ["constrained", "typical"])
@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_a_test_ranks_the_data_among_the_very_surrogates_that_are_returned(name, method, side):
    x, how = sc.family(name).example(30, 3), {"n_surrogates": 99, "method": method, "rng": 3}
    largest = sc.surrogates(x, name, 1, **how).max(axis=1)
    result = sc.surrogate_test(x, name, 1, "max", alternative=side, **how)
    assert result.null_distribution == pytest.approx(largest)
    assert result.pvalue == naive.rank_pvalue(x.max(), np.append(largest, x.max()), side)


@pytest.mark.parametrize("method", ["constrained", "typical"])
def test_each_surrogate_is_measured_against_its_own_fit(method):
    x, how = sc.family("powerlaw").example(30, 4), {"n_surrogates": 9, "method": method, "rng": 4}
    expected = [sc.fit(row, "powerlaw", 1).ks for row in sc.surrogates(x, "powerlaw", 1, **how)]
    assert sc.surrogate_test(x, "powerlaw", 1, **how).null_distribution == pytest.approx(expected)


@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_each_rounded_surrogate_is_measured_against_its_own_fit(name):
    x = np.rint(sc.family(name).example(60, 5) * 3.5)
    how = {"n_surrogates": 9, "resolution": 1, "rng": 5}
    rows = sc.surrogates(x, name, 3.5, **how)
    assert (rows == np.rint(rows)).all() and rows.min() >= 4
    expected = [sc.fit(row, name, 3.5, resolution=1).ks for row in rows]
    found = sc.surrogate_test(x, name, 3.5, **how).null_distribution
    assert found == pytest.approx(expected, rel=1e-4)


def test_each_surrogate_has_its_own_cutoff_search_with_the_datas_lower_values():
    rng = np.random.default_rng(6)
    x = np.append(sc.family("powerlaw").example(80, rng), rng.uniform(0.3, 1, 40))
    how = {"n_surrogates": 19, "rng": 6}
    body = x[x < sc.select_xmin(x, "powerlaw").xmin]
    rows = sc.surrogates(x, "powerlaw", "auto", **how)
    expected = [sc.fit(np.append(body, row), "powerlaw", "auto").ks for row in rows]
    found = sc.surrogate_test(x, "powerlaw", "auto", **how).null_distribution
    assert found == pytest.approx(expected)


def test_a_combined_pvalue_allows_for_each_statistic_that_is_free_and_for_no_other():
    # Rounding makes the surrogates' means wobble, but that says nothing of the family.
    x = np.rint(sc.family("exponential").example(100, 7) * 10.5)
    *free, mean = (
        sc.surrogate_test(x, "exponential", 10.5, name, rng=7) for name in ("ks", "gini", "mean")
    )
    assert np.ptp(mean.null_distribution) > 0
    assert sc.combined_pvalue([free[0], mean]) == free[0].pvalue
    assert sc.combined_pvalue([mean]) == 1
    expected = naive.smallest_pvalue_test(
        [(test.statistic, test.null_distribution, test.alternative) for test in free]
    )
    assert sc.combined_pvalue(free) == expected > min(test.pvalue for test in free)
