"""What each surrogate's distances are measured from: the data's fit, or a fit of its own."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import Distribution, ExcessDistribution
from surrogate_core.fitting.batch import Batch, ByLaw, Comparison, Reference, Shared, Tallies
from surrogate_core.fitting.fits import fit_alike
from surrogate_core.fitting.hazards import distances_of
from surrogate_core.fitting.ranges import law_for
from surrogate_core.fitting.results import Fit
from surrogate_core.kernels.laws.exponential import ExponentialLaw
from surrogate_core.kernels.laws.rows import Rows
from surrogate_core.runtime import Flags, Floats, InputError

_UNIT_RATE = ExponentialLaw(rate=1.0)
"""Under any distribution, the hazard -log(survival) of a value follows this law."""
_NEGLIGIBLE_LOSS = 2e-3
"""Rounding that loses less of the information than this moves a fit by 0.04 standard errors."""
_NARROW = 1e-4


class Refit(Enum):
    NONE = auto()
    """The surrogates have the data's fit."""
    ONE_STEP = auto()
    """They had it before they were rounded, so one step of scoring finds their own."""
    FULL = auto()


def reference_for(fit: Fit, refit: Refit, rows: int = 1) -> Reference:
    tail, distribution = fit.tail, fit.distribution
    if refit is Refit.FULL:
        return _Refitted(fit) if is_slow_to_refit(fit) else _by_law(fit)
    stepping = refit is Refit.ONE_STEP
    if _by_intervals(tail) or (stepping and tail.has_fitted_start):
        return _ByHazards(distribution, stepping)
    if stepping and _information_lost(distribution, tail) > _NEGLIGIBLE_LOSS:
        return _ByHazards(distribution, stepping=True)
    usual, many = reference_to(distribution), min(rows, tail.n) >= 100 and rows * tail.n > 300_000
    return Shared(usual, distribution, tail.n) if many and tail.grid is None else usual


def is_slow_to_refit(fit: Fit) -> bool:
    """Whether each surrogate's own fit needs a call from Python."""
    return fit.tail.is_table or fit.tail.has_fitted_start or not law_for(fit.family, fit.tail)


def _by_law(fit: Fit) -> ByLaw:
    lawful = law_for(fit.family, fit.tail)
    assert lawful is not None
    return ByLaw(lawful, fit.tail.xmin)


def _by_intervals(tail: Tail) -> bool:
    """The kernels of laws take no overlapping intervals, and visit the values one by one."""
    return tail.intervals is not None or tail.is_table


def reference_to(distribution: Distribution) -> Reference:
    if isinstance(distribution, ExcessDistribution) and distribution.law.fits_from_sums:
        return ByLaw(distribution.family, distribution.xmin, distribution.law)
    return _ByHazards(distribution, stepping=False)


def batch_of(fit: Fit) -> Batch:
    """The data themselves, beside their fit."""
    data = Tallies.of_one(fit.tail.values, fit.tail.counts)
    return Batch.above_cutoff(data, fit.tail, reference_for(fit, Refit.NONE))


@dataclass(frozen=True)
class _ByHazards:
    distribution: Distribution
    stepping: bool

    def __call__(self, batch: Batch) -> Comparison | Floats:
        low, high = _hazards(self.distribution, batch.tail, batch.tallies.values)
        if self.stepping:
            low, high = _after_one_step(self.distribution, batch, low, high)
        return _comparison(batch, low, high)


@dataclass(frozen=True)
class _Refitted:
    fit: Fit

    def __call__(self, batch: Batch) -> Comparison | Floats:
        values, counts = batch.tallies.values, batch.tallies.counts
        low, high = np.ones((2, *values.shape))
        failed = np.zeros(len(values), bool)
        for row in range(len(values)):
            tail = replace(batch.tail, values=values[row]).with_counts(counts[row])
            if batch.tallies.singles:
                tail = tail.holding(tail.values)
            try:
                own = fit_alike(tail, self.fit.family, self.fit)
            except InputError:
                failed[row] = True
            else:
                ends = own.tail if tail.grid else batch.tail
                low[row], high[row] = -own.distribution.logsf(ends.edges(values[row]))
        return _comparison(batch, low, high, failed)


