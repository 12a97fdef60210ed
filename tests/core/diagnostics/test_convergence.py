"""The checks of a chain: against ArviZ, against theory, and on chains known to be good or bad."""

import math
import warnings

import numpy as np
import pytest
from scipy.signal import lfilter

import surrogate_core as sc
from surrogate_core.diagnostics import agreement
from surrogate_core.diagnostics.chains import measure_mean_error, paper_bound, r_tilde, runner_for
from surrogate_core.families import FAMILIES
from surrogate_core.runtime.progress import finish
from surrogate_core.sampling.chains import paper_transitions
from tests.cases import COMPILED
from tests.shared_files import shared_file

CHAINED = [
    *(family for family in COMPILED if family.constraint() and family.name != "uniform"),
    sc.family("weibull", shape=0.7),
    sc.family("shifted_powerlaw", shift=2),
]


def example(family, n=100):
    return FAMILIES[family.name].example(n, rng=1)


@pytest.fixture(scope="module")
def arviz():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return pytest.importorskip("arviz")


@pytest.mark.parametrize("memory", [-0.5, 0, 0.6, 0.99])
@pytest.mark.parametrize("length", [60, 201])
@pytest.mark.parametrize("shape", [np.exp, np.round, lambda x: x * [[1], [1], [1], [5]]])
def test_the_measures_agree_with_arviz(arviz, memory, length, shape):
    noise = np.random.default_rng(1).normal(size=(4, length))
    draws = shape(lfilter([1], [1, -memory], noise))
    assert agreement.split_r_hat(draws) == pytest.approx(arviz.rhat(draws), rel=1e-9)
    assert agreement.effective_sample_size(draws) == pytest.approx(arviz.ess(draws), rel=1e-9)
    np.testing.assert_allclose(agreement.autocorrelation(draws), arviz.autocorr(draws), atol=1e-9)


def test_constant_draws_have_no_measures_and_stuck_chains_disagree():
    assert math.isnan(agreement.split_r_hat(np.full((4, 60), 0.1)))
    assert math.isnan(agreement.effective_sample_size(np.full((4, 60), 0.1)))
    assert agreement.split_r_hat(np.arange(4.0)[:, None] * np.ones(60)) == math.inf


@pytest.mark.parametrize("name", ["powerlaw", "lognormal", "powerlaw_cutoff"])
@pytest.mark.parametrize("sampler", ["fast", "paper"])
def test_a_short_chain_is_flagged_and_an_adequate_one_is_not(name, sampler):
    x = example(sc.family(name))
    short = sc.convergence(x, name, 1, sampler=sampler, transitions=5, rng=1)
    assert not short.converged
    assert short.verdict.startswith("Too short")
    adequate = sc.convergence(x, name, 1, sampler=sampler, rng=1)
    assert adequate.converged, adequate.verdict
    assert adequate.direct == (name == "powerlaw")
    assert adequate.sampler == ("paper" if adequate.direct else sampler)
    assert adequate.autocorrelation[4] < 0.5 < short.autocorrelation[4]
    assert adequate.drift < 1e-9


def test_on_us_cities_the_papers_gaussian_chain_is_flagged_and_the_fast_one_is_not():
    x = sc.read_table(shared_file("data/cities/USmetro_gdp_pop_2013")).frame["population"]
    how = {"resolution": 0, "rng": 1}
    assert not sc.convergence(x, "gaussian", 54060.5, sampler="paper", **how).converged
    assert sc.convergence(x, "gaussian", 54060.5, **how).converged


def test_a_chain_that_is_slow_to_wear_down_an_outlier_is_flagged():
    x = np.append(np.random.default_rng(1).normal(10, 1, 400), 190)
    assert not sc.convergence(x, "gaussian", 0, rng=1).converged


def test_a_statistic_that_never_changes_is_no_pass():
    result = sc.convergence(example(sc.family("powerlaw")), "powerlaw", 1, len, rng=1)
    assert not result.converged
    assert result.verdict.startswith("Cannot tell")


