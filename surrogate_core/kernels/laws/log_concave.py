"""Density ∝ exp(-rate·y - curvature·g(y)) by quadrature: a bounded Gaussian, or a gamma in e^y.

The likelihood is concave in (rate, curvature), so the fit is one bracketed root inside another.
"""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.jit import implements, routine
from surrogate_core.kernels.laws import base, concave
from surrogate_core.kernels.laws.base import Cells, Law
from surrogate_core.kernels.laws.concave import SQUARE, convex_slope, convex_term, integrate
from surrogate_core.kernels.laws.exponential import (
    exponential_log_sf,
    log_integral,
    rate_for_mean,
)
from surrogate_core.kernels.laws.roots import find_root, residual

_LEAST_LOG_CURVATURE = -600.0


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    curve: float = 0.0
    log_norm: float = 0.0


class LogConcave(_Fields, Law):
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
    """The law whose log density has slope -x, in units of about one deviation, at the mean."""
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
    law = LogConcave(rate, 0.0, moments.top, moments.curve, 0.0)
    if moments.top < math.inf:
        widest = integrate(law, 0.0, moments.top)[2]
    elif rate > 1.0:
        widest = 1 / (rate * (rate - 1)) - convex_term(moments.curve, moments.mean)
    else:
        widest = math.inf
    if moments.spread < widest * (1 - 1e-10):
        law = _with_mean(moments, find_root(moments, -0.5))
    ready: LogConcave = base.normalised(law, law.rate, law.curvature, law.top)
    return ready


@implements(concave.refit, LogConcave)
def _refit(law: LogConcave, cells: Cells, first: int, cut: float, flat: bool) -> LogConcave:
    within = LogConcave(0.0, 0.0, law.top, law.curve, 0.0) if flat else law
    n, expected = cells.above[first], cells.work[0]
    mean = spread = 0.0
    for place in range(first, cells.counts.size):
        low, high = cells.low[place] - cut, cells.high[place] - cut
        _, expected[place], inner = integrate(within, low, high) if high > low else (0.0, low, 0.0)
        mean += cells.counts[place] * expected[place] / n
        spread += cells.counts[place] * inner / n
    stretch = 1.0 if law.curve == SQUARE else math.exp(mean)
    for place in range(first, cells.counts.size):
        spread += cells.counts[place] * stretch * convex_term(law.curve, expected[place] - mean) / n
    if not 0.0 < spread < math.inf:
        return LogConcave(math.nan, 0.0, law.top, law.curve, math.nan)
    return _with_moments(_Moments(mean, spread, law.top, law.curve))


@implements(base.fit_cells, LogConcave)
def _fit_cells(law: LogConcave, cells: Cells, first: int, cut: float, top: float) -> LogConcave:
    start = LogConcave(0.0, 0.0, top, law.curve, 0.0)
    fitted: LogConcave = concave.fit_by_refitting(start, cells, first, cut)
    return fitted


@implements(base.normalised, LogConcave)
def _normalised(law: LogConcave, rate: float, curvature: float, top: float) -> LogConcave:
    if curvature == 0.0:
        return LogConcave(rate, curvature, top, law.curve, log_integral(rate, top))
    log_norm = integrate(LogConcave(rate, curvature, top, law.curve, 0.0), 0.0, top)[0]
    return LogConcave(rate, curvature, top, law.curve, log_norm)


@implements(base.log_sf, LogConcave)
def _log_sf(law: LogConcave, y: float) -> float:
    if law.curvature == 0.0:
        return exponential_log_sf(law.rate, law.top, y)
    return min(integrate(law, y, law.top)[0] - law.log_norm, 0.0) if y < law.top else -math.inf


@implements(base.log_pdf, LogConcave)
def _log_pdf(law: LogConcave, y: float) -> float:
    fall = law.curvature * convex_term(law.curve, y) if law.curvature > 0.0 else 0.0
    return -law.rate * y - fall - law.log_norm


@implements(base.draw, LogConcave)
def _draw(law: LogConcave, seed: Word) -> float:
    return concave.draw_by_rejection(law, seed)
