"""The hazards at a grid's edges, listed once for surrogates that fall in the same cells."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Window
from surrogate_core.families import Distribution
from surrogate_core.kernels.tables.listed import listed_pairs
from surrogate_core.runtime import Floats

_VISITS_TO_PAY = 4
_MOST_CELLS = 2**18
_OUTSIDE = np.geomspace(1e-5, 0.1, 9)
"""Shares of the values that may be left beyond each end of the list."""


@dataclass(frozen=True)
class CellHazards:
    distribution: Distribution
    window: Window
    first: float
    """The number of the first listed cell."""
    pairs: Floats
    """The cumulative hazards at the two ends of each tabulated cell."""

    @classmethod
    def of(cls, distribution: Distribution, window: Window, visits: int) -> "CellHazards | None":
        """Return None if tabulating every cell would cost more than `visits` direct evaluations."""
        grid = window.rounding
        if grid is None or window.intervals or window.is_table:
            return None
        ends = distribution.isf(np.stack([1 - _OUTSIDE, _OUTSIDE]))
        firsts, lasts = grid.number(np.clip(ends, *window.value_range))
        fitting = np.flatnonzero(lasts - firsts < min(visits / _VISITS_TO_PAY, _MOST_CELLS))
        if not fitting.size or np.abs(firsts[fitting[0]]) > 2**50:
            return None
        numbers = np.arange(firsts[fitting[0]], lasts[fitting[0]] + 1)
        pairs = np.column_stack(
            list(map(distribution.hazard, window.bounds_of(grid.point(numbers))))
        )
        return cls(distribution, window, float(numbers[0]), pairs)

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        assert self.window.rounding is not None
        numbers = self.window.rounding.number(points)
        low, high, unlisted = listed_pairs(self.pairs, numbers.ravel(), self.first)
        if unlisted.size:
            ends = self.window.bounds_of(points.ravel()[unlisted])
            low[unlisted], high[unlisted] = map(self.distribution.hazard, ends)
        return low.reshape(points.shape), high.reshape(points.shape)
