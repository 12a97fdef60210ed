"""Counting values in cells, and sorting by that count.

A value's cell is the bit pattern of x - origin, shifted down by `shift`, less `first`. The end
cells take all beyond.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surrogate_core.kernels.bits import bits_of_float
from surrogate_core.kernels.jit import kernel, routine
from surrogate_core.runtime import Floats

Array: TypeAlias = NDArray[Any]

MOST_SHIFTS = 10
"""For each value. Beyond this, putting each cell in order costs more than a full sort."""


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


@kernel
def sort_by_cells(rows: Floats, origin: float, first: int, shift: int, edges: int) -> int:
    """Sort rows in place, and give how many. It stops at one that crowds its cells or has a NaN."""
    n, one = rows.shape[1], np.uint64(1)
    cells, below, placed = np.empty(n, np.uint32), np.empty(edges, np.uint32), np.empty(n + 1)
    placed[0], values = -np.inf, placed[1:]
    for row in range(len(rows)):
        line, shifts, undefined = rows[row], 0, 0
        count_cells(line, origin, first, shift, cells, below)
        for i in range(n):
            place = below[cells[i]]
            values[place], below[cells[i]] = line[i], place + one
        # The largest so far is carried along, which orders most pairs with no branch to mispredict.
        largest, second = values[0], placed[0]
        for i in range(one, np.uint64(n)):
            value = values[i]
            lower = value if value < largest else largest
            largest = value if value > largest else largest
            placed[i] = lower
            if lower < second:
                place = i
                while lower < placed[place - one]:
                    placed[place] = placed[place - one]
                    place, shifts = place - one, shifts + 1
                placed[place], lower = lower, second
                if shifts > MOST_SHIFTS * n:
                    return row
            second = lower
        placed[n] = largest
        for i in range(n):
            undefined += line[i] != line[i]
        if undefined:
            return row
        for i in range(n):
            line[i] = values[i]
    return len(rows)
