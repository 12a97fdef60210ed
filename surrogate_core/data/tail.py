"""The values that a family is asked to describe: those from xmin to xmax."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from surrogate_core.data.grid import Grid
from surrogate_core.data.rounding import snapped_tally
from surrogate_core.data.sample import MAX_VALUES, Sample
from surrogate_core.runtime import Floats, InputError, finite_number, lazy

FEWEST_VALUES = 3


@dataclass(frozen=True)
class Tail:
    """Distinct ascending values with counts, and the range that they could have lain in.

    On a grid a cutoff is a cell edge. No cell reaches beyond the range.
    """

    values: Floats
    counts: Floats
    xmin: float
    xmax: float
    grid: Grid | None
    start: Literal["cutoff", "support", "data"] = "cutoff"
    """What put xmin where it is: a cutoff, the family's own support, or the smallest value."""

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        """The interval that each recorded value stands for; an exact one has no width."""
        if self.grid is None:
            return points, points
        low, high = self.grid.edges(points)
        return np.maximum(low, self.xmin), np.minimum(high, self.xmax)

    @lazy
    def n(self) -> int:
        return int(self.counts.sum())

    @property
    def checked_size(self) -> int:
        """`n`, for work that holds the values one by one."""
        if self.n > MAX_VALUES:
            raise InputError(
                f"The tail has {self.n:,} values, and surrogates can have at most {MAX_VALUES:,}. "
                "Choose a higher cutoff (xmin)."
            )
        return self.n

    @lazy
    def value_range(self) -> tuple[float, float]:
        """The least and the greatest value that the tail could hold."""
        if self.grid is None:
            return self.xmin, self.xmax
        least, most = self.grid.point_from(self.xmin), self.grid.point_up_to(self.xmax)
        if self.values.size:  # The range may end inside a cell, short of its point.
            return min(least, float(self.values[0])), max(most, float(self.values[-1]))
        return least, most

    def expanded(self) -> Floats:
        """The values one by one, ascending."""
        if self.checked_size == self.values.size:
            return self.values
        return np.repeat(self.values, self.counts.astype(np.int64))

    def in_order(self, sample: Sample) -> Floats:
        """The values one by one, in the order of the data."""
        if self.grid is None:
            return sample.between(self.xmin, self.xmax)
        low, high = self.grid.edges(np.array(self.value_range))
        points = self.grid.snap(sample.between(low[0], high[1]))
        return points[(points >= self.value_range[0]) & (points <= self.value_range[1])]

    def holding(self, values: Floats) -> "Tail":
        """A tail with the same range and grid, and other values, which must lie in that range."""
        distinct, counts = np.unique(values, return_counts=True)
        distinct, weights = snapped_tally(distinct, counts.astype(np.float64), self.grid)
        return replace(self, values=distinct, counts=weights)

    def thinned(self, most: int) -> "Tail":
        """Runs of neighbouring values, each stood for by its middle one; shorter at both ends."""
        size = self.values.size
        if size <= most:
            return self
        even = np.arange(0, size, size * 2 / most)
        ends = np.geomspace(1, size / 2, most // 4)
        starts = np.unique(np.concatenate([even, ends, size - ends]).astype(np.int64))
        middles = (starts + np.append(starts[1:], size) - np.arange(starts.size) % 2) // 2
        counts = np.add.reduceat(self.counts, starts)
        return replace(self, values=self.values[middles], counts=counts)

    def quantiles(self, count: int) -> Floats:
        """Up to `count` values at evenly spaced ranks, each moved to the middle of its cell."""
        count = min(count, self.n)
        ranks = (np.arange(count) + 0.5) * (self.n / count)
        places = np.searchsorted(np.cumsum(self.counts), ranks)
        if places[0] == places[-1]:
            places[[0, -1]] = 0, self.values.size - 1
        low, high = self.edges(self.values[places])
        return low + (high - low) / 2


def up_to(sample: Sample, xmax: float | None, grid: Grid | None) -> tuple[Floats, Floats, float]:
    """The distinct values up to xmax, their counts, and xmax as a cell edge."""
    values, counts = sample.tally
    values, weights = snapped_tally(values, counts.astype(np.float64), grid)
    if xmax is None or (isinstance(xmax, float) and xmax == math.inf):
        return values, weights, math.inf
    edge = finite_number(xmax, "xmax")
    if grid is not None:
        edge = float(grid.edges(np.array(grid.point_up_to(edge)))[1])
    stop = np.searchsorted(values, edge, side="right")
    if stop == 0:
        raise InputError(f"xmax ({xmax:g}) is below the smallest value ({values[0]:g}). Raise it.")
    return values[:stop], weights[:stop], edge


def check_enough(values: Floats, counts: Floats, where: str, more_below: bool) -> None:
    remedy = "Lower the cutoff." if more_below else "More data are needed."
    n = int(counts.sum())
    if n < FEWEST_VALUES:
        raise InputError(
            f"Too few values: {n} {'is' if n == 1 else 'are'} {where}, and a fit needs at least "
            f"{FEWEST_VALUES}. {remedy}"
        )
    if values.size == 1:
        raise InputError(
            f"All {n:,} values {where} are the same ({values[0]:g}), and no distribution can be "
            f"fitted to a constant. {remedy}"
        )
