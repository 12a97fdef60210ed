"""Choosing xmin: the cutoff at which a family's fit has the least KS distance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import (
    FEWEST_VALUES,
    MAX_VALUES,
    WHOLE_NUMBERS,
    Grid,
    Resolution,
    Sample,
    are_whole,
    as_sample,
    at_or_above,
    check_enough,
    up_to,
)
from surrogate_core.families import Family, as_family
from surrogate_core.fitting.batch import KS, Tallies
from surrogate_core.fitting.ranges import grid_under
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.rows import Rows, fit_tails, scratch
from surrogate_core.kernels.laws.search import TIE, search_rows
from surrogate_core.kernels.summaries.tally import last_candidates
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    finish,
    lazy,
    run_streams,
    whole_number,
)

USUAL_MIN_TAIL = 50
MOST_SLOW_CANDIDATES = 2000
"""Where each candidate's fit needs a pass over its tail, no more than this many are tried."""

_VALUES_PER_STEP = 200_000
_MOST_VALUES_FOR_REPEATED_SLOW_SEARCHES = 5000


@dataclass(frozen=True)
class Cutoff:
    """The result of a search. Given as `xmin` to a test, it is repeated on every surrogate."""

    xmin: float
    n: int
    ks: float
    family: Family
    min_tail: int
    exhaustive: bool
    """False if only evenly spaced candidates were tried."""


@dataclass(frozen=True)
class SearchRule:
    """The search as a procedure, the same for the data and for every surrogate."""

    family: Family
    grid: Grid | None
    half_integers: bool
    """Whole numbers treated as exact still have their cutoffs halfway between them."""
    xmax: float
    min_tail: int

    def cutoffs(self, values: Floats) -> Floats:
        """The cutoff that makes each value the first of its tail."""
        if self.grid is not None:
            return self.grid.edges(values)[0]
        return np.floor(values - 0.5) + 0.5 if self.half_integers else values

    def law(self, origin: float) -> Law:
        return self.family.law(origin, self.xmax < math.inf)

    def lasts(self, tallies: Tallies) -> Ints:
        # A tail with hardly more distinct values than parameters is fitted almost perfectly.
        distinct = self.family.n_fitted + 2
        return last_candidates(tallies.counts, tallies.ends, self.min_tail, distinct)

    def spacing(self, last: int) -> int:
        return 1 if self.law(1.0).fits_from_sums else last // MOST_SLOW_CANDIDATES + 1

    def search(self, tallies: Tallies, origin: float) -> tuple[Ints, Floats]:
        """For each row, where its best tail begins and its KS. No cutoff may lie below `origin`."""
        rows = tallies.in_coordinate(self.family, self.grid, origin, self.xmax)
        cuts = rows.low
        if self.half_integers:
            cuts = self.family.coordinate.excess(self.cutoffs(tallies.values), origin)
        lasts = self.lasts(tallies)
        return search_rows(
            self.law(origin), rows, scratch(rows), cuts, lasts, self.spacing(int(lasts.max()))
        )


