"""Tests and first answers for values whose neighbours resemble each other, or that drift."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

import surrogate_core as sc
from benchmarks import series_tests
from benchmarks.series_kinds import PROCESSES
from surrogate_core.data import (
    Observations,
    Window,
    autocorrelation_time,
    censored,
    dependence_in,
    find_shift,
    is_dependent,
    pattern_of,
)
from surrogate_core.inference import pvalues

HOW = ("auto", "ignore")
NOISE = np.random.default_rng(1).normal(size=2000)
RUNS = signal.lfilter([1], [1, -0.8], NOISE)
STICKY = stats.gamma(3).ppf(PROCESSES["moving-maximum"](1000, np.random.default_rng(1)))


def test_the_autocorrelation_time_is_that_of_an_autoregression():
    noise = np.random.default_rng(2).normal(size=100_000)
    for r in (0, 0.5, 0.9):
        found = autocorrelation_time(signal.lfilter([1], [1, -r], noise))
        assert found == pytest.approx((1 + r) / (1 - r), rel=0.1)


@pytest.mark.parametrize("shift", [-1, 0, 0.7, 1.5])
def test_subsets_are_combined_by_hartungs_rule(shift):
    rng, m, count = np.random.default_rng(3), 6, 9999
    scales = rng.uniform(1, 2, (m, 1))
    observed, nulls = scales * rng.normal(shift, 0.7, (m, 1)), scales * rng.normal(size=(m, count))
    t = stats.norm.isf(((nulls >= observed).sum(axis=1) + 0.5) / (count + 1))
    rho = max(0, 1 - t.var(ddof=1))
    rho += 0.2 * math.sqrt(2 / (m + 1)) * (1 - rho)
    expected = stats.norm.sf(t.mean() / math.sqrt((1 + (m - 1) * rho) / m))
    value, null = pvalues.across_subsets(observed, nulls[..., None])
    assert pvalues.pvalue(value[0], null[:, 0], "greater") == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("name", ["autoregressive-0.9", "moving-maximum"])
def test_a_true_tail_is_seldom_ruled_out_unless_the_order_is_ignored(name):
    assert (series_tests.rates(PROCESSES[name], series_tests.TAIL, 1000, 60, 1) <= 0.15).all()
    rng, ignoring = np.random.default_rng(1), {"n_surrogates": 19, "dependence": "ignore", "rng": 1}
    series = (series_tests.TAIL[0](PROCESSES[name](1000, rng)) for _ in range(60))
    found = [sc.surrogate_test(x, "powerlaw", 1, "zhang_a", **ignoring).pvalue for x in series]
    assert np.mean(np.array(found) <= 0.1) > 0.2


def test_every_kind_of_verdict_passes_the_true_family_and_fails_a_false_one():
    for dependence, passes in (("auto", True), ("ignore", False)):
        how = {"dependence": dependence, "rng": 1}
        tests = [sc.surrogate_test(STICKY, "gamma", None, s, **how) for s in ("zhang_a", "max")]
        curve = sc.rejection_curve(STICKY, "gamma", None, "zhang_a", sizes=[1000], n_tests=4, **how)
        assert (sc.combined_pvalue(tests) > 0.1) == (curve.rate[0] < 0.5) == passes
        assert (sc.identify(STICKY, ["gamma"], **how).closest is None) == passes
        many = sc.many_series({"x": STICKY}, "gamma", statistic="zhang_a", **how)
        assert (not many.ruled_out) == passes
    test = sc.surrogate_test(STICKY, "gaussian", rng=1)
    assert test.pvalue < 0.05 and not test.exact and not test.warnings
    assert "worth about" in test.notes[0] and test.n == 1000
    assert [each.name for each in test.plot().data][-2:] == ["Each subset", "Subsets together"]


def test_what_is_about_the_order_keeps_the_hypothesis_of_independence():
    def lag_one(x):
        return np.corrcoef(x[1:], x[:-1])[0, 1]

    for method in ("shuffle", "constrained"):
        test = sc.surrogate_test(RUNS, "gaussian", None, lag_one, method=method, n_surrogates=39)
        assert (test.statistic, test.pvalue) == (pytest.approx(lag_one(RUNS)), 0.05)
    means = [sc.estimate(RUNS, "gaussian", None, "max", dependence=d, rng=1).mean for d in HOW]
    assert means[0] == means[1]


@pytest.mark.parametrize("n", [30, 500])
def test_independent_values_are_seldom_taken_for_a_series(n):
    rng = np.random.default_rng(n)
    for draw in (rng.normal, rng.poisson):
        assert np.mean([is_dependent(Observations(draw(size=n))) for _ in range(400)]) <= 0.04
    one, other = (sc.surrogate_test(NOISE[:n], "gaussian", dependence=d, rng=1) for d in HOW)
    assert one.exact and (one.null_distribution == other.null_distribution).all()


def test_the_first_answer_fits_every_value_and_says_what_they_are_worth():
    found = sc.identify(RUNS, rng=1)
    assert found.effective_size == pytest.approx(2000 / 9, rel=0.3) and not found.drifts
    assert found.description.params == sc.fit(RUNS, "gaussian").params
    assert sc.identify(RUNS, ["gaussian"], dependence="ignore").effective_size == 2000
    assert "even a wrong family often passes" in sc.identify(RUNS[:400], rng=1).summary


def test_subsets_do_not_keep_time_with_the_seasons():
    sample = Observations(3 * np.sin(np.arange(2000) * math.pi / 6) + NOISE)
    window, found = Window.of(sample, None), dependence_in(sample)
    assert pattern_of(sample) == "seasons"
    for subset in replace(found, step=6).subsets(window, window.places_of(sample)):
        assert stats.ks_2samp(subset.values, sample.values).pvalue > 0.01


_GROUPS = np.repeat([0, 8, 4], 50)
_SIZES = np.exp(signal.lfilter([0.3], [1, -0.9], NOISE[::-1]))


@pytest.mark.parametrize(
    ("x", "pattern"),
    [
        (RUNS, "runs"),
        (NOISE * _SIZES, "spells"),
        (np.arange(1950, 2020), "row numbers"),
        (np.repeat(np.arange(1950, 1980), 4), "row numbers"),
        (np.exp(np.cumsum(0.01 + NOISE[:150] / 110)), "trend"),
        (NOISE[:100] + np.arange(100) / 15, "trend"),
        (np.sort(NOISE), None),
        (np.sort(NOISE.round(1))[::-1], None),
        (np.sort(NOISE.reshape(10, -1)).ravel(), None),
        (NOISE[:150] + _GROUPS, None),
    ],
)
def test_the_order_is_named(x, pattern):
    assert pattern_of(Observations(x)) == pattern


def test_most_walks_drift_and_get_no_family():
    rng = np.random.default_rng(4)
    walks = [sc.identify(rng.normal(size=500).cumsum(), ["gaussian"]) for _ in range(40)]
    drifting = [each for each in walks if each.drifts]
    assert len(drifting) >= 34
    found = drifting[0]
    assert found.description is found.best is None and "Gaussian" not in repr(found)
    assert "their changes" in found.summary
    with pytest.raises(sc.InputError, match="no distribution"):
        found.interval("mean")
    assert not sc.identify(found.sample, ["gaussian"], dependence="ignore").drifts
    assert sc.identify(NOISE[:150] + _GROUPS, ["gaussian"]).shift


def test_shorter_follow_up_of_later_patients_is_no_dependence():
    def followed(lives):
        limits = np.linspace(3, 0.1, lives.size)
        return censored(np.minimum(lives, limits), np.where(lives > limits, np.inf, lives))

    samples = [followed(np.random.default_rng(seed).weibull(1.5, 300)) for seed in range(100)]
    assert all(
        find_shift(Observations(x.values)) or is_dependent(Observations(x.values)) for x in samples
    )
    assert sum(bool(find_shift(x) or is_dependent(x)) for x in samples) <= 5
    assert is_dependent(followed(np.exp(RUNS / 3)))
