"""Piles and heaps are allowed for in verdicts, and nowhere else."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogate_core as sc
from benchmarks.allowances import heaped, rate
from pages.datasets.examples import load_example
from surrogate_core.data import Observations, allowance_for, allowances
from tests.shared_files import shared_file

SHARES = np.random.default_rng(1).permutation((np.arange(3000) + 0.5) / 3000)
LOGNORMAL, GAMMA = stats.lognorm(1, scale=20).ppf(SHARES), stats.gamma(3, scale=10).ppf(SHARES)
HEAPED = heaped(GAMMA, np.random.default_rng(2), 0.4, 0.3)


def column(name, place=-1):
    return pd.read_csv(shared_file(name)).iloc[:, place].to_numpy(float)


def run(x, family, xmin=None, **how):
    return sc.surrogate_test(x, family, xmin, n_surrogates=99, rng=1, **how)


@pytest.mark.parametrize("kind", ["fives-and-tens", "heaped-and-capped", "detection-limit"])
def test_a_true_family_is_ruled_out_at_about_the_level_and_a_false_one_mostly(kind):
    true = [rate(kind, name, name, 1000, 40, "zhang_a") for name in ("gamma", "lognormal")]
    assert stats.binomtest(round(40 * sum(true)), 80, 0.1).pvalue > 0.005
    assert rate(kind, "lognormal", "weibull", 1000, 10, "zhang_a") >= 0.9


@pytest.mark.parametrize("x", [HEAPED, np.minimum(GAMMA, 50), np.maximum(GAMMA, 12).round(1)])
def test_an_allowance_is_said_and_its_choice_undoes_it(x):
    test, (finding,) = run(x, "gamma"), allowances(x)
    assert test.pvalue > 0.1 and test.warnings == () and test.n == x.size
    assert finding.kind == "applied" and test.notes == (finding.text,)
    assert finding.text[:30] in repr(test)
    undone = run(x[x > 0], "gamma", **finding.choices[0].changes)
    assert undone.pvalue == 0.01 and undone.notes == ()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.normal(size=n).round(1),
        lambda rng, n: rng.zipf(2, n),
        lambda rng, n: rng.geometric(0.2, n) + 4,
        lambda rng, n: (rng.pareto(1.5, n) + 1).round(1),
        lambda rng, n: rng.binomial(40, rng.beta(3, 0.7, n)),
        lambda rng, n: rng.poisson(12, n) * (rng.random(n) < 0.6),
        lambda rng, n: rng.choice(7, n, p=[0.3, 0.05, 0.05, 0.2, 0.05, 0.05, 0.3]) + 2,
        lambda rng, n: np.repeat(rng.normal(50, 15, n // 10).round(), 10),
        lambda rng, n: rng.normal(rng.choice([10, 20, 30], n)).round(),
        lambda rng, n: np.where(rng.random(n) < 0.3, 40, rng.normal(38, 9, n).round()),
    ],
    ids=[
        "gaussian",
        "zipf",
        "geometric",
        "pareto",
        "ceiling",
        "zeros",
        "likert",
        "repeated",
        "humps",
        "spike",
    ],
)
def test_modes_masses_scales_and_repeated_rows_are_no_piles_or_heaps(draw):
    rng = np.random.default_rng(3)
    assert sum(bool(allowances(draw(rng, n))) for n in [200, 3000] * 20) <= 1


def test_limits_at_both_ends_and_values_written_as_half_the_limit():
    low, high = allowance_for(Observations(np.clip(LOGNORMAL, 8, 60).round(1)), "auto").piles
    assert (low.limit, high.limit, high.count) == (8, 60, (LOGNORMAL >= 59.95).sum())
    (half,) = allowance_for(Observations(np.where(LOGNORMAL < 8, 4, LOGNORMAL)), "auto").piles
    assert (half.value, half.limit) == pytest.approx((4, 8), abs=0.02)


def test_a_pile_outside_the_range_or_on_a_mass_leaves_the_test_as_it_was():
    x = np.maximum(LOGNORMAL, 8)
    assert run(x, "lognormal", 10).pvalue == run(LOGNORMAL, "lognormal", 10).pvalue
    assert run(x, sc.with_mass("lognormal", 8)).notes == ()


def test_bins_hold_what_the_true_values_would_and_a_table_gets_the_same():
    rows, counts = allowance_for(Observations(HEAPED), "auto").tested.rows
    true = np.searchsorted(np.sort(GAMMA), [rows.low, rows.high])
    assert np.abs(np.cumsum(counts) - true[1]).max() < 0.01 * GAMMA.size
    table = sc.counted(*np.unique(HEAPED, return_counts=True))
    assert (allowance_for(table, "auto").tested.rows[1] == counts).all()


def test_comparisons_curves_and_series_allow_too_but_fits_and_shuffles_do_not():
    notes = run(HEAPED, "gamma").notes
    compared = sc.compare_families(HEAPED, ["gamma", "negative_binomial"], rng=1)
    assert compared.notes == notes and compared.pairs[0].outcome != "not comparable"
    curve = sc.rejection_curve(HEAPED, "gamma", sizes=[1000], n_tests=10, n_surrogates=19, rng=1)
    assert curve.notes == notes and curve.rate[0] <= 0.4
    (row,) = sc.many_series({"a": HEAPED}, "gamma", n_surrogates=99, rng=1).rows
    assert row.pvalue > 0.1 and row.note == notes[0]
    assert sc.fit(HEAPED, "poisson").params["mean"] == pytest.approx(HEAPED.mean())
    shuffled = run(HEAPED, "gamma", statistic=lambda x: x[0], method="shuffle")
    assert shuffled.statistic == HEAPED[0] and shuffled.notes == ()


def test_a_pile_among_weighted_values_is_censored_with_its_weights():
    weights = np.random.default_rng(4).uniform(1, 3, SHARES.size)
    found = sc.identify(sc.weighted(np.minimum(LOGNORMAL, 60), weights), ["lognormal"], rng=1)
    assert found.described_sample.is_weighted
    assert found.description.params == pytest.approx({"mu": 3, "sigma": 1}, abs=0.03)


def test_capped_incomes_are_a_censored_lognormal():
    x = column("inputs/reports/capped.csv")
    found = sc.identify(x, rng=1)
    lives = stats.CensoredData.right_censored(x, x == 100_000)
    sigma, _, median = stats.lognorm.fit(lives, floc=0)
    assert found.best.family == "lognormal" and found.humps == () and found.warnings == ()
    assert found.description.params == pytest.approx({"mu": np.log(median), "sigma": sigma}, 1e-3)
    assert found.findings[0].brief == "34 values tested as “100,000 or more”"
    assert found.notes[0] in repr(found) and found.plot().data


def test_cigarettes_keep_their_zeros_and_their_mean():
    found = sc.identify(column("data/jobs/cigarettes.csv"), rng=1)
    assert found.description.distribution.masses == pytest.approx({0: 497 / 807}, abs=2e-3)
    assert found.best is found.described and found.humps == ()
    assert found.interval("mean").estimate == pytest.approx(8.686, abs=1e-3)
    assert found.description.distribution.mean == pytest.approx(8.69, abs=0.02)
    assert found.described_sample.intervals is None and "multiples of 10" in found.notes[0]


def test_heaped_shares_keep_their_masses_at_both_ends():
    x = column("data/real/invest_share.csv")
    found = sc.identify(x, dependence="ignore", rng=1)
    assert found.notes and found.described.n == x.size
    shares = {0: np.mean(x == 0), 1: np.mean(x == 1)}
    assert found.description.distribution.masses == pytest.approx(shares, abs=2e-3)


def test_scattered_ties_among_fire_losses_are_no_heaps():
    assert run(column("data/real/danish_fire.csv"), "powerlaw", 1.392).notes == ()


def test_servings_of_beef_are_a_heaped_gamma_or_weibull():
    x = column("data/real/beef_servings.csv")
    found = sc.identify(x, rng=1)
    assert found.described.n == 254 and found.described.family in ("gamma", "weibull")
    assert found.description.params == pytest.approx(sc.fit(x, found.described.family).params, 1e-4)


def test_earthquakes_of_no_magnitude_are_a_class_of_their_own():
    found = sc.identify(load_example("earthquakes").values.sample, dependence="ignore", rng=1)
    assert found.description.distribution.masses == pytest.approx({1: 1852 / 19302})
    assert found.described.ks < 0.02 and found.power_law.n > 1000
