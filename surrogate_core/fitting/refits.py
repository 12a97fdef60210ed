"""What each surrogate's distances are measured from: the data's fit, or a fit of its own."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import Distribution, ExcessDistribution, with_law
from surrogate_core.fitting.batch import Batch, ByLaw, Comparison, Reference, Tallies
from surrogate_core.fitting.fits import fit_alike
from surrogate_core.fitting.results import Fit
from surrogate_core.kernels.laws.exponential import ExponentialLaw
from surrogate_core.kernels.laws.rows import Rows
from surrogate_core.runtime import Floats, InputError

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


def reference_for(fit: Fit, refit: Refit) -> Reference:
    tail, distribution = fit.tail, fit.distribution
    if refit is Refit.FULL:
        lawful = with_law(fit.family, tail.xmin)
        return ByLaw(lawful, tail.xmin) if lawful else _Refitted(fit)
    if refit is Refit.ONE_STEP and _information_lost(distribution, tail) > _NEGLIGIBLE_LOSS:
        return _ByHazards(distribution, stepping=True)
    return reference_to(distribution)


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

    def __call__(self, batch: Batch) -> Comparison:
        low, high = _hazards(self.distribution, batch.tail, batch.tallies.values)
        if self.stepping:
            low, high = _after_one_step(self.distribution, low, high, batch.tallies.counts)
        return _comparison(batch, low, high)


@dataclass(frozen=True)
class _Refitted:
    fit: Fit

    def __call__(self, batch: Batch) -> Comparison:
        values, tail = batch.tallies.values, batch.tail
        low, high = np.ones((2, *values.shape))
        failed = np.zeros(len(values), bool)
        for row in range(len(values)):
            try:
                own = fit_alike(tail.holding(batch.expanded(row)), self.fit.family, self.fit)
            except InputError:
                failed[row] = True
            else:
                low[row], high[row] = -own.distribution.logsf(tail.edges(values[row]))
        return _comparison(batch, low, high)._replace(failed=failed)


def _hazards(distribution: Distribution, tail: Tail, values: Floats) -> tuple[Floats, Floats]:
    if tail.grid is None:
        hazards = distribution.hazard(values)
        return hazards, hazards
    low, high = tail.edges(values)
    return distribution.hazard(low), distribution.hazard(high)


def _comparison(batch: Batch, low: Floats, high: Floats) -> Comparison:
    tallies, rounded = batch.tallies, batch.tail.grid is not None
    rows = Rows(low, high, tallies.counts, tallies.ends, np.inf, rounded, tallies.singles)
    return Comparison(_UNIT_RATE, rows, np.zeros(len(low)), refit=False)


def _information_lost(distribution: Distribution, tail: Tail) -> float:
    """Roughly: the variance of the scores within the cells, as if each were straight there."""
    few = tail.thinned(400)
    low, high = (distribution.scores.at_hazards(h) for h in _hazards(distribution, few, few.values))
    return float((few.counts @ (high - low) ** 2).sum() / (12 * tail.n))


def _after_one_step(
    distribution: Distribution, low: Floats, high: Floats, counts: Floats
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
        weighted = np.swapaxes(cells * counts[..., None], 1, 2)
        # One value's worth of information keeps a row with very few cells solvable.
        information = weighted @ cells + np.eye(cells.shape[-1])
        step = np.linalg.solve(information, weighted.sum(axis=2, keepdims=True))
        low, high = low * np.exp(-fall_low @ step)[..., 0], high * np.exp(-fall_high @ step)[..., 0]
    low = np.maximum.accumulate(low, axis=1)
    return low, np.maximum(high, low)
