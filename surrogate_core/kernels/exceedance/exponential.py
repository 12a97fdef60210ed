"""Density ∝ exp(-rate·y). With a finite top the rate may be zero or negative."""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word, unit
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import Cells, Exceedance
from surrogate_core.kernels.exceedance.roots import find_root, residual
from surrogate_core.kernels.exceedance.suffix_sums import (
    BLUR,
    FIRST,
    add_up,
    first_narrow,
    midpoint,
)
from surrogate_core.kernels.jit import implements, inlined, routine


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    least_rate: float = 0.0
    log_norm: float = 0.0


class TruncatedExponential(_Fields, Exceedance):
    """`least_rate` is the least rate that the family allows."""


class _MeanEquation(NamedTuple):
    mean: float
    top: float


class _RoundedMeanEquation(NamedTuple):
    cells: Cells
    first: int
    narrow: int
    mean: float
    top: float


@inlined
def log_integral(rate: float, length: float) -> float:
    """The log of ∫ exp(-rate·y) dy from 0 to `length`."""
    if rate == 0.0:
        return math.log(length)
    return max(-rate * length, 0.0) + math.log(-math.expm1(-abs(rate) * length) / abs(rate))


@inlined
def exponential_log_sf(rate: float, top: float, y: float) -> float:
    return -rate * y if top == math.inf else _bounded_log_sf(rate, top, y)


@routine
def _bounded_log_sf(rate: float, top: float, y: float) -> float:
    if y >= top:
        return -math.inf
    return -rate * y + log_integral(rate, top - y) - log_integral(rate, top)


@inlined
def exponential_draw(rate: float, top: float, seed: Word) -> float:
    if rate == 0.0:
        return top * unit(seed)
    from_peak = -math.log1p(unit(seed) * math.expm1(-abs(rate) * top)) / abs(rate)
    return from_peak if rate > 0.0 else top - from_peak


@inlined
def _mean(rate: float, length: float) -> float:
    if length == math.inf:
        return 1 / rate
    x = rate * length
    if abs(x) < 0.02:
        return length * (0.5 - x / 12 * (1 - x * x / 60))
    return length * (1 / x - 1 / math.expm1(x))


@routine
def rate_for_mean(mean: float, top: float) -> float:
    if top == math.inf:
        return 1 / mean
    return find_root(_MeanEquation(mean, top), 1 - 2 * mean / top) / mean


@implements(residual, _MeanEquation)
def _mean_residual(equation: _MeanEquation, x: float) -> float:
    return equation.mean / _mean(x / equation.mean, equation.top) - 1


@implements(residual, _RoundedMeanEquation)
def _rounded_mean_residual(equation: _RoundedMeanEquation, x: float) -> float:
    """The likelihood equation: the mean expected within the cells equals the fitted mean."""
    if x <= 0.0 and equation.top == math.inf:
        return x - 1
    cells, rate = equation.cells, x / equation.mean
    shift = -rate * cells.work[BLUR, equation.narrow] if equation.narrow < cells.counts.size else 0
    known_width = known_shift = 0.0
    for place in range(equation.first, equation.narrow):
        width = cells.high[place] - cells.low[place]
        if abs(width - known_width) > 1e-9 * width:
            known_width, known_shift = width, _mean(rate, width) - 0.5 * width
        shift += cells.counts[place] * known_shift
    expected: float = equation.mean + shift / cells.above[equation.first]
    return expected / _mean(rate, equation.top) - 1


@implements(base.summarise, TruncatedExponential)
def _summarise(dist: TruncatedExponential, cells: Cells) -> None:
    add_up(cells)


@routine
def fitted_rate(cells: Cells, first: int, cut: float, top: float) -> float:
    mean = midpoint(cells, first) - cut + cells.work[FIRST, first] / cells.above[first]
    rate = rate_for_mean(mean, top)
    if not cells.rounded:
        return rate
    narrow = first_narrow(cells, first, 1.5 * abs(rate))
    if narrow == first and top == math.inf:
        # With only narrow cells the equation is quadratic: rate·(mean - rate·blur) = 1.
        blur = cells.work[BLUR, first] / cells.above[first]
        return float(2 / (mean + math.sqrt(mean * mean - 4 * blur)))
    equation = _RoundedMeanEquation(cells, first, narrow, mean, top)
    return float(find_root(equation, rate * mean) / mean)


@implements(base.fit_cells, TruncatedExponential)
def _fit_cells(
    dist: TruncatedExponential, cells: Cells, first: int, cut: float, top: float
) -> TruncatedExponential:
    if top == math.inf and not cells.rounded:  # the usual case, kept inside the search's loop
        n = cells.above[first]
        rate = n / (n * (cells.low[first] - cut) + cells.work[FIRST, first])
    else:
        rate = max(fitted_rate(cells, first, cut, top), dist.least_rate)
    return TruncatedExponential(rate, 0.0, top, dist.least_rate, 0.0)


@implements(base.normalised, TruncatedExponential)
def _normalised(
    dist: TruncatedExponential, rate: float, curvature: float, top: float
) -> TruncatedExponential:
    return TruncatedExponential(rate, 0.0, top, dist.least_rate, 0.0)


@implements(base.log_sf, TruncatedExponential)
def _log_sf(dist: TruncatedExponential, y: float) -> float:
    return exponential_log_sf(dist.rate, dist.top, y)


@implements(base.log_pdf, TruncatedExponential)
def _log_pdf(dist: TruncatedExponential, y: float) -> float:
    return -dist.rate * y - log_integral(dist.rate, dist.top)


@implements(base.draw, TruncatedExponential)
def _draw(dist: TruncatedExponential, seed: Word) -> float:
    return exponential_draw(dist.rate, dist.top, seed)
