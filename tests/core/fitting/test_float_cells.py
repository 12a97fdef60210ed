"""The counting sort, beside NumPy's."""

import numpy as np
import pytest

from surrogate_core.fitting.float_cells import FloatCells, sort_by_counting, sort_rows
from surrogate_core.kernels.tables.float_cells import sort_by_cells

SHAPE = (20, 700)
KINDS = {
    "bell": lambda rng: rng.normal(size=SHAPE),
    "long tail": lambda rng: rng.pareto(0.3, SHAPE),
    "long tails on both sides": lambda rng: rng.standard_cauchy(SHAPE) ** 3,
    "ties": lambda rng: rng.poisson(3, SHAPE) + 0.0,
    "one value": lambda rng: np.full(SHAPE, 7.0),
    "far from 0": lambda rng: 1e15 + rng.integers(0, 50, SHAPE),
    "huge": lambda rng: rng.uniform(-1, 1, SHAPE) * 1.7e308,
    "a crowd": lambda rng: rng.normal(size=SHAPE) * rng.choice([1, 1e-9], SHAPE),
    "infinities": lambda rng: rng.normal(size=SHAPE) * rng.choice([1] * 300 + [np.inf], SHAPE),
    "undefined": lambda rng: rng.normal(size=SHAPE) * rng.choice([1] * 3000 + [np.nan], SHAPE),
}


@pytest.mark.parametrize("sort", [sort_by_counting, sort_rows])
@pytest.mark.parametrize("kind", KINDS)
def test_the_order_is_numpys(kind, sort):
    rows = KINDS[kind](np.random.default_rng(1))
    expected = np.sort(rows, axis=1)
    sort(rows)
    np.testing.assert_array_equal(rows, expected)


@pytest.mark.parametrize(("kind", "sorted_rows"), [("bell", SHAPE[0]), ("a crowd", 0)])
def test_the_kernel_does_the_work_unless_the_values_crowd(kind, sorted_rows):
    rows = KINDS[kind](np.random.default_rng(1))
    assert sort_by_cells(rows, *FloatCells.between(-2.5, 0.0, 2.5, 1400)) == sorted_rows
