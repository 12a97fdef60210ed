"""Distributions that are exponential in a transform v(y), which has its own parameter k.

STRETCH is v = (exp(k·y) - 1) / k, the Weibull in log x. SQUEEZE is v = log(1 + k·y) / k, the
shifted power law. For a given k the rate is an exponential's, which leaves one root in k.
"""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import WORK_ROWS, Cells, Exceedance
from surrogate_core.kernels.exceedance.exponential import (
    exponential_draw,
    exponential_log_sf,
    fitted_rate,
    log_integral,
)
from surrogate_core.kernels.exceedance.roots import find_root, residual
from surrogate_core.kernels.exceedance.suffix_sums import add_up
from surrogate_core.kernels.jit import implements, inlined, routine

STRETCH, SQUEEZE = 1.0, -1.0

_SCAN_START, _SCAN_STEP = -4.0, 1.0
"""In log(k·y) for the largest y."""
_FEW_CELLS = 200
"""With fewer cells than this, SQUEEZE's likelihood can have a second, higher peak."""


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    transform: float = 0.0
    log_norm: float = 0.0


class TransformedExponential(_Fields, Exceedance):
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
def _fit_cells(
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
def _normalised(
    dist: TransformedExponential, rate: float, curvature: float, top: float
) -> TransformedExponential:
    return TransformedExponential(rate, curvature, top, dist.transform, 0.0)


@implements(base.log_sf, TransformedExponential)
def _log_sf(dist: TransformedExponential, y: float) -> float:
    top = _warp(dist.transform, dist.curvature, dist.top)
    return exponential_log_sf(dist.rate, top, _warp(dist.transform, dist.curvature, y))


@implements(base.log_pdf, TransformedExponential)
def _log_pdf(dist: TransformedExponential, y: float) -> float:
    log_norm = log_integral(dist.rate, _warp(dist.transform, dist.curvature, dist.top))
    return (
        _log_slope(dist.transform, dist.curvature, y)
        - dist.rate * _warp(dist.transform, dist.curvature, y)
        - log_norm
    )


@implements(base.draw, TransformedExponential)
def _draw(dist: TransformedExponential, seed: Word) -> float:
    v = exponential_draw(dist.rate, _warp(dist.transform, dist.curvature, dist.top), seed)
    return _warp(-dist.transform, dist.curvature, v)  # each warp is the other's inverse