@pytest.mark.parametrize("family", CHAINED, ids=lambda family: family.title)
@pytest.mark.parametrize("bounded", [False, True])
def test_far_starts_keep_the_constraint_and_the_bounds(family, bounded):
    x = example(family)
    xmax = x.max() + 1 if bounded else None
    fitted = sc.fit(x, family, 1, xmax=xmax)
    walk = runner_for(fitted, "fast", 1)
    starts = np.array([walk.far_start(False), walk.data, walk.far_start(True)])
    even, data, lopsided = starts.max(axis=1)
    assert even <= data <= lopsided
    assert np.abs(np.diff(np.sort(starts), axis=0)).max(axis=1).min() > 0.1
    # Clipping to the bounds, or rounding to whole numbers, would change what is kept.
    rows = walk.as_surrogates(starts).values
    kept = family.constraint().invariants(rows, 1.0)
    np.testing.assert_allclose(kept, kept[[1, 1, 1]], rtol=1e-9)
    np.testing.assert_allclose(rows[1], np.sort(x))


@pytest.mark.parametrize("family", CHAINED, ids=lambda family: family.title)
def test_a_walk_is_the_chain_that_tests_use(family):
    x = example(family)
    walk = runner_for(sc.fit(x, family, 1), "paper", 1)
    real = family.constraint().chain(np.sort(x), 1.0, math.inf, paper=True)
    states = [walk.chain.start(walk.data), real.start(np.sort(x))]
    for chain, state in zip((walk.chain, real), states, strict=True):
        chain.advance(state, 200, 1, 2)
    found = walk.as_surrogates(walk.chain.values(states[0])).values
    np.testing.assert_allclose(found, np.sort(real.values(states[1])), rtol=1e-8)


def test_pair_moves_decay_as_theory_says_which_is_slower_than_the_papers_bound():
    n = 16
    walk = runner_for(sc.fit(example(sc.family("exponential"), n), "exponential", 1), "paper", 1)
    stops = np.arange(0, 65, 16)
    found = finish(measure_mean_error(walk, walk.far_start(lopsided=True), stops, 4000, 1))
    np.testing.assert_allclose(found.exact, (n - 1) * (1 - 1 / (n - 1)) ** stops)
    assert (np.abs(found.error - found.exact) <= 2 * found.noise + 1e-9).all()
    assert (found.error - 2 * found.noise > found.bound)[1:].all()
    assert found.breaks_bound


def test_r_tilde_is_where_the_bound_reaches_epsilon():
    assert paper_bound(64, np.array([r_tilde(64, 0.01)])) == pytest.approx(0.01)
    assert paper_transitions(64) == 2 * r_tilde(64)


def test_the_p_value_settles_at_that_of_the_direct_sampler():
    x = np.random.default_rng(1).uniform(1, 5, 200)
    runs = [
        sc.convergence(x, "exponential", 1, alternative="less", rng=k).pvalues for k in range(12)
    ]
    assert all(run.pvalue[-1] == run.direct == 1 / (run.n_surrogates + 1) for run in runs)
    # A very short chain is exact but weak: it finds the misfit only when it is lucky.
    assert np.mean([run.pvalue[0] for run in runs]) > 2 * runs[0].direct


def test_a_seed_gives_the_same_traces_on_any_threads(monkeypatch):
    x = np.round(example(sc.family("lognormal")), 1)
    results = []
    for threads in "13":
        monkeypatch.setenv("SURROGATE_LAB_THREADS", threads)
        results.append(sc.convergence(x, "lognormal", 1.2, lambda values: values[0], rng=1))
    np.testing.assert_array_equal(results[0].traces.values, results[1].traces.values)
    np.testing.assert_allclose(results[0].draws, np.round(results[0].draws, 1))


@pytest.mark.parametrize(
    ("name", "statistic", "message"),
    [
        ("uniform", "ks", "no chain at all"),
        ("gamma", "mean", "Choose another statistic"),
        ("exponential", "mean", "Choose another statistic"),
    ],
)
def test_what_has_no_chain_to_watch_is_refused(name, statistic, message):
    with pytest.raises(sc.InputError, match=message):
        sc.convergence(example(sc.family(name)), name, 1, statistic)
