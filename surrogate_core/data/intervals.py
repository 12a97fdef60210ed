"""Bins and censored values: a list of intervals, each of which is stood for by one point."""

from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data.grid import WHOLE_NUMBERS, Grid, Rounding
from surrogate_core.runtime import Flags, Floats, Ints, lazy

_NUDGE = 1024
"""In a float's last places: further than arithmetic moves a value, and too near to be printed."""


@dataclass(frozen=True, eq=False)
class Intervals(Grid):
    """`points[i]` stands for a value from `low[i]` to `high[i]`, and any other number for itself.

    The point is the middle of its interval, or the limit of an open one. So censored data are held
    as plain numbers, which can be counted, thinned and resampled like any others.
    """

    points: Floats
    low: Floats
    high: Floats
    binned: bool
    """Whether the intervals part the whole line between them, so that no value is exact."""
    rounding: Rounding | None = None
    """Of the values that are not censored."""
    seen: tuple[float, float] = (-np.inf, np.inf)
    """A rounded value outside these limits counts as censored by them."""

    @classmethod
    def of_bins(cls, edges: Floats) -> "Intervals":
        """With an open bin beyond each finite end."""
        edges = np.unique(np.concatenate([[-np.inf], edges, [np.inf]]))
        low, high = edges[:-1], edges[1:]
        points = _anchors(low, high)
        points[:1] = _nudged(points[:1], np.array([True]))
        return cls(points, low, high, binned=True)

    @classmethod
    def of_rows(cls, low: Floats, high: Floats, cover: bool) -> tuple["Intervals", Floats]:
        """The distinct intervals, and each row's point. `cover` adds any gaps between them."""
        size = low.size
        if cover:
            order = np.argsort(low)
            starts = np.append(-np.inf, np.maximum.accumulate(high[order]))
            stops = np.append(low[order], np.inf)
            gaps = starts < stops
            low, high = np.append(low, starts[gaps]), np.append(high, stops[gaps])
        pairs, place = np.unique(np.stack([low, high], axis=1), axis=0, return_inverse=True)
        low, high = pairs.T
        points = _nudged(_anchors(low, high), np.isinf(low))
        order = np.argsort(points)
        return cls(points[order], low[order], high[order], False), points[place.ravel()[:size]]

    def describe(self) -> str:
        if self.binned:
            return "bins"
        return "censored values" + (f" and {self.rounding.describe()}" if self.rounding else "")

    def find(self, x: Floats) -> tuple[Ints, Flags]:
        """For each number, whether it stands for an interval, after the place of that one."""
        places = np.minimum(np.searchsorted(self.points, x), self.points.size - 1)
        return places, self.points[places] == x

    def snap(self, x: Floats) -> Floats:
        """This censors no value by chance; `Tail.recorded` does."""
        listed = self.find(x)[1]
        if self.binned:
            return np.where(listed, x, self.points[np.searchsorted(self.low, x, side="right") - 1])
        if self.rounding is None:
            return x
        points = self.rounding.snap(x)
        (floor, ceiling), rounded = self.seen, points
        if floor > -np.inf:
            first = self.points[np.isinf(self.low) & (self.high == floor)][0]
            points = np.where(rounded < floor, first, points)
        if ceiling < np.inf:
            last = self.points[np.isinf(self.high) & (self.low == ceiling)][0]
            points = np.where(rounded > ceiling, last, points)
        return np.where(listed, x, points)

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        places, listed = self.find(points)
        low, high = self.rounding.edges(points) if self.rounding else (points, points)
        return np.where(listed, self.low[places], low), np.where(listed, self.high[places], high)

    def point_from(self, x: float) -> float:
        if self.binned:
            return float(
                self.points[min(int(np.searchsorted(self.high, x, "right")), self.low.size - 1)]
            )
        return self.rounding.point_from(x) if self.rounding else x

    def point_up_to(self, x: float) -> float:
        if self.binned:
            return float(self.points[max(int(np.searchsorted(self.low, x)) - 1, 0)])
        return self.rounding.point_up_to(x) if self.rounding else x

    def shown(self, points: Floats) -> Floats:
        """Each interval's point as its very middle or limit, which other rows may share."""
        places, listed = self.find(points)
        return np.where(listed, self._shown[places], points)

    @lazy
    def _shown(self) -> Floats:
        return _anchors(self.low, self.high)

    def for_whole_numbers(self) -> "Intervals":
        """A bin holds its lower edge, and a censored interval its upper end, as SciPy's do."""

        def moved(ends: Floats) -> Floats:
            return np.ceil(ends) - 0.5 if self.binned else np.floor(ends) + 0.5

        rounding = None if self.binned else WHOLE_NUMBERS
        low, high, seen = moved(self.low), moved(self.high), moved(np.array(self.seen))
        return replace(self, low=low, high=high, rounding=rounding, seen=(seen[0], seen[1]))

    @lazy
    def key(self) -> bytes:
        return self.low.tobytes() + self.high.tobytes() + bytes([self.binned])

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, Intervals) and self.rounding == other.rounding
        return same and isinstance(other, Intervals) and self.key == other.key

    def __hash__(self) -> int:
        return hash((self.key, self.rounding))


def rounding_of(grid: Grid | None) -> Grid | None:
    """The grid of the values that are neither binned nor censored."""
    return grid.rounding if isinstance(grid, Intervals) else grid


def _anchors(low: Floats, high: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(low), high, np.where(np.isinf(high), low, low / 2 + high / 2))


def _nudged(anchors: Floats, downward: Flags) -> Floats:
    """Distinct numbers just beside the anchors, which no recorded value will equal."""
    ranks = np.abs(anchors).view(np.int64) * np.where(anchors < 0, -1, 1)  # Floats, counted off.
    ranks = ranks + np.where(downward, -_NUDGE, _NUDGE)
    order, steps = np.argsort(ranks, kind="stable"), np.arange(ranks.size)
    ranks[order] = np.maximum.accumulate(ranks[order] - steps) + steps
    return np.copysign(np.abs(ranks).view(np.float64), ranks)
