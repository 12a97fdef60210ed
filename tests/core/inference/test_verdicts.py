"""P-values, headlines, warnings and comparisons."""

import math

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.inference import pvalues
from surrogate_core.inference.comparison import aic, compare
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.inference.verdicts import verdict_from
from surrogate_core.runtime import root_seed
from surrogate_core.runtime.progress import finish
from tests import naive
from tests.cases import BASIC, CONSTRAINED, Z_LIMIT, over, z_of_rate

NULL = np.arange(1.0, 20)


@pytest.mark.parametrize(
    ("observed", "less", "greater", "both"),
    [(0, 0.05, 1, 0.1), (2.5, 0.15, 0.9, 0.3), (10, 0.55, 0.55, 1), (19 + 1e-13, 1, 0.1, 0.2)],
)
def test_pvalues_count_the_data_and_treat_noise_as_a_tie(observed, less, greater, both):
    found = [pvalues.pvalue(observed, NULL, side) for side in pvalues.ALTERNATIVES]
    assert found == pytest.approx([less, greater, both])


@pytest.mark.parametrize("alternative", pvalues.ALTERNATIVES)
@pytest.mark.parametrize("alpha", [0.04, 0.1, 0.27])
def test_the_rejection_region_is_where_the_test_rejects(alternative, alpha):
    low, high = pvalues.rejection_bounds(NULL, alternative, alpha)
    for observed in np.arange(0, 21, 0.5):
        rejected = pvalues.rejects(pvalues.pvalue(observed, NULL, alternative), alpha)
        assert rejected == (observed < low or observed > high)


def test_the_headline_keeps_its_level_where_the_smallest_pvalue_does_not():
    draws = np.random.default_rng(1).normal(size=(1500, 4, 200))
    draws[:, 1] += draws[:, 0]
    tests = [[(row[0], row[1:], "greater") for row in table] for table in draws]
    combined = sum(pvalues.smallest_pvalue_test(test) <= 0.1 for test in tests)
    smallest = sum(min(pvalues.pvalue(*one) for one in test) <= 0.1 for test in tests)
    assert abs(z_of_rate(combined, 1500, 0.1)) < Z_LIMIT < z_of_rate(smallest, 1500, 0.1)


def nulls_for(x, family, names, n_surrogates=199):
    statistics = [get_statistic(name) for name in names]
    return finish(
        simulate_nulls(
            Hypothesis.about(x, family, 1),
            statistics,
            Scheme(),
            n_surrogates,
            root_seed(2),
            profiles=True,
        )
    )


def test_too_few_surrogates_are_refused_and_just_enough_can_reject():
    x, names = sc.family("uniform").example(200, 2), ["ks", "max", "log_kurtosis"]
    with pytest.raises(sc.InputError, match="at least 49"):
        verdict_from(nulls_for(x, "powerlaw", names, 48), names, None, 0.1)
    assert verdict_from(nulls_for(x, "powerlaw", names, 49), names, None, 0.1).ruled_out
    with pytest.raises(sc.InputError, match="too few"):
        sc.rejection_curve(x, "powerlaw", 1, n_surrogates=5)


def test_only_tests_on_the_same_surrogates_can_be_combined():
    x, names = sc.family("lognormal").example(100, 3), ["ks", "max", "hill"]
    tests = [sc.surrogate_test(x, "powerlaw", 1, name, n_surrogates=199, rng=2) for name in names]
    expected = naive.smallest_pvalue_test(
        [(test.statistic, test.null_distribution, test.alternative) for test in tests]
    )
    assert expected > min(test.pvalue for test in tests)
    assert sc.combined_pvalue(tests) == pytest.approx(expected)
    verdict = verdict_from(nulls_for(x, "powerlaw", names), names, None, 0.1)
    assert verdict.pvalue == pytest.approx(expected)
    with pytest.raises(sc.InputError, match="different surrogates"):
        sc.combined_pvalue([*tests, sc.surrogate_test(x, "powerlaw", 1, n_surrogates=199, rng=3)])


def test_a_pvalue_near_the_level_is_borderline():
    nulls = nulls_for(sc.family("powerlaw").example(100, 3), "powerlaw", ["ks"], 999)
    p = verdict_from(nulls, ["ks"], None, 0.1).pvalue
    assert verdict_from(nulls, ["ks"], None, p - 0.005).borderline
    assert not verdict_from(nulls, ["ks"], None, p / 2).borderline


