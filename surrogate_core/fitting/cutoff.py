"""Choosing xmin: the cutoff at which a family's fit has the least KS distance."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data import (
    FEWEST_VALUES,
    MAX_VALUES,
    WHOLE_NUMBERS,
    Grid,
    Observations,
    Recording,
    Resolution,
    Rounding,
    Window,
    are_whole,
    at_or_above,
    check_enough,
    coarser_above,
    rounding_of,
)
from surrogate_core.families import HUGE, Description, ExcessDistribution, Family
from surrogate_core.fitting.fits import fit_window
from surrogate_core.fitting.ranges import grid_under, natural_bound, take_window
from surrogate_core.fitting.results import Cutoff
from surrogate_core.fitting.tallies import CURVATURE, KS, RATE, TOP, Tallies
from surrogate_core.kernels.exceedance.tails import TIE, Rows, fit_tails, scratch, search_rows
from surrogate_core.kernels.summaries import last_candidates
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    in_turn,
    lazy,
    run_streams,
    whole_number,
)

USUAL_MIN_TAIL = 50
MOST_SLOW_CANDIDATES = 2000
"""Where each candidate's fit needs a pass over its tail, no more than this many are tried."""
MOST_GENERAL_CANDIDATES = 100
"""The number of cutoffs tried for a family without kernels, whose every fit is a search."""

_VALUES_PER_STEP = 200_000
_MOST_VALUES_FOR_REPEATED_SLOW_SEARCHES = 5000


