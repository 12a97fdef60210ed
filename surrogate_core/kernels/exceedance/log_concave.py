"""Distributions with density ∝ exp(-rate·y - curvature·g(y)), for a convex g.

g is y² when `curve` is SQUARE and exp(y) - 1 - y when it is GROWTH. `Normal`, a Gaussian cut off
only from below, has closed forms. `LogConcave`, a bounded Gaussian or a gamma in e^y, needs
quadrature. Its likelihood is concave in (rate, curvature), so the fit is one bracketed root inside
another.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import Cells, Exceedance, find_root, residual
from surrogate_core.kernels.exceedance.exponential import (
    exponential_log_sf,
    log_integral,
    rate_for_mean,
)
from surrogate_core.kernels.jit import generic, implements, inlined, routine

SQUARE, GROWTH = 0.0, 1.0

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NEGLIGIBLE = -36.0
_MOST_PANELS = 2000
_MOST_REFITS = 240
_MOST_ATTEMPTS = 1000
"""One attempt in four succeeds, unless the density overflows or underflows."""
_SETTLED = 1e-9


@inlined
def convex_term(curve: float, y: float) -> float:
    return y * y if curve == SQUARE else math.expm1(y) - y


@inlined
def convex_slope(curve: float, y: float) -> float:
    return 2 * y if curve == SQUARE else math.expm1(y)


@inlined
def _peak(dist: Any, low: float, high: float) -> float:
    if dist.rate >= 0.0:
        return low
    ratio = -dist.rate / dist.curvature
    return min(max(0.5 * ratio if dist.curve == SQUARE else math.log1p(ratio), low), high)


@routine
def integrate(dist: Any, low: float, high: float) -> tuple[float, float, float]:
    """Between low and high: the log of the unnormalised mass, the mean of y, and the spread.

    The spread is E[g(y)] - g(E[y]), which for SQUARE is the variance. Gauss-Legendre panels march
    outward from the peak, each short enough for the density to change little across it.
    """
    peak = _peak(dist, low, high)
    tilt = dist.rate + dist.curvature * convex_slope(dist.curve, peak)
    # g(peak + t) = g(peak) + t·g'(peak) + stretch·g(t), so nothing large is ever subtracted.
    stretch = 1.0 if dist.curve == SQUARE else math.exp(peak)
    curvature = dist.curvature * stretch
    mass = first = second = 0.0
    for direction, length in ((1.0, high - peak), (-1.0, peak - low)):
        covered = 0.0
        for _ in range(_MOST_PANELS):
            t = direction * covered
            log_density = (
                -tilt * t - curvature * convex_term(dist.curve, t) + dist.curve * max(t, 0.0)
            )
            if covered >= length or not log_density > _NEGLIGIBLE:
                break
            second_derivative = 2 * curvature if dist.curve == SQUARE else curvature * math.exp(t)
            steepness = abs(tilt + curvature * convex_slope(dist.curve, t)) + 2.5 * math.sqrt(
                second_derivative
            )
            half = 0.5 * min(4 / (steepness + 3 * dist.curve), length - covered)
            for node in range(_NODES.size):
                t = direction * (covered + half * (1 + _NODES[node]))
                g = convex_term(dist.curve, t)
                weight = half * _WEIGHTS[node] * math.exp(-tilt * t - curvature * g)
                mass += weight
                first += weight * t
                second += weight * g
            covered += 2 * half
    log_mass = math.log(mass) - dist.rate * peak - dist.curvature * convex_term(dist.curve, peak)
    if not mass > 0.0:
        return -math.inf, peak, 0.0
    shift = first / mass
    return log_mass, peak + shift, stretch * (second / mass - convex_term(dist.curve, shift))


@routine
def draw_by_rejection(dist: Any, seed: Word) -> float:
    """A log-concave density of height M at its peak lies under M·min(1, exp(1 - M·distance))."""
    peak = _peak(dist, 0.0, dist.top)
    log_peak = base.log_pdf(dist, peak)
    if not math.isfinite(log_peak):
        return math.nan
    for attempt in range(0, 2 * _MOST_ATTEMPTS, 2):
        bits = word(seed, attempt)
        distance, log_bound = 2 * unit(bits), 0.0
        if distance > 1.0:
            log_bound = math.log(distance - 1)
            distance = 1 - log_bound
        leftward = peak > 0.0 and (bits & np.uint64(1)) == 1
        y = peak + (-distance if leftward else distance) * math.exp(-log_peak)
        if 0.0 < y <= dist.top:
            level = math.log(unit(word(seed, attempt + 1))) + log_bound + log_peak
            if level <= base.log_pdf(dist, y):
                return y
    return math.nan


@generic()
def refit(dist: Any, cells: Cells, first: int, cut: float, flat: bool) -> Any:
    """One EM step: the fit to the moments expected in the cells, under `dist` or if `flat`."""
    raise NotImplementedError


@routine
def fit_by_refitting(dist: Any, cells: Cells, first: int, cut: float) -> Any:
    """Expectation-maximisation, with Aitken's extrapolation on every third step."""
    probe = cells.high[cells.counts.size - 1] - cut
    near = cells.high[first] - cut
    previous_change = 0.0
    for count in range(_MOST_REFITS):
        better = refit(dist, cells, first, cut, count == 0)
        if not cells.rounded:
            return better
        if count:
            far = base.log_pdf(better, probe)
            change = (far - base.log_pdf(dist, probe)) / (1 + abs(far))
            near_change = base.log_pdf(better, near) - base.log_pdf(dist, near)
            if not abs(change) + abs(near_change) > _SETTLED:
                return better
            ratio, previous_change = change / previous_change, change
            if count % 3 == 0 and 0.0 < ratio < 1.0:
                leap = min(ratio / (1 - ratio), 30.0)
                rate = better.rate + leap * (better.rate - dist.rate)
                curvature = better.curvature + leap * (better.curvature - dist.curvature)
                if 0.25 * better.curvature < curvature < 2 * better.curvature or (
                    curvature == 0.0 and rate > 0.0
                ):
                    better = base.normalised(better, rate, curvature, better.top)
        dist = better
    return dist


