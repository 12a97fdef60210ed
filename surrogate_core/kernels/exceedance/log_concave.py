"""Density ∝ exp(-rate·y - curvature·g(y)) by quadrature: a bounded Gaussian, or a gamma in e^y.

The likelihood is concave in (rate, curvature), so the fit is one bracketed root inside another.
"""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.exceedance import base, concave
from surrogate_core.kernels.exceedance.base import Cells, Exceedance
from surrogate_core.kernels.exceedance.concave import SQUARE, convex_slope, convex_term, integrate
from surrogate_core.kernels.exceedance.exponential import (
    exponential_log_sf,
    log_integral,
    rate_for_mean,
)
from surrogate_core.kernels.exceedance.roots import find_root, residual
from surrogate_core.kernels.jit import implements, routine

_LEAST_LOG_CURVATURE = -600.0


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    curve: float = 0.0
    log_norm: float = 0.0


class LogConcave(_Fields, Exceedance):
    """`curve` is `concave.SQUARE` or `concave.GROWTH`."""

    @property
    def has_finite_mass(self) -> bool:
        return (self.curvature > 0 and self.top > 0) or super().has_finite_mass

    @property
    def fits_from_sums(self) -> bool:
        return False


class _Moments(NamedTuple):
    mean: float
    spread: float
    top: float
    curve: float


class _RateEquation(NamedTuple):
    moments: _Moments
    curvature: float
    unit: float


@routine
def _trial(equation: _RateEquation, x: float) -> LogConcave:
    """The distribution whose log density has slope -x at the mean, in units of about one SD."""
    moments = equation.moments
    rate = x / equation.unit - equation.curvature * convex_slope(moments.curve, moments.mean)
    return LogConcave(rate, equation.curvature, moments.top, moments.curve, 0.0)


@implements(residual, _RateEquation)
def _mean_residual(equation: _RateEquation, x: float) -> float:
    mean = integrate(_trial(equation, x), 0.0, equation.moments.top)[1]
    return math.log(equation.moments.mean / mean) * equation.moments.mean / equation.unit


@routine
def _with_mean(moments: _Moments, log_curvature: float) -> LogConcave:
    curvature = math.exp(max(log_curvature, _LEAST_LOG_CURVATURE)) / (2 * moments.spread)
    second_derivative = (
        2 * curvature if moments.curve == SQUARE else curvature * math.exp(moments.mean)
    )
    equation = _RateEquation(
        moments, curvature, min(moments.mean, 1 / math.sqrt(second_derivative))
    )
    return _trial(equation, find_root(equation, 0.5))


@implements(residual, _Moments)
def _spread_residual(moments: _Moments, log_curvature: float) -> float:
    if log_curvature < _LEAST_LOG_CURVATURE:
        return 0.0
    spread = integrate(_with_mean(moments, log_curvature), 0.0, moments.top)[2]
    return math.log(moments.spread / spread)


@routine
def _with_moments(moments: _Moments) -> LogConcave:
    rate = rate_for_mean(moments.mean, moments.top)
    dist = LogConcave(rate, 0.0, moments.top, moments.curve, 0.0)
    if moments.top < math.inf:
        widest = integrate(dist, 0.0, moments.top)[2]
    elif rate > 1.0:
        widest = 1 / (rate * (rate - 1)) - convex_term(moments.curve, moments.mean)
    else:
        widest = math.inf
    if moments.spread < widest * (1 - 1e-10):
        dist = _with_mean(moments, find_root(moments, -0.5))
    ready: LogConcave = base.normalised(dist, dist.rate, dist.curvature, dist.top)
    return ready


@implements(concave.refit, LogConcave)
def _refit(dist: LogConcave, cells: Cells, first: int, cut: float, flat: bool) -> LogConcave:
    within = LogConcave(0.0, 0.0, dist.top, dist.curve, 0.0) if flat else dist
    n, expected = cells.above[first], cells.work[0]
    mean = spread = 0.0
    for place in range(first, cells.counts.size):
        low, high = cells.low[place] - cut, cells.high[place] - cut
        _, expected[place], inner = integrate(within, low, high) if high > low else (0.0, low, 0.0)
        mean += cells.counts[place] * expected[place] / n
        spread += cells.counts[place] * inner / n
    stretch = 1.0 if dist.curve == SQUARE else math.exp(mean)
    for place in range(first, cells.counts.size):
        spread += (
            cells.counts[place] * stretch * convex_term(dist.curve, expected[place] - mean) / n
        )
    if not 0.0 < spread < math.inf:
        return LogConcave(math.nan, 0.0, dist.top, dist.curve, math.nan)
    return _with_moments(_Moments(mean, spread, dist.top, dist.curve))


@implements(base.fit_cells, LogConcave)
def _fit_cells(dist: LogConcave, cells: Cells, first: int, cut: float, top: float) -> LogConcave:
    start = LogConcave(0.0, 0.0, top, dist.curve, 0.0)
    fitted: LogConcave = concave.fit_by_refitting(start, cells, first, cut)
    return fitted


@implements(base.normalised, LogConcave)
def _normalised(dist: LogConcave, rate: float, curvature: float, top: float) -> LogConcave:
    if curvature == 0.0:
        return LogConcave(rate, curvature, top, dist.curve, log_integral(rate, top))
    log_norm = integrate(LogConcave(rate, curvature, top, dist.curve, 0.0), 0.0, top)[0]
    return LogConcave(rate, curvature, top, dist.curve, log_norm)


@implements(base.log_sf, LogConcave)
def _log_sf(dist: LogConcave, y: float) -> float:
    if dist.curvature == 0.0:
        return exponential_log_sf(dist.rate, dist.top, y)
    return min(integrate(dist, y, dist.top)[0] - dist.log_norm, 0.0) if y < dist.top else -math.inf


@implements(base.log_pdf, LogConcave)
def _log_pdf(dist: LogConcave, y: float) -> float:
    fall = dist.curvature * convex_term(dist.curve, y) if dist.curvature > 0.0 else 0.0
    return -dist.rate * y - fall - dist.log_norm


@implements(base.draw, LogConcave)
def _draw(dist: LogConcave, seed: Word) -> float:
    return concave.draw_by_rejection(dist, seed)
