"""Fit the tails of many data sets, measure their KS distances, and find the best cutoff.

The Kolmogorov-Smirnov distance looks at both sides of every step. The cutoff at which it is least
is found exactly, in nearly linear time.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from surrogate_core.kernels.exceedance.base import (
    WORK_ROWS,
    Cells,
    fit_cells,
    normalised,
    summarise,
    survival,
)
from surrogate_core.kernels.jit import allocating, inlined, kernel, routine
from surrogate_core.runtime import Floats, Ints


@inlined
def deviation(dist: Any, cells: Cells, place: int, cut: float, unit: float) -> tuple[Any, Any, Any]:
    """The larger KS gap at a cell's two edges, and the fitted survival at each; `unit` is 1/n."""
    before = after = survival(dist, cells.low[place] - cut)
    if cells.rounded:
        after = survival(dist, cells.high[place] - cut)
    gap = max(abs(before - cells.above[place] * unit), abs(after - cells.above[place + 1] * unit))
    return gap, before, after


@routine
def ks_distance(
    dist: Any, cells: Cells, first: int, cut: float, give_up_above: float, queue: Floats
) -> tuple[float, int]:
    """The distance and the cell where it is reached, or the first gap above `give_up_above`.

    Both curves fall, so the ends of a stretch of cells bound the gap inside it. Only stretches
    that could beat the largest gap so far are halved, which takes about √n evaluations in all.
    `queue` is scratch space, with four columns and three rows more than the cells.
    """
    if math.isnan(dist.rate):
        return math.nan, first
    unit = 1 / cells.above[first]
    largest, peak = 0.0, first
    queue[0, 0], queue[0, 1], queue[0, 2], queue[0, 3] = first, cells.counts.size, 1.0, 0.0
    head, tail = 0, 1
    while head < tail and largest <= give_up_above:
        start, stop = int(queue[head, 0]), int(queue[head, 1])
        most, least = queue[head, 2], queue[head, 3]
        head += 1
        middle = (start + stop) >> 1
        gap, before, after = deviation(dist, cells, middle, cut, unit)
        peak = middle if gap > largest else peak
        largest = gap if gap > largest else largest
        # Each half is written and then kept or not, for a branch here would be unpredictable.
        queue[tail, 0], queue[tail, 1], queue[tail, 2], queue[tail, 3] = start, middle, most, before
        tail += _may_exceed(cells, start, middle, most, before, unit, largest)
        queue[tail, 0], queue[tail, 1] = middle + 1, stop
        queue[tail, 2], queue[tail, 3] = after, least
        tail += _may_exceed(cells, middle + 1, stop, after, least, unit, largest)
    return largest, peak


@inlined
def _may_exceed(
    cells: Cells, start: int, stop: int, most: float, least: float, unit: float, gap: float
) -> bool:
    """Whether `gap` could be exceeded in cells whose survival falls from `most` to `least`."""
    over, under = most - cells.above[stop] * unit, cells.above[start] * unit - least
    return bool((start < stop) & ((over > gap) | (under > gap)))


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


TIE = 1e-10
"""Distances closer than this are equal, and the lower cutoff wins."""

_REMEMBERED_PEAKS = 6
_COARSENING = 8


@kernel
def search_rows(
    dist: Any, rows: Rows, space: Scratch, cuts: Floats, lasts: Ints, spacing: int
) -> tuple[Ints, Floats]:
    """For each row, the best tail's first cell and its distance, of every `spacing`-th to `lasts`.

    `cuts` holds the cutoff that each cell would give; a repeat of the previous one is no candidate.
    """
    best, least = np.empty(lasts.size, np.int64), np.empty(lasts.size)
    peaks = np.zeros(_REMEMBERED_PEAKS, np.int64)
    above, work, queue = space
    for row in range(best.size):
        cells = cells_of(rows, row, 0, above, work)
        summarise(dist, cells)
        best[row], least[row] = _search(
            dist, cells, cuts[row], rows.top, lasts[row], spacing, peaks, queue
        )
    return best, least


@routine
def _search(
    dist: Any,
    cells: Cells,
    cuts: Floats,
    top: float,
    last: int,
    spacing: int,
    peaks: Ints,
    queue: Floats,
) -> tuple[int, float]:
    # Coarse to fine, so that a small distance is known early and most candidates fail against it
    # at the first point tried: one where a neighbour's gap peaked.
    best, least = 0, math.inf
    stride = spacing
    while stride * _COARSENING <= last:
        stride *= _COARSENING
    coarsest = stride
    while stride >= spacing:
        for count in range(last // stride + 1):
            first = count * stride
            if count % _COARSENING == 0 and stride < coarsest:
                continue
            if first and cuts[first] <= cuts[first - 1]:
                continue
            cut = cuts[first]
            fitted = fit_cells(dist, cells, first, cut, top - cut)
            if _fails_at_a_peak(fitted, cells, first, cut, least + TIE, peaks):
                continue
            distance, peak = ks_distance(fitted, cells, first, cut, least + TIE, queue)
            _remember(peaks, peaks.size - 1, peak)
            if distance < least - TIE or (distance <= least + TIE and first < best):
                best, least = first, distance
        stride //= _COARSENING
    return best, least


@inlined
def _fails_at_a_peak(
    dist: Any, cells: Cells, first: int, cut: float, limit: float, peaks: Ints
) -> bool:
    for slot in range(peaks.size):
        peak = peaks[slot]
        if (
            first <= peak < cells.counts.size
            and deviation(dist, cells, peak, cut, 1 / cells.above[first])[0] > limit
        ):
            _remember(peaks, slot, peak)
            return True
    return False


@inlined
def _remember(peaks: Ints, slot: int, peak: int) -> None:
    """Move `peak` to the front, giving up `slot`."""
    for place in range(slot, 0, -1):
        peaks[place] = peaks[place - 1]
    peaks[0] = peak