@dataclass(frozen=True)
class Candidates:
    """The values that could be in a tail, and the rule for choosing among their cutoffs."""

    rule: SearchRule
    values: Floats
    counts: Floats

    @classmethod
    def of(
        cls,
        sample: Sample,
        family: Family,
        min_tail: int | None,
        xmax: float | None,
        resolution: Resolution,
    ) -> "Candidates":
        grid = grid_under(family, sample, resolution)
        values, counts, top = up_to(sample, xmax, grid)
        half_integers = grid is None and are_whole(sample.tally[0])
        lowest = (grid or WHOLE_NUMBERS).edges(values)[0] if grid or half_integers else values
        floor = family.coordinate.floor
        start = np.searchsorted(lowest, floor, side="right")
        values, counts = values[start:], counts[start:]
        where = f"above {floor:g}, as the {family.in_prose} needs" if start else "in the data"
        check_enough(values, counts, where, more_below=False)
        if counts.sum() > MAX_VALUES:
            # A longer tail could be fitted but never tested, so it is a last resort.
            short = at_or_above(counts) <= MAX_VALUES
            if short.sum() > FEWEST_VALUES and counts[short].sum() >= (min_tail or USUAL_MIN_TAIL):
                values, counts = values[short], counts[short]
        n = int(counts.sum())
        if min_tail is None:
            min_tail = min(USUAL_MIN_TAIL, max(n // 2, min(n, 5)))
        elif whole_number(min_tail, "The smallest tail (min_tail)", FEWEST_VALUES) > n:
            raise InputError(
                f"The smallest tail allowed (min_tail) is {min_tail:,} values, but only {n:,} "
                f"are {where}. Lower it."
            )
        return cls(SearchRule(family, grid, half_integers, top, int(min_tail)), values, counts)

    @lazy
    def tallies(self) -> Tallies:
        return Tallies.of_one(self.values, self.counts)

    @lazy
    def cutoffs(self) -> Floats:
        return self.rule.cutoffs(self.values)

    @property
    def origin(self) -> float:
        return float(self.cutoffs[0])

    @lazy
    def last(self) -> int:
        return int(self.rule.lasts(self.tallies)[0])

    @lazy
    def _rows(self) -> Rows:
        rule = self.rule
        return self.tallies.in_coordinate(rule.family, rule.grid, self.origin, rule.xmax)

    def check_repeatable(self) -> None:
        limit = _MOST_VALUES_FOR_REPEATED_SLOW_SEARCHES
        if self.values.size > limit and not self.rule.law(self.origin).fits_from_sums:
            raise InputError(
                f"Repeating the cutoff search under the {self.rule.family.in_prose} many times "
                f"would take too long with over {limit:,} distinct values. Type the cutoff in, or "
                "choose it under the power law."
            )

    def as_xmin(self, cutoffs: Floats) -> Floats:
        """A whole-number family names a cutoff by its first whole number."""
        return cutoffs + 0.5 if self.rule.family.whole_numbers else cutoffs

    def fits_at(self, places: Ints) -> Computation[Floats]:
        """The rows of `fit_tails` for the tails that begin at ascending `places`."""
        law, fits = self.rule.law(self.origin), np.empty((places.size, 4))
        cuts = self.rule.family.coordinate.excess(self.cutoffs[places], self.origin)
        size = places.size if law.fits_from_sums else _VALUES_PER_STEP // (self.values.size + 2000)
        size, rows = max(size, 1), self._rows

        def stream(start: int) -> Stream:
            part = slice(start, start + size)
            first_row = np.zeros_like(places[part])
            fits[part] = fit_tails(
                law, rows, scratch(rows), first_row, places[part], cuts[part], True
            )
            yield first_row.size

        starts = range(0, places.size, size)
        for done in run_streams(map(stream, starts), len(starts)):
            yield Progress(done / places.size)
        return fits

    def best(self) -> Computation[Cutoff]:
        rule, spacing = self.rule, self.rule.spacing(self.last)
        if rule.law(self.origin).fits_from_sums:
            places, distances = rule.search(self.tallies, self.origin)
        else:  # slow enough to need progress and cancelling
            places = np.arange(0, self.last + 1, spacing)
            distances = (yield from self.fits_at(places))[:, KS]
        if not np.isfinite(distances).any():
            raise InputError(f"The {rule.family.in_prose} has no best fit at any cutoff.")
        chosen = int(np.argmax(distances <= np.nanmin(distances) + TIE))
        xmin = float(self.as_xmin(self.cutoffs[places])[chosen])
        n = int(self.counts[places[chosen] :].sum())
        return Cutoff(xmin, n, float(distances[chosen]), rule.family, rule.min_tail, spacing == 1)


def select_xmin(
    x: ArrayLike | Sample,
    family: str | Family,
    *,
    min_tail: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
) -> Cutoff:
    """The cutoff that minimises the KS distance between the tail and its maximum-likelihood fit.

    `min_tail` is the fewest values that the tail may have: 50, or half the data if that is less.
    """
    return finish(Candidates.of(as_sample(x), as_family(family), min_tail, xmax, resolution).best())
