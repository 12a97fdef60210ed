"""What the charts show, against direct counts and SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data.grid import WHOLE_NUMBERS
from surrogate_core.data.heaps import with_limits
from surrogate_core.data.sample import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime import root_seed
from surrogate_core.runtime.progress import finish
from surrogate_core.views.band import band_of
from surrogate_core.views.bins import null_histogram
from surrogate_core.views.fitted import density_view, outside_counts, quantile_view, survival_view
from tests.cases import COMPILED


def pareto(n, seed=0):
    return stats.pareto(1.5).rvs(n, random_state=seed)


def test_the_survival_curve_counts_values_and_keeps_the_extremes():
    x = pareto(50_000)
    fit = sc.fit(x, "powerlaw", 2, xmax=100)
    view = survival_view(Observations(x), [fit], log=True)
    assert view.data.x.size < 700
    assert set(np.sort(x)[[0, *range(-10, 0)]]) <= set(view.data.x)
    assert view.data.y == pytest.approx([(x >= value).mean() for value in view.data.x])
    assert (view.in_tail == ((view.data.x >= 2) & (view.data.x <= 100))).all()
    assert outside_counts(Observations(x), fit.window) == ((x < 2).sum(), (x > 100).sum())

    law, curve = stats.truncpareto(fit.params["exponent"] - 1, 50, scale=2), view.fitted[0]
    share = ((x >= 2) & (x <= 100)).mean()
    assert curve.y == pytest.approx((x > 100).mean() + share * law.sf(curve.x))


def test_whole_numbers_get_whole_cells_and_the_fit_the_same_cells():
    x = np.rint(0.5 * pareto(200_000))
    fit = sc.fit(x, "powerlaw", 1)
    law = stats.pareto(fit.params["exponent"] - 1, scale=0.5)
    view, k = density_view(Observations(x), [fit], log=True, bins=60), np.array([1, 2, 3])
    assert view.data.x[:3] == pytest.approx(k)
    assert view.data.y[:3] == pytest.approx([(x == each).mean() for each in k])
    assert view.fitted[0].y[:3] == pytest.approx(law.sf(k - 0.5) - law.sf(k + 0.5))
    assert view.fitted[0].y[0] == pytest.approx(view.data.y[0], rel=0.01)
    assert law.pdf(1) != pytest.approx(view.data.y[0], rel=0.3)  # The plain density is far off.
    curve = survival_view(Observations(x), [fit], log=True).fitted[0]
    assert curve.y == pytest.approx(law.sf(curve.x - 0.5))


def test_linear_bins_agree_with_numpy_and_scale_the_fit_by_the_tail():
    x = np.random.default_rng(1).exponential(size=5_000) - 2
    fit = sc.fit(x, "exponential", -1)
    view = density_view(Observations(x), [fit], log=False, bins=20)
    counts, edges = np.histogram(x[x >= -1], view.in_tail.sum(), (-1, x.max()))
    assert view.data.y[view.in_tail] == pytest.approx(counts / x.size / np.diff(edges))
    chances = np.diff(stats.expon(-1, 1 / fit.params["rate"]).cdf(edges))
    at_bins = np.interp(view.data.x[view.in_tail], view.fitted[0].x, view.fitted[0].y)
    assert at_bins == pytest.approx((x >= -1).mean() * chances / np.diff(edges))


ROUNDINGS = {
    "exact": lambda x: x,
    "tenths": lambda x: np.round(x, 1),
    "magnitudes": lambda x: 10 ** np.round(np.log10(x), 1),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("log", [True, False])
def test_a_true_family_lies_on_the_data_however_they_are_rounded(rounding, log):
    sample = Observations(ROUNDINGS[rounding](pareto(200_000)))
    fit = sc.fit(sample, "powerlaw", 1.5, xmax=20)
    view = density_view(sample, [fit], log, bins=15)
    assert view.fitted[0].y == pytest.approx(view.data.y[view.in_tail], rel=0.1)


@pytest.mark.parametrize("name", [family.name for family in COMPILED])
def test_every_familys_curve_follows_its_own_draws(name):
    family = FAMILIES[name]
    x = family.example(20_000, 2)
    fit = sc.fit(x, name, family.example_xmin)
    curve = survival_view(Observations(x), [fit], log=True).fitted[0]
    assert curve.y == pytest.approx([(x >= value).mean() for value in curve.x], abs=0.012)


def test_a_table_of_counts_looks_like_its_values():
    x = np.rint(pareto(3_000))
    table = Observations(*np.unique(x, return_counts=True))
    fits = [sc.fit(sample, "powerlaw", 2) for sample in (Observations(x), table)]
    one, other = (
        survival_view(s, [f], True) for s, f in zip((Observations(x), table), fits, strict=True)
    )
    assert np.array_equal(one.data.y, other.data.y)
    assert np.array_equal(quantile_view(fits[0]).y, quantile_view(fits[1]).y)


def test_quantiles_pair_each_value_with_its_plotting_position():
    x = np.sort(pareto(40))
    fit = sc.fit(x, "powerlaw", 1)
    view = quantile_view(fit)
    assert np.array_equal(view.y, x)
    law = stats.pareto(fit.params["exponent"] - 1)
    assert view.x == pytest.approx(law.ppf((np.arange(40) + 0.5) / 40))


@pytest.mark.parametrize("limit", [np.inf, 5])
def test_a_quantile_plot_draws_the_lowest_values_as_fully_as_the_highest(limit):
    x = np.sort(stats.lognorm(1).rvs(20_000, random_state=1))
    data = x if limit == np.inf else with_limits(Observations(x), high=limit)
    drawn = quantile_view(sc.fit(data, "lognormal")).y
    assert drawn.size < 500
    assert {*x[:100], *x[-100:][x[-100:] < limit]} <= set(drawn)


@pytest.mark.parametrize(
    ("family", "truth", "resolution"),
    [
        ("poisson", stats.poisson(2.5), "auto"),
        ("exponential", stats.expon(scale=1.5), 1),
        ("exponential", stats.expon(scale=1.5), "down:1"),
    ],
)
def test_a_count_is_one_point_which_lies_on_the_line_only_if_it_is_as_common_as_expected(
    family, truth, resolution
):
    values = np.arange(40.0)
    tops = values + (1 if resolution == "down:1" else 0.5)
    counts = np.rint(1e6 * np.diff(truth.cdf(tops), prepend=0))
    values, counts = values[counts > 0], counts[counts > 0]

    def view():
        return quantile_view(sc.fit(Observations(values, counts), family, resolution=resolution))

    true = view()
    assert np.array_equal(true.y, values)
    assert 1 - true.survival == pytest.approx((np.cumsum(counts) - counts / 2) / counts.sum())
    assert true.x[:8] == pytest.approx(values[:8], abs=0.01)
    counts[0] *= 2
    assert np.abs(view().x - values)[:8].max() > 0.1


def test_a_probability_plot_has_its_marks_and_hover_where_the_shares_are():
    x = stats.poisson(2.5).rvs(5_000, random_state=1)
    figure = sc.fit(x, "poisson").plot("probability")
    points, axis = figure.data[-1], figure.layout.yaxis
    shares = [(x < value).mean() + (x == value).mean() / 2 for value in np.unique(x)]
    assert points.customdata == pytest.approx(shares)
    assert len(axis.tickvals) > 4
    for height, text in zip(axis.tickvals, axis.ticktext, strict=True):
        assert np.array_equal(points.y < height, np.array(shares) < float(text[:-1]) / 100)


def band(x, family, xmin=1, seed=3, count=199):
    problem = Hypothesis.about(x, family, xmin)
    return band_of(
        finish(simulate_nulls(problem, [], Scheme(), count, root_seed(seed), profiles=True)), 0.1
    )


def test_the_band_is_the_hull_of_the_least_extreme_curves_and_finds_a_cut_tail():
    x = pareto(3_000)
    x = x[x < 15]
    found = band(x, "powerlaw")
    drawn = sc.surrogates(x, "powerlaw", 1, n_surrogates=199, rng=3)
    curves = np.sort(np.vstack([x, drawn]))[:, -found.ranks]
    ranks = stats.rankdata(curves, axis=0)
    depths = [sorted(row) for row in np.minimum(ranks, 201 - ranks).tolist()]
    usual = curves[sorted(range(200), key=depths.__getitem__)[20:]]
    assert np.array_equal(
        [found.data, found.low, found.high], [curves[0], usual.min(0), usual.max(0)]
    )
    top = found.departures[0]
    assert (top.larger, top.highest) == (False, x.max())


@pytest.mark.parametrize(("name", "xmin"), [("gaussian", None), ("powerlaw", 1), ("geometric", 1)])
def test_a_true_family_leaves_the_band_as_often_as_the_level_says(name, xmin):
    member = FAMILIES[name].distribution(FAMILIES[name].example_params, xmin)
    left = sum(bool(band(member.draw(60, k), name, xmin, k, 49).departures) for k in range(300))
    low, high = stats.binom.interval(0.999, 300, 0.1)
    assert (1 if FAMILIES[name].whole_numbers else low) <= left <= high


def test_a_maximum_that_the_family_fixes_is_no_departure():
    assert band(FAMILIES["uniform"].example(200, 1), "uniform").sides[0] == 0


@pytest.mark.parametrize(
    "null",
    [pareto(999), np.rint(pareto(999)), np.zeros(9), np.full(9, 0.3), np.array([1, 1e300, np.inf])],
)
def test_a_null_histogram_loses_no_finite_value(null):
    found = null_histogram(null, 2.0, WHOLE_NUMBERS)
    assert (np.diff(found.edges) > 0).all()
    assert np.array_equal(found.counts, np.histogram(null[np.isfinite(null)], found.edges)[0])
    assert found.counts.sum() == np.isfinite(null).sum()
