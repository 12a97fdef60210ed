"""A cutoff is often put on a value, and that value must not count as a surprise."""

import numpy as np
import pytest

import surrogate_core as sc
from tests.cases import Z_LIMIT, z_of_rate


@pytest.mark.parametrize("name", ["powerlaw", "gamma"])
def test_finely_rounded_values_are_tested_at_their_level(name):
    hits = 0
    for seed in range(100):
        x = np.sort(sc.family(name).example(100, seed).round(6))
        test = sc.surrogate_test(
            x, name, x[30], "zhang_a", n_surrogates=19, resolution=1e-6, rng=seed
        )
        hits += test.pvalue <= 0.2
    assert abs(z_of_rate(hits, 100, 0.2)) < Z_LIMIT
