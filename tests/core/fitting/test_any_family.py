"""Fits of families that have only a log-density, and of any family with no cutoff."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import surrogate_core as sc
from tests.shared_files import shared_file
from tests.twins import CONTINUOUS, COUNTS, TWINS, scipy_fit, twin_of


def drawn(name, n=300, seed=1):
    return twin_of(sc.family(name)).rvs(n, random_state=seed).astype(float)


@pytest.mark.parametrize("n", [40, 3000])
@pytest.mark.parametrize("name", CONTINUOUS)
def test_the_likelihood_is_never_below_scipys(name, n):
    x = drawn(name, n)
    fit = sc.fit(x, name)
    ours = TWINS[fit.limit or name](**fit.params)
    assert fit.log_likelihood == pytest.approx(ours.logpdf(x).sum())
    assert fit.log_likelihood >= scipy_fit(sc.family(name), x).logpdf(x).sum() - 1e-7
    assert fit.ks == pytest.approx(stats.kstest(x, ours.cdf).statistic, abs=1e-7)
    assert (fit.xmin, fit.n) == (None, n)


@pytest.mark.parametrize("name", [name for name in TWINS if name != "gpd"])
def test_a_rounded_fit_between_cutoffs_is_a_maximum(name):
    x = drawn(name, 4000)
    step = 1.0 if name in COUNTS else float(f"{np.subtract(*np.quantile(x, [0.7, 0.3])) / 4:.0e}")
    x = np.round(x / step) * step
    low, high = np.quantile(x, [0.2, 0.98], method="nearest")
    fit = sc.fit(x, name, low, xmax=high, resolution=step)
    values, counts = np.unique(x[(x >= low) & (x <= high)], return_counts=True)

    def cost(params):
        cdf = TWINS[name](*params).cdf
        cells = cdf(values + step / 2) - cdf(values - step / 2)
        return -counts @ np.log(cells / (cdf(high + step / 2) - cdf(low - step / 2)))

    found = np.array(list(fit.params.values()))
    assert -cost(found) == pytest.approx(fit.log_likelihood)
    nearby = optimize.minimize(cost, found * 1.02, method="Nelder-Mead", options={"maxfev": 80})
    assert cost(found) <= nearby.fun + 1e-6 < cost(found * 1.02)


@pytest.mark.parametrize("cut", [False, True])
@pytest.mark.parametrize("name", [name for name in CONTINUOUS if name != "beta"])
def test_units_change_no_fit(name, cut):
    x = drawn(name)
    xmin = np.quantile(x, 0.2)
    plain = sc.fit(x, name, xmin if cut else None)
    for unit in (1e-12, 1e12):
        scaled = sc.fit(x * unit, name, xmin * unit if cut else None)
        assert scaled.ks == pytest.approx(plain.ks, abs=1e-6)
        assert scaled.distribution.isf(0.01) / unit == pytest.approx(
            plain.distribution.isf(0.01), 1e-5
        )


@pytest.mark.parametrize("name", ["gaussian", "lognormal", "gamma", "weibull", "student_t", "gev"])
def test_a_large_offset_costs_no_accuracy(name):
    x = 1e6 + drawn("gumbel")
    assert sc.fit(x, name).log_likelihood == pytest.approx(
        sc.fit(x - 9e5, name).log_likelihood, abs=0.05
    )


def test_standard_errors_are_those_of_theory():
    x = drawn("gaussian", 500)
    errors = sc.fit(x, "gaussian").standard_errors
    assert errors == pytest.approx({"mu": x.std() / 500**0.5, "sigma": x.std() / 1000**0.5}, 1e-4)


def test_known_parameters_stay():
    x = drawn("gamma")
    assert sc.fit(x, sc.family("gamma", shape=2)).params == pytest.approx(
        {"shape": 2, "scale": x.mean() / 2}
    )
    fit = sc.fit(x, sc.family("gaussian", mu=0), 1)
    assert (fit.params["mu"], list(fit.standard_errors)) == (0, ["sigma"])
    simple = sc.surrogate_test(x, sc.family("gamma", shape=3, scale=2), rng=1)
    assert simple.exact
    assert simple.pvalue == pytest.approx(stats.kstest(x, "gamma", (3, 0, 2)).pvalue, abs=0.06)


EVEN = (np.arange(200) + 0.5) / 200


@pytest.mark.parametrize(
    ("name", "x", "xmin", "limit"),
    [
        ("student_t", EVEN, None, "gaussian"),
        ("gpd", EVEN**0.7, None, "uniform"),
        ("negative_binomial", stats.binom(10, 0.5).ppf(EVEN), None, "poisson"),
        ("gamma", EVEN**-0.5, 1, "powerlaw_cutoff"),
        ("loglogistic", np.exp(np.log(EVEN) ** 2), 1, "powerlaw"),
        ("logistic", EVEN**-0.5, 1, "exponential"),
        ("gumbel", EVEN**-0.5, 1, "exponential"),
    ],
)
def test_a_limit_is_named(name, x, xmin, limit):
    fit = sc.fit(x, name, xmin, resolution=0)
    assert (fit.limit, tuple(fit.params)) == (limit, sc.family(limit).parameters)
    assert "limit" in fit.warnings[0]
    assert "edge" in sc.surrogate_test(x, name, xmin, n_surrogates=9, resolution=0).basis


def test_an_edge_with_no_family_is_told():
    fit = sc.fit(-(EVEN**2), "gev", resolution=0)
    assert fit.params["shape"] == -1
    assert "mirrored exponential" in fit.warnings[0]
    assert np.isfinite(fit.log_likelihood)


@pytest.mark.parametrize(("name", "shape"), [("gev", -0.8), ("gpd", -0.8), ("gev", 2.5)])
def test_a_support_that_ends_near_the_data_is_no_obstacle(name, shape):
    x = TWINS[name](**sc.family(name).example_params | {"shape": shape}).rvs(500, random_state=1)
    fit = sc.fit(x, name)
    found = np.array(list(fit.params.values()))
    nearby = optimize.minimize(
        lambda params: -TWINS[name](*params).logpdf(x).sum(),
        found,
        method="Nelder-Mead",
        options={"maxfev": 150},
    )
    assert fit.smooth
    assert fit.log_likelihood > -nearby.fun - 1e-6
    assert fit.params["shape"] == pytest.approx(shape, rel=0.15)


def test_a_fit_that_has_lost_its_digits_is_refused():
    with pytest.raises(sc.InputError, match="too close together"):
        sc.fit(1e9 + np.random.default_rng(4).normal(size=50), "powerlaw_cutoff", 1)


def test_a_spike_is_no_fit():
    with pytest.raises(sc.InputError, match="grows without bound"):
        sc.fit(np.append(np.zeros(300), drawn("gaussian", 100)), "student_t", resolution=0)


@pytest.mark.parametrize("first", [(-0.5, 0.5), (1e-200, 1e-200)])
def test_a_row_next_to_zero_does_not_spoil_the_quadrature(first):
    x = stats.gamma(2).ppf((np.arange(300) + 0.5) / 300)
    low, high = np.array([first, *((each, each if each < 4 else np.inf) for each in x)]).T
    fit = sc.fit(stats.CensoredData.interval_censored(low, high), "gamma", resolution=0)

    def depth(logs):
        twin = stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1]))
        masses = np.where(low == high, twin.pdf(low), twin.sf(low) - twin.sf(high))
        return -np.log(masses).sum()

    ours = np.log(list(fit.params.values()))
    assert depth(ours) < optimize.minimize(depth, ours, method="Nelder-Mead").fun + 1e-6


def test_intervals_around_one_point_are_no_more_than_a_constant():
    nested = stats.CensoredData.interval_censored([1, 2, 1, 2, 1], [5, 4, 5, 4, 5])
    with pytest.raises(sc.InputError, match=r"could be the same \(3\)"):
        sc.fit(nested, "exponential")
    overlapping = stats.CensoredData.interval_censored([1, 2] * 500 + [2.5], [5, 4] * 500 + [6])
    with pytest.raises(sc.InputError, match="could be the same"):
        sc.fit(overlapping, "gamma")
    scale = stats.expon.fit(overlapping, floc=0)[1]
    assert sc.fit(overlapping, "exponential").params["rate"] == pytest.approx(1 / scale, rel=1e-3)


def test_where_families_start_without_a_cutoff():
    x = 3 + drawn("gamma")
    assert sc.fit(x, "exponential").params["rate"] == pytest.approx(1 / x.mean())
    assert sc.fit(x, "uniform").params == pytest.approx({"lower": x.min(), "upper": x.max()})
    power = sc.fit(x, "powerlaw")
    assert (power.xmin, power.params) == (x.min(), sc.fit(x, "powerlaw", x.min()).params)
    assert "starts at the smallest value" in power.warnings[0]
    assert sc.fit(x, "lognormal", 0).params == sc.fit(x, "lognormal").params


@pytest.mark.parametrize(
    ("name", "extra", "said"),
    [
        ("gamma", [0, 0, -1.5], "3 are 0 or less"),
        ("exponential", [0, -1.5], "1 is below 0"),
        ("powerlaw", [0], "1 is 0 or less"),
        ("beta", [1, 2, -1], "1 is below 0 and 2 are 1 or more"),
    ],
)
def test_impossible_values_are_counted(name, extra, said):
    with pytest.raises(sc.InputError, match=said):
        sc.fit(np.append(drawn("beta"), extra), name)


def test_a_rounded_zero_stands_for_a_small_value():
    x = np.rint(stats.expon(scale=2).ppf(EVEN))
    for name in ("exponential", "gamma", "weibull"):
        assert sc.fit(x, name).distribution.sf(2) == pytest.approx(np.exp(-1), abs=0.01)
    assert sc.fit(x, "exponential", 0).params["rate"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("file", "name", "xmin", "expected"),
    [
        ("groundbeef", "weibull", None, [2.18561, 83.3467]),
        ("groundbeef", "gamma", None, [4.00834, 18.3731]),
        ("groundbeef", "lognormal", None, [4.16937, 0.536610]),
        ("danish", "gpd", 10, [0.496986, 6.97547]),
        ("toxocara", "negative_binomial", None, [8.67925, 0.396996]),
        ("portpirie", "gev", None, [-0.050110, 3.87475, 0.198044]),
    ],
)
def test_published_fits(file, name, xmin, expected):
    x = pd.read_csv(shared_file(f"data/everyday/{file}.csv")).iloc[:, -1]
    assert list(sc.fit(x, name, xmin, resolution=0).params.values()) == pytest.approx(
        expected, 2e-5
    )


@pytest.mark.parametrize("member", [stats.laplace(), stats.triang(0.3), stats.skewnorm(3)])
def test_a_density_with_a_corner_gets_no_standard_errors(member):
    for seed in (1, 2):
        fitted = sc.fit(
            member.rvs(300, random_state=seed), sc.family(getattr(stats, member.dist.name))
        )
        has_corner = member.dist.name != "skewnorm"
        assert ("no smooth peak" in " ".join(fitted.warnings)) == has_corner
        assert np.isnan(fitted.standard_errors["loc"]) == has_corner


@pytest.mark.parametrize(("side", "word"), [("left", "below"), ("right", "above")])
def test_limits_on_one_side_alone_have_no_fit(side, word):
    with pytest.raises(sc.InputError, match=f"known only to lie {word} a limit"):
        sc.fit(stats.CensoredData(**{side: [1.0, 2, 3, 4, 5] * 5}), "weibull")


@pytest.mark.parametrize(("tie", "ties", "others"), [(0, 950, 50), (100_000, 6, 8)])
def test_a_spike_on_tied_rounded_values_is_no_fit(tie, ties, others):
    rest = tie + np.random.default_rng(1).gamma(2, 300 + 8 * tie, others).round()
    with pytest.raises(sc.InputError, match="piles up on one value"):
        sc.fit(np.append(np.full(ties, tie), rest), "gev")


def test_ties_from_coarse_rounding_are_no_spike():
    x = stats.genextreme(-0.1, 10, 0.5).rvs(2000, random_state=1).round()
    assert sc.fit(x, "gev").params == pytest.approx(
        {"shape": 0.1, "loc": 10, "scale": 0.5}, abs=0.06
    )