def _hazards(distribution: Distribution, tail: Tail, values: Floats) -> tuple[Floats, Floats]:
    if tail.grid is None:
        hazards = distribution.hazard(values)
        return hazards, hazards
    low, high = tail.edges(values)
    if tail.is_table:  # So many values would show the errors of the quick table.
        return -distribution.logsf(low), -distribution.logsf(high)
    if tail.intervals is None:
        return distribution.hazard(low), distribution.hazard(high)
    return hazards_of(distribution, low), hazards_of(distribution, high)


def hazards_of(distribution: Distribution, ends: Floats) -> Floats:
    """At the ends of intervals, which may be infinite."""
    hazards = distribution.hazard(np.clip(ends, -1e300, 1e300))
    return np.where(ends >= distribution.xmax, np.inf, hazards * (ends > distribution.xmin))


def _comparison(
    batch: Batch, low: Floats, high: Floats, failed: Flags | None = None
) -> Comparison | Floats:
    tallies, rounded = batch.tallies, batch.tail.grid is not None
    if _by_intervals(batch.tail):
        distances = distances_of(low, high, tallies.counts)
        return distances if failed is None else np.where(failed[:, None], np.nan, distances)
    rows = Rows(low, high, tallies.counts, tallies.ends, np.inf, rounded, tallies.singles)
    return Comparison(_UNIT_RATE, rows, np.zeros(len(low)), False, failed)


def _information_lost(distribution: Distribution, tail: Tail) -> float:
    """Roughly: the variance of the scores within the cells, as if each were straight there."""
    few = tail.thinned(400)
    low, high = (distribution.scores.at_hazards(h) for h in _hazards(distribution, few, few.values))
    return float((few.counts @ (high - low) ** 2).sum() / (12 * tail.n))


def _after_one_step(
    distribution: Distribution, batch: Batch, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The hazards of each row's cells under a fit that has taken one scoring step towards them."""
    scores, tail, counts = distribution.scores, batch.tail, batch.tallies.counts
    with np.errstate(all="ignore"):
        low, high = np.minimum(low, 1e300), np.minimum(high, 1e300)
        fall_low, fall_high = scores.relative_fall(low), scores.relative_fall(high)
        kept = np.exp(low - high)[..., None]
        # Hazard times its relative fall is the mean score above a point.
        cells = (low[..., None] * fall_low - kept * high[..., None] * fall_high) / (1 - kept)
        narrow = ~(high - low > _NARROW * np.minimum(high, 1.0))
        cells[narrow] = scores.at_hazards(low[narrow])
        if tail.has_fitted_start:
            # An earlier start adds the same to every hazard but 0: one more direction to step in.
            size = np.sqrt(tail.turnbull.shares[0] / (1 - tail.turnbull.shares[0]))
            moves = [np.where(h > 0, -size / h, 0)[..., None] for h in (low, high)]
            own = np.where(low > 0, -size, size / np.expm1(high))[..., None]
            pairs = ((fall_low, moves[0]), (fall_high, moves[1]), (cells, own))
            fall_low, fall_high, cells = (np.concatenate(pair, axis=-1) for pair in pairs)
        weighted = np.swapaxes(cells * counts[..., None], 1, 2)
        # One value's worth of information keeps a row with very few cells solvable.
        information = weighted @ cells + np.eye(cells.shape[-1])
        step = np.linalg.solve(information, weighted.sum(axis=2, keepdims=True))
        low, high = low * np.exp(-fall_low @ step)[..., 0], high * np.exp(-fall_high @ step)[..., 0]
    if tail.intervals is None:
        low = np.maximum.accumulate(low, axis=1)
    return low, np.maximum(high, low)
