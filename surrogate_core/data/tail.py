"""The values that a family is asked to describe: those from xmin to xmax."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.data.grid import Grid
from surrogate_core.data.rounding import snapped_tally
from surrogate_core.data.sample import MAX_VALUES, Sample
from surrogate_core.runtime import Floats, InputError, finite_number, lazy

FEWEST_VALUES = 3


@dataclass(frozen=True)
class Tail:
    """Distinct ascending values with counts. On a grid, xmin and xmax are cell edges."""

    values: Floats
    counts: Floats
    xmin: float
    xmax: float
    grid: Grid | None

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
        return self.grid.point_from(self.xmin), self.grid.point_up_to(self.xmax)

    def expanded(self) -> Floats:
        """The values one by one, ascending."""
        if self.checked_size == self.values.size:
            return self.values
        return np.repeat(self.values, self.counts.astype(np.int64))

    def in_order(self, sample: Sample) -> Floats:
        """The values one by one, in the order of the data."""
        values = sample.between(self.xmin, self.xmax)
        if self.grid is None:
            return values
        points = self.grid.snap(values)
        return points[(points >= self.value_range[0]) & (points <= self.value_range[1])]

    def holding(self, values: Floats) -> "Tail":
        """A tail with the same range and grid, and other values, which must lie in that range."""
        distinct, counts = np.unique(values, return_counts=True)
        distinct, weights = snapped_tally(distinct, counts.astype(np.float64), self.grid)
        return Tail(distinct, weights, self.xmin, self.xmax, self.grid)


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