def test_statistics_can_be_added_to_the_same_surrogates():
    x = sc.family("lognormal").example(100, 4)
    joined = nulls_for(x, "lognormal", ["ks"]).joined(nulls_for(x, "lognormal", ["gini"]))
    together = nulls_for(x, "lognormal", ["ks", "gini"])
    assert all((joined.values[name] == together.values[name]).all() for name in ("ks", "gini"))


@over([family for family in CONSTRAINED if family.fixes])
def test_a_fixed_statistic_is_uninformative(family):
    x = family.example(60, 5)
    for name in family.fixes:
        result = sc.surrogate_test(x, family, 1, name, n_surrogates=49, rng=5)
        assert (result.informative, result.pvalue) == (False, 1) and result.warnings
        assert result.null_distribution == pytest.approx(result.statistic)
        assert sc.surrogate_test(x, family, 1, name, n_surrogates=49, method="typical").informative


def test_a_fixed_function_is_noticed_without_being_declared():
    x = sc.family("lognormal").example(500, 6)
    assert not sc.surrogate_test(x, "lognormal", 1, lambda v: np.log(v).var(), rng=6).informative


@pytest.mark.parametrize("name", BASIC)
@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("statistic", ["ks", "variance", "log_kurtosis"])
def test_units_change_no_pvalue(name, rounded, statistic):
    x = sc.family("powerlaw").example(80, 7) * 5.5
    x = np.rint(x) if rounded else x
    found = {
        sc.surrogate_test(x * unit, name, 5.5 * unit, statistic, n_surrogates=199, rng=7).pvalue
        for unit in (1, 1e-12, 1e12)
    }
    assert len(found) == 1


def test_only_a_fixed_cutoff_and_constrained_surrogates_are_called_exact():
    x = sc.family("powerlaw").example(100, 8)

    def exact(x, family="powerlaw", xmin=1, **how):
        return sc.surrogate_test(x, family, xmin, n_surrogates=9, **how).exact

    assert exact(x) and exact(np.rint(x), "discrete_powerlaw")
    assert not (exact(x, xmin="auto") or exact(x, method="typical") or exact(np.rint(x)))
    assert not exact(np.rint(x), resolution=0)


def test_a_short_chain_says_that_it_mixed_poorly():
    x = sc.family("lognormal").example(300, 9)
    assert "mixed poorly" in sc.surrogate_test(x, "lognormal", 1, transitions=20, rng=9).warnings[0]
    assert sc.surrogate_test(x, "lognormal", 1, rng=9).warnings == ()


def pair(x, first, second, alpha=0.1, **how):
    fits = [sc.fit(x, family, 1, **how) for family in (first, second)]
    return finish(compare(fits, alpha, 11))[0]


def test_vuongs_test_follows_its_formula():
    x = sc.family("powerlaw").example(60, 11)
    ratios = stats.pareto.logpdf(x, 1 / np.log(x).mean()) - stats.expon.logpdf(x, 1, x.mean() - 1)
    found = pair(x, "powerlaw", "exponential")
    z = ratios.sum() / ratios.std() / math.sqrt(x.size)
    assert (found.log_ratio, found.pvalue) == pytest.approx(
        (ratios.sum(), 2 * stats.norm.sf(abs(z)))
    )
    assert aic(found.second) - aic(found.first) == pytest.approx(2 * ratios.sum())


def test_a_nested_comparison_agrees_with_chi_squared_where_that_holds():
    found = pair(sc.family("exponential").example(400, 12), "weibull", "exponential", alpha=0.01)
    assert "nested" in found.test
    assert found.pvalue == pytest.approx(stats.chi2.sf(2 * found.log_ratio, 1), abs=0.1)


def test_comparisons_are_worded_and_never_mix_density_with_probability():
    x = sc.family("lognormal").example(3000, 13)
    assert pair(x, "lognormal", "powerlaw").outcome == "better"
    assert pair(x, "uniform", "powerlaw").outcome == "worse"
    whole = np.rint(x)
    assert pair(whole, "geometric", "exponential").outcome == "cannot tell apart"
    assert pair(whole, "geometric", "exponential", resolution=0).outcome == "not comparable"
