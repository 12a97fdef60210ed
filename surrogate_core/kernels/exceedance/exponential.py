"""The exponential distribution, the uniform, and those that are exponential in a transform.

The exponential has density ∝ exp(-rate·y); with a finite top the rate may be zero or negative.

A transform v(y) has a parameter k of its own. STRETCH is v = (exp(k·y) - 1) / k, the Weibull in
log x. SQUEEZE is v = log(1 + k·y) / k, the shifted power law. For a given k the rate is an
exponential's, which leaves one root in k.
"""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word, unit
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import (
    BLUR,
    FIRST,
    WORK_ROWS,
    Cells,
    Exceedance,
    add_up,
    find_root,
    first_narrow,
    midpoint,
    residual,
)
from surrogate_core.kernels.jit import implements, inlined, routine


class _ExponentialFields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    least_rate: float = 0.0
    log_norm: float = 0.0


class TruncatedExponential(_ExponentialFields, Exceedance):
    """Density ∝ exp(-rate·y) up to `top`. `least_rate` is the least rate that the family allows."""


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
def _summarise_of_exponential(dist: TruncatedExponential, cells: Cells) -> None:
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
def _fit_cells_of_exponential(
    dist: TruncatedExponential, cells: Cells, first: int, cut: float, top: float
) -> TruncatedExponential:
    if top == math.inf and not cells.rounded:  # the usual case, kept inside the search's loop
        n = cells.above[first]
        rate = n / (n * (cells.low[first] - cut) + cells.work[FIRST, first])
    else:
        rate = max(fitted_rate(cells, first, cut, top), dist.least_rate)
    return TruncatedExponential(rate, 0.0, top, dist.least_rate, 0.0)


@implements(base.normalised, TruncatedExponential)
def _normalised_of_exponential(
    dist: TruncatedExponential, rate: float, curvature: float, top: float
) -> TruncatedExponential:
    return TruncatedExponential(rate, 0.0, top, dist.least_rate, 0.0)


@implements(base.log_sf, TruncatedExponential)
def _log_sf_of_exponential(dist: TruncatedExponential, y: float) -> float:
    return exponential_log_sf(dist.rate, dist.top, y)


@implements(base.log_pdf, TruncatedExponential)
def _log_pdf_of_exponential(dist: TruncatedExponential, y: float) -> float:
    return -dist.rate * y - log_integral(dist.rate, dist.top)


@implements(base.draw, TruncatedExponential)
def _draw_of_exponential(dist: TruncatedExponential, seed: Word) -> float:
    return exponential_draw(dist.rate, dist.top, seed)


class _FlatFields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    log_norm: float = 0.0


class Flat(_FlatFields, Exceedance):
    """The uniform distribution from 0 to `top`, which is its only parameter."""


@implements(base.fit_cells, Flat)
def _fit_cells_of_flat(dist: Flat, cells: Cells, first: int, cut: float, top: float) -> Flat:
    # The likelihood is largest when the last cell, cut short if need be, is as dense as the rest.
    last = cells.counts.size - 1
    reach = cells.high[last] - cut
    if cells.rounded and first < last:
        n = cells.above[first]
        reach = min(reach, (cells.low[last] - cut) * n / (n - cells.counts[last]))
    return Flat(0.0, 0.0, reach, 0.0)


@implements(base.normalised, Flat)
def _normalised_of_flat(dist: Flat, rate: float, curvature: float, top: float) -> Flat:
    return Flat(0.0, 0.0, top, 0.0)


@implements(base.log_sf, Flat)
def _log_sf_of_flat(dist: Flat, y: float) -> float:
    return math.log1p(-y / dist.top) if y < dist.top else -math.inf


@implements(base.log_pdf, Flat)
def _log_pdf_of_flat(dist: Flat, y: float) -> float:
    return -math.log(dist.top)


@implements(base.draw, Flat)
def _draw_of_flat(dist: Flat, seed: Word) -> float:
    return dist.top * unit(seed)


STRETCH, SQUEEZE = 1.0, -1.0

_SCAN_START, _SCAN_STEP = -4.0, 1.0
"""In log(k·y) for the largest y."""
_FEW_CELLS = 200
"""With fewer cells than this, SQUEEZE's likelihood can have a second, higher peak."""


class _TransformedFields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    transform: float = 0.0
    log_norm: float = 0.0


class TransformedExponential(_TransformedFields, Exceedance):
    """`curvature` is k and `transform` is STRETCH or SQUEEZE."""

    @property
    def fits_from_sums(self) -> bool:
        return False


class _Profile(NamedTuple):
    cells: Cells
    first: int
    cut: float
    top: float
    transform: float


@inlined
def _warp(transform: float, k: float, y: float) -> float:
    if k == 0.0:
        return y
    return (math.expm1(k * y) if transform == STRETCH else math.log1p(k * y)) / k


@inlined
def _log_slope(transform: float, k: float, y: float) -> float:
    return k * y if transform == STRETCH else -math.log1p(k * y)


@inlined
def _warp_by_k(transform: float, k: float, y: float, v: float) -> float:
    x = k * y
    if x < 1e-4:
        series = 1 + x * (2 / 3 + x / 4) if transform == STRETCH else -1 + x * (4 / 3 - 1.5 * x)
        return 0.5 * y * y * series
    return (y * (1 + k * v) - v if transform == STRETCH else y / (1 + x) - v) / k


