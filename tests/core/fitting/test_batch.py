"""The shortcut to the KS distances of many rows that share a fit."""

import numpy as np
import pytest
from scipy import stats

from surrogate_core.kernels.tables.widest_gaps import widest_gaps


@pytest.mark.parametrize("n", [1, 5, 63, 64, 200, 1001])
def test_the_widest_gap_is_among_the_places_found(n):
    powers = np.array([1, 1, 1, 0.5, 3, 1e-9, 1e3])[:, None]
    rows = np.sort(np.random.default_rng(n).random((powers.size, n)) ** powers, axis=1)
    ends = np.full(n + 2, np.inf)
    places, starts = widest_gaps(rows, np.concatenate([-ends[1:], np.arange(1, n) / n, ends]))
    gaps = np.abs(rows.ravel()[places] - (places % n + 0.5) / n) + 0.5 / n
    expected = [stats.ks_1samp(row, stats.uniform.cdf).statistic for row in rows]
    assert np.maximum.reduceat(gaps, starts) == pytest.approx(expected)
    assert n < 200 or starts[3] < 3 * n / 10
