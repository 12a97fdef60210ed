"""The distances between data sets and their fits, from which statistics are computed.

A `Batch` holds surrogates, or the data as a batch of one. Its `Reference` is what their distances
are measured from: the data's fit, or a fit of their own. `CountedKS`, `CellHazards` and
`ScoreDistance` are shortcuts for many surrogates that share one fit.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr

from surrogate_core.data import Intervals, Window
from surrogate_core.families import Distribution, ExcessDistribution
from surrogate_core.fitting.fits import fit_alike
from surrogate_core.fitting.ranges import compiled_for
from surrogate_core.fitting.results import Fit, Held
from surrogate_core.fitting.tallies import KS, Tallies, distances_of
from surrogate_core.kernels import summaries
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.edf import cumulative_hazards, edf_statistics
from surrogate_core.kernels.exceedance.exponential import TruncatedExponential
from surrogate_core.kernels.exceedance.tails import Rows, Scratch, fit_tails, scratch
from surrogate_core.kernels.tables.lookup import listed_pairs
from surrogate_core.kernels.tables.widest_gaps import widest_gaps
from surrogate_core.runtime import Flags, Floats, InputError, Ints, lazy
from surrogate_core.sampling import PADDED_KNOTS, look_up, tabulate

_NEARLY_EVEN = 100.0
"""An origin this many ranges below the values makes their cells about equally wide."""


class FloatCells(NamedTuple):
    origin: float
    first: int
    shift: int
    edges: int
    """With the two outer ones, beyond which no value can lie."""

    @classmethod
    def between(cls, low: float, middle: float, high: float, most: int) -> "FloatCells | None":
        """From half of `most` to `most` cells; None if floats cannot hold the range."""
        # This origin puts the middle midway between the others in the logarithm.
        lean = (high - middle) - (middle - low)
        reach = _NEARLY_EVEN * (high - low)
        origin = low - (min((middle - low) / lean * (middle - low), reach) if lean > 0 else reach)
        if not -math.inf < origin < low < high < math.inf:
            return None
        start, stop = np.array([low - origin, high - origin]).view(np.int64).tolist()
        shift = ((stop - start) // most).bit_length()
        return cls(origin, (start >> shift) - 1, shift, (stop >> shift) - (start >> shift) + 4)

    @property
    def inner_edges(self) -> Floats:
        numbers = self.first + np.arange(1, self.edges - 1)
        return (numbers << self.shift).view(np.float64) + self.origin


_MOST_COUNTED_CELLS = 2**14
"""With at most this many cells, their counts stay in the processor's cache."""


@dataclass(frozen=True)
class CountedKS:
    cdf: Callable[[Floats], Floats]
    origin: float
    first: int
    shift: int
    shares: Floats

    @classmethod
    def of(
        cls, cdf: Callable[[Floats], Floats], ppf: Callable[[Floats], Floats], n: int
    ) -> "CountedKS | None":
        """The table for samples of n values; None if floats cannot hold the range."""
        outer = 0.2 / math.sqrt(n)  # A KS distance is seldom so small.
        low, middle, high = ppf(np.array([outer, 0.5, 1 - outer])).tolist()
        if not (cells := FloatCells.between(low, middle, high, min(n, _MOST_COUNTED_CELLS))):
            return None
        shares = np.concatenate([[0.0], cdf(cells.inner_edges), [1.0]])
        return cls(cdf, cells.origin, cells.first, cells.shift, shares)

    def __call__(self, rows: Floats) -> Floats:
        x, ranks, starts = widest_gaps(rows, self.origin, self.first, self.shift, self.shares)
        if not starts.size:
            return self(np.sort(rows, axis=1))
        n = rows.shape[1]
        return np.maximum.reduceat(np.abs(self.cdf(x) - (ranks + 0.5) / n) + 0.5 / n, starts)


_VISITS_TO_PAY = 4
_MOST_TABULATED_CELLS = 2**18
_OUTSIDE = np.geomspace(1e-5, 0.1, 9)
"""Shares of the values that may be left beyond each end of the list."""


