"""How true values become bins or censored rows, and how such rows are cut at a cutoff."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from surrogate_core.data.grid import WHOLE_NUMBERS, Rounding
from surrogate_core.data.intervals import Intervals
from surrogate_core.data.turnbull import Censoring, Turnbull
from surrogate_core.runtime import Floats, Ints, lazy


class Recorded(NamedTuple):
    """Values as they would have been written down, in an array of any shape."""

    values: Floats
    """An interval appears as in `Intervals.values`."""
    outcomes: Ints | None = None
    """For bins and censored data: each one's row of `Recorder.outcomes`, or -1 if it was seen."""


class MovedLimit(NamedTuple):
    """A limit that takes in the whole cell of the rounding that it falls in."""

    given: float
    edge: float


@dataclass(frozen=True)
class Recording:
    """The rules by which binned or censored data were written down."""

    bin_edges: tuple[float, ...] = ()
    rounding: Rounding | None = None
    """Of the values that were seen."""
    floor: MovedLimit | None = None
    """A value that is rounded to less than its edge counts as censored by it."""
    ceiling: MovedLimit | None = None
    whole_numbers: bool = False
    """A bin then holds its lower edge, and a censored interval its upper end, as SciPy's do."""

    @property
    def binned(self) -> bool:
        return bool(self.bin_edges)

    @lazy
    def bins(self) -> Intervals:
        return Intervals.of_bins(self.bin_edges)

    def describe(self) -> str:
        if self.binned:
            return "bins"
        return "censored values" + (f" and {self.rounding.describe()}" if self.rounding else "")

    def for_whole_numbers(self) -> "Recording":
        return replace(self, rounding=None if self.binned else WHOLE_NUMBERS, whole_numbers=True)

    def rounded(self, rows: Intervals) -> Intervals:
        """The rows with each seen value rounded, or censored if that puts it beyond a limit."""
        if self.rounding is None:
            return rows
        points, seen = self.rounding.snap(rows.values), rows.is_point
        low, high = np.where(seen, points, rows.low), np.where(seen, points, rows.high)
        if self.floor:
            under = seen & (points < self._moved(self.floor.edge))
            low[under], high[under] = -np.inf, self.floor.given
        if self.ceiling:
            over = seen & (points > self._moved(self.ceiling.edge))
            low[over], high[over] = self.ceiling.given, np.inf
        return Intervals(low, high)

    def bounds(self, rows: Intervals) -> tuple[Floats, Floats]:
        """The least and the greatest true value that each of the `rounded` rows can stand for."""
        low, high = rows.low, rows.high
        if self.floor:
            high = np.where(np.isinf(low) & (high == self.floor.given), self.floor.edge, high)
        if self.ceiling:
            low = np.where(np.isinf(high) & (low == self.ceiling.given), self.ceiling.edge, low)
        low, high = self._moved(low), self._moved(high)
        if self.rounding is None:
            return low, high
        starts, stops = self.rounding.edges(rows.values)
        return np.where(rows.is_point, starts, low), np.where(rows.is_point, stops, high)

    def bin_of(self, x: Floats | float) -> Ints:
        """The row of `bins` that holds each true value."""
        return np.asarray(np.searchsorted(self._bin_bounds[0], x, side="right") - 1)

    def cell_at(self, cutoff: float, above: bool) -> Intervals:
        """The first bin, cell or value on the kept side of a cutoff, as one row."""
        if not self.binned:
            if self.rounding:
                cutoff = (self.rounding.point_from if above else self.rounding.point_up_to)(cutoff)
            return Intervals(np.array([cutoff]), np.array([cutoff]))
        low, high = self._bin_bounds
        place = np.searchsorted(high, cutoff, "right") if above else low.searchsorted(cutoff) - 1
        return self.bins.taking(np.clip([place], 0, low.size - 1))

    def cut(
        self, rows: Intervals, counts: Floats, cutoff: float, above: bool
    ) -> tuple[Floats, float]:
        """How many of each row lie on one side of a cutoff, and the edge that the cutoff moves to.

        A closed bin is never split. If no value is known to lie on the other side, the cutoff is
        taken for a bound of the data, and intervals stop there. Otherwise an interval across it is
        shared out by Turnbull's estimate, unless it is open on the kept side and so tells nothing.
        """
        sign, (starts, stops) = 1.0 if above else -1.0, self.bounds(rows)
        # Mirrored if need be, so that the kept side is the upper one.
        low, high = (starts, stops) if above else (-stops, -starts)
        edge = reach = sign * cutoff
        if self.binned or self.rounding:
            cell = self.bounds(self.cell_at(cutoff, above))
            near, reach = sorted(sign * float(end[0]) for end in cell)
            if self.rounding or near == edge:
                edge = near
            elif math.isfinite(near):
                edge = reach
        if not self.binned:
            within = np.isinf(low) & (high <= reach + 1e-9 * (reach - edge))
            edge = float(high[within].max(initial=edge))
        slack = 1e-9 * abs(reach - edge) if math.isfinite(reach - edge) else 0.0
        inside = low >= edge - slack
        across = ~inside & (high > edge + slack)
        if (inside | across).all():
            return counts, sign * edge
        kept, shared = counts * inside, across & np.isfinite(high)
        if shared.any():
            estimate = Turnbull.of(low, high, counts)
            beyond = estimate.share_below(np.nextafter(high[shared], np.inf))
            beyond -= estimate.share_below(edge)
            expected = counts[shared] * np.clip(beyond / estimate.row_shares[shared], 0, 1)
            kept[shared] = np.diff(np.floor(np.cumsum(expected) + 0.5), prepend=0)
        return kept, sign * edge

    def recorder(self, rows: Intervals, weights: Floats) -> "Recorder":
        """A recorder that treats other values as `rows` were; `Censoring` defines the weights."""
        if self.binned:
            return Recorder(self, self.bins, None)
        wide, always = ~rows.is_point, not rows.is_point.any()
        parts = [rows.taking(wide), self.limit_rows]
        if always:  # No value was seen, so one in a gap between the intervals gets that gap.
            low, high = self.bounds(rows)
            order = np.argsort(low)
            starts = np.append(-np.inf, np.maximum.accumulate(high[order]))
            stops = np.append(low[order], np.inf)
            parts.append(Intervals(starts, stops).taking(starts < stops))
        listed = Intervals.joined(*parts)
        outcomes, totals = listed.tallied(np.pad(weights[wide], (0, listed.low.size - wide.sum())))
        return Recorder(self, outcomes, Censoring.of(*self.bounds(outcomes), totals, always))

    @property
    def limit_rows(self) -> Intervals:
        """The row below `floor` and the row above `ceiling`, as far as there are such limits."""
        ends = [(-np.inf, self.floor.given)] if self.floor else []
        ends += [(self.ceiling.given, np.inf)] if self.ceiling else []
        return Intervals(*np.reshape(ends, (-1, 2)).T)

    @lazy
    def _bin_bounds(self) -> tuple[Floats, Floats]:
        return self.bounds(self.bins)

    def _moved(self, ends: Floats | float) -> Floats:
        """For whole numbers, the ends moved to halfway between two of them."""
        if not self.whole_numbers:
            return np.asarray(ends)
        return np.asarray(np.ceil(ends) - 0.5 if self.binned else np.floor(ends) + 0.5)


