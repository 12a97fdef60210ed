"""What each surrogate's distances are measured from: the data's fit, or a fit of its own."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from surrogate_core.data import Intervals, Window
from surrogate_core.families import Distribution, ExcessDistribution
from surrogate_core.fitting.cell_hazards import CellHazards
from surrogate_core.fitting.counted_ks import CountedKS
from surrogate_core.fitting.fits import fit_alike
from surrogate_core.fitting.hazards import distances_of
from surrogate_core.fitting.ranges import compiled_for
from surrogate_core.fitting.results import Fit, Held
from surrogate_core.fitting.tallies import Tallies
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import TruncatedExponential
from surrogate_core.kernels.exceedance.rows import Rows
from surrogate_core.runtime import Flags, Floats, InputError, lazy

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
        rest = tallies.without(self.held.points, self.held.counts, self.held.bins[0] >= 0)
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
        values, rows = tallies.values, tallies.intervals
        low, high = np.ones((2, *values.shape))
        failed = np.zeros(len(values), bool)
        for row in range(len(values)):
            try:
                fit = fit_alike(tallies.as_window(row, window), self.fit.family, self.fit)
            except InputError:
                failed[row] = True
            else:
                ends = fit.window if window.grid else window
                entries = rows.taking(row) if rows else values[row]
                low[row], high[row] = -fit.distribution.logsf(ends.bounds_of(entries))
        return _comparison(tallies, window, low, high, failed)


def _hazards(
    distribution: Distribution, window: Window, entries: Floats | Intervals
) -> tuple[Floats, Floats]:
    low, high = window.bounds_of(entries)
    if window.grid is None:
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
    low, high = (distribution.scores.at_hazards(h) for h in _hazards(distribution, few, few.values))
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
