import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.inference.comparison import aic, compare, is_nested
from surrogate_core.runtime import finish

X = sc.family("gamma").example(150, 1)


@pytest.mark.parametrize(
    ("smaller", "larger", "xmin", "nested"),
    [
        ("exponential", "gamma", None, True),
        ("exponential", "gpd", None, True),
        ("gaussian", "student_t", None, True),
        ("powerlaw", "powerlaw_cutoff", None, True),  # Both start at the smallest value.
        ("exponential", "powerlaw_cutoff", None, False),  # One starts at 0.
        ("powerlaw", "lognormal", None, False),
        ("powerlaw", "lognormal", 2, True),
        ("exponential", "gaussian", None, False),
        ("exponential", "gamma", 0, True),
        ("exponential", "gamma", -3, False),
    ],
)
def test_families_are_nested_only_on_the_same_range(smaller, larger, xmin, nested):
    fits = [sc.fit(X, name, xmin) for name in (smaller, larger)]
    assert is_nested(*fits) == nested
    if nested:
        assert fits[1].log_likelihood >= fits[0].log_likelihood - 1e-6


@pytest.mark.parametrize("xmin", [None, 0])
def test_a_nested_comparison_of_all_values_finds_the_larger_family(xmin):
    fits = [sc.fit(X, name, xmin) for name in ("gamma", "exponential")]
    (pair,) = finish(compare(fits, 0.1, 1))
    assert (pair.outcome, pair.test) == ("better", "nested, by surrogates")


def test_aic_counts_a_start_at_the_smallest_value():
    shape, _, scale = stats.pareto.fit(X, floc=0)
    expected = 2 * 2 - 2 * stats.pareto.logpdf(X, shape, 0, scale).sum()
    assert aic(sc.fit(X, "powerlaw")) == pytest.approx(expected)
