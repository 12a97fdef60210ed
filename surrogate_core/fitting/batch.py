"""Several data sets at once, in the form that the kernels take. The data are a batch of one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from surrogate_core.data import Grid, Tail
from surrogate_core.families import Distribution, ExcessFamily
from surrogate_core.fitting.counted_ks import CountedKS
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.edf import edf_statistics
from surrogate_core.kernels.laws.rows import Rows, Scratch, fit_tails, scratch
from surrogate_core.kernels.summaries import descriptive
from surrogate_core.kernels.summaries.tally import tally_rows
from surrogate_core.runtime import Flags, Floats, Ints, lazy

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

    def in_coordinate(
        self, family: ExcessFamily, grid: Grid | None, origin: float, xmax: float
    ) -> Rows:
        coordinate = family.coordinate
        if grid is None:
            low = high = coordinate.excess(self.values, origin)
        else:
            low, high = grid.edges(self.values)
            low = coordinate.excess(np.maximum(low, origin), origin)
            high = coordinate.excess(high, origin)
        top = coordinate.length(origin, xmax) if xmax < np.inf else np.inf
        return Rows(low, high, self.counts, self.ends, top, grid is not None, self.singles)


class Comparison(NamedTuple):
    """Data sets and a law in one coordinate, ready for the kernels of distances."""

    law: Law
    rows: Rows
    cuts: Floats
    refit: bool
    failed: Flags | None = None
    """The rows that have no fit to be compared with."""


Reference: TypeAlias = Callable[["Batch"], Comparison | Floats]
"""What the distances of a batch are measured from; or the result of `distances_of` itself."""


@dataclass(frozen=True)
class ByLaw:
    family: ExcessFamily
    origin: float
    """Where the family's coordinate starts: at or below every cutoff."""
    shared: Law | None = None
    """The fit, if it is the same for every row; else each is fitted."""

    def __call__(self, batch: "Batch") -> Comparison:
        family, tail = self.family, batch.tail
        law = self.shared or family.law(self.origin, tail.xmax < np.inf)
        rows = batch.tallies.in_coordinate(family, tail.grid, self.origin, tail.xmax)
        cuts = family.coordinate.excess(batch.xmins, self.origin)
        return Comparison(law, rows, cuts, self.shared is None)


@dataclass(frozen=True)
class Shared:
    """A fit that many rows share, with a shortcut to their KS distances that pays for its table."""

    usual: Reference
    distribution: Distribution
    n: int

    def __call__(self, batch: "Batch") -> Comparison | Floats:
        return self.usual(batch)

    @lazy
    def counted_ks(self) -> CountedKS | None:
        return CountedKS.of(self._cdf, self.distribution.ppf, self.n)

    def _cdf(self, x: Floats) -> Floats:
        """Just as the data's own distance has it."""
        if isinstance(self.usual, ByLaw):
            return self.distribution.cdf(x)
        return -np.expm1(-self.distribution.hazard(x))


def shortcut_to_ks(reference: Reference) -> CountedKS | None:
    return reference.counted_ks if isinstance(reference, Shared) else None


@dataclass(frozen=True)
class Batch:
    """Tails under one family. Each summary is computed when first asked for, and only once."""

    tallies: Tallies
    begins: Ints
    xmins: Floats
    tail: Tail
    """The data's own tail, for its grid and its range."""
    reference: Reference
    seeds: Ints | None = None
    """One to a row, for a statistic that needs the values in random order."""

    @classmethod
    def above_cutoff(
        cls, tallies: Tallies, tail: Tail, reference: Reference, seeds: Ints | None = None
    ) -> "Batch":
        """Rows that are all tail, in the range of `tail`."""
        begins, xmins = np.zeros_like(tallies.ends), np.full(tallies.ends.size, tail.xmin)
        return cls(tallies, begins, xmins, tail, reference, seeds)

    @lazy
    def _measured(self) -> Comparison | Floats:
        return self.reference(self)

    @lazy
    def _comparison(self) -> Comparison:
        assert isinstance(self._measured, Comparison)
        return self._measured

    @lazy
    def _scratch(self) -> Scratch:
        return scratch(self._comparison.rows)

    @lazy
    def fits(self) -> Floats:
        law, rows, cuts, refit, _ = self._comparison
        each_row = np.arange(self.begins.size)
        return self._masked(fit_tails(law, rows, self._scratch, each_row, self.begins, cuts, refit))

    @property
    def ks(self) -> Floats:
        if self.tallies.singles and (shortcut := shortcut_to_ks(self.reference)):
            return shortcut(self.tallies.values)
        return self.fits[:, KS] if isinstance(self._measured, Comparison) else self._measured[:, -1]

    @lazy
    def edf(self) -> Floats:
        return self._edf(every=True)

    @lazy
    def quick_edf(self) -> Floats:
        """`edf` without Zhang's K and C, which take most of the time."""
        return self.edf if "edf" in vars(self) else self._edf(every=False)

    def _edf(self, every: bool) -> Floats:
        if not isinstance(self._measured, Comparison):
            return self._measured
        law, rows, cuts, refit, _ = self._comparison
        fits = self.fits if refit else np.array([[law.rate, law.bend, law.top]])
        return self._masked(
            edf_statistics(law, rows, self._scratch, self.begins, cuts, fits, every)
        )

    def _masked(self, results: Floats) -> Floats:
        if self._comparison.failed is not None:
            results[self._comparison.failed] = np.nan
        return results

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
