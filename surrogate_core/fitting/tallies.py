"""Several data sets at once, in the form that the kernels take."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from surrogate_core.data import Grid
from surrogate_core.families import ExcessDistribution
from surrogate_core.kernels.laws.rows import Rows
from surrogate_core.kernels.summaries.tally import tally_rows
from surrogate_core.runtime import Floats, Ints

NOTHING = np.empty(0)
RATE, BEND, TOP, KS = range(4)
"""The columns of a law's fits."""


@lru_cache(maxsize=4)
def _ones(shape: tuple[int, int]) -> Floats:
    """Shared between batches, so never to be written to."""
    return np.ones(shape)


@dataclass(frozen=True)
class Tallies:
    """Ascending values and their counts, one data set to a row, each up to its own end."""

    values: Floats
    counts: Floats
    ends: Ints
    singles: bool = False
    """Whether every count is known to be 1. A value may then repeat."""

    @classmethod
    def of_one(cls, values: Floats, counts: Floats) -> "Tallies":
        return cls(values.reshape(1, -1), counts.reshape(1, -1), np.array([values.size]))

    @classmethod
    def of_sorted(
        cls, rows: Floats, body: Floats = NOTHING, body_counts: Floats = NOTHING
    ) -> "Tallies":
        """Each row tallied, after a `body` of lower values that they all share."""
        return cls(*tally_rows(rows, body, body_counts))

    @classmethod
    def of_singles(cls, rows: Floats) -> "Tallies":
        """Sorted rows as they are, for when ties are too rare to be worth a pass."""
        return cls(rows, _ones(rows.shape), np.full(len(rows), rows.shape[1]), singles=True)

    def without(self, points: Floats, times: Floats) -> "Tallies":
        """With each point taken out of every row so many times."""
        counts = self.counts * (np.arange(self.counts.shape[1]) < self.ends[:, None])
        for point, most in zip(points.tolist(), times.tolist(), strict=True):
            there = counts * (self.values == point)
            counts = counts - np.clip(most - (np.cumsum(there, axis=1) - there), 0, there)
        ends = np.count_nonzero(counts, axis=1)
        order = np.argsort(counts == 0, axis=1, kind="stable")[:, : ends.max()]
        values, counts = (np.take_along_axis(a, order, axis=1) for a in (self.values, counts))
        last = values[np.arange(ends.size), ends - 1, None]
        return Tallies(np.where(counts > 0, values, last), counts, ends, self.singles)

    def in_coordinate(self, law: ExcessDistribution, grid: Grid | None) -> Rows:
        """As excesses over the start of the law's range."""
        coordinate, origin, xmax = law.coordinate, law.xmin, law.xmax
        if grid is None:
            low = high = coordinate.excess(self.values, origin)
        else:
            low, high = grid.edges(self.values)
            low = coordinate.excess(np.maximum(low, origin), origin)
            high = coordinate.excess(high, origin)
        top = coordinate.length(origin, xmax) if xmax < np.inf else np.inf
        return Rows(low, high, self.counts, self.ends, top, grid is not None, self.singles)
