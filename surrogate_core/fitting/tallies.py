"""Several data sets at once in the form that the kernels take, and distances for intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from surrogate_core.data import MAX_VALUES, Intervals, Rounding, Window
from surrogate_core.families import Distribution, ExcessDistribution
from surrogate_core.kernels.exceedance.tails import Rows
from surrogate_core.kernels.summaries import interval_distances, tally_intervals, tally_rows
from surrogate_core.runtime import Floats, Ints

NOTHING = np.empty(0)
RATE, CURVATURE, TOP, KS = range(4)
"""The columns of the result of `fit_tails`."""


@lru_cache(maxsize=4)
def _ones(shape: tuple[int, int]) -> Floats:
    """An array of ones that batches share, and so must never write to."""
    return np.ones(shape)


@dataclass(frozen=True)
class Tallies:
    """Ascending entries and their counts, one data set to a row, each up to its own end."""

    entries: Intervals
    counts: Floats
    ends: Ints
    singles: bool = False
    """Whether every count is known to be 1. A value may then repeat."""

    @classmethod
    def of_window(cls, window: Window) -> "Tallies":
        entries = window.entries.mapped(np.atleast_2d)
        return cls(entries, window.counts[None], np.array([window.counts.size]))

    @classmethod
    def of_recorded(cls, rows: Floats, outcomes: Ints | None, window: Window) -> "Tallies":
        """The tallies of what `window.recorded` gave, once its rows of values are sorted."""
        if outcomes is None:
            return cls.of_sorted(rows)
        table = window.recorder.outcomes
        low, high, counts, ends = tally_intervals(
            rows, outcomes, table.values, table.low, table.high
        )
        return cls(replace(table, low=low, high=high), counts, ends)

    @classmethod
    def of_one(cls, values: Floats, counts: Floats) -> "Tallies":
        return cls(Intervals.exact(values[None]), counts[None], np.array([values.size]))

    @classmethod
    def stacked(cls, tables: Sequence[tuple[Intervals, Floats]]) -> "Tallies":
        """Tables of entries and counts, the shorter ones padded with their last entry."""
        ends = np.array([counts.size for _, counts in tables])
        columns = np.arange(ends.max())
        places = np.minimum(columns, ends[:, None] - 1) + (np.cumsum(ends) - ends)[:, None]
        entries = Intervals.joined(*(rows for rows, _ in tables)).taking(places)
        counts = np.concatenate([counts for _, counts in tables])[places]
        return cls(entries, counts * (columns < ends[:, None]), ends)

    @classmethod
    def of_sorted(
        cls, rows: Floats, body: Floats = NOTHING, body_counts: Floats = NOTHING
    ) -> "Tallies":
        """Each row tallied, after a `body` of lower values that they all share."""
        values, counts, ends = tally_rows(rows, body, body_counts)
        return cls(Intervals.exact(values), counts, ends)

    @classmethod
    def of_singles(cls, rows: Floats) -> "Tallies":
        """Sorted rows as they are, for when ties are too rare to be worth a pass."""
        ends = np.full(len(rows), rows.shape[1])
        return cls(Intervals.exact(rows), _ones(rows.shape), ends, singles=True)

    @property
    def values(self) -> Floats:
        return self.entries.values

    def from_top(self, ranks: Ints) -> Floats:
        """Each row's values at these ranks, counted from the largest."""
        passed = np.cumsum(self.counts, axis=1)
        places = np.array([np.searchsorted(row, row[-1] - ranks + 1) for row in passed])
        return np.take_along_axis(self.values, places, axis=1)

    def as_window(self, row: int, like: Window) -> Window:
        """One data set, with the range and the grid of another."""
        if self.singles:
            return like.holding(self.values[row])
        counts = self.counts[row]
        return like.with_entries(self.entries.taking(row), counts).with_counts(counts)

    def without(self, points: Floats, times: Floats) -> "Tallies":
        """With each point, or bin, taken out of every row so many times. Censored values stay."""
        counts = self.counts * (np.arange(self.counts.shape[1]) < self.ends[:, None])
        closed = ~self.entries.is_censored
        for point, most in zip(points.tolist(), times.tolist(), strict=True):
            there = counts * ((self.values == point) & closed)
            counts = counts - np.clip(most - (np.cumsum(there, axis=1) - there), 0, there)
        ends = np.count_nonzero(counts, axis=1)
        order = np.argsort(counts == 0, axis=1, kind="stable")[:, : ends.max()]
        counts = np.take_along_axis(counts, order, axis=1)
        order = np.where(counts > 0, order, order[np.arange(ends.size), ends - 1, None])
        entries = self.entries.mapped(lambda each: np.take_along_axis(each, order, axis=1))
        return Tallies(entries, counts, ends, self.singles)

    def in_coordinate(self, compiled: ExcessDistribution, grid: Rounding | None) -> Rows:
        """The rows as excesses over the lower end of the range of `compiled`."""
        coordinate, origin, xmax = compiled.coordinate, compiled.xmin, compiled.xmax
        if grid is None:
            low = high = coordinate.excess(self.values, origin)
        else:
            low, high = grid.edges(self.values)
            low = coordinate.excess(np.maximum(low, origin), origin)
            high = coordinate.excess(high, origin)
        top = coordinate.length(origin, xmax) if xmax < np.inf else np.inf
        return Rows(low, high, self.counts, self.ends, top, grid is not None, self.singles)


