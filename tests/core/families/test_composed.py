"""Families that are built from others, against SciPy and against slow, obvious twins."""

import numpy as np
import pytest
from scipy import optimize, stats

import surrogate_core as sc
from tests.shared_files import shared_file

TWO = {"weight": 0.3, "mu_1": 0.0, "sigma_1": 1.0, "mu_2": 5.0, "sigma_2": 2.0}
TWINS = {
    "shifted(weibull)": ({"shape": 2.5, "scale": 3, "threshold": 7}, stats.weibull_min(2.5, 7, 3)),
    "shifted(gamma)": ({"shape": 4, "scale": 2, "threshold": -3}, stats.gamma(4, -3, 2)),
    "shifted(inverse_gaussian)": (
        {"mean": 2, "shape": 8, "threshold": 1},
        stats.invgauss(0.25, 1, 8),
    ),
    "mirrored(gumbel)": ({"loc": 10, "scale": 2}, stats.gumbel_l(-10, 2)),
    "mirrored(weibull)": ({"shape": 3, "scale": 2}, stats.weibull_max(3, 0, 2)),
    "stretched(beta, -5, 15)": ({"a": 2, "b": 3}, stats.beta(2, 3, -5, 20)),
    "binomial(trials=12)": ({"p": 0.3}, stats.binom(12, 0.3)),
    "beta_binomial(trials=12)": ({"a": 0.7, "b": 2}, stats.betabinom(12, 0.7, 2)),
}
KINDS = [
    "mixture(lognormal, lognormal)",
    "with_mass(gamma, 0)",
    "with_mass(beta, 0, 1)",
    "with_mass(gaussian, 0)",
    "shifted(lognormal)",
    "mirrored(gev)",
]


@pytest.mark.parametrize("name", TWINS)
def test_a_member_is_scipys(name):
    params, theirs = TWINS[name]
    ours, shares = sc.family(name).distribution(params), np.array([0.001, 0.21, 0.52, 0.9, 0.999])
    x, whole = theirs.ppf(shares), ours.family.whole_numbers
    assert ours.ppf(shares) == pytest.approx(x, rel=1e-6)
    assert ours.cdf(x + 0.5 * whole) == pytest.approx(theirs.cdf(x), rel=1e-6)
    assert ours.pdf(x) == pytest.approx((theirs.pmf if whole else theirs.pdf)(x), rel=1e-6)
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-6)


