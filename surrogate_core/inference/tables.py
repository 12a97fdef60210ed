"""Surrogates of a table too large to list, drawn as the counts of its cells."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data import Intervals, Recording, Rounding
from surrogate_core.fitting import (
    Fit,
    Held,
    Refit,
    Tallies,
    reference_for,
    refit_of_tables,
)
from surrogate_core.inference.schemes import MODEL_FREE, Scheme, Surrogates
from surrogate_core.runtime import Floats, InputError, Ints, child_seed, lazy

_MOST_CELLS = 2_000_000
_FEW_CELLS = 200
_MOST_SINGLES = 2_000_000
_CELLS_AT_ONCE = 2**15


@dataclass(frozen=True)
class TableSource:
    """Multinomial counts. The few values beyond the listed cells are drawn one by one."""

    fit: Fit
    points: Floats
    """Of the listed cells; for bins, their indices in `bins`."""
    chances: Floats
    """Of a value below the listed cells, in each of them, and above."""
    seed: int
    shuffled: bool = False
    bins: Intervals | None = None
    held: Held | None = None

    @classmethod
    def of_data(cls, fit: Fit, seed: int, shuffled: bool) -> "TableSource":
        window = fit.window
        points = (
            np.arange(window.values.size, dtype=np.float64) if window.intervals else window.values
        )
        return cls(fit, points, np.pad(window.counts / fit.n, 1), seed, shuffled, window.intervals)

    @classmethod
    def of_fit(cls, fit: Fit, seed: int) -> "TableSource":
        window, bins = fit.window, None
        if isinstance(window.grid, Recording):
            bins = window.grid.bins.taking(np.less(*window.bounds_of(window.grid.bins)))
        points = np.arange(bins.low.size, dtype=np.float64) if bins else _crowded_cells(fit)
        low, high = window.bounds_of(bins or points)
        logs = fit.distribution.logsf(np.append(low, high[-1]))
        survival = np.minimum.accumulate(np.concatenate([[1], np.exp(logs), [0]]))
        if low[0] <= window.xmin:
            survival[1] = 1
        if high[-1] >= window.xmax:
            survival[-2] = 0
        return cls(fit, points, -np.diff(survival), seed, bins=bins)

    @property
    def rows_at_once(self) -> int:
        return min(max(_CELLS_AT_ONCE // self.points.size, 1), 16)

    @lazy
    def _order(self) -> Ints:
        """NumPy gives the last outcome all that rounding leaves over, so the likeliest is last."""
        return np.roll(np.arange(self.chances.size), -1 - int(self.chances.argmax()))

    def draw(self, places: Ints) -> Tallies:
        rows = [self._row(child_seed(self.seed, place)) for place in places]
        bins = self.bins
        if held := self.held:
            points = held.points
            if bins is not None:
                points, grid = held.bins.astype(np.float64), self.fit.window.grid
                assert isinstance(grid, Recording)
                own, bins = bins.places_in(grid.bins).astype(np.float64), grid.bins
                rows = [(own[x.astype(np.int64)], n) for x, n in rows]
            rows = [_tallied(np.append(x, points), np.append(n, held.counts)) for x, n in rows]
        ends = np.array([values.size for values, _ in rows])
        values, counts = np.zeros((2, ends.size, ends.max()))
        for row, (points, times) in enumerate(rows):
            values[row], counts[row, : times.size] = points[-1], times
            values[row, : points.size] = points
        if bins is None:
            return Tallies(values, counts, ends)
        bins = bins.taking(values.astype(np.int64))
        return Tallies(bins.values, counts, ends, intervals=bins)

    def _row(self, seed: int) -> tuple[Floats, Floats]:
        window, rng = self.fit.window, np.random.default_rng(seed)
        if self.shuffled:
            return self.points, window.counts
        drawn = np.empty(self.chances.size, np.int64)
        drawn[self._order] = rng.multinomial(window.n, self.chances[self._order])
        points, counts = self.points, drawn[1:-1].astype(np.float64)
        if drawn[0] or drawn[-1]:
            below, above = (self.chances[end] * (1 - rng.random(drawn[end])) for end in (0, -1))
            far = self._values_at(np.append(1 - below, above))
            return _tallied(np.append(points, far), np.append(counts, np.ones(far.size)))
        return points[counts > 0], counts[counts > 0]

    def _values_at(self, survival: Floats) -> Floats:
        window = self.fit.window
        drawn = window.recorded(self.fit.distribution.isf(survival), 0)
        return np.clip(drawn.values, *window.value_range)


def _tallied(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    points, cell = np.unique(values[counts > 0], return_inverse=True)
    return points, np.bincount(cell, counts[counts > 0]).astype(np.float64)


class TableSurrogates:
    """The counterpart of `Surrogates` for a table.

    With so many values, tables drawn from the fit and refitted are as good as any surrogates.
    """

    parents, refits_slowly = None, False
    approximations = (
        "the values are so many that each surrogate is a table of counts drawn from the fit",
    )

    def __init__(self, fit: Fit, scheme: Scheme, count: int, seed: int) -> None:
        self.drawn_from, self.scheme, self.count, self.seed = fit, scheme, count, seed
        method = scheme.method
        if method in MODEL_FREE:
            source = TableSource.of_data(fit.moving, child_seed(seed, 1), method == "shuffle")
        else:
            source = TableSource.of_fit(fit.moving, child_seed(seed, 1))
        self._source = replace(source, held=fit.held)
        refit = refit_of_tables(fit.moving) if method == "constrained" else Refit.FULL
        keeps_fit = method == "shuffle" or fit.n_parameters == 0
        self.reference = reference_for(fit, Refit.NONE if keeps_fit else refit)
        self.fixes = fit.family.fixes if method == "constrained" else frozenset()

    def batches(self) -> Iterator[tuple[Ints, Tallies]]:
        """Each batch of tables, after their numbers among all the surrogates."""
        for start in range(0, self.count, size := self._source.rows_at_once):
            places = np.arange(start, min(start + size, self.count))
            yield places, self._source.draw(places)


def surrogates_for(fit: Fit, scheme: Scheme, count: int, seed: int) -> Surrogates | TableSurrogates:
    """The surrogates for a test: drawn value by value, or for a large table as counts."""
    return (TableSurrogates if fit.window.is_table else Surrogates)(fit, scheme, count, seed)


def _crowded_cells(fit: Fit) -> Floats:
    """The points of the run of cells that makes the least work, with the values left outside it."""
    window, grid = fit.window, fit.window.grid
    assert isinstance(grid, Rounding)
    outside = np.geomspace(0.1, min(_MOST_SINGLES, window.n / 4), 30)
    ends = fit.distribution.isf(np.stack([1 - outside / window.n, outside / window.n]))
    first, last = grid.number(np.clip(ends, *window.value_range))
    # A value drawn by itself needs a search for its quantile, which costs about 30 cells.
    best = int((last - first + 30 * outside).argmin())
    if not last[best] - first[best] < _MOST_CELLS:
        raise InputError(
            f"These {window.n:,} values spread over too many {grid.describe()} for surrogates "
            "to be drawn. "
            'Give a coarser resolution, such as "significant:3", or a higher cutoff (xmin).'
        )
    start = float(grid.number(np.array(window.value_range[0])))
    near = first[best] - start < _FEW_CELLS
    return grid.point(np.arange(start if near else first[best], last[best] + 1, dtype=np.float64))


def from_top(tallies: Tallies, ranks: Ints) -> Floats:
    """Each row's values at these ranks, counted from the largest."""
    passed = np.cumsum(tallies.counts, axis=1)
    places = np.array([np.searchsorted(row, row[-1] - ranks + 1) for row in passed])
    return np.take_along_axis(tallies.values, places, axis=1)