_FAR = 15.0
"""Beyond this argument erfc is handled as erfcx(z)·exp(-z²)."""


class _NormalFields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    curve: float = 0.0
    log_norm: float = 0.0


class Normal(_NormalFields, Exceedance):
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
def _normal_with_moments(dist: Normal, mean: float, variance: float) -> Normal:
    variation = max(variance / (mean * mean), 1e-30)
    rate, curvature = 1 / mean, 0.0
    if variation < 1 - 1e-12:
        target = _straightened(variation, 1 - variation)
        a = find_root(_VariationEquation(target), target - 0.8)
        sigma = mean / _standard_excess(a)[0]
        rate, curvature = a / sigma, 0.5 / (sigma * sigma)
    ready: Normal = base.normalised(dist, rate, curvature, math.inf)
    return ready


@implements(refit, Normal)
def _refit_of_normal(dist: Normal, cells: Cells, first: int, cut: float, flat: bool) -> Normal:
    work, size, n = cells.work, cells.counts.size, cells.above[first]
    origin = base.midpoint(cells, first)
    linear, square = work[base.FIRST, first], work[base.SECOND, first]
    if cells.rounded:
        rate, curvature = (0.0, 0.0) if flat else (dist.rate, dist.curvature)
        steepest = max(abs(rate), abs(rate + 2 * curvature * (cells.high[size - 1] - cut)))
        narrow = base.first_narrow(cells, first, steepest + math.sqrt(curvature))
        for place in range(first, narrow):
            _, mean, variance = integrate(dist, cells.low[place] - cut, cells.high[place] - cut)
            middle, expected = base.midpoint(cells, place) - origin, mean + cut - origin
            linear += cells.counts[place] * (expected - middle)
            square += cells.counts[place] * (variance + expected * expected - middle * middle)
        if narrow < size:
            # In a narrow cell the mean moves by -slope·width²/12 and the variance is width²/12.
            offset = base.midpoint(cells, narrow) - origin
            slope = rate + 2 * curvature * (offset + origin - cut)
            blur, blur_first = work[base.BLUR, narrow], work[base.BLUR_FIRST, narrow]
            shift = slope * blur + 2 * curvature * blur_first
            weighted_shift = slope * blur_first + 2 * curvature * work[base.BLUR_SECOND, narrow]
            linear -= shift
            square += blur - 2 * (offset * shift + weighted_shift)
    return _normal_with_moments(dist, origin - cut + linear / n, square / n - (linear / n) ** 2)


