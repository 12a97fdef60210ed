"""Probability ∝ k^-rate on whole numbers, each spread evenly over its cell of width 1."""

import math
from typing import NamedTuple

import numpy as np

from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import Cells, Exceedance, find_root, residual
from surrogate_core.kernels.exceedance.exponential import (
    exponential_draw,
    log_integral,
    rate_for_mean,
)
from surrogate_core.kernels.jit import implements, routine

_EULER_MACLAURIN = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160, -691 / 1307674368000)


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    first_whole: float = 0.0
    log_norm: float = 0.0


class Zeta(_Fields, Exceedance):
    """`first_whole` is the whole number whose cell starts at y = 0."""


class _LogMeanEquation(NamedTuple):
    log_mean: float
    least: float
    top: float


@routine
def _log_sum(exponent: float, least: float, start: float, top: float) -> float:
    """log Σ (k / least)^-exponent for k from least + start to least + top - 1 (Hurwitz's zeta)."""
    if start >= top:
        return -math.inf
    k, last = least + start, least + top - 1
    largest = k if exponent >= 0.0 else last
    if exponent < 0.0:
        k = max(k, np.floor(last * math.exp(40 / exponent)))
    total, term = 0.0, 1.0
    while k <= last and k < 2 * abs(exponent) + 12 and (term > 1e-18 or exponent < 0.0):
        term = math.exp(-exponent * math.log1p((k - largest) / largest))
        total += term
        k += 1
    if k <= last and k >= 2 * abs(exponent) + 12:
        at_start = -exponent * math.log1p((k - largest) / largest)
        total += k * math.exp(at_start + log_integral(exponent - 1, math.log1p((last - k) / k)))
        total += math.exp(at_start) * (0.5 + _correction(exponent, k))
        if last < math.inf:
            at_end = -exponent * math.log1p((last - largest) / largest)
            total += math.exp(at_end) * (0.5 - _correction(exponent, last))
    return math.log(total) - exponent * math.log1p((largest - least) / least)


@routine
def _correction(exponent: float, k: float) -> float:
    total, derivative, order = 0.0, exponent / k, exponent
    for coefficient in _EULER_MACLAURIN:
        total += coefficient * derivative
        derivative *= (order + 1) * (order + 2) / (k * k)
        order += 2
    return total


@implements(residual, _LogMeanEquation)
def _log_mean_residual(equation: _LogMeanEquation, x: float) -> float:
    log_mean, least, top = equation
    if x <= 0.01 and top == math.inf:
        return x - 10
    exponent = 1 + x / (log_mean + math.log1p(0.5 / least))
    # The expectation of log(k / least) is minus the derivative of the log sum in the exponent.
    step = 1e-5 / (log_mean + math.log1p(0.5 / least))
    fall = _log_sum(exponent - step, least, 0.0, top) - _log_sum(exponent + step, least, 0.0, top)
    return math.log(log_mean * 2 * step / fall)


@implements(base.summarise, Zeta)
def _summarise(dist: Zeta, cells: Cells) -> None:
    total = 0.0
    for place in range(cells.counts.size - 1, -1, -1):
        if place + 1 < cells.counts.size:
            gap = cells.low[place + 1] - cells.low[place]
            total += cells.above[place + 1] * math.log1p(
                gap / (dist.first_whole + cells.low[place])
            )
        cells.work[0, place] = total


@implements(base.fit_cells, Zeta)
def _fit_cells(dist: Zeta, cells: Cells, first: int, cut: float, top: float) -> Zeta:
    least = dist.first_whole + cut
    log_mean = cells.work[0, first] / cells.above[first]
    log_mean += math.log1p((cells.low[first] - cut) / least)
    exponent = 60 / math.log1p(1 / least)  # all in the first cell: steep enough to be certain
    if log_mean > 0.0:
        scale = log_mean + math.log1p(0.5 / least)
        guess = scale * rate_for_mean(scale, math.log1p(top / (least - 0.5)))
        exponent = 1 + find_root(_LogMeanEquation(log_mean, least, top), guess) / scale
    return Zeta(exponent, 0.0, top, least, _log_sum(exponent, least, 0.0, top))


@implements(base.above_cut, Zeta)
def _above_cut(dist: Zeta, cut: float) -> Zeta:
    return Zeta(dist.rate, 0.0, dist.top, dist.first_whole + cut, 0.0)


@implements(base.normalised, Zeta)
def _normalised(dist: Zeta, rate: float, curvature: float, top: float) -> Zeta:
    return Zeta(rate, 0.0, top, dist.first_whole, _log_sum(rate, dist.first_whole, 0.0, top))


@implements(base.log_sf, Zeta)
def _log_sf(dist: Zeta, y: float) -> float:
    passed = np.floor(y)
    beyond = _log_sum(dist.rate, dist.first_whole, passed, dist.top) - dist.log_norm
    if y > passed and beyond > -math.inf:
        beyond += math.log1p(-(y - passed) * min(math.exp(base.log_pdf(dist, y) - beyond), 1.0))
    return beyond


@implements(base.log_pdf, Zeta)
def _log_pdf(dist: Zeta, y: float) -> float:
    return -dist.rate * math.log1p(np.floor(y) / dist.first_whole) - dist.log_norm


@routine
def _log_ratio(exponent: float, k: float) -> float:
    """log of k^-exponent over the integral of x^-exponent from k to k + 1; monotone in k."""
    return -math.log(k) - log_integral(exponent - 1, math.log1p(1 / k))


@implements(base.draw, Zeta)
def _draw(dist: Zeta, seed: Word) -> float:
    """Round a continuous power law down, and reject the difference between the two."""
    reach = math.log1p(dist.top / dist.first_whole)
    log_bound = _log_ratio(
        dist.rate, dist.first_whole if dist.rate >= 0.0 else dist.first_whole + dist.top - 1
    )
    attempt = 0
    while True:
        growth = min(exponential_draw(dist.rate - 1, reach, word(seed, attempt)), 600.0)
        passed = min(np.floor(dist.first_whole * math.expm1(growth)), dist.top - 1)
        level = math.log(unit(word(seed, attempt + 1))) + log_bound
        if not level > _log_ratio(dist.rate, dist.first_whole + passed):
            return float(passed + 0.5)
        attempt += 2
