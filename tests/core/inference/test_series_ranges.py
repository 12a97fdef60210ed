"""Ranges and comparisons when neighbouring values resemble each other."""

import math

import numpy as np
import pytest
from scipy import signal, special, stats

import surrogate_core as sc
from surrogate_core.data import Observations, Window, in_series, separate_chances
from surrogate_core.inference.groups.permutation import Pooled
from surrogate_core.runtime import finish
from tests.shared_files import shared_file


def autoregressive(n, rng, correlation=0.8):
    """Standard normal values, whose mean has τ = (1 + ρ) / (1 - ρ)."""
    noise = np.random.default_rng(rng).standard_normal(n + 100) * math.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], noise)[100:]


def moving_maximum(n, rng):
    """Standard exponential values, with an extremal index of 1/5."""
    u = np.lib.stride_tricks.sliding_window_view(np.random.default_rng(rng).random(n + 4), 5)
    return -np.log1p(-(u.max(axis=1) ** 5))


@pytest.mark.parametrize("family", ["gaussian", sc.family(stats.norm)])
def test_each_parameter_has_its_own_autocorrelation_time(family):
    x = autoregressive(20_000, 1)
    own, plain = (sc.fit(x, family, dependence=way).standard_errors for way in ("auto", "ignore"))
    ratios = [(own[name] / plain[name]) ** 2 for name in own]
    assert ratios == pytest.approx([1.8 / 0.2, 1.64 / 0.36], rel=0.2)


def test_weights_and_dependence_multiply():
    x, weights = autoregressive(20_000, 2), np.repeat(np.tile([1.0, 4.0], 50), 200)
    data = sc.weighted(x, weights)
    found = sc.interval(data, "gaussian", None, "mu")
    assert found.effective_size == pytest.approx(data.effective_size / 9, rel=0.2)
    assert found.high - found.low == pytest.approx(3.92 / found.effective_size**0.5, rel=0.05)


def test_a_mass_keeps_the_order_of_its_rows():
    x = np.maximum(stats.gamma(3).ppf(special.ndtr(autoregressive(5000, 3))) - 2, 0)
    family = sc.with_mass("gamma", 0)
    share, batches = sc.interval(x, family, None, "share"), (x == 0).reshape(50, -1).mean(axis=1)
    assert share.high - share.low == pytest.approx(3.92 * stats.sem(batches), rel=0.25)


@pytest.mark.parametrize(("xmin", "asked", "truth"), [
    (None, "rate", 1), (0.5, "quantile:0.95", math.log(20)), (1, "quantile:0.5", math.log(2)),
    (0.5, "mean", 1),
])  # fmt: skip
def test_ranges_cover_and_would_not_as_independent(xmin, asked, truth):
    def covered(way):
        found = (
            sc.interval(moving_maximum(500, seed), "exponential", xmin, asked, dependence=way)
            for seed in range(50)
        )
        return sum(each.low <= truth <= each.high for each in found)

    assert covered("auto") >= 44 and covered("ignore") <= 38


def test_independent_values_keep_their_exact_ranges():
    samples = np.random.default_rng(1).normal(size=(200, 100))
    assert sum(sc.fit(x, "gaussian").window.is_plain for x in samples) >= 190


def test_the_worst_day_in_a_hundred():
    path = shared_file("data/jobs/sp500_prices.csv")
    prices = np.loadtxt(path, delimiter=",", skiprows=1, usecols=3)[::-1]
    changes = 100 * (prices[1:] / prices[:-1] - 1)
    found, plain = (
        sc.identify(changes, ["student_t"], dependence=way, rng=1).interval("quantile:0.01")
        for way in ("auto", "ignore")
    )
    assert [found.low, found.estimate, found.high] == pytest.approx([-3.05, -2.6, -2.27], abs=0.06)
    assert plain.high - plain.low < (found.high - found.low) / 2


def test_the_largest_of_clustered_values_is_lower():
    x = moving_maximum(20_000, 1)
    sample, median = Observations(x), -math.log1p(-(0.5 ** (5 / 104)))
    whole = in_series(Window.unrounded(sample), sample)
    assert separate_chances(whole, 100) == pytest.approx(104 / 5, rel=0.2)
    assert separate_chances(whole, 100, lowest=True) > 1.5 * 104 / 5  # Low values come singly.
    found, plain = (
        sc.interval(x, "exponential", None, "largest_of:100", dependence=way)
        for way in ("auto", "ignore")
    )
    assert found.estimate == pytest.approx(median, abs=0.25) and plain.estimate > median + 1
    assert found.low == pytest.approx(-math.log1p(-(0.025 ** (5 / 104))), abs=0.25)
    unknown = sc.identify(x, ["exponential"], rng=1).interval("largest_of:100")
    assert unknown.estimate == pytest.approx(median, abs=0.25)


def test_equal_groups_are_seldom_told_apart():
    def differ(seed, shift=0.0, ordered=True):
        a, b = autoregressive(600, seed).reshape(2, -1)
        groups = {
            "a": Observations(a + shift, ordered=ordered),
            "b": Observations(b, ordered=ordered),
        }
        pooled = Pooled.of(groups, sc.family("gaussian"), None, None, 0)
        return finish(pooled.pvalue(39, seed)) <= 0.1

    assert sum(map(differ, range(40))) <= 6
    assert sum(differ(seed, ordered=False) for seed in range(40)) >= 18
    assert sum(differ(seed, 1.5) for seed in range(10)) >= 9


def test_a_table_sorted_by_group_is_no_series():
    a, b = np.random.default_rng(1).normal([[0], [5]], size=(2, 100))
    found = sc.compare_groups([a, b], "gaussian", resolution=0, rng=1)
    assert found.exact and not found.notes
    assert sc.fit(np.append(a, b), "gaussian").window.is_plain


@pytest.mark.parametrize("families", [["gumbel", "gaussian"], ["exponential", "gamma"]])
def test_copies_of_each_value_add_no_evidence_between_families(families):
    """The quantiles of a gamma that is near both families give slight evidence between them."""
    x = stats.gamma(1.15 if "gamma" in families else 25).ppf((np.arange(150) + 0.5) / 150)
    x = np.random.default_rng(1).permutation(x)
    copies = np.repeat(x, 8) * (1 + 1e-6 * np.random.default_rng(2).random(1200))
    once, allowed, ignored = (
        sc.compare_families(values, families, dependence=way, resolution=0, rng=1).pairs[0].pvalue
        for values, way in ((x, "auto"), (copies, "auto"), (copies, "ignore"))
    )
    assert allowed == pytest.approx(once, abs=0.12) and ignored < once / 3


def test_an_interval_keeps_to_bounds():
    x = np.random.default_rng(1).uniform(0, 10, 30)
    assert sc.interval(x, "gaussian", None, "quantile:0.01").low < 0
    assert sc.interval(x, "gaussian", None, "quantile:0.01", bounds=(0, None)).low == 0


def test_amounts_far_above_zero_stay_above_it():
    flows = np.loadtxt(shared_file("data/real/nile_flow.csv"), skiprows=1)
    assert sc.identify(flows, ["gaussian"], rng=1).interval("quantile:0.001").low >= 0
    degrees = flows - flows.min() + 1
    assert sc.identify(degrees, ["gaussian"], rng=1).interval("quantile:0.001").low < 0
