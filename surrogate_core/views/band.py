"""A band around the surrogates' sorted values that a true family leaves with chance α.

It is the global envelope by extreme rank length (Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn,
2017). The data are one of the curves that are ranked, so the band is as exact as the surrogates.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Window
from surrogate_core.inference import NullDistributions
from surrogate_core.runtime import Floats, Ints
from surrogate_core.views.bins import suits_log_axis

_LONG_TAIL = 12
"""A largest value this many times the median makes the tail the story."""


@dataclass(frozen=True)
class Departure:
    """A stretch of the data that is all larger, or all smaller, than the band."""

    larger: bool
    lowest: float
    highest: float


@dataclass(frozen=True)
class Band:
    """Values at ranks counted from the top. Ties make it less likely than `alpha` to be left."""

    ranks: Ints
    n: int
    data: Floats
    low: Floats
    middle: Floats
    high: Floats
    alpha: float

    @property
    def survival(self) -> Floats:
        return self.ranks / self.n

    @property
    def log(self) -> bool:
        """Whether it is best drawn as a survival curve on log axes, which hides the body."""
        median = self.data[np.searchsorted(self.ranks, self.n / 2)]
        largest = max(self.middle[0], self.data[0])
        least = min(self.low.min(), self.data.min())
        return suits_log_axis(least, self.high[0]) and bool(largest > _LONG_TAIL * median)

    @property
    def half_widths(self) -> Floats:
        """Where ties leave the band no width, the least that it has elsewhere."""
        halves = (self.high - self.low) / 2
        return np.where(halves > 0, halves, min(halves[halves > 0], default=1.0))

    @property
    def sides(self) -> Ints:
        """1 where the data are larger than the band, −1 where smaller, and 0 inside."""
        return np.select([self.data > self.high, self.data < self.low], [1, -1])

    @property
    def departures(self) -> list[Departure]:
        """From the largest values down."""
        found = []
        pairs = zip(self.sides.tolist(), self.data.tolist(), strict=True)
        for side, run in itertools.groupby(pairs, key=lambda pair: pair[0]):
            values = [value for _, value in run]
            if side:
                found.append(Departure(side > 0, values[-1], values[0]))
        return found


def band_obstacle(window: Window) -> str | None:
    """Why these values have no band, if they have none."""
    if window.intervals is None:
        return None
    lost = "Bins do not keep" if window.intervals.binned else "Censoring hides"
    return f"There is no band here: it ranks the values one by one. {lost} their order of size."


def band_of(nulls: NullDistributions, alpha: float) -> Band:
    """Above a cutoff the smallest value is left out, as the cutoff was often put just below it."""
    n = int(nulls.ranks[-1])  # For a series, the size of a subset.
    judged = nulls.ranks < n + (nulls.drawn_from.window.start != "cutoff")
    ranks, data, profiles = nulls.ranks[judged], nulls.outline[judged], nulls.profiles[:, judged]
    noise = 1e-9 * (data[data.size // 2] - data[-1]) + 1e-11 * np.abs(data)
    curves = np.vstack([data, np.where(np.abs(profiles - data) <= noise, data, profiles)])
    usual = curves[_extreme_rank_pvalues(curves) > alpha * (1 + 1e-12)]
    middle = np.quantile(profiles, 0.5, axis=0, method="nearest")
    return Band(ranks, n, data, usual.min(axis=0), middle, usual.max(axis=0), alpha)


def _extreme_rank_pvalues(curves: Floats) -> Floats:
    """For each row, the share of the rows that are at least as extreme.

    Rows are ordered by their most extreme rank at any point, then by the next, and so on.
    """
    depths = np.empty(curves.shape, np.int64)
    for column, values in enumerate(curves.T):
        ascending = np.sort(values)
        at_most = np.searchsorted(ascending, values, side="right")
        depths[:, column] = np.minimum(at_most, values.size - np.searchsorted(ascending, values))
    depths.sort(axis=1)
    _, places, counts = np.unique(depths, axis=0, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(counts)[places.ravel()] / len(curves))