_FEW_VALUES = 2000
_EVERY_RANK = 4000
_RANKS_IN_A_HALF = 1500


def ks_distance(distribution: Distribution, window: Window) -> float:
    """The Kolmogorov-Smirnov distance between one data set and a distribution."""
    low, high = window.bounds
    if window.intervals:
        hazards = -distribution.logsf(np.stack([low, high]))
        return float(distances_of(hazards[:1], hazards[1:], window.counts[None])[0, -1])
    x = low if high is low else np.append(low, high)
    survival = distribution.sf(x) if x.size < _FEW_VALUES else np.exp(-distribution.hazard(x))
    estimate = window.turnbull
    before = survival[: low.size] - estimate.reaching
    after = survival[-low.size :] - estimate.reaching + estimate.shares
    return float(max(np.abs(before).max(), np.abs(after).max()))


def distances_of(low: Floats, high: Floats, counts: Floats) -> Floats:
    """For each row, the columns of `edf_statistics` and then KS; the rows have one total."""
    ranks, weights, perfect = _ranks(max(float(counts[0].sum()) // 1, 1))
    low, high, counts = (np.ascontiguousarray(each) for each in (low, high, counts))
    return interval_distances(low, high, counts, ranks, weights) + perfect


@lru_cache(maxsize=16)
def _ranks(n: float) -> tuple[Floats, Floats, Floats]:
    """The ranks i - ½ that a sum visits, how many each stands for, and a perfect fit's sums."""
    ends = np.arange(min(n, _EVERY_RANK) + 1)
    if n > _EVERY_RANK:
        half = np.append(np.geomspace(1, n // 2, _RANKS_IN_A_HALF), np.linspace(0, n // 2, 500))
        ends = np.union1d(half.round(), n - half.round())
    ranks, weights = (ends[1:] + ends[:-1]) / 2, np.diff(ends)
    perfect = np.zeros(7)
    if n <= MAX_VALUES:  # Beyond, these constants would drown the differences that matter.
        below, above = np.log(ranks / n), np.log1p(-ranks / n)
        perfect[1] = 1 / (12 * n)
        perfect[2] = -(weights * (2 * (ranks * below + (n - ranks) * above) / n + 1)).sum()
        perfect[4] = -(weights * (below / (n - ranks) + above / ranks)).sum()
    return ranks, weights, perfect
