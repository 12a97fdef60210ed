"""Cells that widen geometrically from an origin, as floats do, and a sort that counts in them."""

import math
import timeit
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from surrogate_core.kernels.tables.float_cells import sort_by_cells
from surrogate_core.runtime import Floats

_NEARLY_EVEN = 100.0
"""An origin this many ranges below the values makes their cells about equally wide."""
_SHORT_ROW = 128
"""NumPy sorts rows up to this length by a fixed network, which is quick on every processor."""
_FEWEST_TO_COUNT = 10_000
_GUIDES = 256
_PROBES = (2**11, 2**16, 2**20)
"""Rows that fit the processor's nearest caches, its largest, and none."""


class FloatCells(NamedTuple):
    origin: float
    first: int
    shift: int
    edges: int
    """With the two outer ones, beyond which no value can lie."""

    @classmethod
    def between(cls, low: float, middle: float, high: float, most: int) -> "FloatCells | None":
        """From half of `most` to `most` cells; None if floats cannot hold the range."""
        # This origin puts the middle midway between the others in the logarithm.
        lean = (high - middle) - (middle - low)
        reach = _NEARLY_EVEN * (high - low)
        origin = low - (min((middle - low) / lean * (middle - low), reach) if lean > 0 else reach)
        if not -math.inf < origin < low < high < math.inf:
            return None
        start, stop = np.array([low - origin, high - origin]).view(np.int64).tolist()
        shift = ((stop - start) // most).bit_length()
        return cls(origin, (start >> shift) - 1, shift, (stop >> shift) - (start >> shift) + 4)

    @property
    def inner_edges(self) -> Floats:
        numbers = self.first + np.arange(1, self.edges - 1)
        return (numbers << self.shift).view(np.float64) + self.origin


def sort_rows(rows: Floats) -> None:
    """`rows.sort(axis=1)` for rows that are alike, in the way that is quicker on this processor."""
    n = rows.shape[1]
    worth_it = n > _SHORT_ROW and rows.size >= _FEWEST_TO_COUNT and rows.flags.c_contiguous
    if worth_it and _counting_is_quicker(min(_PROBES, key=lambda probe: abs(math.log(probe / n)))):
        sort_by_counting(rows)
    else:
        rows.sort(axis=1)


def sort_by_counting(rows: Floats) -> None:
    """NumPy takes over where the values crowd into a few cells."""
    n = rows.shape[1]
    # About √n values are left beyond the ends, and are put in order in about n steps.
    guides = np.sort(rows.ravel()[:: max(rows.size // max(_GUIDES, 4 * math.isqrt(n)), 1)])
    low, middle, high = guides[[1, guides.size // 2, -2]].tolist()
    cells = FloatCells.between(low, middle, high, 2 * n)
    rows[sort_by_cells(rows, *cells) if cells else 0 :].sort(axis=1)


@cache
def _counting_is_quicker(n: int) -> bool:
    """By a race, as NumPy's sort is several times slower with AMD's AVX-512 than with AVX2."""
    rows = np.random.default_rng(0).standard_normal((max(2**15 // n, 1), n))

    def seconds(sort: Callable[[Floats], None]) -> float:
        return min(timeit.repeat(lambda: sort(rows.copy()), number=1, repeat=2 + len(rows) // 4))

    return seconds(sort_by_counting) < seconds(np.ndarray.sort)
