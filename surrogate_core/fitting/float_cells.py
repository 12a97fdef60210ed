"""Cells that widen geometrically from an origin, as floats do."""

import math
from typing import NamedTuple

import numpy as np

from surrogate_core.runtime import Floats

_NEARLY_EVEN = 100.0
"""An origin this many ranges below the values makes their cells about equally wide."""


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
