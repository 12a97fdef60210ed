"""The return-level plot: how large a value is passed once in so many."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Observations, Window
from surrogate_core.inference import ReturnLevels, Uncertainty
from surrogate_core.runtime import Computation
from surrogate_core.views.bins import spaced_ranks
from surrogate_core.views.shapes import Curve

BAND_POINTS = 7
_DATA_POINTS = 120
_CURVE_POINTS = 60
_LONGEST = 1e14


@dataclass(frozen=True)
class ReturnView:
    """Each x is a period, counted in values."""

    data: Curve
    fitted: Curve
    band: ReturnLevels


def return_view(uncertainty: Uncertainty, including: float) -> Computation[ReturnView]:
    """From where the family starts to ten times the data's length, or past the period given."""
    chosen, first = uncertainty.chosen, 1.25 / uncertainty.share
    last = 10.0 ** math.ceil(math.log10(min(max(2 * including, 3 * chosen.total), _LONGEST)))
    # Even in the log of the hazard, in which extremes follow nearly straight lines.
    start, end = -math.log1p(-1 / first), -math.log1p(-1 / last)
    band, dense = (
        -1 / np.expm1(-np.geomspace(start, end, k)) for k in (BAND_POINTS, _CURVE_POINTS)
    )
    fitted = uncertainty.fit.distribution.isf(1 / (dense * uncertainty.share))
    fitted = uncertainty.possible.nearest(fitted)
    data = _periods(chosen.whole, False, 1 / first)
    return ReturnView(data, Curve(dense, fitted), (yield from uncertainty.return_levels(band)))


def rarities(sample: Observations, low: bool) -> Curve:
    """The values in the upper or the lower half (y), by how seldom each is passed (x)."""
    return _periods(Window.unrounded(sample), low, 0.5)


def _periods(whole: Window, low: bool, most: float) -> Curve:
    """The values that at most so large a share reaches, by the period (n + 1) / rank of each."""
    estimate = whole.turnbull
    beyond = np.cumsum(estimate.shares) if low else estimate.reaching
    beyond, values = beyond * whole.n / (whole.n + 1), estimate.high if low else estimate.low
    # Iteration leaves a trace of a share in intervals that should have none.
    held = (estimate.shares * whole.n > 1e-6) & np.isfinite(values)
    seen = np.flatnonzero(held & (beyond <= most + 1e-12))[:: 1 if low else -1]
    seen = seen[spaced_ranks(seen.size, _DATA_POINTS) - 1] if seen.size else seen
    return Curve(1 / beyond[seen], values[seen])


def chance_among(count: float, chance: float) -> float:
    """That at least one of `count` values passes a level which each passes with this chance."""
    return 1.0 if chance >= 1 else -math.expm1(count * math.log1p(-chance))
