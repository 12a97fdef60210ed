"""Rejection rates where the answer is known."""

import numpy as np

import surrogate_core as sc
from tests.cases import Z_LIMIT, z_of_rate


def test_a_statistic_that_always_ties_rejects_at_the_level():
    x = sc.family("exponential").example(100, 1)
    how = {"sizes": [10], "n_tests": 600, "n_surrogates": 19, "alpha": 0.2, "rng": 1}
    (rate,) = sc.rejection_curve(x, "exponential", 1, "mean", **how).rate
    assert abs(z_of_rate(rate * 600, 600, 0.2)) < Z_LIMIT


def test_subsamples_are_drawn_without_replacement_and_none_twice():
    x, seen = sc.family("powerlaw").example(60, 2), []

    def noted(values):
        if np.isin(values, x).all():
            seen.append(frozenset(values))
        return values.max()

    sc.rejection_curve(x, "powerlaw", 1, noted, sizes=[30], n_tests=120, n_surrogates=19, rng=2)
    assert len(set(seen)) == 120
    assert {len(values) for values in seen} == {30}
