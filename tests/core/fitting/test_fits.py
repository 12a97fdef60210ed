"""Fits and distributions against closed forms in 40-digit arithmetic."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from tests import naive
from tests.cases import BASIC, COMPILED, EVERY, over, process

SMOOTH = [family for family in EVERY if family.name != "uniform"]
bounds = pytest.mark.parametrize("bounded", [False, True], ids=["open", "xmax"])


@pytest.fixture(autouse=True)
def high_precision():
    with mp.workdps(40):
        yield


def distance_from_the_maximum(fit, x, step):
    """In standard errors; also checks the log-likelihood and the errors themselves."""
    name = fit.limit or fit.family.name

    def log_likelihood(params):
        return naive.log_likelihood(name, params, x, fit.window.xmin, fit.window.xmax, step)

    assert fit.log_likelihood == pytest.approx(float(log_likelihood(fit.params)), rel=1e-9)
    free = list(fit.standard_errors)
    shift, errors = naive.newton_step(log_likelihood, fit.params, free)
    assert [fit.standard_errors[key] for key in free] == pytest.approx(errors, rel=0.01)
    return np.abs(shift / errors).max()


@over(SMOOTH)
@bounds
def test_fit_is_the_maximum_of_the_likelihood(family, bounded):
    distribution, xmax = process(family, bounded)
    x = distribution.draw(150, 1)
    fit = sc.fit(x, family, 1.0, xmax=xmax, dependence="ignore")  # Errors from the curvature alone.
    assert distance_from_the_maximum(fit, x, step=int(family.whole_numbers)) < 1e-6


@over([family for family in SMOOTH if not family.whole_numbers])
@bounds
@pytest.mark.parametrize("scale", [4.5, 40.5], ids=["coarse", "fine"])
def test_fit_of_rounded_values_is_the_maximum_of_their_likelihood(family, bounded, scale):
    distribution, xmax = process(family, bounded)
    x = np.rint(distribution.draw(60, 2) * scale)
    fit = sc.fit(x, family, scale, xmax=xmax and math.ceil(xmax * scale), resolution=1)
    assert fit.xmin == scale
    assert distance_from_the_maximum(fit, x, step=1) < 1e-4


def test_a_fit_that_ignores_rounding_is_not_that_maximum():
    x = np.rint(sc.family("powerlaw").example(2000, 2) * 1.5)
    plain = sc.fit(x, "powerlaw", 1.5, resolution=0).params
    shift, errors = naive.newton_step(
        lambda params: naive.log_likelihood("powerlaw", params, x, 1.5, step=1), plain, ["exponent"]
    )
    assert abs(shift / errors) > 1


def test_uniform_fit_on_a_grid_ends_inside_the_last_cell():
    x = np.repeat([1, 2, 3], [40, 40, 10])
    upper = sc.fit(x, "uniform", 1).params["upper"]
    likelihoods = [
        naive.log_likelihood("uniform", {"upper": upper + shift}, x, 0.5, step=1)
        for shift in (-0.01, 0, 0.01)
    ]
    assert upper == pytest.approx(2.75) and np.argmax(likelihoods) == 1


@over(EVERY)
@bounds
def test_survival_density_quantiles_and_draws_agree_with_the_formula(family, bounded):
    distribution, _ = process(family, bounded)
    params, low, high = family.example_params, distribution.xmin, distribution.xmax
    total = naive.mass(family.name, params, low, high)
    chances = np.array([0.9, 0.5, 0.1, 1e-3] + ([] if bounded else [1e-6]))
    points = distribution.isf(chances)
    edges = points - 0.5 * family.whole_numbers
    expected = [float(naive.mass(family.name, params, edge, high) / total) for edge in edges]
    assert distribution.sf(edges) == pytest.approx(expected, rel=1e-8)
    density = [float(naive.shape(family.name, params)(point) / total) for point in points]
    draws = distribution.draw(20_000, 3)
    if family.whole_numbers:
        grid = sc.fit(draws, family, 1).window.grid
        assert np.exp(distribution.log_mass(points, grid)) == pytest.approx(density, rel=1e-8)
        spread = draws + np.random.default_rng(30).uniform(-0.5, 0.5, draws.size)
        assert stats.ks_1samp(spread, distribution.cdf).pvalue > 1e-4
    else:
        assert distribution.pdf(points) == pytest.approx(density, rel=1e-8)
        assert expected == pytest.approx(chances, rel=1e-7)
        assert stats.ks_1samp(draws, distribution.cdf).pvalue > 1e-4
        assert stats.ks_1samp(draws * 1.1, distribution.cdf).pvalue < 1e-4


@pytest.mark.parametrize("a", [-40, 0, 5.9, 6.1, 21, 22, 60, 500])
def test_gaussian_is_safe_far_out_in_its_tail(a):
    distribution = sc.family("gaussian").distribution({"mu": -a, "sigma": 1}, 0.0)
    twin = stats.truncnorm(a, np.inf, loc=-a)
    points = twin.ppf([0.01, 0.5, 0.999])
    assert distribution.sf(points) == pytest.approx(twin.sf(points), rel=1e-7)
    assert stats.ks_1samp(distribution.draw(5000, 4), twin.cdf).pvalue > 1e-4


@pytest.mark.parametrize("variation", [0.001, 0.3, 0.9, 0.999, 0.99999])
def test_gaussian_fit_matches_both_moments_up_to_the_limit(variation):
    y = np.repeat([1 - variation, 1 + variation], 5)
    params = sc.fit(y, "gaussian", 0, resolution=0).params
    a, sigma = -mp.mpf(params["mu"]) / params["sigma"], params["sigma"]
    hazard = mp.npdf(a) / mp.ncdf(-a)
    assert float(sigma * (hazard - a)) == pytest.approx(1, rel=1e-9)
    assert float(sigma * mp.sqrt(1 - hazard * (hazard - a))) == pytest.approx(variation, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "limit", "x"),
    [
        ("gaussian", "exponential", [1.1, 1.2, 1.3, 1.5, 40]),
        ("lognormal", "powerlaw", [1.1, 1.2, 1.3, 1.5, 4000]),
        ("powerlaw_cutoff", "powerlaw", [1.01, 1.02, 1.03, 1.05, 1.07, 4]),
        ("weibull", "powerlaw", [1.1, 1.2, 1.3, 1.5, 4000]),
        ("shifted_powerlaw", "exponential", [2, 3, 4, 5, 6]),
    ],
)
def test_a_limit_is_named_and_carries_its_own_parameters(name, limit, x):
    fit = sc.fit(x, name, 1, resolution=0)
    assert fit.limit == limit
    assert fit.params == pytest.approx(sc.fit(x, limit, 1, resolution=0).params)


@pytest.mark.parametrize("exponent", [-40, -2, 0, 1, 2, 3.5])
def test_cutoff_family_holds_for_any_exponent(exponent):
    x = (
        sc.family("powerlaw_cutoff")
        .distribution({"exponent": exponent, "rate": 0.5}, 1)
        .draw(200, 5)
    )
    fit = sc.fit(x, "powerlaw_cutoff", 1)
    assert distance_from_the_maximum(fit, x, step=0) < 1e-6


@pytest.mark.parametrize("name", ["powerlaw", "discrete_powerlaw"])
@pytest.mark.parametrize("exponent", [-3, 0.2, 1.0])
def test_with_xmax_an_exponent_may_be_one_or_less(name, exponent):
    family = sc.family(name)
    x = family.distribution({"exponent": exponent}, 1, 40).draw(300, 6)
    fit = sc.fit(x, family, 1, xmax=40)
    assert abs(fit.params["exponent"] - exponent) < 4 * fit.standard_errors["exponent"]
    assert distance_from_the_maximum(fit, x, step=int(family.whole_numbers)) < 1e-6


@over([family for family in COMPILED if not family.whole_numbers])
@pytest.mark.parametrize("unit", [1e-12, 1e12])
@pytest.mark.parametrize("rounded", [False, True])
def test_units_change_no_fit(family, unit, rounded):
    x = family.example(200, 7) * 10.5
    x = np.rint(x) if rounded else x
    plain, scaled = sc.fit(x, family, 10.5), sc.fit(x * unit, family, 10.5 * unit)
    assert (scaled.ks, scaled.limit) == (pytest.approx(plain.ks, rel=1e-6), plain.limit)
    assert scaled.distribution.sf(x * unit) == pytest.approx(plain.distribution.sf(x), rel=1e-6)


@pytest.mark.parametrize("name", BASIC)
def test_ks_is_scipys_with_and_without_ties(name):
    x = sc.family(name).example(300, 8)
    for values in (x, x.round(1) + 0.05):
        expected = stats.ks_1samp(values, naive.fitted_cdf(values, name, 1.0)).statistic
        assert sc.fit(values, name, 1.0, resolution=0).ks == pytest.approx(expected, abs=1e-9)


def test_ks_on_a_grid_compares_at_cell_edges():
    x = sc.family("geometric").example(500, 9)
    fit = sc.fit(x, "exponential", 1)
    k = np.arange(1, x.max() + 1)
    gaps = [(x <= v).mean() for v in k] - stats.geom.cdf(k, 1 / x.mean())
    assert fit.ks == pytest.approx(np.abs(gaps).max(), abs=1e-9)


@pytest.mark.parametrize("name", ["gumbel", "logistic", "gev"])
def test_a_first_cell_too_thin_for_a_difference_leaves_the_fit_smooth(name):
    x = np.random.default_rng(1).standard_t(5, 500).round(14)
    xmin = float(np.sort(x)[50])
    rounded, exact = (sc.fit(x, name, xmin, resolution=step) for step in (1e-14, 0))
    assert rounded.smooth
    assert rounded.params == pytest.approx(exact.params, abs=1e-5)
    cells = rounded.n * np.log(1e-14)
    assert rounded.log_likelihood - cells == pytest.approx(exact.log_likelihood, abs=0.02)


@pytest.mark.parametrize("size", [0.5, 30.0, 2e3, 2e6])
@pytest.mark.parametrize("mean", [3e6, 1.7e12])
def test_the_negative_binomial_keeps_its_digits_among_large_counts(mean, size):
    family, k = sc.family("negative_binomial"), float(round(mean * (1 + size**-0.5)))
    with mp.workdps(50):
        m, r, gamma = mp.mpf(mean), mp.mpf(size), mp.loggamma
        ways = gamma(k + r) - gamma(r) - gamma(k + 1)
        exact = float(ways + r * mp.log(r / (m + r)) + k * mp.log(m / (m + r)))
    assert family.log_pmf(np.array([k]), mean, size)[0] == pytest.approx(exact, abs=1e-10)


def test_times_in_milliseconds_get_a_smooth_negative_binomial():
    x = np.sort(1.7e12 + np.random.default_rng(1).integers(0, 3 * 10**10, 300))
    counts, amounts = (sc.fit(x, name, x[-54]) for name in ("negative_binomial", "gamma"))
    assert counts.smooth
    assert counts.params["size"] == pytest.approx(amounts.params["shape"], rel=0.01)