@pytest.mark.parametrize("far", [5.0, 300.0])
def test_a_mixture_is_the_sum_of_its_parts(far):
    ours = sc.mixture("gaussian", "gaussian").distribution(TWO | {"mu_2": far})
    shares = np.array([0.01, 0.2, 0.29, 0.31, 0.6, 0.99])
    x = ours.ppf(shares)
    assert 0.3 * stats.norm.cdf(x) + 0.7 * stats.norm.cdf(x, far, 2) == pytest.approx(
        shares, abs=1e-6
    )
    assert [(weight, part.mean) for weight, part in ours.parts] == [
        pytest.approx((0.3, 0), abs=1e-6),
        pytest.approx((0.7, far)),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_no_search_from_random_starts_beats_a_mixtures_fit(seed):
    x = sc.mixture("gaussian", "gaussian").distribution(TWO | {"mu_2": 2.0}).rvs(150, seed)

    def loss(t):
        parts = stats.norm.pdf(x[:, None], t[1:3], np.exp([t[3], t[3] + t[4]]))
        return -np.log(parts @ [t[0], 1 - t[0]] + 1e-300).sum()

    rng, bounds = np.random.default_rng(seed), [(0.05, 0.95), *[(-9, 9)] * 2, (-2, 2), (-1.5, 1.5)]
    starts = [[0.5, *rng.choice(x, 2), 0, 0] for _ in range(6)]
    best = min(optimize.minimize(loss, start, bounds=bounds).fun for start in starts)
    fit = sc.fit(x, "mixture(gaussian, gaussian)")
    assert fit.log_likelihood >= -best - 1e-4
    assert fit.params["mu_1"] < fit.params["mu_2"]


def test_a_part_does_not_collapse_onto_ties():
    x = np.append(np.random.default_rng(1).normal(size=60), [0.5] * 12)
    fit = sc.fit(x, "mixture(gaussian, gaussian)", resolution=0)
    ratio = fit.params["sigma_1"] / fit.params["sigma_2"]
    assert max(ratio, 1 / ratio) == pytest.approx(10, rel=0.02)
    assert "10 times as wide" in fit.warnings[0]


def test_a_hurdle_is_a_share_and_the_family_cut_off_at_one():
    x = np.append(np.zeros(80), stats.poisson(2.5).rvs(200, 1))
    fit, rest = sc.fit(x, sc.with_mass("poisson", 0)), x[x > 0]
    mean = optimize.brentq(lambda m: m / -np.expm1(-m) - rest.mean(), 0.1, 9)
    share = np.mean(x == 0)
    assert fit.params == pytest.approx({"share": share, "mean": mean}, rel=1e-5)
    of_rest = stats.poisson.logpmf(rest, mean) + np.log((1 - share) / -np.expm1(-mean))
    assert fit.log_likelihood == pytest.approx(of_rest.sum() + (x == 0).sum() * np.log(share))
    assert fit.distribution.pdf(np.arange(40)).sum() == pytest.approx(1)


def test_a_mass_inside_the_range_leaves_the_rest_its_own_share_of_the_cell():
    x = np.append(np.zeros(3000), stats.norm(0, 2).ppf((np.arange(7000) + 0.5) / 7000)).round()
    fit = sc.fit(x, "with_mass(gaussian, 0)")
    assert fit.params == pytest.approx({"share": 0.3, "mu": 0, "sigma": 2}, abs=0.005)


def test_surrogates_keep_the_zeros_and_the_likelihood():
    family = sc.with_mass("gamma", 0)
    x = family.example(200, rng=1)
    for row in sc.surrogates(x, family, None, n_surrogates=5, rng=1):
        assert (row == 0).sum() == (x == 0).sum()
        assert sc.fit(row, family).params == pytest.approx(sc.fit(x, family).params, rel=1e-3)
        assert not np.allclose(np.sort(row), np.sort(x))


def test_binomial_surrogates_are_hypergeometric():
    x = np.array([0, 4, 1, 3, 2, 2])
    rows = sc.surrogates(x, sc.family("binomial", trials=4), None, n_surrogates=20_000, rng=1)
    assert (rows.sum(axis=1) == 12).all()
    counts = np.bincount(rows[:, 0].astype(int), minlength=5)
    assert stats.chisquare(counts, 20_000 * stats.hypergeom(24, 12, 4).pmf(range(5))).pvalue > 0.001
    assert stats.chisquare(counts, 20_000 * stats.binom(4, 0.5).pmf(range(5))).pvalue < 0.001


def test_a_threshold_is_scipys_and_stays_below_the_data_where_there_is_no_peak():
    x = stats.weibull_min(2.5, 7, 3).rvs(300, 1)
    shape, threshold, scale = stats.weibull_min.fit(x, 2.5, loc=7, scale=3)
    expected = {"shape": shape, "scale": scale, "threshold": threshold}
    assert sc.fit(x, sc.shifted("weibull")).params == pytest.approx(expected, rel=1e-3)
    x = stats.weibull_min(0.6, 7, 3).rvs(300, 1)
    fit = sc.fit(x, sc.shifted("weibull"))
    assert 6.99 < fit.params["threshold"] < x.min()
    assert fit.params["shape"] == pytest.approx(0.6, abs=0.08)
    assert "without bound" in fit.warnings[0]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("how", ["rounded", "censored", "binned", "huge table"])
def test_recorded_data_are_fitted_and_tested(name, how):
    family = sc.family(name)
    x = family.example(1500, rng=2)
    first, top = family.parameters[0], np.quantile(x[x != 1], 0.9)
    data = x.round(2)
    if how == "censored":
        hidden = (x > top) & (x != 1)
        data = stats.CensoredData.right_censored(np.where(hidden, top, x), hidden)
    elif how != "rounded":
        edges = np.unique([*np.quantile(x, np.linspace(0.03, 0.97, 25)), *family.masses])
        edges = np.union1d(edges, [1e-9, 1 - 1e-9][: len(family.masses)])
        edges = np.r_[max(family.support[0], -np.inf), edges[edges > family.support[0]], np.inf]
        member = family.distribution(family.example_params)
        chances = -np.diff(np.append(1, member.sf(np.nextafter(edges[1:], -np.inf))))
        n = 1500 if how == "binned" else 10**6
        data = sc.binned(edges, np.random.default_rng(1).multinomial(n, chances / chances.sum()))
    found = sc.interval(data, name, None, first, level=0.999)
    assert found.low <= family.example_params[first] <= found.high
    assert sc.surrogate_test(data, name, None, "zhang_a", n_surrogates=199, rng=1).pvalue > 0.005


@pytest.mark.parametrize("name", ["with_mass(exponential, 0)", "with_mass(poisson, 0)"])
def test_a_wrong_rest_is_ruled_out(name):
    x = np.append(np.zeros(100), stats.nbinom(6, 0.3).rvs(300, 1))
    assert sc.surrogate_test(x, name, None, "zhang_a", rng=1).pvalue < 0.01


def test_a_name_reads_back():
    inner = sc.mixture(sc.family("gamma", shape=2), sc.shifted("lognormal"))
    for family in (sc.with_mass(inner, -0.5, 0), sc.family("beta_binomial", trials=12)):
        assert sc.family(family.name) == family
    assert sc.with_mass("gamma", 0).name == "with_mass(gamma, 0)"
    assert sc.with_mass("negative_binomial", 0).label == "Zero-inflated negative binomial"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mixture(gaussian)", "not the name of a family"),
        ("print('x')", "not the name of a family"),
        ("with_mass(gamma, 0", "not the name of a family"),
        ("mixture(gaussian, poisson)", "only with another"),
        ("shifted(gaussian)", "no threshold"),
        ("mirrored(poisson)", "whole numbers"),
        ("mixture(powerlaw, gamma)", "no natural start"),
        ("stretched(gamma, 0, 1)", "no two ends"),
        ("binomial", "number of trials"),
        ("with_mass(gamma)", "share of its own"),
    ],
)
def test_what_cannot_be_built_says_why(name, message):
    with pytest.raises(sc.InputError, match=message):
        sc.family(name)


def test_a_mixture_finds_a_part_that_holds_under_one_percent():
    rng = np.random.default_rng(1)
    body, sliver = rng.standard_t(12, 6000), rng.normal(-4, 0.3, 45)
    x = np.append(body, sliver)
    planted = stats.norm(*stats.norm.fit(sliver)), stats.norm(*stats.norm.fit(body))
    density = np.average([part.pdf(x) for part in planted], axis=0, weights=[45, 6000])
    assert sc.fit(x, "mixture(gaussian, gaussian)").log_likelihood >= np.log(density).sum()


def test_two_lognormals_reach_the_highest_peak_for_real_claims():
    x = sc.read_values(shared_file("data/real/auto_claims.csv"))
    fit = sc.fit(x, "mixture(lognormal, lognormal)")
    best = {"weight": 0.009, "mu_1": 3.75, "mu_2": 6.98}
    for name, value in best.items():
        assert fit.params[name] == pytest.approx(value, rel=0.01)
        found = sc.interval(x, fit.family, None, name)
        assert found.low < value < found.high