@inlined
def _bernoulli(x: float) -> float:
    return x / math.expm1(x) if x != 0.0 else 1.0


@routine
def _at(profile: _Profile, k: float) -> tuple[float, float]:
    """The best rate at this k, and the derivative in k of the mean log-likelihood."""
    cells, first, cut, top, transform = profile
    size = cells.counts.size - first
    low, high = cells.work[WORK_ROWS - 2][:size], cells.work[WORK_ROWS - 1][:size]
    for place in range(size):
        low[place] = high[place] = _warp(transform, k, cells.low[first + place] - cut)
        if cells.rounded:
            high[place] = _warp(transform, k, cells.high[first + place] - cut)
    warped = Cells(low, high, cells.counts[first:], cells.above[first:], cells.work, cells.rounded)
    add_up(warped)
    warped_top = _warp(transform, k, top)
    rate = fitted_rate(warped, 0, 0.0, warped_top)
    if transform == STRETCH and k > 0.0:
        rate = max(rate, 0.0)
    score = 0.0
    for place in range(size):
        start, end = cells.low[first + place] - cut, cells.high[first + place] - cut
        by_k, width = _warp_by_k(transform, k, start, low[place]), high[place] - low[place]
        if end - start > 1e-5 * end:
            widening = (_warp_by_k(transform, k, end, high[place]) - by_k) / width
        else:
            middle = 0.5 * (start + end)
            widening = middle if transform == STRETCH else -middle / (1 + k * middle)
        score += warped.counts[place] * (widening * _bernoulli(rate * width) - rate * by_k)
    score /= warped.above[0]
    if rate * warped_top < 700:
        score -= (
            _warp_by_k(transform, k, top, warped_top) / warped_top * _bernoulli(rate * warped_top)
        )
    return rate, score


@inlined
def _k(profile: _Profile, x: float) -> float:
    largest: float = profile.cells.high[profile.cells.counts.size - 1] - profile.cut
    return math.exp(x) / largest


@implements(residual, _Profile)
def _score_residual(profile: _Profile, x: float) -> float:
    return -_at(profile, _k(profile, x))[1] * _k(profile, 0.0)


@routine
def _log_likelihood(dist: TransformedExponential, profile: _Profile) -> float:
    cells, total = profile.cells, 0.0
    for place in range(profile.first, cells.counts.size):
        low, high = cells.low[place] - profile.cut, cells.high[place] - profile.cut
        if high - low > 1e-5 * high:
            start = base.log_sf(dist, low)
            term = start + math.log(-math.expm1(base.log_sf(dist, high) - start))
        else:
            term = base.log_pdf(dist, 0.5 * (low + high))
        total += cells.counts[place] * term
    return total


@implements(base.fit_cells, TransformedExponential)
def _fit_cells_of_transformed(
    dist: TransformedExponential, cells: Cells, first: int, cut: float, top: float
) -> TransformedExponential:
    profile = _Profile(cells, first, cut, top, dist.transform)
    rate, score = _at(profile, 0.0)
    best = TransformedExponential(rate, 0.0, top, dist.transform, 0.0)
    if dist.transform == STRETCH and rate <= 0.0:
        # A rising power law is itself a Weibull with rate 0, so start from there.
        score = 1.0
    thorough = dist.transform == SQUEEZE and cells.counts.size - first < _FEW_CELLS
    best_likelihood = -math.inf if score > 0.0 else _log_likelihood(best, profile)
    x, last = _SCAN_START, math.log(600.0) if dist.transform == STRETCH else 80.0
    while x <= last and (score > 0.0 or thorough):
        rising, score = score > 0.0, _at(profile, _k(profile, x))[1]
        if rising and score <= 0.0:
            k = _k(profile, find_root(profile, x - 0.5 * _SCAN_STEP))
            peak = TransformedExponential(_at(profile, k)[0], k, top, dist.transform, 0.0)
            likelihood = _log_likelihood(peak, profile)
            if likelihood > best_likelihood:
                best, best_likelihood = peak, likelihood
        x += _SCAN_STEP
    return (
        best
        if best_likelihood > -math.inf
        else TransformedExponential(math.nan, 0.0, top, dist.transform, 0.0)
    )


@implements(base.normalised, TransformedExponential)
def _normalised_of_transformed(
    dist: TransformedExponential, rate: float, curvature: float, top: float
) -> TransformedExponential:
    return TransformedExponential(rate, curvature, top, dist.transform, 0.0)


@implements(base.log_sf, TransformedExponential)
def _log_sf_of_transformed(dist: TransformedExponential, y: float) -> float:
    top = _warp(dist.transform, dist.curvature, dist.top)
    return exponential_log_sf(dist.rate, top, _warp(dist.transform, dist.curvature, y))


@implements(base.log_pdf, TransformedExponential)
def _log_pdf_of_transformed(dist: TransformedExponential, y: float) -> float:
    log_norm = log_integral(dist.rate, _warp(dist.transform, dist.curvature, dist.top))
    return (
        _log_slope(dist.transform, dist.curvature, y)
        - dist.rate * _warp(dist.transform, dist.curvature, y)
        - log_norm
    )


@implements(base.draw, TransformedExponential)
def _draw_of_transformed(dist: TransformedExponential, seed: Word) -> float:
    v = exponential_draw(dist.rate, _warp(dist.transform, dist.curvature, dist.top), seed)
    return _warp(-dist.transform, dist.curvature, v)  # each warp is the other's inverse
