"""The shortcut to the KS distances of many rows that share a fit."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.fitting.distances import CountedKS
from surrogate_core.kernels.tables.widest_gaps import widest_gaps

SHAPES = {
    "bell": stats.norm(-5, 1e-3),
    "heavy": stats.pareto(0.3),
    "heavy on both sides": stats.cauchy(),
    "leaning left": stats.weibull_max(0.5),
    "piled at both ends": stats.beta(0.2, 0.2),
    "piled at zero": stats.gamma(0.05),
}


@pytest.mark.parametrize("n", [5, 200, 3001])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_distances_are_scipys_however_the_values_lie(shape, n):
    twin, powers = SHAPES[shape], np.array([1, 1, 1, 0.5, 3, 1e-6, 30])[:, None]
    rows = twin.ppf(np.random.default_rng(n).random((powers.size, n)) ** powers)
    rows[0, : n // 2] = rows[0, -1]
    counted = CountedKS.of(twin.cdf, twin.ppf, n)
    expected = [stats.ks_1samp(row, twin.cdf).statistic for row in rows]
    assert counted(rows) == pytest.approx(expected, abs=1e-9)
    assert [counted(row[None])[0] for row in rows] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("shape", ["bell", "heavy"])
def test_few_values_need_a_second_look(shape):
    twin = SHAPES[shape]
    cells = CountedKS.of(twin.cdf, twin.ppf, 1000)
    rows = twin.rvs((20, 1000), random_state=1)
    values = widest_gaps(rows, cells.origin, cells.first, cells.shift, cells.shares)[0]
    assert 20 <= values.size < rows.size / 10


@pytest.mark.parametrize(("name", "xmin"), [("gaussian", None), ("powerlaw", 1), ("gamma", None)])
def test_a_test_measures_the_very_surrogates_that_it_draws(name, xmin):
    x = sc.family(name).example(400, rng=1)
    test = sc.surrogate_test(x, name, xmin, "ks", rng=2)
    rows = sc.surrogates(x, name, xmin, n_surrogates=999, rng=2)[::50]
    cdf = sc.fit(x, name, xmin).distribution.cdf
    expected = [stats.ks_1samp(row, cdf).statistic for row in rows]
    assert test.null_distribution[::50] == pytest.approx(expected, abs=1e-6)