@implements(base.summarise, Normal)
def _summarise_of_normal(dist: Normal, cells: Cells) -> None:
    base.add_up(cells)


@implements(base.fit_cells, Normal)
def _fit_cells_of_normal(dist: Normal, cells: Cells, first: int, cut: float, top: float) -> Normal:
    fitted: Normal = fit_by_refitting(dist, cells, first, cut)
    return fitted


@implements(base.normalised, Normal)
def _normalised_of_normal(dist: Normal, rate: float, curvature: float, top: float) -> Normal:
    log_norm = 0.0
    if curvature > 0.0:
        start = 0.5 * rate / math.sqrt(curvature)
        log_norm = _log_erfc(start) if start < _FAR else _log_erfcx(start)
    return Normal(rate, curvature, math.inf, SQUARE, log_norm)


@implements(base.log_sf, Normal)
@routine
def _log_sf_of_normal(dist: Normal, y: float) -> float:
    if dist.curvature == 0.0:
        return -dist.rate * y
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    if start < _FAR:
        return _log_erfc(start + root * y) - dist.log_norm
    return _log_erfcx(start + root * y) - dist.log_norm - y * (dist.rate + dist.curvature * y)


@implements(base.survival, Normal)
def _survival_of_normal(dist: Normal, y: float) -> float:
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    if start < _FAR:
        return math.erfc(start + root * y) * math.exp(-dist.log_norm)
    return math.exp(_log_sf_of_normal(dist, y))


@implements(base.log_pdf, Normal)
def _log_pdf_of_normal(dist: Normal, y: float) -> float:
    if dist.curvature == 0.0:
        return math.log(dist.rate) - dist.rate * y
    root = math.sqrt(dist.curvature)
    start = 0.5 * dist.rate / root
    fall = (start + root * y) ** 2 if start < _FAR else y * (dist.rate + dist.curvature * y)
    return math.log(2 / math.sqrt(math.pi) * root) - dist.log_norm - fall


@implements(base.draw, Normal)
def _draw_of_normal(dist: Normal, seed: Word) -> float:
    return draw_by_rejection(dist, seed)


_LEAST_LOG_CURVATURE = -600.0


class _LogConcaveFields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    curve: float = 0.0
    log_norm: float = 0.0


class LogConcave(_LogConcaveFields, Exceedance):
    """`curve` is `SQUARE` or `GROWTH`."""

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
def _log_concave_with_moments(moments: _Moments) -> LogConcave:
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


@implements(refit, LogConcave)
def _refit_of_log_concave(
    dist: LogConcave, cells: Cells, first: int, cut: float, flat: bool
) -> LogConcave:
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
    return _log_concave_with_moments(_Moments(mean, spread, dist.top, dist.curve))


@implements(base.fit_cells, LogConcave)
def _fit_cells_of_log_concave(
    dist: LogConcave, cells: Cells, first: int, cut: float, top: float
) -> LogConcave:
    start = LogConcave(0.0, 0.0, top, dist.curve, 0.0)
    fitted: LogConcave = fit_by_refitting(start, cells, first, cut)
    return fitted


@implements(base.normalised, LogConcave)
def _normalised_of_log_concave(
    dist: LogConcave, rate: float, curvature: float, top: float
) -> LogConcave:
    if curvature == 0.0:
        return LogConcave(rate, curvature, top, dist.curve, log_integral(rate, top))
    log_norm = integrate(LogConcave(rate, curvature, top, dist.curve, 0.0), 0.0, top)[0]
    return LogConcave(rate, curvature, top, dist.curve, log_norm)


@implements(base.log_sf, LogConcave)
def _log_sf_of_log_concave(dist: LogConcave, y: float) -> float:
    if dist.curvature == 0.0:
        return exponential_log_sf(dist.rate, dist.top, y)
    return min(integrate(dist, y, dist.top)[0] - dist.log_norm, 0.0) if y < dist.top else -math.inf


@implements(base.log_pdf, LogConcave)
def _log_pdf_of_log_concave(dist: LogConcave, y: float) -> float:
    fall = dist.curvature * convex_term(dist.curve, y) if dist.curvature > 0.0 else 0.0
    return -dist.rate * y - fall - dist.log_norm


@implements(base.draw, LogConcave)
def _draw_of_log_concave(dist: LogConcave, seed: Word) -> float:
    return draw_by_rejection(dist, seed)
