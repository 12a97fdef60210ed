"""The cutoff with the least KS distance, found exactly and in nearly linear time."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.exceedance.base import Cells, fit_cells, summarise
from surrogate_core.kernels.exceedance.distance import deviation, ks_distance
from surrogate_core.kernels.exceedance.rows import Rows, Scratch, cells_of
from surrogate_core.kernels.jit import inlined, kernel, routine
from surrogate_core.runtime import Floats, Ints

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
