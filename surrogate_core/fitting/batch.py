"""Several data sets at once, in the form that the kernels take. The data are a batch of one."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from surrogate_core.data import Grid, Tail
from surrogate_core.families import Family
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.edf import edf_statistics
from surrogate_core.kernels.laws.rows import Rows, Scratch, fit_tails, scratch
from surrogate_core.kernels.summaries import descriptive
from surrogate_core.kernels.summaries.tally import tally_rows
from surrogate_core.runtime import Floats, Ints, lazy

NOTHING = np.empty(0)
RATE, BEND, TOP, KS = range(4)
"""The columns of `Batch.fits`."""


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

    def in_coordinate(self, family: Family, grid: Grid | None, origin: float, xmax: float) -> Rows:
        coordinate = family.coordinate
        if grid is None:
            low = high = coordinate.excess(self.values, origin)
        else:
            low, high = (coordinate.excess(edge, origin) for edge in grid.edges(self.values))
        top = coordinate.length(origin, xmax) if xmax < np.inf else np.inf
        return Rows(low, high, self.counts, self.ends, top, grid is not None, self.singles)


@dataclass(frozen=True)
class Batch:
    """Tails under one family. Each summary is computed when first asked for, and only once."""

    tallies: Tallies
    begins: Ints
    xmins: Floats
    family: Family
    tail: Tail
    """The data's own tail, for its grid and its xmax."""
    origin: float
    """Where the family's coordinate starts: at or below every cutoff."""
    shared_law: Law | None = None
    """The fit, if it is known to be the same for every row."""
    seeds: Ints | None = None
    """One to a row, for a statistic that needs the values in random order."""

    @classmethod
    def above_cutoff(
        cls,
        tallies: Tallies,
        family: Family,
        tail: Tail,
        shared_law: Law | None = None,
        seeds: Ints | None = None,
    ) -> "Batch":
        """Rows that are all tail, above the cutoff of `tail`."""
        begins, xmins = np.zeros_like(tallies.ends), np.full(tallies.ends.size, tail.xmin)
        return cls(tallies, begins, xmins, family, tail, tail.xmin, shared_law, seeds)

    @classmethod
    def of_tail(cls, tail: Tail, family: Family, law: Law | None = None) -> "Batch":
        return cls.above_cutoff(Tallies.of_one(tail.values, tail.counts), family, tail, law)

    @lazy
    def _law_and_rows(self) -> tuple[Law, Rows, Scratch]:
        law = self.shared_law or self.family.law(self.origin, self.tail.xmax < np.inf)
        grid, xmax = self.tail.grid, self.tail.xmax
        rows = self.tallies.in_coordinate(self.family, grid, self.origin, xmax)
        return law, rows, scratch(rows)

    @lazy
    def _cuts(self) -> Floats:
        return self.family.coordinate.excess(self.xmins, self.origin)

    @lazy
    def fits(self) -> Floats:
        each_row, refit = np.arange(self.begins.size), self.shared_law is None
        return fit_tails(*self._law_and_rows, each_row, self.begins, self._cuts, refit)

    @lazy
    def edf(self) -> Floats:
        refit = self.shared_law is None
        return edf_statistics(*self._law_and_rows, self.begins, self._cuts, refit)

    @property
    def spans(self) -> tuple[Floats, Ints, Ints]:
        """The arguments, after the values, of every descriptive kernel."""
        return self.tallies.counts, self.begins, self.tallies.ends

    @lazy
    def logarithms(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(self.tallies.values)

    @lazy
    def moments(self) -> Floats:
        return descriptive.moments(self.tallies.values, *self.spans)

    @lazy
    def log_moments(self) -> Floats:
        return descriptive.moments(self.logarithms, *self.spans)

    @property
    def sizes(self) -> Floats:
        return self.moments[:, descriptive.SIZE].copy()

    def expanded(self, row: int) -> Floats:
        span = slice(self.begins[row], self.tallies.ends[row])
        counts = self.tallies.counts[row, span].astype(np.int64)
        return np.repeat(self.tallies.values[row, span], counts)
