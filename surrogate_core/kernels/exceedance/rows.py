"""Fit, and measure the fit of, each row of a batch of data sets."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from surrogate_core.kernels.exceedance.base import (
    WORK_ROWS,
    Cells,
    fit_cells,
    normalised,
    summarise,
)
from surrogate_core.kernels.exceedance.distance import ks_distance
from surrogate_core.kernels.jit import allocating, kernel
from surrogate_core.runtime import Floats, Ints

Scratch: TypeAlias = tuple[Floats, Floats, Floats]


class Rows(NamedTuple):
    """Data sets as excesses over an origin, one to a row, each ascending up to its own end."""

    low: Floats
    high: Floats
    counts: Floats
    ends: Ints
    top: float
    rounded: bool
    singles: bool
    """Whether every count is known to be 1."""


def scratch(rows: Rows) -> Scratch:
    """Allocate work arrays for `rows`. NumPy's huge pages spare a large tail many page faults."""
    width = rows.counts.shape[1]
    return np.empty(width + 1), np.empty((WORK_ROWS, width)), np.empty((width + 3, 4))


@allocating
def cells_of(rows: Rows, row: int, begin: int, above: Floats, work: Floats) -> Cells:
    end = rows.ends[row]
    counts = rows.counts[row][begin:end]
    total = above[counts.size] = 0.0
    if rows.singles:
        for place in range(counts.size):
            above[place] = counts.size - place
    else:
        for place in range(counts.size - 1, -1, -1):
            total += counts[place]
            above[place] = total
    low, high = rows.low[row][begin:end], rows.high[row][begin:end]
    return Cells(low, high, counts, above, work, rows.rounded)


@kernel
def fit_tails(
    dist: Any, rows: Rows, space: Scratch, row_of: Ints, begins: Ints, cuts: Floats, refit: bool
) -> Floats:
    """Rate, curvature, top and KS distance of each tail: row `row_of[i]` from `begins[i]` on.

    Tails of one row share its sums, and must come together and in ascending order. Without
    `refit` every tail is compared with `dist` as it is.
    """
    results = np.empty((row_of.size, 4))
    above, work, queue = space
    fitted = dist if refit else normalised(dist, dist.rate, dist.curvature, dist.top)
    tail = 0
    while tail < row_of.size:
        row, begin = row_of[tail], begins[tail]
        cells = cells_of(rows, row, begin, above, work)
        if refit:
            summarise(dist, cells)
        while tail < row_of.size and row_of[tail] == row:
            first, cut = begins[tail] - begin, cuts[tail]
            if refit:
                fitted = fit_cells(dist, cells, first, cut, rows.top - cut)
            results[tail, 0], results[tail, 1] = fitted.rate, fitted.curvature
            results[tail, 2] = fitted.top
            results[tail, 3] = ks_distance(fitted, cells, first, cut, np.inf, queue)[0]
            tail += 1
    return results