@dataclass(frozen=True)
class CellHazards:
    distribution: Distribution
    window: Window
    first: float
    """The number of the first listed cell."""
    pairs: Floats
    """The cumulative hazards at the two ends of each tabulated cell."""

    @classmethod
    def of(cls, distribution: Distribution, window: Window, visits: int) -> "CellHazards | None":
        """Return None if tabulating every cell would cost more than `visits` direct evaluations."""
        grid = window.rounding
        if grid is None or window.intervals or window.is_table:
            return None
        ends = distribution.isf(np.stack([1 - _OUTSIDE, _OUTSIDE]))
        firsts, lasts = grid.number(np.clip(ends, *window.value_range))
        fitting = np.flatnonzero(
            lasts - firsts < min(visits / _VISITS_TO_PAY, _MOST_TABULATED_CELLS)
        )
        if not fitting.size or np.abs(firsts[fitting[0]]) > 2**50:
            return None
        numbers = np.arange(firsts[fitting[0]], lasts[fitting[0]] + 1)
        pairs = np.column_stack(
            list(map(distribution.hazard, window.bounds_of(grid.point(numbers))))
        )
        return cls(distribution, window, float(numbers[0]), pairs)

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        assert self.window.rounding is not None
        numbers = self.window.rounding.number(points)
        low, high, unlisted = listed_pairs(self.pairs, numbers.ravel(), self.first)
        if unlisted.size:
            ends = self.window.bounds_of(points.ravel()[unlisted])
            low[unlisted], high[unlisted] = map(self.distribution.hazard, ends)
        return low.reshape(points.shape), high.reshape(points.shape)


UNIT_RATE = TruncatedExponential(rate=1.0)
"""The distribution of a value's cumulative hazard, -log(survival), under any continuous fit."""
_NEGLIGIBLE_LOSS = 2e-3
"""Rounding that loses less of the information than this moves a fit by 0.04 standard errors."""
_NARROW = 1e-4


class Refit(Enum):
    NONE = auto()
    """The surrogates have the data's fit."""
    ONE_STEP = auto()
    """They had it before they were rounded, so one step of scoring finds their own."""
    FULL = auto()


class Comparison(NamedTuple):
    """Data sets and a compiled distribution in one coordinate, ready for the distance kernels."""

    exceedance: Exceedance
    rows: Rows
    cuts: Floats
    refit: bool
    failed: Flags | None = None
    """The rows that have no fit to be compared with."""


class Reference(ABC):
    @abstractmethod
    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison | Floats:
        """Pair data sets with their fits. They were recorded as `window` was, with cutoffs `xmins`.

        Where the exceedance kernels cannot take them, return the result of `distances_of` instead.
        """

    @property
    def counted_ks(self) -> CountedKS | None:
        """A shortcut to the KS distances, for a fit that so many rows share that it pays."""
        return None


def reference_for(fit: Fit, refit: Refit, rows: int = 1) -> Reference:
    window, distribution = fit.window, fit.distribution
    if fit.rest and fit.held:
        return OfTheRest(reference_for(fit.rest, refit, rows), fit.rest.window, fit.held)
    if refit is Refit.FULL:
        compiled = _compiled_to_refit(fit)
        return ByKernels(compiled, refit=True) if compiled else _Refitted(fit)
    stepping = refit is Refit.ONE_STEP and rounding_moves_fit(fit)
    if stepping or _by_intervals(window) or (window.grid and not distribution.fits_from_sums):
        return _ByHazards(distribution, stepping, window, rows)
    usual, many = (
        reference_to(distribution),
        min(rows, window.n) >= 100 and rows * window.n > 300_000,
    )
    return _Shared(usual, distribution, window.n) if many and window.grid is None else usual


def rounding_moves_fit(fit: Fit) -> bool:
    """Whether surrogates that have the data's fit need another once they are recorded."""
    window = fit.window
    return (
        _by_intervals(window)
        or window.has_fitted_start
        or _information_lost(fit.distribution, window) > _NEGLIGIBLE_LOSS
    )


def is_slow_to_refit(fit: Fit) -> bool:
    """Whether each surrogate's own fit needs a call from Python."""
    return _compiled_to_refit(fit) is None


def refit_after_rounding(fit: Fit) -> Refit:
    """The quickest way to the fits of surrogates that had the data's until they were rounded."""
    in_full = fit.distribution.fits_from_sums and not is_slow_to_refit(fit)
    return Refit.FULL if in_full else Refit.ONE_STEP