def usual_min_tail(n: int) -> int:
    return min(USUAL_MIN_TAIL, max(n // 2, min(n, 5)))


def lowest_cutoff(family: Family) -> float:
    """The value that every candidate cutoff must exceed."""
    compiled = family.compiled_member()
    return compiled.coordinate.floor if compiled else max(family.support[0], family.start.floor)


def is_quick_to_search(family: Family, bounded: bool) -> bool:
    """Whether running sums give its fit above every cutoff, with no pass over the values."""
    compiled = family.compiled_member(xmax=HUGE if bounded else math.inf)
    return compiled is not None and compiled.fits_from_sums


@dataclass(frozen=True)
class SearchRule:
    """The search as a procedure, the same for the data and for every surrogate."""

    family: Family
    grid: Grid | None
    half_integers: bool
    """Whole numbers treated as exact still have their cutoffs halfway between them."""
    xmax: float
    min_tail: int
    bound: float
    """No cell reaches below this."""

    def cutoffs(self, values: Floats) -> Floats:
        """The cutoff that makes each value the first of its tail."""
        if isinstance(self.grid, Recording):
            return values
        if self.grid is not None:
            return np.maximum(self.grid.edges(values)[0], self.bound)
        return np.floor(values - 0.5) + 0.5 if self.half_integers else values

    @property
    def has_kernels(self) -> bool:
        return self.family.compiled_member() is not None and not isinstance(self.grid, Recording)

    @property
    def is_fast(self) -> bool:
        return self.has_kernels and is_quick_to_search(self.family, self.xmax < math.inf)

    def compiled_at(self, origin: float) -> ExcessDistribution:
        found = self.family.compiled_member(origin, self.xmax)
        assert found is not None
        return found

    def lasts(self, tallies: Tallies) -> Ints:
        # A tail with hardly more distinct values than parameters is fitted almost perfectly.
        distinct = self.family.n_fitted + 2
        return last_candidates(tallies.counts, tallies.ends, self.min_tail, distinct)

    def spacing(self, last: int) -> int:
        return 1 if self.is_fast else last // MOST_SLOW_CANDIDATES + 1

    def search(self, tallies: Tallies, origin: float) -> tuple[Ints, Floats]:
        """For each row, where its best tail begins and its KS. No cutoff may lie below `origin`."""
        member = self.compiled_at(origin)
        rows = tallies.in_coordinate(member, rounding_of(self.grid))
        cuts = rows.low
        if self.half_integers:
            cuts = member.coordinate.excess(self.cutoffs(tallies.values), origin)
        lasts = self.lasts(tallies)
        return search_rows(
            member.exceedance, rows, scratch(rows), cuts, lasts, self.spacing(int(lasts.max()))
        )


@dataclass(frozen=True)
class Candidates:
    """The values that could be in a tail, and the rule for choosing among their cutoffs."""

    rule: SearchRule
    values: Floats
    """For bins and censored values, the distinct lower ends."""
    counts: Floats
    whole: Window
    coarser: "Candidates | None" = None
    """The larger values, if they are rounded more coarsely; they are searched by themselves."""
    below: float = math.inf
    """The value at which the coarser rounding begins."""

    @classmethod
    def of(
        cls,
        sample: Observations,
        family: Family,
        min_tail: int | None,
        xmax: float | None,
        resolution: Resolution,
    ) -> "Candidates":
        found = cls._above(-math.inf, sample, family, min_tail, xmax, resolution)
        change = None if family.whole_numbers else coarser_above(sample, resolution)
        if change is not None:
            with suppress(InputError):
                coarser = cls._above(change, sample, family, found.rule.min_tail, xmax, resolution)
                if found.cutoffs[0] > change:
                    return coarser
                return replace(found, coarser=coarser, below=change)
        return found

    @classmethod
    def _above(
        cls,
        change: float,
        sample: Observations,
        family: Family,
        min_tail: int | None,
        xmax: float | None,
        resolution: Resolution,
    ) -> "Candidates":
        grid = grid_under(family, sample, resolution, math.nextafter(change, math.inf))
        whole = Window.of(sample, grid, xmax)
        values, counts = whole.starts
        half_integers = grid is None and are_whole(sample.tally[0])
        cells = WHOLE_NUMBERS if half_integers else grid
        lowest = cells.edges(values)[0] if isinstance(cells, Rounding) else values
        floor = max(lowest_cutoff(family), change)
        start = np.searchsorted(lowest, floor, side="right")
        if beyond := int(counts[lowest >= family.support[1]].sum()):
            raise InputError(
                f"The {family.in_prose} ends at {family.support[1]:g}, and {beyond:,} of the "
                "values lie beyond, so no cutoff suits it. Choose another family."
            )
        values, counts = values[start:], counts[start:]
        where = f"above {floor:g}, as the {family.in_prose} needs" if start else "in the data"
        check_enough(values, counts, where, more_below=False)
        if counts.sum() > MAX_VALUES and not whole.intervals:
            # A longer tail would win by its length alone, and no real data of that size pass.
            short = at_or_above(counts) <= MAX_VALUES
            if short.sum() > FEWEST_VALUES and counts[short].sum() >= (min_tail or USUAL_MIN_TAIL):
                values, counts = values[short], counts[short]
        n = int(counts.sum())
        if min_tail is None:
            min_tail = usual_min_tail(n)
        elif whole_number(min_tail, "The smallest tail (min_tail)", FEWEST_VALUES) > n:
            raise InputError(
                f"The smallest tail allowed (min_tail) is {min_tail:,} values, but only {n:,} "
                f"are {where}. Lower it."
            )
        bound = natural_bound(family, sample)
        if grid is not None and not whole.intervals and values.size == whole.values.size:
            with suppress(InputError):  # The values may start inside their first cell.
                first = take_window(sample, family, float(values[0]), xmax, resolution)
                if first.bound is not None and fit_window(first, family).window.xmin == first.bound:
                    bound = first.bound
        rule = SearchRule(family, grid, half_integers, whole.xmax, int(min_tail), bound)
        return cls(rule, values, counts, whole)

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
        before_coarser = int(np.searchsorted(self.cutoffs, self.below, side="right")) - 1
        return min(int(self.rule.lasts(self.tallies)[0]), before_coarser)

    @lazy
    def _rows(self) -> Rows:
        return self.tallies.in_coordinate(self.rule.compiled_at(self.origin), self.whole.rounding)

    def check_repeatable(self) -> None:
        if self.whole.intervals:
            raise InputError(
                "Repeating the cutoff search many times would take too long for bins or censored "
                "values."
            )
        few = self.values.size <= _MOST_VALUES_FOR_REPEATED_SLOW_SEARCHES
        if not (self.rule.is_fast or (few and self.rule.has_kernels)):
            raise InputError(
                f"Repeating the cutoff search under the {self.rule.family.in_prose} many times "
                "would take too long. Choose the cutoff under the power law to see how it varies."
            )

    def spaced_places(self, points: int, including: float | None = None) -> Ints:
        """Candidates spaced by the ratio of their tails' sizes, and the one at `including`."""
        places = np.arange(self.last + 1)
        if self.last >= points:
            remaining = at_or_above(self.counts)[: self.last + 1]
            wanted = np.geomspace(remaining[0], remaining[-1], points)
            places = np.minimum(np.searchsorted(-remaining, -wanted * (1 + 1e-12)), self.last)
        if including is not None:
            place = np.searchsorted(self.values, including)
            places = np.append(places, place) if place <= self.last else places
        return np.unique(places)

    def as_xmin(self, cutoffs: Floats) -> Floats:
        """A whole-number family names a cutoff by its first whole number."""
        return cutoffs + 0.5 if self.rule.family.whole_numbers else cutoffs

    def fits_at(self, places: Ints) -> Computation[tuple[Floats, list[Description | None]]]:
        """The KS distance and the fit for the tails that begin at ascending `places`, or NaN."""
        rule, cutoffs = self.rule, self.cutoffs[places].tolist()
        found: list[Description | None] = [None] * places.size
        if rule.has_kernels:
            rows = yield from self._kernel_fits_at(places)
            for k in np.flatnonzero(~np.isnan(rows[:, KS])).tolist():
                member = rule.compiled_at(cutoffs[k])
                rate = rows[k, RATE] * member.coordinate.unit(self.origin, cutoffs[k])
                found[k] = member.having(
                    rate=rate, curvature=rows[k, CURVATURE], top=rows[k, TOP]
                ).describe()
            return rows[:, KS], found
        distances, top = np.full(places.size, np.nan), min(rule.xmax, rule.family.support[1])
        for k, cutoff in enumerate(cutoffs):
            yield Progress(k / places.size)
            with suppress(InputError):
                window = self.whole.above(cutoff)
                start = max(window.xmin, min(cutoff, rule.bound))
                fitted = fit_window(replace(window, xmin=start, xmax=top), rule.family)
                distances[k], found[k] = fitted.ks, Description(fitted.params, fitted.limit_family)
        return distances, found

    def _kernel_fits_at(self, places: Ints) -> Computation[Floats]:
        """The rows of `fit_tails` for the tails that begin at ascending `places`."""
        member, fits = self.rule.compiled_at(self.origin), np.empty((places.size, 4))
        exceedance, cuts = (
            member.exceedance,
            member.coordinate.excess(self.cutoffs[places], self.origin),
        )
        size = (
            places.size
            if exceedance.fits_from_sums
            else _VALUES_PER_STEP // (self.values.size + 2000)
        )
        size, rows = max(size, 1), self._rows

        def stream(start: int) -> Stream:
            some = slice(start, start + size)
            first_row = np.zeros_like(places[some])
            fits[some] = fit_tails(
                exceedance, rows, scratch(rows), first_row, places[some], cuts[some], True
            )
            yield first_row.size

        starts = range(0, places.size, size)
        for done in run_streams(map(stream, starts), len(starts)):
            yield Progress(done / places.size)
        return fits

    def best(self) -> Computation[Cutoff]:
        found = yield from in_turn(each._best() for each in (self, self.coarser) if each)
        return min(found, key=lambda cutoff: cutoff.ks)

    def _best(self) -> Computation[Cutoff]:
        rule, tried = self.rule, self.last + 1
        if rule.is_fast and self.coarser is None:
            places, distances = rule.search(self.tallies, self.origin)
        elif rule.has_kernels:  # slow enough to need progress and cancelling
            places = np.arange(0, self.last + 1, rule.spacing(self.last))
            distances, tried = (yield from self._kernel_fits_at(places))[:, KS], places.size
        else:
            places = self.spaced_places(MOST_GENERAL_CANDIDATES)
            distances, tried = (yield from self.fits_at(places))[0], places.size
        if not np.isfinite(distances).any():
            raise InputError(f"The {rule.family.in_prose} has no best fit at any cutoff.")
        chosen = int(np.argmax(distances <= np.nanmin(distances) + TIE))
        xmin = float(self.as_xmin(self.cutoffs[places])[chosen])
        n = self.whole.above(float(self.cutoffs[places[chosen]])).n
        ks, exhaustive = float(distances[chosen]), tried > self.last
        first = rule.grid.point_from(xmin) if isinstance(rule.grid, Rounding) else None
        return Cutoff(xmin, n, ks, rule.family, rule.min_tail, exhaustive, tried, first)
