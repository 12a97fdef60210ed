"""The values that a family is asked to describe: those from xmin to xmax."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from surrogate_core.data.grid import Grid
from surrogate_core.data.intervals import Intervals
from surrogate_core.data.rounding import snapped_tally
from surrogate_core.data.sample import MAX_VALUES, Sample
from surrogate_core.data.turnbull import Censoring, Turnbull
from surrogate_core.runtime import Floats, InputError, finite_number, lazy

FEWEST_VALUES = 3
_MOST_BINNED_ONE_BY_ONE = 20_000
"""From here on a fit is so precise that keeping it in the surrogates gains nothing."""
_MOST_ROUNDED_ONE_BY_ONE = 1_000_000
_CROWDED = 100
"""With so many values to a cell, counts are far quicker to draw than values."""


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
    bound: float | None = None
    """A cutoff inside the first cell, with no value below it: the values may really start there."""

    @property
    def intervals(self) -> Intervals | None:
        """The grid, if the values are binned or censored."""
        return self.grid if isinstance(self.grid, Intervals) else None

    @property
    def is_table(self) -> bool:
        """Whether its surrogates are drawn as counts of cells, and not value by value."""
        if self.intervals:
            return self.intervals.binned and self.n > _MOST_BINNED_ONE_BY_ONE
        crowded = self.n > max(_MOST_ROUNDED_ONE_BY_ONE, _CROWDED * self.values.size)
        return self.grid is not None and (crowded or self.n > MAX_VALUES)

    @property
    def has_fitted_start(self) -> bool:
        """Whether the start was placed inside the first cell, to match that cell's count."""
        if self.start != "data" or self.grid is None:
            return False
        low, high = self.grid.edges(self.values)
        return bool(low[high.argmin()] < self.xmin < high.min())

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        """The interval that each recorded value stands for; an exact one has no width."""
        if self.grid is None:
            return points, points
        low, high = self.grid.edges(points)
        return np.maximum(low, self.xmin), np.minimum(high, self.xmax)

    def middles(self, points: Floats) -> Floats:
        """A finite value inside each one's interval."""
        low, high = self.edges(points)
        if self.intervals is None:
            return low + (high - low) / 2
        reach = float(np.ptp(self.values[[self.values.size // 4, -1 - self.values.size // 4]]))
        low = np.where(np.isinf(low), high - reach, low)
        return low + np.where(np.isinf(high), reach, high - low) / 2

    @lazy
    def turnbull(self) -> Turnbull:
        return Turnbull.of(*self.edges(self.values), self.counts)

    def recorded(self, x: Floats, seed: int) -> Floats:
        """True values from the range, rounded, binned or censored as the data were."""
        points = x if self.grid is None else self.grid.snap(x)
        if self.intervals is None or self.intervals.binned:
            return points
        places = self._censoring.draw(x, seed)
        return np.where(places < 0, points, self.intervals.points[places])

    @lazy
    def _censoring(self) -> Censoring:
        grid = self.intervals
        assert grid is not None
        (places, listed), weights = grid.find(self.values), np.zeros(grid.points.size)
        weights[places[listed]] = (self.counts / self.n / self.turnbull.row_shares)[listed]
        return Censoring.of(grid.low, grid.high, weights, always=bool(listed.all()))

    @lazy
    def n(self) -> int:
        return int(self.counts.sum())

    @property
    def checked_size(self) -> int:
        """`n`, for work that holds the values one by one."""
        if self.n > MAX_VALUES:
            raise InputError(
                f"The tail has {self.n:,} values, and at most {MAX_VALUES:,} can be handled one "
                "by one, as this needs. Choose a higher cutoff (xmin)."
                + (" Or give the step that they were rounded to." if self.grid is None else "")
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
        if self.intervals:
            points = self.intervals.snap(sample.between())
            return points[np.isin(points, self.values)]
        low, high = self.grid.edges(np.array(self.value_range))
        points = self.grid.snap(sample.between(low[0], high[1]))
        return points[(points >= self.value_range[0]) & (points <= self.value_range[1])]

    def holding(self, values: Floats) -> "Tail":
        """A tail with the same range and grid, and other values, which must lie in that range."""
        distinct, counts = np.unique(values, return_counts=True)
        distinct, weights = snapped_tally(distinct, counts.astype(np.float64), self.grid)
        return replace(self, values=distinct, counts=weights)

    def with_counts(self, counts: Floats) -> "Tail":
        """The same values, each so many times."""
        return replace(self, values=self.values[counts > 0], counts=counts[counts > 0] + 0.0)

    def condensed(self, most: int) -> "Tail":
        """Runs of neighbouring values, each stood for by its middle one; shorter at both ends."""
        size = self.values.size
        if size <= most:
            return self
        even = np.linspace(0, size, most // 2, endpoint=False)
        ends = np.geomspace(1, size / 2, most // 4)
        starts = np.unique(np.concatenate([even, ends, size - ends]).astype(np.int64))
        middles = (starts + np.append(starts[1:], size) - np.arange(starts.size) % 2) // 2
        counts = np.add.reduceat(self.counts, starts)
        return replace(self, values=self.values[middles], counts=counts)

    @lazy
    def bulk(self) -> Floats:
        """Enough quantiles to guess a fit from."""
        return self.quantiles(200)

    def quantiles(self, count: int) -> Floats:
        """Up to `count` values at evenly spaced ranks, each moved to the middle of its cell."""
        count = min(count, self.n)
        ranks = (np.arange(count) + 0.5) * (self.n / count)
        places = np.searchsorted(np.cumsum(self.counts), ranks)
        found = np.sort(self.middles(self.values[places]))
        if found[0] == found[-1]:
            middles = self.middles(self.values)
            found[[0, -1]] = middles.min(), middles.max()
        return found


def up_to(sample: Sample, xmax: float | None, grid: Grid | None) -> tuple[Floats, Floats, float]:
    """The distinct values up to xmax, their counts, and xmax as a cell edge."""
    values, counts = sample.tally
    values, weights = snapped_tally(values, counts.astype(np.float64), grid)
    if xmax is None or (isinstance(xmax, float) and xmax == math.inf):
        return values, weights, math.inf
    edge = finite_number(xmax, "xmax")
    if isinstance(grid, Intervals):
        weights, edge = one_side(grid, values, weights, edge, above=False)
        if not weights.any():
            raise InputError(f"No value is known to lie at or below xmax ({xmax:g}). Raise it.")
        return values[weights > 0], weights[weights > 0], edge
    last = edge
    if grid is not None:
        last = grid.point_up_to(edge)
        edge = float(grid.edges(np.array(last))[1])
    stop = np.searchsorted(values, last, side="right")
    if stop == 0:
        raise InputError(f"xmax ({xmax:g}) is below the smallest value ({values[0]:g}). Raise it.")
    return values[:stop], weights[:stop], edge


def one_side(
    grid: Intervals, values: Floats, counts: Floats, cutoff: float, above: bool
) -> tuple[Floats, float]:
    """How many of each value lie on one side of a cutoff, and the edge that the cutoff moves to.

    A closed bin is never split. If no value is known to lie on the other side, the cutoff is taken
    for a bound of the data, and intervals stop there. Otherwise an interval across it is shared
    out by Turnbull's estimate, unless it is open on the kept side and so tells nothing.
    """
    sign, (starts, stops) = 1.0 if above else -1.0, grid.edges(values)
    # Mirrored if need be, so that the kept side is the upper one.
    low, high = (starts, stops) if above else (-stops, -starts)
    edge = reach = sign * cutoff
    if grid.binned or grid.rounding:
        point = np.array(grid.point_from(cutoff) if above else grid.point_up_to(cutoff))
        cell = (grid.rounding or grid).edges(point)
        near, reach = sorted(sign * float(end) for end in cell)
        if grid.rounding or near == edge:
            edge = near
        elif math.isfinite(near):
            edge = reach
    if not grid.binned:
        edge = float(
            high[np.isinf(low) & (high <= reach + 1e-9 * (reach - edge))].max(initial=edge)
        )
    slack = 1e-9 * abs(reach - edge) if math.isfinite(reach - edge) else 0.0
    inside = low >= edge - slack
    across = ~inside & (high > edge + slack)
    if (inside | across).all():
        return counts, sign * edge
    kept, shared = counts * inside, across & np.isfinite(high)
    if shared.any():
        estimate = Turnbull.of(low, high, counts)
        beyond = estimate.share_below(np.nextafter(high[shared], np.inf)) - estimate.share_below(
            edge
        )
        expected = counts[shared] * np.clip(beyond / estimate.row_shares[shared], 0, 1)
        kept[shared] = np.diff(np.floor(np.cumsum(expected) + 0.5), prepend=0)
    return kept, sign * edge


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


def spread_of(bulk: Floats) -> float:
    """The distance between the quartiles, or between the ends where the quartiles coincide."""
    return float(bulk[-1 - bulk.size // 4] - bulk[bulk.size // 4] or bulk[-1] - bulk[0])
