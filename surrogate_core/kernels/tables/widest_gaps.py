"""Where the KS distance of unsorted values can lie, found by counting them in cells.

A value's cell is the bit pattern of x - origin, shifted down by `shift`, less `first`. The end
cells take all beyond.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surrogate_core.kernels.bits import bits_of_float, float_of_bits
from surrogate_core.kernels.jit import kernel, routine
from surrogate_core.runtime import Floats, Ints

Array: TypeAlias = NDArray[Any]

MOST_SHIFTS = 10
"""The most insertion moves per value; beyond it, a full sort is cheaper."""


@routine
def count_cells(
    line: Floats, origin: float, first: int, shift: int, cells: Array, below: Array
) -> None:
    """Each value's cell, and how many values lie below each edge."""
    last = below.size - 2
    for i in range(line.size):
        pattern: Any = np.int64(bits_of_float(line[i] - origin))  # Negative below the origin.
        cells[i] = min(max((max(pattern, 0) >> shift) - first, 0), last)
    for edge in range(below.size):
        below[edge] = 0
    for i in range(line.size):
        below[np.uint64(cells[i]) + np.uint64(1)] += 1
    total = 0
    for edge in range(below.size):
        total += below[edge]
        below[edge] = total


_SLACK = 1e-9


@kernel
def widest_gaps(
    rows: Floats, origin: float, first: int, shift: int, shares: Floats
) -> tuple[Floats, Ints, Ints]:
    """Values that include each row's widest gap, their ranks from 0, and where each row's start.

    `shares` is the fitted distribution at the cells' edges, from 0 to 1. Nothing is returned if
    the values crowd into a few cells. That never happens to sorted rows.
    """
    count, n = rows.shape
    values, ranks = np.empty(rows.size), np.empty(rows.size, np.int64)
    starts, found, shifts = np.empty(count, np.int64), 0, 0
    cells, below = np.empty(n, np.uint32), np.empty(shares.size, np.int32)
    wanted, expected = np.empty(shares.size, np.bool_), shares * n
    for row in range(count):
        line, starts[row] = rows[row], found
        count_cells(line, origin, first, shift, cells, below)
        _mark(below, expected, wanted)
        for i in range(n):
            if wanted[cells[i]]:
                place = found
                while place > starts[row] and values[place - 1] > line[i]:
                    values[place], ranks[place] = values[place - 1], ranks[place - 1]
                    place -= 1
                values[place], ranks[place] = line[i], cells[i]
                shifts, found = shifts + found - place, found + 1
                if shifts > MOST_SHIFTS * rows.size:
                    return values[:0], ranks[:0], starts[:0]
        for place in range(starts[row], found):
            cell = ranks[place]
            ranks[place] = below[cell]
            below[cell] += 1
    return values[:found], ranks[:found], starts


@routine
def _mark(below: Array, expected: Floats, wanted: Array) -> None:
    """The cells inside which a gap could reach the widest one at an edge."""
    pattern = np.uint64(0)  # The patterns of positive floats rise with them, and vectorise.
    for edge in range(below.size):
        pattern = max(pattern, bits_of_float(abs(below[edge] - expected[edge])))
    widest = float_of_bits(pattern) * (1 - _SLACK)
    for cell in range(below.size - 1):
        over, under = below[cell + 1] - expected[cell], expected[cell + 1] - below[cell]
        wanted[cell] = (over >= widest) | (under >= widest)
