"""Cutoffs fixed by rank, and the p-value that they give for a cutoff chosen in any way."""

from dataclasses import replace

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.data import Observations
from surrogate_core.fitting import take_window
from surrogate_core.inference import Hypothesis, Scheme, get_statistic, simulate_nulls, verdict_from
from surrogate_core.inference.first_answer.sequential import sequential_test
from surrogate_core.inference.fixed_sequence import (
    candidate_cutoffs,
    has_a_gross_tail,
    is_gross,
    screened_fit,
)
from surrogate_core.runtime import finish, root_seed
from tests.cases import Z_LIMIT, z_of_rate

EXPONENTIAL = sc.family("exponential")


def with_a_body(n, seed):
    rng = np.random.default_rng(seed)
    return np.append(rng.uniform(0.5, 1, n // 2), 1 + rng.exponential(size=n))


def test_candidates_are_the_values_at_fixed_ranks():
    x = np.arange(1, 1001.0)
    found = candidate_cutoffs(Observations(x), EXPONENTIAL, None, 0, 100)
    assert [int((x >= xmin).sum()) for xmin in found] == [1000, 708, 500, 354, 250, 177, 125]


def test_ties_never_repeat_a_candidate():
    sample = Observations([0, 1, 2, 3], [900, 50, 30, 20])
    assert candidate_cutoffs(sample, EXPONENTIAL, None, "auto", 50) == [0, 1, 2]


@pytest.mark.parametrize("statistic", ["ks", "zhang_a"])
def test_the_p_value_is_the_largest_from_fixed_cutoffs(statistic):
    x = with_a_body(400, 1)
    cutoff, how = sc.select_xmin(x, "powerlaw"), {"n_surrogates": 99, "rng": 1}
    sequence = candidate_cutoffs(Observations(x), EXPONENTIAL, None, "auto", 3)
    tested = sequence[: np.searchsorted(sequence, cutoff.xmin) + 1]
    each = [sc.surrogate_test(x, "exponential", xmin, statistic, **how).pvalue for xmin in tested]
    test = sc.surrogate_test(x, "exponential", cutoff, statistic, **how)
    assert len(tested) > 2
    assert (test.pvalue, test.tested_from) == (max(each), tested[np.argmax(each)])
    assert (test.xmin, test.n, test.exact) == (cutoff.xmin, cutoff.n, False)


def test_a_cutoff_picked_to_rule_a_family_out_does_not():
    sequence = fixed = 0
    for seed in range(120):
        x = np.sort(EXPONENTIAL.example(100, seed))
        worst = max(x[:80:5], key=lambda u: sc.fit(x, EXPONENTIAL, u).ks * np.sqrt((x >= u).sum()))
        chosen = replace(sc.select_xmin(x, "powerlaw"), xmin=worst)
        how = {"n_surrogates": 19, "rng": seed}
        sequence += sc.surrogate_test(x, EXPONENTIAL, chosen, **how).pvalue <= 0.1
        fixed += sc.surrogate_test(x, EXPONENTIAL, worst, **how).pvalue <= 0.1
    assert sequence <= 0.1 * 120
    assert z_of_rate(fixed, 120, 0.1) > Z_LIMIT


def test_a_foreign_cutoff_does_not_hide_a_misfit():
    x = sc.family("powerlaw").example(3000, 1)
    cutoff = sc.select_xmin(x, "powerlaw")
    assert sc.surrogate_test(x, "exponential", cutoff, n_surrogates=99, rng=1).pvalue == 0.01


def test_under_a_wider_family_other_distances_take_the_fixed_sequence_too():
    x = np.append(np.linspace(0.3, 1, 100), sc.family("lognormal").example(200, 2))
    x.sort()  # As they were joined, the values would be a series.
    cutoff, how = sc.select_xmin(x, "powerlaw"), {"n_surrogates": 99, "rng": 1}
    ks, zhang = (
        sc.surrogate_test(x, "lognormal", cutoff, name, **how) for name in ("ks", "zhang_a")
    )
    xmin = next(
        u
        for u in candidate_cutoffs(Observations(x), EXPONENTIAL, None, "auto", 3)
        if u >= cutoff.xmin
    )
    assert "again on each surrogate" in ks.basis
    assert len(ks.at_each_cutoff) == 1 < len(zhang.at_each_cutoff)
    assert zhang.pvalue >= sc.surrogate_test(x, "lognormal", xmin, "zhang_a", **how).pvalue
    assert sc.combined_pvalue([ks, zhang]) == min(2 * ks.pvalue, 2 * zhang.pvalue, 1)

    hypothesis, names = Hypothesis.about(x, "lognormal", cutoff), ["ks", "zhang_a"]
    first, second = (
        finish(
            simulate_nulls(
                hypothesis, [get_statistic(n)], Scheme(), 99, root_seed(1), profiles=True
            )
        )
        for n in names
    )
    assert verdict_from(first.joined(second), names, None, 0.1).pvalue == sc.combined_pvalue(
        [ks, zhang]
    )
    assert verdict_from(first.joined(second), ["ks"], None, 0.1).pvalue == ks.pvalue


def test_a_slow_search_is_allowed_for_too():
    x = sc.family("gamma").example(150, 1)
    test = sc.surrogate_test(x, "gamma", "auto", n_surrogates=19, rng=1)
    assert "largest from fixed cutoffs" in test.basis


def test_the_screen_passes_true_families_and_stops_gross_misfits():
    for seed in range(5):
        sample = Observations(sc.family("gamma").example(20_000, seed))
        for name, passes in (("gamma", True), ("gaussian", False)):
            family = sc.family(name)
            window = take_window(sample, family, None, None, "auto")
            assert (screened_fit(window, family) is not None) is passes


@pytest.mark.parametrize("name", ["powerlaw", "uniform", "lognormal", "gpd", "poisson"])
def test_a_true_family_has_no_gross_tail_though_a_value_lies_on_its_cutoff(name):
    for seed, n in enumerate((20, 200, 5000) * 2):
        x = np.sort(sc.family(name).example(n, seed))
        x = x.astype(np.float32) if seed < 3 else x.round(2)
        assert not has_a_gross_tail(sc.fit(x, name, float(x[n // 4])))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("fault", ["cut off", "two far out"])
def test_a_gross_tail_is_one_that_ks_misses_and_surrogates_rule_out(fault, side):
    z = np.random.default_rng(1).normal(size=5000)
    x = side * (z[z < 2.4] if fault == "cut off" else np.append(z, [8, 8.5])).round(3)
    fitted = sc.fit(x, "gaussian", None)
    assert (has_a_gross_tail(fitted), is_gross(fitted)) == (True, False)
    assert sc.surrogate_test(x, "gaussian", None, "zhang_a", n_surrogates=199, rng=1).pvalue <= 0.01
    assert finish(sequential_test(fitted, 0.1, 1)).n_surrogates == 0


def test_a_candidate_steps_over_a_heap_but_not_over_ordinary_ties():
    x = 1000.0 * np.arange(1, 101) + 7
    plain = candidate_cutoffs(Observations(x), EXPONENTIAL, None, 1, 50)
    heaped = np.where(np.abs(x - plain[1] - 500) < 1000, plain[1], x)
    assert candidate_cutoffs(Observations(heaped), EXPONENTIAL, None, 1, 50)[1] == plain[1] + 2000
    assert (
        candidate_cutoffs(Observations(heaped - 7), EXPONENTIAL, None, 1000, 50)[1] == plain[1] - 7
    )


def test_a_chosen_cutoff_among_few_bins_can_always_be_tested():
    edges = np.array([0, 2, 4, 6, 8, 10, 15, 20, np.inf])
    chances = -np.diff(np.exp(-((edges / 10) ** 1.5)))
    for seed in range(6):
        x = sc.binned(edges, np.random.default_rng(seed).multinomial(1000, chances))
        assert sc.surrogate_test(x, "weibull", "auto", n_surrogates=19, rng=1).informative
