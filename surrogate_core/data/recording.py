"""How true values become bins or censored rows, and what such rows say with no family assumed."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from surrogate_core.data.grid import WHOLE_NUMBERS, Rounding
from surrogate_core.data.sample import Intervals, at_or_above
from surrogate_core.kernels.summaries import pick_intervals, self_consistent
from surrogate_core.runtime import Floats, Ints, lazy

_MOST_ROUNDS = 2000
_MOST_WORK = 200_000_000
_LAST_RESORT = 1e-9
"""The weight of an interval that no value was recorded in."""
_SLACK = 1e-12
"""A share such as 1 - 0.9 falls this little short of the one that was meant."""


@dataclass(frozen=True)
class Turnbull:
    """The maximum-likelihood distribution of intervals (Turnbull, 1976).

    It is the Kaplan-Meier estimate under right censoring, and the plain shares if no intervals
    overlap. `shares[i]` lies somewhere from `low[i]` to `high[i]`; the data do not say where.
    """

    low: Floats
    high: Floats
    masses: Floats
    """In proportion to `shares`. Counts add up without the rounding errors that shares would."""
    row_shares: Floats
    """The estimated chance of each interval that it was made from."""

    @classmethod
    def of(cls, low: Floats, high: Floats, counts: Floats) -> "Turnbull":
        # Among equal ends an exact value opens first, and an interval excludes its lower end.
        ends = np.append(low, high)
        order = np.lexsort((np.append(np.where(low == high, 0, 2), np.ones(low.size)), ends))
        opens = order < low.size
        inner = np.flatnonzero(opens[:-1] & ~opens[1:])
        places = np.empty_like(order)
        places[order] = np.searchsorted(inner, np.arange(order.size))
        first, last = places[: low.size], places[low.size :] - 1
        shares = _product_limit(first, last, counts, inner.size)
        if (first < last).any():
            rounds = min(_MOST_ROUNDS, _MOST_WORK // low.size)
            self_consistent(shares, first, last, counts / counts.sum(), rounds)
        below = np.append(0, np.cumsum(shares))
        rows = np.where(first == last, shares[first], below[last + 1] - below[first])
        return cls(ends[order[inner]], ends[order[inner + 1]], shares, rows)

    @lazy
    def shares(self) -> Floats:
        return np.asarray(self.masses / self.masses.sum())

    @lazy
    def reaching(self) -> Floats:
        """The share of the values in each of its intervals or above."""
        sums = at_or_above(self.masses)
        return np.asarray(sums / sums[0])

    def shares_above(self, x: float) -> tuple[float, float]:
        """The least and the most that can lie above x."""
        maybe = int(np.searchsorted(self.high, x, side="right"))
        surely = max(maybe, int(np.searchsorted(self.low, x)))
        least, most = (float(self.reaching[k : k + 1].sum()) for k in (surely, maybe))
        return least, most

    def level_passed_by(self, chances: Floats) -> Floats:
        """The least values that at most these shares pass; inside an interval, by interpolation."""
        places = np.maximum(np.searchsorted(-self.reaching, -chances - _SLACK) - 1, 0)
        low, high = self.low[places], self.high[places]
        low, high = np.where(np.isinf(low), high, low), np.where(np.isinf(high), low, high)
        part = (self.reaching[places] - chances) / np.maximum(self.shares[places], 1e-300)
        return np.asarray(low + np.clip(part, 0, 1) * (high - low))

    def share_below(self, x: Floats | float) -> Floats:
        """The share strictly below x. It is even within an interval, or far out in an open one."""
        return 1 - self.share_from(x)

    def share_from(self, x: Floats | float) -> Floats:
        """The share at or above x."""
        at = np.asarray(x, dtype=np.float64)
        passed = np.where(self.low == self.high, np.nextafter(self.high, np.inf), self.high)
        whole = np.searchsorted(passed, at, side="right")
        low, high = (ends[np.minimum(whole, ends.size - 1)] for ends in (self.low, self.high))
        with np.errstate(invalid="ignore", divide="ignore"):
            part = np.where(np.isinf(low), at > low, np.nan_to_num((at - low) / (high - low)))
        reaching, shares = np.append(self.reaching, 0), np.append(self.shares, 0)
        return np.asarray(np.maximum(reaching[whole] - np.clip(part, 0, 1) * shares[whole], 0))


def _product_limit(first: Ints, last: Ints, counts: Floats, size: int) -> Floats:
    """Kaplan and Meier's estimate, with each closed interval taken at its end."""
    is_open = (last == size - 1) & (first < last)
    events = np.bincount(last[~is_open], counts[~is_open], size)
    if not is_open.any():
        return np.asarray(events / events.sum(), dtype=np.float64)
    leaving = np.bincount(first[is_open], counts[is_open], size + 1)[1:]
    hazards = events / at_or_above(events + leaving)
    return np.asarray(hazards * np.append(1.0, np.cumprod(1 - hazards[:-1])))


