"""Density ∝ exp(-rate·y - curvature·y²) with no top: a Gaussian cut off from below."""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.exceedance import base, concave
from surrogate_core.kernels.exceedance import suffix_sums as sums
from surrogate_core.kernels.exceedance.base import Cells, Exceedance
from surrogate_core.kernels.exceedance.roots import find_root, residual
from surrogate_core.kernels.jit import implements, inlined, routine

_FAR = 15.0
"""Beyond this argument erfc is handled as erfcx(z)·exp(-z²)."""


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    curve: float = 0.0
    log_norm: float = 0.0


class Normal(_Fields, Exceedance):
    """σ = 1/√(2·curvature), and the cutoff lies a = rate·σ standard deviations above the mean."""

    @property
    def has_finite_mass(self) -> bool:
        return (self.curvature > 0 and self.top > 0) or super().has_finite_mass


class _VariationEquation(NamedTuple):
    target: float


@inlined
def _mills_fractions(a: float) -> tuple[float, float]:
    """K₂ and K₃, where Kⱼ = j / (a + Kⱼ₊₁) and K₁ is the mean excess of a standard normal."""
    third = 0.0
    for j in range(8 + int(100 / a + 150 / (a * a)), 2, -1):
        third = j / (a + third)
    return 2 / (a + third), third


@routine
def _log_erfcx(z: float) -> float:
    a = math.sqrt(2) * z
    second, _ = _mills_fractions(a)
    return math.log(math.sqrt(2 / math.pi) / (a + 1 / (a + second)))


@routine
def _log_erfc(z: float) -> float:
    return math.log(math.erfc(z)) if z < _FAR else _log_erfcx(z) - z * z


@routine
def _standard_excess(a: float) -> tuple[float, float, float]:
    """The mean, CV² and 1 - CV² of a standard normal's excess over a."""
    if a > 6.0:
        second, third = _mills_fractions(a)
        shortfall = second * (third - second)
        return 1 / (a + second), 1 - shortfall, shortfall
    hazard = math.sqrt(2 / math.pi) * math.exp(-0.5 * a * a) / math.erfc(a / math.sqrt(2))
    mean = hazard - a
    variation = (1 - hazard * mean) / (mean * mean)
    return mean, variation, 1 - variation


@inlined
def _straightened(variation: float, shortfall: float) -> float:
    """A function of CV² that is close to a + 1 for every a, so that secants converge at once."""
    return math.sqrt(2 / shortfall) - 1 / math.sqrt(variation)


@implements(residual, _VariationEquation)
def _variation_residual(equation: _VariationEquation, a: float) -> float:
    _, variation, shortfall = _standard_excess(a)
    return _straightened(variation, shortfall) - equation.target


@routine
def _with_moments(dist: Normal, mean: float, variance: float) -> Normal:
    variation = max(variance / (mean * mean), 1e-30)
    rate, curvature = 1 / mean, 0.0
    if variation < 1 - 1e-12:
        target = _straightened(variation, 1 - variation)
        a = find_root(_VariationEquation(target), target - 0.8)
        sigma = mean / _standard_excess(a)[0]
        rate, curvature = a / sigma, 0.5 / (sigma * sigma)
    ready: Normal = base.normalised(dist, rate, curvature, math.inf)
    return ready


@implements(concave.refit, Normal)
def _refit(dist: Normal, cells: Cells, first: int, cut: float, flat: bool) -> Normal:
    work, size, n = cells.work, cells.counts.size, cells.above[first]
    origin = sums.midpoint(cells, first)
    linear, square = work[sums.FIRST, first], work[sums.SECOND, first]
    if cells.rounded:
        rate, curvature = (0.0, 0.0) if flat else (dist.rate, dist.curvature)
        steepest = max(abs(rate), abs(rate + 2 * curvature * (cells.high[size - 1] - cut)))
        narrow = sums.first_narrow(cells, first, steepest + math.sqrt(curvature))
        for place in range(first, narrow):
            _, mean, variance = concave.integrate(
                dist, cells.low[place] - cut, cells.high[place] - cut
            )
            middle, expected = sums.midpoint(cells, place) - origin, mean + cut - origin
            linear += cells.counts[place] * (expected - middle)
            square += cells.counts[place] * (variance + expected * expected - middle * middle)
        if narrow < size:
            # In a narrow cell the mean moves by -slope·width²/12 and the variance is width²/12.
            offset = sums.midpoint(cells, narrow) - origin
            slope = rate + 2 * curvature * (offset + origin - cut)
            blur, blur_first = work[sums.BLUR, narrow], work[sums.BLUR_FIRST, narrow]
            shift = slope * blur + 2 * curvature * blur_first
            weighted_shift = slope * blur_first + 2 * curvature * work[sums.BLUR_SECOND, narrow]
            linear -= shift
            square += blur - 2 * (offset * shift + weighted_shift)
    return _with_moments(dist, origin - cut + linear / n, square / n - (linear / n) ** 2)


@implements(base.summarise, Normal)
def _summarise(dist: Normal, cells: Cells) -> None:
    sums.add_up(cells)


@implements(base.fit_cells, Normal)
def _fit_cells(dist: Normal, cells: Cells, first: int, cut: float, top: float) -> Normal:
    fitted: Normal = concave.fit_by_refitting(dist, cells, first, cut)
    return fitted


@implements(base.normalised, Normal)
def _normalised(dist: Normal, rate: float, curvature: float, top: float) -> Normal:
    log_norm = 0.0
    if curvature > 0.0:
        start = 0.5 * rate / math.sqrt(curvature)
        log_norm = _log_erfc(start) if start < _FAR else _log_erfcx(start)
    return Normal(rate, curvature, math.inf, concave.SQUARE, log_norm)


@implements(base.log_sf, Normal)
@routine
def _log_sf(dist: Normal, y: float) -> float:
    if dist.curvature == 0.0:
        return -dist.rate * y
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    if start < _FAR:
        return _log_erfc(start + root * y) - dist.log_norm
    return _log_erfcx(start + root * y) - dist.log_norm - y * (dist.rate + dist.curvature * y)


@implements(base.survival, Normal)
def _survival(dist: Normal, y: float) -> float:
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    if start < _FAR:
        return math.erfc(start + root * y) * math.exp(-dist.log_norm)
    return math.exp(_log_sf(dist, y))


@implements(base.log_pdf, Normal)
def _log_pdf(dist: Normal, y: float) -> float:
    if dist.curvature == 0.0:
        return math.log(dist.rate) - dist.rate * y
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    fall = (start + root * y) ** 2 if start < _FAR else y * (dist.rate + dist.curvature * y)
    return math.log(2 / math.sqrt(math.pi) * root) - dist.log_norm - fall


@implements(base.draw, Normal)
def _draw(dist: Normal, seed: Word) -> float:
    return concave.draw_by_rejection(dist, seed)