def refit_of_tables(fit: Fit) -> Refit:
    """The quickest way to the fits of tables of counts that were drawn from the fit."""
    return Refit.ONE_STEP if fit.smooth and not compiled_for(fit.family, fit.window) else Refit.FULL


def _compiled_to_refit(fit: Fit) -> ExcessDistribution | None:
    one_by_one = fit.window.is_table or fit.window.has_fitted_start
    return None if one_by_one else compiled_for(fit.family, fit.window)


def _by_intervals(window: Window) -> bool:
    """Whether the data have intervals that may overlap, or are too many to visit one by one."""
    return window.intervals is not None or window.is_table


def reference_to(distribution: Distribution) -> Reference:
    if isinstance(distribution, ExcessDistribution) and distribution.fits_from_sums:
        return ByKernels(distribution, refit=False)
    return _ByHazards(distribution, stepping=False)


@dataclass(frozen=True)
class ByKernels(Reference):
    member: ExcessDistribution
    """The compiled distribution, whose range starts at or below every cutoff."""
    refit: bool
    """Whether each row is fitted, or all are compared with `member` as it is."""

    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison:
        member = self.member
        cuts = member.coordinate.excess(xmins, member.xmin)
        return Comparison(
            member.exceedance, tallies.in_coordinate(member, window.rounding), cuts, self.refit
        )


@dataclass(frozen=True)
class OfTheRest(Reference):
    """Every surrogate has the data's masses, so distances are measured without them."""

    inner: Reference
    window: Window
    held: Held

    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison | Floats:
        rest = tallies.without(self.held.points, self.held.counts)
        return self.inner.compare(rest, self.window, np.full(xmins.size, self.window.xmin))


@dataclass(frozen=True)
class _Shared(Reference):
    usual: Reference
    distribution: Distribution
    n: int

    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison | Floats:
        return self.usual.compare(tallies, window, xmins)

    @lazy
    def counted_ks(self) -> CountedKS | None:
        return CountedKS.of(self._cdf, self.distribution.ppf, self.n)

    def _cdf(self, x: Floats) -> Floats:
        """The distribution function, computed just as for the data's own distance."""
        if isinstance(self.usual, ByKernels):
            return self.distribution.cdf(x)
        return -np.expm1(-self.distribution.hazard(x))


@dataclass(frozen=True)
class _ByHazards(Reference):
    distribution: Distribution
    stepping: bool
    window: Window | None = None
    rows: int = 1
    """How many data sets like `window` there will be."""

    @lazy
    def cells(self) -> CellHazards | None:
        if self.window is None or self.rows == 1:
            return None
        return CellHazards.of(self.distribution, self.window, self.rows * self.window.values.size)

    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison | Floats:
        if self.cells:
            low, high = self.cells.at(tallies.values)
        else:
            low, high = _hazards(self.distribution, window, tallies.entries)
        if self.stepping:
            low, high = _after_one_step(self.distribution, window, tallies.counts, low, high)
        return _comparison(tallies, window, low, high)


@dataclass(frozen=True)
class _Refitted(Reference):
    fit: Fit

    def compare(self, tallies: Tallies, window: Window, xmins: Floats) -> Comparison | Floats:
        low, high = np.ones((2, *tallies.counts.shape))
        failed = np.zeros(len(low), bool)
        for row in range(len(low)):
            try:
                fit = fit_alike(tallies.as_window(row, window), self.fit.family, self.fit)
            except InputError:
                failed[row] = True
            else:
                ends = fit.window.bounds_of(tallies.entries.taking(row))
                low[row], high[row] = -fit.distribution.logsf(ends)
        return _comparison(tallies, window, low, high, failed)


def _hazards(
    distribution: Distribution, window: Window, entries: Intervals
) -> tuple[Floats, Floats]:
    low, high = window.bounds_of(entries)
    if high is low:
        hazards = distribution.hazard(low)
        return hazards, hazards
    if window.is_table:  # So many values would show the errors of the quick table.
        return -distribution.logsf(low), -distribution.logsf(high)
    if window.intervals is None:
        return distribution.hazard(low), distribution.hazard(high)
    return distribution.hazard_of_ends(low), distribution.hazard_of_ends(high)