@dataclass(frozen=True)
class Censoring:
    """Gives a value x an interval I that holds it, with the chance n_I / (n·P̂(I)).

    P̂ is Turnbull's estimate, under which these chances add up to at most 1 for every x; the rest
    is the chance to stay exact. Under right censoring this draws a limit by Kaplan-Meier.
    """

    ends: Floats
    starts: Ints
    sums: Floats
    owners: Ints
    always: bool

    @classmethod
    def of(cls, low: Floats, high: Floats, weights: Floats, always: bool) -> "Censoring":
        """The intervals go into a segment tree, whose leaves lie between neighbouring ends."""
        weights = np.maximum(weights, _LAST_RESORT * always)
        rows = np.flatnonzero(weights)
        ends = np.unique(np.concatenate([low[rows], high[rows], [-np.inf, np.inf]]))
        left, right = (np.searchsorted(ends, each[rows]) + ends.size for each in (low, high))
        nodes, owners = [rows[:0]], [rows[:0]]
        while (going := left < right).any():
            left, right, rows = left[going], right[going], rows[going]
            nodes += [left[left % 2 == 1], right[right % 2 == 1] - 1]
            owners += [rows[left % 2 == 1], rows[right % 2 == 1]]
            left, right = (left + 1) // 2, right // 2
        order = np.argsort(np.concatenate(nodes), kind="stable")
        starts = np.searchsorted(np.concatenate(nodes)[order], np.arange(2 * ends.size + 1))
        entries = np.concatenate(owners)[order]
        sums = np.append(0, np.cumsum(weights[entries]))
        return cls(ends, starts, sums, np.append(entries, -1), always)

    def draw(self, x: Floats, seed: int) -> Ints:
        """The place of each value's interval, or -1 if it stays exact."""
        leaves = np.searchsorted(self.ends, x.ravel()) - 1 + self.ends.size
        chances = np.random.default_rng(seed).random(x.size)
        picked = pick_intervals(leaves, chances, self.starts, self.sums, self.always)
        return self.owners[picked].reshape(x.shape)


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
    """The rules by which data were written down. With no rule, they are exact."""

    bin_edges: tuple[float, ...] = ()
    rounding: Rounding | None = None
    """Of the values that were seen."""
    floor: MovedLimit | None = None
    """A value that is rounded to less than its edge counts as censored by it."""
    ceiling: MovedLimit | None = None
    whole_numbers: bool = False
    """A bin then holds its lower edge, and a censored interval its upper end, as SciPy's do."""

    @classmethod
    def of(cls, grid: "Grid | None") -> "Recording":
        return grid if isinstance(grid, Recording) else cls(rounding=grid)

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
        points = self.rounding.snap(rows.values)
        if rows.high is rows.low and not (self.floor or self.ceiling):
            return Intervals.exact(points)
        seen = rows.is_point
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
        if high is low:
            return self.rounding.edges(low) if self.rounding else (low, high)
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

    def rows_of(self, x: Floats) -> Intervals:
        """The row that each true value is written down as, unless chance censors it."""
        return self.bins.taking(self.bin_of(x)) if self.binned else self.rounded(Intervals.exact(x))

    def cell_at(self, cutoff: float, above: bool) -> Intervals:
        """The first bin, cell or value on the kept side of a cutoff, as one row."""
        if not self.binned:
            if self.rounding:
                cutoff = (self.rounding.point_from if above else self.rounding.point_up_to)(cutoff)
            return Intervals.exact(np.array([cutoff]))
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
            whole = np.diff(np.floor(np.cumsum(expected) + 0.5), prepend=0)
            kept[shared] = expected if (counts % 1).any() else whole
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
        rows, outcomes = self.recording.rows_of(x), self.censoring.draw(x, seed)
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
    return Recording.of(grid).rounding
