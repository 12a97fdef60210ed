"""The sampler that serves every smooth family."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import surrogate_core as sc
from surrogate_core.families import FAMILIES
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.kernels.tables.normals import fill_sphere
from surrogate_core.sampling import ScoreChain
from tests.cases import Z_LIMIT, z_of_rate
from tests.twins import CONTINUOUS, COUNTS, twin_of


def drawn(name, n=300, seed=1):
    return twin_of(sc.family(name)).rvs(n, random_state=seed).astype(float)


@pytest.mark.parametrize("n", [12, 500])
@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("gamma", lambda x: [x, np.log(x)]),
        ("inverse_gaussian", lambda x: [x, 1 / x]),
        ("beta", lambda x: [np.log(x), np.log1p(-x)]),
        ("gaussian", lambda x: [x, x * x]),
        ("lognormal", lambda x: [np.log(x), np.log(x) ** 2]),
        ("poisson", lambda x: [x]),
    ],
)
def test_an_exponential_family_keeps_its_sufficient_statistics(name, kept, n):
    x = drawn(name, n)
    rows = sc.surrogates(x, name, n_surrogates=40, rng=1)
    assert np.allclose(np.sum(kept(rows), axis=2).T, np.sum(kept(x), axis=1), rtol=1e-7)
    assert len(np.unique(rows, axis=0)) > 30
    assert sc.surrogate_test(x, name, n_surrogates=9, dependence="ignore", rng=1).exact


@pytest.mark.parametrize("cut", [False, True])
@pytest.mark.parametrize("name", ["weibull", "loglogistic", "gumbel", "student_t", "gev", "gpd"])
def test_any_other_family_keeps_its_fit(name, cut):
    x = drawn(name)
    xmin = float(np.quantile(x, 0.2)) if cut else None
    fit = sc.fit(x, name, xmin)
    for row in sc.surrogates(x, name, xmin, n_surrogates=3, rng=1):
        assert sc.fit(row, name, xmin).params == pytest.approx(fit.params, rel=1e-4, abs=1e-5)
    test = sc.surrogate_test(x, name, xmin, n_surrogates=9, rng=1)
    assert not test.exact
    assert "share the best fit" in test.basis


def distance_from_todays_sampler(name, xmin, x):
    """The p-value of a two-sample test on the largest value, on chains thinned to independence."""
    general = sc.surrogates(
        x, name, xmin, n_surrogates=30_000, sampler="general", transitions=30, rng=1
    )
    own = sc.surrogates(x, name, xmin, n_surrogates=30_000, transitions=1000, rng=2)
    return min(
        stats.ks_2samp(pick(general, axis=1), pick(own, axis=1)).pvalue for pick in (np.max, np.min)
    )


SMALL = np.array([1.1, 1.3, 1.5, 1.9, 2.4, 3.2, 4.4, 9.0]) + 1e-3 * np.sqrt(np.arange(8))


@pytest.mark.parametrize(
    ("name", "xmin"),
    [("powerlaw", 1), ("lognormal", 1), ("powerlaw_cutoff", 1), ("gaussian", None)],
)
@pytest.mark.slow
def test_it_agrees_with_the_samplers_of_particular_families(name, xmin):
    assert distance_from_todays_sampler(name, xmin, SMALL) > 1e-3


def test_without_its_weights_it_does_not(monkeypatch):
    def take_every_proposal(chain, state, *_, **__):
        state[:, -1] = -np.inf  # Such a state takes the first valid proposal.
        chain._run(state, 1, False, next(seeds))

    seeds = itertools.count()
    monkeypatch.setattr(ScoreChain, "advance", take_every_proposal)
    assert distance_from_todays_sampler("lognormal", 1, SMALL) < 1e-3


def test_the_normal_draws_are_normal_far_into_their_tails():
    rows = np.empty((1, 4_000_000))
    fill_sphere(rows, 0.0, 1.0, 1)
    edges = np.array([-np.inf, -4.2, -3.9, *np.linspace(-3.65, 3.65, 201), 3.9, 4.2, np.inf])
    counts = np.histogram(rows, edges)[0]
    assert stats.chisquare(counts, rows.size * np.diff(special.ndtr(edges))).pvalue > 1e-3
    assert stats.chisquare(counts, rows.size * np.diff(special.ndtr(edges * 1.005))).pvalue < 1e-3


@pytest.mark.parametrize("method", ["constrained", "shuffle"])
@pytest.mark.parametrize(
    ("name", "xmin"), [("gaussian", None), ("gev", None), ("uniform", None), ("lognormal", 1)]
)
def test_the_shortcut_to_many_ks_distances_gives_scipys(name, xmin, method):
    x, how = (
        sc.family("lognormal").example(1003, 1),
        {"n_surrogates": 300, "method": method, "rng": 1},
    )
    cdf = sc.fit(x, name, xmin).distribution.cdf
    expected = stats.ks_1samp(sc.surrogates(x, name, xmin, **how)[:30], cdf, axis=1, method="asymp")
    found = sc.surrogate_test(x, name, xmin, **how).null_distribution[:30]
    assert found == pytest.approx(expected.statistic, abs=1e-7)


def test_one_eta_for_the_whole_chain_gives_the_exact_distribution_too():
    # Given its mean and variance, a squared Gaussian deviation follows a beta distribution.
    x = drawn("gaussian", 200)
    rows = sc.surrogates(x, "gaussian", n_surrogates=200, sampler="general", rng=1)
    shares = ((rows[:, ::4] - x.mean()) / x.std()) ** 2 / 199
    assert stats.kstest(special.betainc(0.5, 99, shares.ravel()), "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "n", "step"), [("gamma", 15, 0), ("weibull", 50, 0), ("gamma", 200, 3)]
)
@pytest.mark.slow
def test_size_is_nominal(name, n, step):
    hits = 0
    for seed in range(250):
        x = drawn(name, n, seed)
        x = np.round(x / step) * step if step else x
        hits += sc.surrogate_test(x, name, n_surrogates=19, resolution=step, rng=seed).pvalue <= 0.3
    assert abs(z_of_rate(hits, 250, 0.3)) < Z_LIMIT


def gross_misfits(family):
    rng = np.random.default_rng(1)
    member = family.distribution(family.example_params, family.example_xmin)
    x, (low, middle, high) = member.rvs(400, 1), member.ppf([0.02, 0.5, 0.98])
    top = family.support[1]
    far = 1 - 1e-15 if top == 1 else high + 1e6 * (high - low)
    humps = np.where(rng.random(400) < 0.5, low, high) + (high - low) * 0.05 * rng.random(400)
    heavy = middle + (high - low) * np.expm1(np.minimum(rng.exponential(size=400) ** 3, 30))
    heavy = np.where(x > middle, 1 - (1 - middle) * middle / heavy if top == 1 else heavy, x)
    for kind, values in {"outlier": np.append(x, far), "humps": humps, "heavy": heavy}.items():
        yield kind, np.rint(values) if family.whole_numbers else values


@pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))
def test_gross_misfits_are_caught(family):
    for kind, x in gross_misfits(family):
        how = {"n_surrogates": 79, "resolution": 0, "rng": 1}  # The heavy tail ends on a cap.
        tests = [
            sc.surrogate_test(x, family, family.example_xmin, name, **how)
            for name in ("zhang_a", "max")
        ]
        assert sc.combined_pvalue(tests) <= 0.1, kind


@pytest.mark.parametrize("name", ["gaussian", "powerlaw_cutoff"])
@pytest.mark.parametrize("statistic", ["zhang_a", "max"])
def test_an_outlier_that_drives_a_fit_to_its_limit_is_not_hidden_in_the_spread(name, statistic):
    x = np.append(sc.family(name).example(300, rng=1), 1e17)
    test = sc.surrogate_test(x, name, 1, statistic, n_surrogates=79, rng=1)
    assert test.pvalue <= 0.05
    assert "at an edge of the family" in test.basis
    assert np.median(sc.surrogates(x, name, 1, n_surrogates=19, rng=1).max(axis=1)) > 1e16


def test_an_irregular_fit_falls_back_and_says_so():
    x = stats.genpareto(-0.75).rvs(200, random_state=1)
    assert "typical ones stand in" in sc.surrogate_test(x, "gpd", n_surrogates=9, rng=1).basis


@pytest.mark.parametrize("name", ["gamma", "gaussian", *COUNTS])
def test_threads_change_no_result(name, monkeypatch):
    found = []
    for threads in "13":
        monkeypatch.setenv("SURROGATE_LAB_THREADS", threads)
        found.append(sc.surrogates(drawn(name), name, n_surrogates=400, rng=1))
    assert np.array_equal(*found)


@pytest.mark.parametrize("name", [*CONTINUOUS[:5], "gev", *COUNTS])
def test_every_function_takes_all_values(name):
    x = drawn(name, 60)
    assert sc.estimate(x, name, None, "min", n_surrogates=19, rng=1).observed == x.min()
    assert sc.rejection_curve(x, name, None, sizes=[30], n_tests=3, rng=1).rate.shape == (1,)
    assert sc.convergence(x, name, None, rng=1).drift < 1e-6
    for method in ("typical", "bootstrap", "shuffle"):
        assert 0 < sc.surrogate_test(x, name, method=method, n_surrogates=3, rng=1).pvalue <= 1


@pytest.mark.parametrize("name", ["gamma", "gumbel", "student_t"])
def test_a_search_in_groups_moves_the_values_as_one_by_one(name):
    chain = Surrogates(sc.fit(drawn(name, 3000), name), Scheme(), 9, 1).source.chain
    singly = replace(chain, tables=chain.tables._replace(grouped=False))
    assert chain.tables.grouped
    assert chain.drawn_afresh(1) == pytest.approx(singly.drawn_afresh(1), abs=1e-5)
    assert chain.drawn_afresh(1) != pytest.approx(singly.drawn_afresh(2), abs=1e-5)