def _comparison(
    tallies: Tallies, window: Window, low: Floats, high: Floats, failed: Flags | None = None
) -> Comparison | Floats:
    rounded = window.grid is not None
    if _by_intervals(window):
        distances = distances_of(low, high, tallies.counts)
        return distances if failed is None else np.where(failed[:, None], np.nan, distances)
    rows = Rows(low, high, tallies.counts, tallies.ends, np.inf, rounded, tallies.singles)
    return Comparison(UNIT_RATE, rows, np.zeros(len(low)), False, failed)


def _information_lost(distribution: Distribution, window: Window) -> float:
    """Roughly the share of information that rounding loses: the scores' variance within cells."""
    few = window.condensed(400)
    low, high = map(distribution.scores.at_hazards, _hazards(distribution, few, few.entries))
    return float((few.counts @ (high - low) ** 2).sum() / (12 * window.n))


def _after_one_step(
    distribution: Distribution, window: Window, counts: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The hazards of each row's cells under a fit that has taken one scoring step towards them."""
    scores = distribution.scores
    with np.errstate(all="ignore"):
        low, high = np.minimum(low, 1e300), np.minimum(high, 1e300)
        fall_low, fall_high = scores.relative_fall(low), scores.relative_fall(high)
        kept = np.exp(low - high)[..., None]
        # Hazard times its relative fall is the mean score above a point.
        cells = (low[..., None] * fall_low - kept * high[..., None] * fall_high) / (1 - kept)
        narrow = ~(high - low > _NARROW * np.minimum(high, 1.0))
        cells[narrow] = scores.at_hazards(low[narrow])
        if window.has_fitted_start:
            # An earlier start adds the same to every hazard but 0: one more direction to step in.
            size = np.sqrt(window.turnbull.shares[0] / (1 - window.turnbull.shares[0]))
            moves = [np.where(h > 0, -size / h, 0)[..., None] for h in (low, high)]
            own = np.where(low > 0, -size, size / np.expm1(high))[..., None]
            pairs = ((fall_low, moves[0]), (fall_high, moves[1]), (cells, own))
            fall_low, fall_high, cells = (np.concatenate(pair, axis=-1) for pair in pairs)
        weighted = np.swapaxes(cells * counts[..., None], 1, 2)
        # One value's worth of information keeps a row with very few cells solvable.
        information = weighted @ cells + np.eye(cells.shape[-1])
        step = np.linalg.solve(information, weighted.sum(axis=2, keepdims=True))
        low, high = low * np.exp(-fall_low @ step)[..., 0], high * np.exp(-fall_high @ step)[..., 0]
    if window.intervals is None:
        low = np.maximum.accumulate(low, axis=1)
    return low, np.maximum(high, low)


@dataclass(frozen=True)
class Batch:
    """Data sets under one family, with summaries that are each computed once, when first needed."""

    tallies: Tallies
    begins: Ints
    xmins: Floats
    window: Window
    """The data's own tail, for its grid and its range."""
    reference: Reference | None
    """The fit that distances are measured from, or None if no distance is asked for."""
    seeds: Ints | None = None
    """One to a row, for a statistic that needs the values in random order."""

    @classmethod
    def above_cutoff(
        cls,
        tallies: Tallies,
        window: Window,
        reference: Reference | None,
        seeds: Ints | None = None,
    ) -> "Batch":
        """Rows that are all tail, in the range of `window`."""
        begins, xmins = np.zeros_like(tallies.ends), np.full(tallies.ends.size, window.xmin)
        return cls(tallies, begins, xmins, window, reference, seeds)

    @lazy
    def _measured(self) -> Comparison | Floats:
        assert self.reference is not None
        return self.reference.compare(self.tallies, self.window, self.xmins)

    @lazy
    def _comparison(self) -> Comparison:
        assert isinstance(self._measured, Comparison)
        return self._measured

    @lazy
    def _scratch(self) -> Scratch:
        return scratch(self._comparison.rows)

    @lazy
    def fits(self) -> Floats:
        exceedance, rows, cuts, refit, _ = self._comparison
        each_row = np.arange(self.begins.size)
        return self._masked(
            fit_tails(exceedance, rows, self._scratch, each_row, self.begins, cuts, refit)
        )

    @property
    def ks(self) -> Floats:
        if self.tallies.singles and self.reference and (shortcut := self.reference.counted_ks):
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
        exceedance, rows, cuts, refit, _ = self._comparison
        low, high = rows.low, rows.high
        if exceedance is not UNIT_RATE:
            fits = (
                self.fits
                if refit
                else np.array([[exceedance.rate, exceedance.curvature, exceedance.top]])
            )
            low, high = cumulative_hazards(exceedance, rows, self.begins, cuts, fits)
            low[np.isnan(fits[:, 0]) & np.ones(len(low), bool)] = np.nan
        return self._masked(edf_statistics(low, high, rows.counts, self.begins, rows.ends, every))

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
        return summaries.moments(self.tallies.values, *self.spans)

    @lazy
    def log_moments(self) -> Floats:
        return summaries.moments(self.logarithms, *self.spans)

    @property
    def sizes(self) -> Floats:
        return self.moments[:, summaries.SIZE].copy()

    def expanded(self, row: int) -> Floats:
        span = slice(self.begins[row], self.tallies.ends[row])
        counts = self.tallies.counts[row, span].astype(np.int64)
        return np.repeat(self.tallies.values[row, span], counts)


def batch_of(fit: Fit) -> Batch:
    """The observed data and their fit, as a batch of one row."""
    data = Tallies.of_window(fit.window)
    return Batch.above_cutoff(data, fit.window, reference_for(fit, Refit.NONE))


_STEPS = 60
_MOST_BLUR = 0.5
"""Rounding then moves the mean distance by about a hundredth of its spread; see `_blur`."""


@dataclass(frozen=True)
class ScoreDistance:
    """-Σ [log Φ(vᵢ) / (n - i + ½) + log Φ(-vᵢ) / (i - ½)], with any value held at an end."""

    weights: Floats
    """The weights of the two logarithms, for the values that differ between surrogates."""
    of_held: float

    @classmethod
    def of(cls, fit: Fit, held_low: bool, held_high: bool) -> "ScoreDistance | None":
        """Return None unless the values are exact, or rounded too finely to matter here."""
        window, n, member = fit.window, fit.n, fit.distribution
        if window.grid and (
            window.intervals or _blur(member, window) > _MOST_BLUR or rounding_moves_fit(fit)
        ):
            return None
        ranks, of_held = np.arange(n) + 0.5, 0.0
        for end in np.array([0, -1])[[held_low, held_high]]:
            # The chance beyond it: half of its cell's, or what an exact value is expected to leave.
            value = window.values[[end]]
            chance = np.exp(member.log_mass(value, window.rounding))[0] if window.grid else 1 / n
            of_held -= math.log(max(chance / 2, 1e-16)) / (n - 0.5) + 2 * math.log1p(-chance / 2)
        ranks = ranks[int(held_low) : n - held_high]
        return cls(1 / np.stack([n - ranks, ranks]), of_held)

    def __call__(self, scores: Floats) -> Floats:
        """Zhang's A for each row of ascending normal scores."""
        total = np.full(len(scores), self.of_held)
        for pieces, weights in zip(_log_chances(), self.weights, strict=True):
            total -= np.einsum("ij,j", look_up(pieces, scores), weights)
        return total


@cache
def _log_chances() -> Floats:
    return tabulate(log_ndtr(np.stack([PADDED_KNOTS, -PADDED_KNOTS])))


def _blur(member: Distribution, window: Window) -> float:
    """The width of a cell in log-odds, integrated over the log-odds that n values reach.

    Zhang's A weighs each unit of log-odds alike, and spreading values evenly over a cell takes a
    sixth of its width from that weight. In those units the distance has a spread of about 7.
    """
    assert window.rounding is not None
    reach = math.log(10 * window.n)
    odds = reach * (2 * (np.arange(_STEPS) + 0.5) / _STEPS - 1)
    points = np.clip(window.rounding.snap(member.isf(expit(-odds))), *window.value_range)
    hazards = member.hazard(np.stack(window.bounds_of(points)))
    with np.errstate(divide="ignore", over="ignore"):
        low, high = np.clip(np.log(np.expm1(hazards)), -reach, reach)
    return float(2 * reach * (high - low).mean())
