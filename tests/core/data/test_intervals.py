"""Bins, censored values and tables of counts, against SciPy and against theory."""

import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import surrogate_core as sc
from surrogate_core.data.heaps import in_bins, with_limits
from surrogate_core.data.recording import Turnbull
from surrogate_core.data.rounding import find_grid
from surrogate_core.data.sample import Observations, as_sample, censored
from surrogate_core.data.window import recording_of
from surrogate_core.fitting import Tallies
from surrogate_core.fitting.tallies import distances_of
from tests.shared_files import shared_file

RNG = np.random.default_rng(1)
X, LIMITS = RNG.lognormal(1, 0.6, 600), RNG.lognormal(1.3, 0.6, 600)
RIGHT = stats.CensoredData.right_censored(np.minimum(X, LIMITS), X > LIMITS)
LEFT = stats.CensoredData.left_censored(np.maximum(X, 2), X < 2)
BETWEEN = stats.CensoredData.interval_censored(X * RNG.uniform(0.6, 1, 600), X + RNG.random(600))
EDGES = np.array([0, 1, 2, 3, 5, 8, np.inf])
BINS = sc.binned(EDGES, np.histogram(X, EDGES)[0])
CHANCES = np.diff(stats.lognorm(0.6, scale=np.e).cdf(EDGES))


def pvalue(x, family, xmin=None, **how):
    return sc.surrogate_test(x, family, xmin, "zhang_a", n_surrogates=99, rng=1, **how).pvalue


@pytest.mark.parametrize("data", [RIGHT, LEFT, BETWEEN], ids=["right", "left", "between"])
def test_a_censored_fit_is_scipys(data):
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fit = sc.fit(data, "weibull")
    assert fit.params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(
        -stats.weibull_min._penalized_nnlf((shape, 0, scale), data), abs=1e-4
    )
    assert fit.n == 600