@dataclass(frozen=True)
class Recorder:
    """A `Recording` together with the chances of censoring that one set of data shows."""

    recording: Recording
    outcomes: Intervals
    """Every interval that a value can be recorded as, in the order of `Intervals.tallied`."""
    censoring: Censoring | None

    def record(self, x: Floats, seed: int) -> Recorded:
        if self.censoring is None:
            bins = self.recording.bin_of(x)
            return Recorded(self.outcomes.values[bins], bins)
        rows, outcomes = self.recording.rounded(Intervals(x, x)), self.censoring.draw(x, seed)
        if self.recording.floor or self.recording.ceiling:
            beyond = (outcomes < 0) & ~rows.is_point
            limits = self.recording.limit_rows.places_in(self.outcomes)
            outcomes[beyond] = np.where(np.isinf(rows.low[beyond]), limits[0], limits[-1])
        shown = np.append(self.outcomes.values, np.nan)[outcomes]
        return Recorded(np.where(outcomes < 0, rows.low, shown), outcomes)


Grid: TypeAlias = Rounding | Recording
"""How values that are not exact were written down. Plain rounding needs no rows of intervals."""


def rounding_of(grid: Grid | None) -> Rounding | None:
    """The rounding of the values that are neither binned nor censored."""
    return grid.rounding if isinstance(grid, Recording) else grid
