"""What is shared by the densities ∝ exp(-rate·y - curvature·g(y)), for a convex g.

g is y² when `curve` is SQUARE and exp(y) - 1 - y when it is GROWTH.
"""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import Cells
from surrogate_core.kernels.jit import generic, inlined, routine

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