def test_a_binned_fit_maximises_the_multinomial_likelihood():
    def depth(theta):
        chances = np.diff(stats.gamma(theta[0], scale=theta[1]).cdf(EDGES))
        return -np.histogram(X, EDGES)[0] @ np.log(chances)

    best = optimize.minimize(depth, [3, 1], method="Nelder-Mead")
    fit = sc.fit(BINS, "gamma")
    assert list(fit.params.values()) == pytest.approx(best.x, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(-best.fun)
    assert sc.fit(in_bins(Observations(X), EDGES), "gamma").params == pytest.approx(fit.params)


def test_the_salinity_fit_is_the_published_one():
    table = pd.read_csv(shared_file("data/everyday/salinity.csv"))
    fit = sc.fit(censored(table.left.fillna(-np.inf), table.right.fillna(np.inf)), "lognormal")
    assert fit.params == pytest.approx({"mu": 3.38537, "sigma": 0.496138}, rel=1e-5)


def test_turnbulls_estimate_is_kaplan_and_meiers_under_right_censoring():
    curve, expected = sc.fit(RIGHT, "gaussian", resolution=0).window.turnbull, stats.ecdf(RIGHT).cdf
    at = np.linspace(0.5, 6, 50)
    assert curve.share_below(at) == pytest.approx(expected.evaluate(at))


def test_turnbulls_estimate_maximises_the_likelihood_of_overlapping_intervals():
    low, high, counts = np.array([[0, 0, 2, 4, 2], [1, 3, 5, 5, 3], [3, 1, 4, 2, 1]], float)
    curve = Turnbull.of(low, high, counts)
    covers = (low[:, None] <= curve.low) & (curve.high <= high[:, None])
    # At the maximum, no shift of mass towards any one interval raises the likelihood.
    assert counts / (covers @ curve.shares) @ covers == pytest.approx([11, 11, 11], rel=1e-3)


def test_surrogates_are_censored_as_the_data_were():
    window, fresh = (
        sc.fit(RIGHT, "lognormal").window,
        np.random.default_rng(2).lognormal(1, 0.6, 50_000),
    )
    (values, outcomes), table = window.recorded(fresh, 3), window.recorder.outcomes
    low, high = (np.where(outcomes < 0, values, ends[outcomes]) for ends in (table.low, table.high))
    assert ((low <= fresh) & (fresh <= high)).all()
    for value in (2, 4):
        near = np.abs(fresh - value) < 0.2
        expected = stats.lognorm(0.6, scale=np.exp(1.3)).cdf(value)
        assert np.isinf(high[near]).mean() == pytest.approx(expected, abs=0.05)


def test_distances_of_exact_values_are_the_usual_ones():
    fit = sc.fit(X, "gamma")
    hazards = -fit.distribution.logsf(X)[None]
    found = distances_of(hazards, hazards, np.ones_like(hazards))[0]
    names = {"kuiper": 0, "cramer_von_mises": 1, "anderson_darling": 2, "zhang_k": 3, "zhang_a": 4}
    for name, column in {**names, "ks": 6}.items():
        usual = sc.surrogate_test(X, "gamma", None, name, n_surrogates=1, rng=1).statistic
        assert found[column] == pytest.approx(usual, rel=1e-5)


@pytest.mark.parametrize("data", [RIGHT, LEFT, BETWEEN, BINS])
def test_a_false_family_is_ruled_out_and_the_true_one_is_nearer(data):
    assert pvalue(data, "exponential") == 0.01
    assert sc.fit(data, "lognormal").ks < sc.fit(data, "exponential").ks / 2
    assert not sc.surrogate_test(data, "lognormal", n_surrogates=9, rng=1).exact


@pytest.mark.parametrize("total", [300, 10**12])
def test_binned_pvalues_are_uniform(total):
    rng = np.random.default_rng(4)
    tables = [sc.binned(EDGES, rng.multinomial(total, CHANCES)) for _ in range(40)]
    found = [sc.surrogate_test(t, "lognormal", n_surrogates=39, rng=rng).pvalue for t in tables]
    assert stats.kstest(found, "uniform").pvalue > 0.001


def test_a_table_of_any_total_shows_a_misfit_of_one_in_ten_thousand():
    counts = np.random.default_rng(5).multinomial(10**12, stats.poisson(3).pmf(np.arange(40)))
    assert pvalue(sc.counted(np.arange(40), counts), "poisson") > 0.01
    counts[2] *= 1.0001
    table = sc.counted(np.arange(40), counts)
    assert pvalue(table, "poisson") == 0.01
    largest = sc.estimate(table, "poisson", n_surrogates=99, rng=1).median
    assert abs(largest - stats.poisson(3).isf(0.7e-12)) <= 1
    assert sc.rejection_curve(table, "geometric", sizes=[200], n_tests=5, rng=1).rate == 1
    with pytest.raises(sc.InputError, match="no chain"):
        sc.convergence(table, "poisson")


def test_a_cutoff_splits_no_bin_and_keeps_what_is_known_to_lie_above():
    assert (sc.fit(BINS, "exponential", 2.5).xmin, sc.fit(BINS, "exponential", 3).xmin) == (3, 3)
    assert sc.select_xmin(BINS, "powerlaw").xmin in EDGES
    fit, seen = sc.fit(RIGHT, "exponential", 3), np.minimum(X, LIMITS)
    assert fit.n == (seen >= 3).sum()
    events, exposure = ((X >= 3) & (X <= LIMITS)).sum(), (seen[seen >= 3] - 3).sum()
    assert fit.params["rate"] == pytest.approx(events / exposure, rel=1e-6)


def test_intervals_across_a_cutoff_are_shared_out():
    assert sc.fit(BETWEEN, "lognormal", 3).n == pytest.approx((X >= 3).sum(), abs=20)


def test_a_cutoff_below_a_detection_limit_is_a_bound_and_can_be_fitted():
    x = stats.pareto(1.5).ppf((np.arange(1000) + 0.5) / 1000)
    data = with_limits(Observations(x), low=1.5)
    declared, fitted = sc.fit(data, "powerlaw", 1), sc.fit(data, "powerlaw")
    assert declared.n == 1000 and "taken to lie above" in declared.warnings[0]
    assert declared.params["exponent"] == pytest.approx(2.5, abs=0.01)
    assert (fitted.xmin, fitted.params["exponent"]) == pytest.approx((1, 2.5), abs=0.01)


def test_whole_number_bins_hold_their_lower_edge():
    edges = [0, 2, 3, 5, 8, np.inf]
    counts = np.rint(1e4 * np.diff(stats.poisson(4).cdf(np.subtract(edges, 1))))
    assert sc.fit(sc.binned(edges, counts), "poisson").params["mean"] == pytest.approx(4, abs=0.01)


def test_a_statistic_that_a_limit_hides_says_so():
    capped = with_limits(Observations(X), high=6)
    for name in ("max", "mean"):
        with pytest.raises(sc.InputError, match=r"cannot be had.*beyond a limit"):
            sc.estimate(capped, "lognormal", None, name)
    assert sc.estimate(capped, "lognormal", None, "median").observed == np.median(X)
    assert sc.surrogates(capped, "lognormal", n_surrogates=5, rng=1).max() == 6
    assert recording_of(capped).describe() == f"censored ({(X >= 6).sum()} above a limit)"
    with pytest.raises(sc.InputError, match="More bins"):
        sc.surrogate_test(sc.binned([0, 1, 2, np.inf], [5, 9, 4]), "gamma")


def test_digests_tell_recordings_apart():
    others = [sc.binned([0, 2, 4], [3, 4]), sc.counted([1, 3], [3, 4]), censored([0, 2], [2, 4])]
    assert len({sample.digest for sample in others}) == 3
    assert pickle.loads(pickle.dumps(BINS)).digest == BINS.digest
    assert as_sample(stats.CensoredData(X)).digest == Observations(X).digest


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sc.binned([0, 1], [3, 4]), "need 3 edges"),
        (lambda: sc.binned([0, 2, 1], [3, 4]), "above the one before"),
        (lambda: sc.binned([0, 1, 2], [3, -4]), "whole numbers"),
        (lambda: censored([2], [1]), "lower end is above"),
        (lambda: censored([-np.inf], [np.inf]), "neither end"),
        (lambda: sc.fit(X, "gamma", resolution="sideways:1"), "significant:2"),
        (lambda: sc.fit(BINS, "gamma", thin=2), "no order"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(sc.InputError, match=message):
        make()


def test_a_limit_halfway_between_a_few_whole_numbers_leaves_their_grid_alone():
    goals = np.random.default_rng(1).poisson(3, 400)
    capped = with_limits(Observations(goals), high=4.5)
    assert find_grid(capped).rounding.step == 1
    for resolution in ("auto", 0.5):
        fitted = sc.fit(capped, "poisson", resolution=resolution)
        assert fitted.params["mean"] == pytest.approx(3, abs=0.25)


def test_rows_that_share_a_number_stay_apart_and_keep_that_very_number():
    low, high = [5, 5, -np.inf, 4, 3, 5, 1], [5, np.inf, 5, 6, 7, np.inf, 1]
    sample = censored(low, high)
    assert sample.values.tolist() == [5, 5, 5, 5, 5, 5, 1]
    assert np.array_equal(sample.bounds, [low, high])
    rows, counts = sample.rows
    assert list(zip(rows.low, rows.high, counts, strict=True)) == [
        (1, 1, 1),
        (-np.inf, 5, 1),
        (5, 5, 1),
        (3, 7, 1),
        (4, 6, 1),
        (5, np.inf, 2),
    ]


def test_failures_and_withdrawals_on_the_same_day_are_told_apart():
    days, running = np.minimum(X, LIMITS).round(1), X > LIMITS
    data = stats.CensoredData.right_censored(days, running)
    assert np.intersect1d(days[running], days[~running]).size > 20
    rate = sc.fit(data, "exponential", resolution=0).params["rate"]
    assert rate == pytest.approx((~running).sum() / days.sum())
    assert rate != pytest.approx(days.size / days.sum(), rel=0.1)


@pytest.mark.parametrize("resolution", [0, 0.5])
def test_surrogates_are_tallied_as_a_count_of_their_rows_would_be(resolution):
    seen = (2 * np.minimum(X, LIMITS)).round() / 2 + 0.5
    low, high = np.where(X < 2, -np.inf, seen), np.where((X > LIMITS) & (X >= 2), np.inf, seen)
    window = sc.fit(censored(low, high), "lognormal", resolution=resolution).window
    (values, outcomes), table = window.recorded(seen.reshape(6, -1), 1), window.recorder.outcomes
    found = Tallies.of_recorded(np.sort(values), outcomes, window)
    for row in range(6):
        expected = Counter(
            (value, value) if k < 0 else (table.low[k], table.high[k])
            for value, k in zip(values[row], outcomes[row], strict=True)
        )
        own = found.as_window(row, window)
        rows = zip(own.intervals.low, own.intervals.high, strict=True)
        assert dict(zip(rows, own.counts, strict=True)) == expected
        assert len(expected) > np.unique(values[row]).size
        assert np.array_equal(own.intervals.tallied(own.counts)[0].low, own.intervals.low)


@pytest.mark.parametrize("name", ["exponential", "gamma"])
def test_values_are_spread_over_an_interval_by_the_density(name):
    params = {"rate": 0.5} if name == "exponential" else {"shape": 1, "scale": 2}
    member = sc.family(name).distribution(params, xmin=0)
    low, high = np.array([0, 1, 3.0]), np.array([4, 2, np.inf])
    rows = member.spread(low, high, np.full(3, 500.0), 1).reshape(3, -1)
    for x, start, stop in zip(rows, low, high, strict=True):
        truth = stats.truncexpon((stop - start) / 2, start, 2)
        assert stats.kstest(x, truth.cdf).statistic < 1.01 / 500
    assert stats.kstest(rows[0], stats.uniform(0, 4).cdf).statistic > 0.1
