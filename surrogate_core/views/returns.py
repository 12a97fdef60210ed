"""The return-level plot: how large a value is passed once in so many."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Observations, Window, find_grid
from surrogate_core.inference import ReturnLevels, Uncertainty
from surrogate_core.runtime import Computation
from surrogate_core.views.bins import places_of_ranks, spaced_ranks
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
    if chosen.whole.intervals:
        estimate = chosen.whole.turnbull
        seen = np.flatnonzero((estimate.shares > 1e-9) & (estimate.reaching * first <= 1))
        seen = seen[-spaced_ranks(seen.size, _DATA_POINTS)] if seen.size else seen
        data = Curve(1 / estimate.reaching[seen], estimate.low[seen])
    else:
        periods = (chosen.total + 1) / spaced_ranks(uncertainty.fit.n, _DATA_POINTS)
        periods = periods[periods >= first]
        data = Curve(periods, chosen.counted_levels(1 / periods))
    return ReturnView(data, Curve(dense, fitted), (yield from uncertainty.return_levels(band)))


def rarities(sample: Observations, low: bool) -> Curve:
    """The values in the upper or the lower half (y), by how seldom each is passed (x)."""
    whole = Window.of(sample, find_grid(sample) if sample.intervals else None)
    if whole.intervals:
        estimate = whole.turnbull
        beyond = 1 - estimate.reaching + estimate.shares if low else estimate.reaching
        values = estimate.high if low else estimate.low
        seen = np.flatnonzero((estimate.shares > 1e-9) & (beyond <= 0.5) & np.isfinite(values))
        seen = seen[:: -(-seen.size // _DATA_POINTS) or 1]
        return Curve(1 / beyond[seen], values[seen])
    ranks = spaced_ranks(-(-whole.n // 2), _DATA_POINTS)
    places = places_of_ranks(whole.counts, whole.n + 1 - ranks if low else ranks)
    return Curve((whole.n + 1) / ranks, whole.values[places])


def chance_among(count: float, chance: float) -> float:
    """That at least one of `count` values passes a level which each passes with this chance."""
    return 1.0 if chance >= 1 else -math.expm1(count * math.log1p(-chance))
