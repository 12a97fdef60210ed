"""The values that a family is asked to describe: those from xmin to xmax."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from surrogate_core.data.grid import Rounding
from surrogate_core.data.recording import Grid, Recorded, Recorder, Recording, Turnbull
from surrogate_core.data.rounding import Resolution, grid_for, snapped_tally
from surrogate_core.data.sample import FEWEST_VALUES, MAX_VALUES, Intervals, Observations, weighted
from surrogate_core.runtime import Flags, Floats, InputError, Ints, finite_number, lazy, number

_MOST_BINNED_ONE_BY_ONE = 20_000
"""From here on a fit is so precise that keeping it in the surrogates gains nothing."""
_MOST_ROUNDED_ONE_BY_ONE = 1_000_000
_CROWDED = 100
"""With so many values to a cell, counts are far quicker to draw than values."""


NO_TEST = (
    "Values with sampling weights have no surrogates, and so no test and no p-value. They can be "
    "fitted and described, with ranges for any percentile, chance or mean."
)
SUMMING_ERROR = 1e-6
"""In values: two sums of the same weights differ by less."""


class Order(NamedTuple):
    """The rows of a series: each one's index among a window's entries, or -1, and its weight."""

    places: Ints
    weights: Floats

    def renumbered(self, indices: Ints) -> "Order":
        """Return the same rows, given the new index of each entry."""
        return Order(np.append(indices, -1)[self.places], self.weights)


@dataclass(frozen=True)
class Window:
    """Distinct ascending values or intervals with counts, and the range that they lie in.

    On a grid a cutoff is a cell edge. No cell reaches beyond the range.
    """

    values: Floats
    counts: Floats
    """How often each occurs or, under sampling weights, its total weight."""
    xmin: float
    xmax: float
    grid: Grid | None
    start: Literal["cutoff", "support", "data"] = "cutoff"
    """What put xmin where it is: a cutoff, the family's own support, or the smallest value."""
    bound: float | None = None
    """A cutoff inside the first cell, with no value below it: the values may really start there."""
    intervals: Intervals | None = None
    """For bins and censored data, each entry's row. `values` only shows them, and may repeat."""
    most_one_by_one: int = _MOST_ROUNDED_ONE_BY_ONE
    """Beyond so many rounded values, crowded cells make it a table."""
    design: Floats | None = None
    """Under sampling weights, two rows: each entry's `frequencies` and its `squares`."""
    order: Order | None = field(default=None, compare=False)
    """For values whose neighbours resemble each other; see `in_series`."""

    def __post_init__(self) -> None:
        assert isinstance(self.grid, Recording) == (self.intervals is not None)
        assert self.intervals is None or self.intervals.low.shape == self.values.shape

    @classmethod
    def of(cls, sample: Observations, grid: Grid | None, xmax: float | None = None) -> "Window":
        """All the values up to xmax, on this grid."""
        rows = None
        if isinstance(grid, Recording):
            rows, counts = sample.rows
            if grid.rounding:
                rows, counts = grid.rounded(rows).tallied(counts)
            values = rows.values
        else:
            values, counts = snapped_tally(sample.tally[0], sample.tally[1].astype(float), grid)
        whole = cls(values, counts, -math.inf, math.inf, grid, "support", intervals=rows)
        if sample.is_weighted:
            places = whole.places_of(sample)
            sums = [np.bincount(places), np.bincount(places, sample.weights**2)]
            whole = replace(whole, design=np.array(sums))
        if xmax is None or (isinstance(xmax, float) and xmax == math.inf):
            return whole
        kept, edge = whole._cut(finite_number(xmax, "xmax"), above=False)
        if kept.values.size:
            return replace(kept, xmax=edge)
        if rows:
            raise InputError(
                f"No value is known to lie at or below xmax ({number(xmax, 6)}). Raise it."
            )
        raise InputError(
            f"xmax ({number(xmax, 6)}) is below the smallest value ({number(values[0], 6)}). "
            "Raise it."
        )

    @classmethod
    def unrounded(
        cls, sample: Observations, grid: Grid | None = None, xmax: float | None = None
    ) -> "Window":
        """All the values up to xmax, taken at face value unless some are bins or censored."""
        if sample.intervals:
            return cls.of(sample, grid or grid_for(sample, "auto"), xmax)
        return replace(cls.of(sample, None if xmax is None else grid, xmax), grid=None)

    def above(self, xmin: float) -> "Window":
        """The part from xmin up, which may be empty, with xmin moved to an edge."""
        kept, edge = self._cut(xmin, above=True)
        return replace(kept, xmin=edge, start="cutoff", bound=None)

    def _cut(self, cutoff: float, above: bool) -> tuple["Window", float]:
        """The entries on one side of a cutoff, and the edge that it moves to."""
        grid, point, edge = self.grid, cutoff, cutoff
        if isinstance(grid, Recording):
            counts, edge = grid.cut(self.entries, self.counts, cutoff, above)
            return self.with_counts(counts), edge
        if grid is not None:
            point = grid.point_from(cutoff) if above else grid.point_up_to(cutoff)
            edge = float(grid.edges(np.array(point))[not above])
        place = int(np.searchsorted(self.values, point, "left" if above else "right"))
        return self.taking(slice(place, None) if above else slice(place)), edge

    @lazy
    def entries(self) -> Intervals:
        """The entries as they were written down, in which a rounded value is still a point."""
        return self.intervals or Intervals.exact(self.values)

    @lazy
    def recording(self) -> Recording:
        return Recording.of(self.grid)

    @property
    def is_censored(self) -> bool:
        """Whether some entries may be intervals that overlap others, and so have no rank."""
        return self.intervals is not None and not self.intervals.binned

    @property
    def is_exact(self) -> Flags:
        """Whether each entry is known exactly, so that it has a density and not a probability."""
        return np.asarray(np.equal(*self.uncut_bounds))

    @property
    def bins(self) -> Intervals | None:
        """The bins that reach into the range, empty ones too; None unless the data are binned."""
        every = self.recording.bins
        return every.taking(np.less(*self.bounds_of(every))) if self.recording.binned else None

    @property
    def rounding(self) -> Rounding | None:
        """The rounding of the values that are neither binned nor censored."""
        return self.recording.rounding

    @property
    def is_table(self) -> bool:
        """Whether its surrogates are drawn as counts of cells, and not value by value."""
        if self.is_weighted:
            return False
        if self.intervals:
            return self.intervals.binned and self.n > _MOST_BINNED_ONE_BY_ONE
        crowded = self.n > max(self.most_one_by_one, _CROWDED * self.values.size)
        return self.grid is not None and (crowded or self.n > MAX_VALUES)

    @property
    def has_fitted_start(self) -> bool:
        """Whether the start was placed inside the first cell, to match that cell's count."""
        if self.start != "data" or self.grid is None:
            return False
        low, high = self.uncut_bounds
        return bool(low[high.argmin()] < self.xmin < high.min())

    @lazy
    def uncut_bounds(self) -> tuple[Floats, Floats]:
        """The interval that each entry stands for, which may reach beyond the range."""
        return self.recording.bounds(self.entries)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The interval that each entry stands for within the range; an exact one has no width."""
        return self._clipped(*self.uncut_bounds)

    def bounds_of(self, entries: Floats | Intervals) -> tuple[Floats, Floats]:
        """`bounds` for other entries that were recorded alike, or for values that were seen."""
        rows = entries if isinstance(entries, Intervals) else Intervals.exact(entries)
        return self._clipped(*self.recording.bounds(rows))

    def _clipped(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        if self.grid is None:
            return low, high
        return np.maximum(low, self.xmin), np.minimum(high, self.xmax)

    @property
    def middles(self) -> Floats:
        """A finite value inside each entry's interval."""
        low, high = self.bounds
        if self.intervals is None:
            return low + (high - low) / 2
        reach = float(np.ptp(self.values[[self.values.size // 4, -1 - self.values.size // 4]]))
        low = np.where(np.isinf(low), high - reach, low)
        return low + np.where(np.isinf(high), reach, high - low) / 2

    @lazy
    def turnbull(self) -> Turnbull:
        """The data's own distribution, in which a value that is only rounded stays a point."""
        if self.intervals:
            return Turnbull.of(*self.bounds, self.counts)
        return Turnbull(self.values, self.values, self.counts, self.counts / self.total)

    @property
    def starts(self) -> tuple[Floats, Floats]:
        """The distinct values or lower ends that a tail could begin at, and the count of each."""
        if self.intervals is None:
            return self.values, self.counts
        ends, counts = Intervals.exact(self.bounds[0]).tallied(self.counts)
        return ends.values, counts

    def recorded(self, x: Floats, seed: int) -> Recorded:
        """True values from the range, rounded, binned or censored as the data were."""
        if isinstance(self.grid, Recording):
            return self.recorder.record(x, seed)
        return Recorded(x if self.grid is None else self.grid.snap(x))

    @lazy
    def recorder(self) -> Recorder:
        weights = self.counts / self.n / self.turnbull.row_shares
        return self.recording.recorder(self.entries, weights)

    @property
    def is_weighted(self) -> bool:
        return self.design is not None

    @property
    def is_plain(self) -> bool:
        """Whether the values are independent and count alike."""
        return self.design is None and self.order is None

    @property
    def frequencies(self) -> Floats:
        """How many values each entry holds, whatever they weigh."""
        return self.counts if self.design is None else self.design[0]

    @property
    def squares(self) -> Floats:
        """The sum of the squared weights of each entry's values."""
        return self.counts if self.design is None else self.design[1]

    @lazy
    def n(self) -> int:
        return round(float(self.frequencies.sum()))

    @lazy
    def total(self) -> float:
        """The sum of `counts`, which is `n` unless there are sampling weights."""
        return float(self.counts.sum())

    @lazy
    def effective_size(self) -> float:
        """Kish's (Σw)² / Σw², which is `n` unless there are sampling weights."""
        return self.total * (self.total / float(self.squares.sum()))

    @property
    def checked_size(self) -> int:
        """`n`, for work that holds the values one by one."""
        if self.is_weighted:
            raise InputError(NO_TEST)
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
        cells = self.recording.cell_at(self.xmin, True), self.recording.cell_at(self.xmax, False)
        least, most = (float(cell.values[0]) for cell in cells)
        if self.values.size:  # The range may end inside a cell, short of its point.
            return min(least, float(self.values[0])), max(most, float(self.values[-1]))
        return least, most

    @property
    def observations(self) -> Observations:
        """The entries as data of their own."""
        if self.is_weighted:
            return weighted(Observations.of_rows(self.entries, ordered=False), self.counts)
        return Observations.of_rows(self.entries, self.counts)

    def expanded(self) -> Floats:
        """The values one by one, ascending."""
        if self.checked_size == self.values.size:
            return self.values
        return np.repeat(self.values, self.counts.astype(np.int64))

    def in_order(self, sample: Observations) -> Floats:
        """The values one by one, in the order of the data."""
        if self.grid is None:
            return sample.between(self.xmin, self.xmax)
        if isinstance(self.grid, Recording):
            places = self.places_of(sample)
            times = 1 if sample.counts is None else sample.counts[places >= 0]
            return np.repeat(self.values[places[places >= 0]], times)
        low, high = self.grid.edges(np.array(self.value_range))
        points = self.grid.snap(sample.between(low[0], high[1]))
        return points[(points >= self.value_range[0]) & (points <= self.value_range[1])]

    def places_of(self, sample: Observations) -> Ints:
        """For each entry of the sample, its index among the tail's, or -1 if it is not there."""
        rows = self.recording.rounded(sample.entries)
        if self.intervals:
            return rows.places_in(self.intervals)
        points = rows.values
        places = np.minimum(np.searchsorted(self.values, points), self.values.size - 1)
        return np.where(self.values[places] == points, places, -1)

    def holding(self, values: Floats) -> "Window":
        """A tail with the same range and grid, and other values, which must lie in that range."""
        assert not isinstance(self.grid, Recording), "Values alone do not say which are censored."
        distinct, counts = np.unique(values, return_counts=True)
        distinct, weights = snapped_tally(distinct, counts.astype(np.float64), self.grid)
        return replace(self, values=distinct, counts=weights, order=None)

    def with_entries(self, entries: Intervals, counts: Floats) -> "Window":
        """A tail with the same range and grid, and other entries that were recorded alike."""
        intervals = self.intervals and entries
        return replace(self, values=entries.values, counts=counts, intervals=intervals, order=None)

    def taking(self, entries: Ints | Flags | slice, counts: Floats | None = None) -> "Window":
        """Some of the entries, in ascending order, with their own counts or with these."""
        own = self.counts[entries]
        counts = own if counts is None else counts
        taken = self.with_entries(self.entries.taking(entries), counts)
        if self.order is not None:
            indices = np.full(self.values.size, -1)
            indices[entries] = np.arange(own.size)
            taken = replace(taken, order=self.order.renumbered(indices))
        if self.design is None:
            return taken
        return replace(taken, design=self.design[:, entries] * (counts / own))

    def with_counts(self, counts: Floats) -> "Window":
        """The same values, each so many times."""
        return self.taking(counts > 0, counts[counts > 0] + 0.0)

    @lazy
    def _passed(self) -> Floats:
        return np.cumsum(self.counts)

    def largest_at(self, ranks: Ints) -> Floats:
        """Return the values of these ranks, which count from 1 at the largest."""
        return np.asarray(self.values[np.searchsorted(self._passed, self.n - ranks, "right")])

    def of_places(self, places: Ints) -> "Window":
        """Return these entries, each as often as it is named, as independent values."""
        kept, counts = np.unique(places, return_counts=True)
        return self.with_entries(self.entries.taking(kept), counts.astype(np.float64))

    def subsample(self, ranks: Ints) -> "Window":
        """The values of these ranks, which count from 0 at the least and may repeat."""
        places, counts = np.unique(
            np.searchsorted(self._passed, ranks, "right"), return_counts=True
        )
        return self.taking(places, counts.astype(np.float64))

    def condensed(self, most: int) -> "Window":
        """A `sketch` that is good enough for a final answer, which one of intervals is not."""
        return self if self.intervals else self.sketch(most)

    def sketch(self, most: int) -> "Window":
        """About `most` entries, each the middle of a run of values; runs shorten at the ends."""
        size = self.values.size
        if size <= most:
            return self
        starts, middles = runs_of(size, most)
        design = None if self.design is None else np.add.reduceat(self.design, starts, axis=1)
        order = self.order and self.order.renumbered(
            starts.searchsorted(np.arange(size), "right") - 1
        )
        few = self.taking(middles, np.add.reduceat(self.counts, starts))
        return replace(few, design=design, order=order)

    @lazy
    def bulk(self) -> Floats:
        """Enough quantiles to guess a fit from."""
        return self.quantiles(200)

    def quantiles(self, count: int) -> Floats:
        """Up to `count` values at evenly spaced ranks, each moved to the middle of its cell."""
        count = min(count, self.n)
        ranks = (np.arange(count) + 0.5) * (self.total / count)
        places = np.searchsorted(self._passed, ranks)
        found = np.sort(self.middles[places] if self.intervals else self.taking(places).middles)
        if found[0] == found[-1]:
            middles = self.middles
            found[[0, -1]] = middles.min(), middles.max()
        return found


def runs_of(size: int, most: int) -> tuple[Ints, Ints]:
    """The first and the middle index of about `most` runs that cover `size` sorted entries.

    Runs shorten towards both ends, down to single entries, so that the tails keep their detail.
    """
    even = np.linspace(0, size, size if size <= most else most // 2, endpoint=False)
    ends = np.geomspace(1, size / 2, most // 4)
    starts = np.unique(np.concatenate([even, ends, size - ends]).astype(np.int64))
    return starts, (starts + np.append(starts[1:], size) - np.arange(starts.size) % 2) // 2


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
            f"All {n:,} values {where} are the same ({number(values[0], 6)}), and no distribution "
            "can be "
            f"fitted to a constant. {remedy}"
        )


def spread_of(bulk: Floats) -> float:
    """The distance between the quartiles, or between the ends where the quartiles coincide."""
    return float(bulk[-1 - bulk.size // 4] - bulk[bulk.size // 4] or bulk[-1] - bulk[0])


@dataclass(frozen=True)
class RecordingSummary:
    rounding: Rounding | None = None
    bins: int = 0
    """From the first that holds a value to the last."""
    below: int = 0
    """The values known only to lie below a limit, those of an open first bin included."""
    above: int = 0
    between: int = 0
    """The censored values with two finite ends."""
    with_limit: tuple[bool, bool] = (False, False)
    """Whether values rounded to the lower, and to the upper limit, count among those beyond it."""

    @classmethod
    def of(cls, window: Window) -> "RecordingSummary":
        grid, rows, counts = window.grid, window.intervals, window.frequencies
        if not (isinstance(grid, Recording) and rows):
            return cls(window.rounding)
        below, above = (int(counts[np.isinf(ends)].sum()) for ends in (rows.low, rows.high))
        if grid.binned:
            first, last = np.searchsorted(grid.bins.low, rows.low[[0, -1]])
            return cls(None, int(last - first) + 1, below, above)
        floor, ceiling = grid.floor, grid.ceiling
        with_limit = (
            bool(floor and floor.edge > floor.given),
            bool(ceiling and ceiling.edge < ceiling.given),
        )
        between = int(counts[~rows.is_point].sum()) - below - above
        return cls(grid.rounding, 0, below, above, between, with_limit)

    def describe(self) -> str:
        """Completes "the values are ..."."""
        if self.bins:
            return f"counted in {self.bins:,} bins"
        low, high = ("at or " * each for each in self.with_limit)
        kinds = {f"{low}below a limit": self.below, f"{high}above a limit": self.above}
        kinds["between two limits"] = self.between
        listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        parts = [f"rounded to {self.rounding.describe()}"] if self.rounding else []
        return " and ".join(parts + [f"censored ({listed})"] * bool(listed)) or "exact"


def recording_of(sample: Observations, resolution: Resolution = "auto") -> RecordingSummary:
    return RecordingSummary.of(Window.of(sample, grid_for(sample, resolution)))
