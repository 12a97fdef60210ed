"""Density ∝ exp(-rate·y - bend·g(y)) by quadrature: a Gaussian with a top, or a gamma law of e^y.

The likelihood is concave in (rate, bend), so the fit is one bracketed root inside another.
"""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.jit import implements, routine
from surrogate_core.kernels.laws import base, concave
from surrogate_core.kernels.laws.base import Cells, Law
from surrogate_core.kernels.laws.concave import SQUARE, curve, curve_slope, integrate
from surrogate_core.kernels.laws.exponential import (
    exponential_log_sf,
    log_integral,
    rate_for_mean,
)
from surrogate_core.kernels.laws.roots import find_root, residual

_LEAST_LOG_BEND = -600.0


class Curved(Law):
    """`form` is `concave.SQUARE` or `concave.GROWTH`."""

    @property
    def fits_from_sums(self) -> bool:
        return False


class _Moments(NamedTuple):
    mean: float
    spread: float
    top: float
    form: float


class _RateEquation(NamedTuple):
    moments: _Moments
    bend: float
    unit: float


@routine
def _trial(equation: _RateEquation, x: float) -> Curved:
    """The law whose log density has slope -x, in units of about one deviation, at the mean."""
    moments = equation.moments
    rate = x / equation.unit - equation.bend * curve_slope(moments.form, moments.mean)
    return Curved(rate, equation.bend, moments.top, moments.form, 0.0)


@implements(residual, _RateEquation)
def _mean_residual(equation: _RateEquation, x: float) -> float:
    mean = integrate(_trial(equation, x), 0.0, equation.moments.top)[1]
    return math.log(equation.moments.mean / mean) * equation.moments.mean / equation.unit


@routine
def _with_mean(moments: _Moments, log_bend: float) -> Curved:
    bend = math.exp(max(log_bend, _LEAST_LOG_BEND)) / (2 * moments.spread)
    curvature = 2 * bend if moments.form == SQUARE else bend * math.exp(moments.mean)
    equation = _RateEquation(moments, bend, min(moments.mean, 1 / math.sqrt(curvature)))
    return _trial(equation, find_root(equation, 0.5))


@implements(residual, _Moments)
def _spread_residual(moments: _Moments, log_bend: float) -> float:
    if log_bend < _LEAST_LOG_BEND:
        return 0.0
    spread = integrate(_with_mean(moments, log_bend), 0.0, moments.top)[2]
    return math.log(moments.spread / spread)


@routine
def _with_moments(moments: _Moments) -> Curved:
    rate = rate_for_mean(moments.mean, moments.top)
    law = Curved(rate, 0.0, moments.top, moments.form, 0.0)
    if moments.top < math.inf:
        widest = integrate(law, 0.0, moments.top)[2]
    elif rate > 1.0:
        widest = 1 / (rate * (rate - 1)) - curve(moments.form, moments.mean)
    else:
        widest = math.inf
    if moments.spread < widest * (1 - 1e-10):
        law = _with_mean(moments, find_root(moments, -0.5))
    settled: Curved = base.settle(law, law.rate, law.bend, law.top)
    return settled


@implements(concave.refit, Curved)
def _refit(law: Curved, cells: Cells, first: int, cut: float, flat: bool) -> Curved:
    within = Curved(0.0, 0.0, law.top, law.form, 0.0) if flat else law
    n, expected = cells.above[first], cells.work[0]
    mean = spread = 0.0
    for place in range(first, cells.counts.size):
        low, high = cells.low[place] - cut, cells.high[place] - cut
        _, expected[place], inner = integrate(within, low, high) if high > low else (0.0, low, 0.0)
        mean += cells.counts[place] * expected[place] / n
        spread += cells.counts[place] * inner / n
    stretch = 1.0 if law.form == SQUARE else math.exp(mean)
    for place in range(first, cells.counts.size):
        spread += cells.counts[place] * stretch * curve(law.form, expected[place] - mean) / n
    if not 0.0 < spread < math.inf:
        return Curved(math.nan, 0.0, law.top, law.form, math.nan)
    return _with_moments(_Moments(mean, spread, law.top, law.form))


@implements(base.fit_tail, Curved)
def _fit_tail(law: Curved, cells: Cells, first: int, cut: float, top: float) -> Curved:
    start = Curved(0.0, 0.0, top, law.form, 0.0)
    fitted: Curved = concave.fit_by_refitting(start, cells, first, cut)
    return fitted


@implements(base.settle, Curved)
def _settle(law: Curved, rate: float, bend: float, top: float) -> Curved:
    if bend == 0.0:
        return Curved(rate, bend, top, law.form, log_integral(rate, top))
    log_norm = integrate(Curved(rate, bend, top, law.form, 0.0), 0.0, top)[0]
    return Curved(rate, bend, top, law.form, log_norm)


@implements(base.log_sf, Curved)
def _log_sf(law: Curved, y: float) -> float:
    if law.bend == 0.0:
        return exponential_log_sf(law.rate, law.top, y)
    return min(integrate(law, y, law.top)[0] - law.log_norm, 0.0) if y < law.top else -math.inf


@implements(base.log_pdf, Curved)
def _log_pdf(law: Curved, y: float) -> float:
    bent = law.bend * curve(law.form, y) if law.bend > 0.0 else 0.0
    return -law.rate * y - bent - law.log_norm


@implements(base.draw, Curved)
def _draw(law: Curved, seed: Word) -> float:
    return concave.draw_by_rejection(law, seed)
