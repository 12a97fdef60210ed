"""The cutoff search against brute force, and its repetition on surrogates."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import surrogate_core as sc
from surrogate_core.data.sample import Observations
from surrogate_core.fitting.cutoff import Candidates
from surrogate_core.inference.cutoff_stability import bootstrap_cutoff, scan_cutoffs, scan_pvalues
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime.progress import finish
from tests import naive
from tests.cases import BASIC, EVERY, over


def with_a_body(family, n, seed):
    rng = np.random.default_rng(seed)
    return np.append(family.example(n, rng), rng.uniform(0.3, 1, n // 2))


def every_candidate(x, family, min_tail, **how):
    """KS at each candidate by separate fits, for the cases that SciPy does not cover."""
    values = np.unique(x[x <= (how.get("xmax") or np.inf)])
    fits = []
    for value in values[: -family.n_fitted - 1]:
        try:
            fits.append(sc.fit(x, family, value, **how))
        except sc.InputError as error:
            assert "no best fit" in str(error)
    return [(fit.ks, fit.xmin) for fit in fits if fit.n >= min_tail]


@pytest.mark.parametrize("name", BASIC)
@pytest.mark.parametrize("whole", [False, True])
def test_search_agrees_with_brute_force(name, whole):
    x = with_a_body(sc.family(name), 50, 1)
    x = np.rint(x * 20) if whole else x
    ks, xmin = naive.best_cutoff(x, name, 20)
    found = sc.select_xmin(x, name, min_tail=20, resolution=0)
    assert (found.xmin, found.n) == (xmin, (x >= xmin).sum())
    assert found.ks == pytest.approx(ks, abs=1e-8)
    assert sc.fit(x, name, x.min(), resolution=0).ks > ks or xmin <= x.min()


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.integers(0, 2**32), st.integers(20, 500), st.sampled_from(BASIC), st.booleans())
def test_pruning_never_loses_the_minimum(seed, n, name, rounded):
    x = np.random.default_rng(seed).lognormal(3, 1, n)
    x = np.ceil(x) if rounded else x
    found = sc.select_xmin(x, name, min_tail=10)
    assert found.ks == pytest.approx(min(every_candidate(x, sc.family(name), 10))[0], abs=1e-7)


@over(EVERY)
@pytest.mark.parametrize("xmax", [None, 60])
def test_search_holds_for_every_family_on_a_grid(family, xmax):
    x = np.ceil(np.random.default_rng(2).lognormal(2, 1, 300))
    found = sc.select_xmin(x, family, xmax=xmax)
    expected = every_candidate(x, family, 50, xmax=xmax)
    assert found.ks == pytest.approx(min(expected)[0], abs=1e-7)
    assert found.ks == pytest.approx(sc.fit(x, family, found.xmin, xmax=xmax).ks, abs=1e-7)


@pytest.mark.parametrize(("n", "min_tail"), [(1000, 50), (100, 50), (40, 20), (6, 5), (3, 3)])
def test_the_tail_is_at_least_fifty_values_or_half_of_small_data(n, min_tail):
    found = sc.select_xmin(np.random.default_rng(3).uniform(1, 2, n), "powerlaw")
    assert found.min_tail == min_tail <= found.n


def test_counts_give_what_their_expansion_gives():
    values, counts = np.unique(sc.family("discrete_powerlaw").example(3000, 4), return_counts=True)
    held, expanded = Observations(values, counts), np.repeat(values, counts)
    assert sc.select_xmin(held, "powerlaw") == sc.select_xmin(expanded, "powerlaw")
    tests = [
        sc.surrogate_test(x, "powerlaw", "auto", n_surrogates=49, rng=4) for x in (held, expanded)
    ]
    assert (tests[0].null_distribution == tests[1].null_distribution).all()


def test_hundreds_of_millions_of_counts_expand_only_the_tail():
    values = np.arange(1.0, 4000)
    counts = np.append([1e8] * 3, np.random.default_rng(5).poisson(3e4 * values[3:] ** -2))
    sample = Observations(values, counts)
    assert sc.surrogate_test(sample, "powerlaw", "auto", n_surrogates=19, rng=5).n < 30_000
    assert sc.surrogate_test(sample, "powerlaw", 1, n_surrogates=19, rng=5).pvalue == 0.05
    with pytest.raises(sc.InputError, match="higher cutoff"):
        sc.surrogate_test(sample, "powerlaw", 1, resolution=0)


@pytest.mark.parametrize("searcher", ["powerlaw", "lognormal"])
@pytest.mark.parametrize("rounded", [False, True])
def test_each_surrogate_gets_the_search_that_the_data_got(searcher, rounded):
    x = with_a_body(sc.family("lognormal"), 150, 6)
    x = np.rint(x * 10) if rounded else x
    cutoff = sc.select_xmin(x, searcher)
    how = {"n_surrogates": 20, "rng": 6}
    expected = []
    for window in sc.surrogates(x, "lognormal", cutoff.xmin, **how):
        whole = np.append(x[x < cutoff.xmin], window)
        expected.append(sc.fit(whole, "lognormal", sc.select_xmin(whole, searcher).xmin).ks)
    searched = sc.surrogate_test(x, "lognormal", cutoff, **how)
    fixed = sc.surrogate_test(x, "lognormal", cutoff.xmin, **how)
    assert searched.null_distribution == pytest.approx(expected, abs=1e-7)
    assert fixed.null_distribution != pytest.approx(expected, abs=1e-7)
    assert not searched.exact and ("under the power law" in searched.basis) == (
        searcher == "powerlaw"
    )


@pytest.mark.parametrize("family", [sc.family("lognormal"), sc.family("weibull", shape=0.5)])
def test_the_scan_shows_the_fit_at_each_cutoff(family):
    x = with_a_body(family, 400, 7)
    best = sc.select_xmin(x, family)
    scan = finish(
        scan_cutoffs(Candidates.of(Observations(x), family, None, None, "auto"), best.xmin, 10)
    )
    assert scan.xmins[scan.ks.argmin()] == best.xmin
    for xmin, n, ks, description in zip(scan.xmins, scan.n, scan.ks, scan.fits, strict=True):
        fit = sc.fit(x, family, xmin)
        assert (n, ks, description.params) == (
            fit.n,
            pytest.approx(fit.ks),
            pytest.approx(fit.params),
        )


def test_bootstrap_and_pvalues_show_where_the_true_cutoff_lies():
    family = sc.family("powerlaw")
    sample = Observations(with_a_body(family, 1000, 8))
    spread = finish(bootstrap_cutoff(Candidates.of(sample, family, None, None, "auto"), 8))
    assert 0.85 < spread.low < 1.1 and spread.low < spread.high < 4
    scan = finish(
        scan_pvalues(
            sample, family, ["ks"], Scheme(), including=1.0, alternative=None, alpha=0.1,
            n_surrogates=99, min_tail=None, xmax=None, resolution="auto", rng=8,
        )
    )  # fmt: skip
    assert (scan.overall[scan.xmins < 0.8] == 0.01).all()
    assert np.median(scan.overall[scan.xmins >= 1]) > 0.1


def test_a_search_under_a_family_that_ends_below_the_values_is_refused():
    with pytest.raises(sc.InputError, match="beta ends at 1"):
        sc.select_xmin(sc.family("gamma").example(100, 1), "beta")
