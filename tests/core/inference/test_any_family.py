"""Questions at both ends, and ranges that allow for not knowing the family."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from tests.core.inference.test_description import described
from tests.core.inference.test_identify import quantiles

BELL = stats.norm(5, 2).rvs(40, 1)


def test_one_bound_is_the_tolerance_limit():
    k = stats.nct.ppf(0.95, 39, stats.norm.ppf(0.99) * 40**0.5) / 40**0.5
    upper = sc.interval(BELL, "gaussian", None, "quantile:0.99", side="upper")
    lower = sc.interval(BELL, "gaussian", None, "quantile:0.01", side="lower")
    reach = k * BELL.std(ddof=1)
    assert (upper.low, upper.high) == (-np.inf, pytest.approx(BELL.mean() + reach, rel=1e-3))
    assert (lower.low, lower.high) == (pytest.approx(BELL.mean() - reach, abs=0.01), np.inf)


def test_the_means_interval_is_students_and_the_exponentials():
    found = sc.interval(BELL, "gaussian", None, "mean")
    expected = stats.t.interval(0.95, 39, BELL.mean(), stats.sem(BELL))
    assert (found.low, found.high) == pytest.approx(expected, rel=1e-3)
    x = stats.expon.rvs(size=30, random_state=1)
    found = sc.interval(x, sc.family("gamma", shape=1), None, "mean")
    expected = x.sum() / stats.gamma(30).ppf([0.975, 0.025])
    assert (found.low, found.high) == pytest.approx(expected, rel=5e-3)


def test_a_mean_above_a_cutoff_is_that_of_all_the_values_and_may_be_infinite():
    x = quantiles(stats.expon(), 2000)
    found = sc.interval(x, "exponential", 1, "mean")
    assert found.estimate == pytest.approx(x.mean())
    assert found.high - found.low == pytest.approx(2 * 1.96 * stats.sem(x), rel=0.1)
    assert sc.interval(quantiles(stats.pareto(0.8)), "powerlaw", 1, "mean").estimate == np.inf


@pytest.mark.parametrize("family", ["gaussian", "logistic"])
def test_the_three_chances_agree(family):
    above, below, outside, far = (
        sc.interval(BELL, family, None, f"chance_{asked}")
        for asked in ("above:2", "below:2", "outside:2:8", "outside:2:1000")
    )
    assert (below.low, below.high) == pytest.approx((1 - above.high, 1 - above.low))
    assert (far.low, far.high) == pytest.approx((below.low, below.high), rel=0.02)
    member = outside.fit.distribution
    assert outside.estimate == pytest.approx(member.cdf(2) + member.sf(8))
    assert outside.low < outside.estimate < outside.high


def test_below_leaves_the_value_itself_out():
    x = np.append(np.zeros(50), quantiles(stats.poisson(4), 150))
    found = sc.interval(x, "with_mass(poisson, 0)", None, "chance_below:1")
    assert found.estimate == pytest.approx(np.mean(x == 0))


@pytest.mark.parametrize("asked", ["chance_outside:8:5", "chance_outside:5", "chance_below:x"])
def test_bad_limits_are_refused(asked):
    with pytest.raises(sc.InputError, match="needs"):
        sc.interval(BELL, "gaussian", None, asked)


def test_within_the_data_the_range_is_scipys_from_their_order():
    x = stats.t(2).rvs(400, 1)
    found = described(x)
    for share in (0.05, 0.5, 0.9):
        ours = found.interval(f"quantile:{share}")
        assert (ours.low, ours.high) == tuple(stats.quantile_test(x, p=share).confidence_interval())
        assert (ours.exact, ours.warnings) == (True, ())
    ours = found.interval("chance_outside:-3:3")
    theirs = stats.binomtest(int((np.abs(x) > 3).sum()), 400).proportion_ci()
    assert (ours.low, ours.high) == pytest.approx(theirs)


def test_a_tail_that_the_family_misses_is_covered_and_the_family_is_contradicted():
    truth = stats.genpareto(0.15)
    x, level = quantiles(truth, 3000), truth.isf(1e-4)
    found = sc.identify(x, ["exponential"], rng=1).interval("once_in:10000")
    assert found.low < level < found.high
    assert "3.3 times beyond" in found.warnings[0]
    single = sc.interval(x, "exponential", None, "once_in:10000")
    assert single.high < level
    assert single.warnings[0].startswith("Your data contradict this")


def test_the_low_end_of_minima_and_a_bound_that_is_never_passed():
    truth = stats.gumbel_l(-10, 4)
    cold = described(quantiles(truth, 50), "minima").interval("once_in:100")
    assert cold.low < truth.ppf(0.01) < cold.high < -15
    shares = described(quantiles(stats.beta(2, 1.2, scale=100), 60).round(), bounds=(0, 100))
    assert shares.interval("quantile:0.9999").high == 100
    assert shares.interval("quantile:0.0001").low >= 0


def test_censored_values_get_the_span_of_several_families():
    x = quantiles(stats.weibull_min(1.5, scale=100), 80)
    data = stats.CensoredData.right_censored(np.minimum(x, 90), x > 90)
    found = sc.identify(data, ["weibull", "lognormal"], rng=1).interval("quantile:0.9")
    single = sc.interval(data, "weibull", None, "quantile:0.9")
    assert found.low <= single.low + 0.1
    assert found.high > single.high
