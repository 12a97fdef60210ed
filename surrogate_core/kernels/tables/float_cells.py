"""Counting values in cells.

A value's cell is the bit pattern of x - origin, shifted down by `shift`, less `first`. The end
cells take all beyond.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surrogate_core.kernels.bits import bits_of_float
from surrogate_core.kernels.jit import routine
from surrogate_core.runtime import Floats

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
