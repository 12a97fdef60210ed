"""The maximum-likelihood member of any family, from its log-density and a first guess."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import DensityDistribution, Family
from surrogate_core.fitting.chart import Chart
from surrogate_core.fitting.likelihood import Likelihood, spread_of
from surrogate_core.fitting.newton import MOST_STEPS, Objective, Peak, maximise
from surrogate_core.runtime import Flags, Floats, InputError

_QUANTILES = 200
_ROUGH_VALUES = 400
"""A long tail is first fitted through this many stand-ins."""
_FLAT = 1e-6
"""Less curvature than this, for each value, is the asymptote on the way to an edge."""
_ROUNDS = (12, 20, MOST_STEPS)
"""Newton's steps after which the coordinates are chosen anew, for where the search now is."""
_ON_BOUND = 0.01
_TOUCH = 1e-6
_SPIKE = math.log(1e6)
"""A density this far above that of evenly spread data has collapsed onto a value."""


@dataclass(frozen=True)
class Optimum:
    distribution: DensityDistribution
    errors: dict[str, float]
    """Standard errors; NaN where the likelihood has no curvature to give one."""
    at_edge: tuple[str, ...]
    """The parameters that ran to an extreme, or to a bound."""
    height: float
    """The mean log-likelihood, up to a constant of the data."""
    smooth: bool
    """Whether it is a rounded peak, and not a corner or a place where the search gave up."""


def optimum(family: Family, tail: Tail, near: Sequence[float] | None = None) -> Optimum:
    """`near` holds the parameters of a fit to similar data, to be tried beside the guesses."""
    family, bulk = family.starting_at(tail.xmin), tail.quantiles(_QUANTILES)
    spread, likelihood = spread_of(bulk), Likelihood(family, tail, bulk)
    is_long = tail.values.size > 4 * _ROUGH_VALUES
    rough = Likelihood(family, tail.thinned(_ROUGH_VALUES), bulk) if is_long else likelihood
    with np.errstate(all="ignore"):
        theta = _best_guess(family, _with_extremes(bulk, tail), rough, near)
        zero = np.zeros(family.n_fitted)
        low, high = tail.edges(tail.values)
        extremes = np.array([high.min(), low.max()])
        undeclared = zero.size and any(domain.is_undeclared for domain in family.domains.values())
        for by_size in (True, False) if undeclared else (False,):
            for most_steps in _ROUNDS:
                chart = Chart.around(family, theta, spread, by_size)
                chart = chart.with_room(rough) if undeclared and not by_size else chart
                chart = chart.tethered(family, extremes, spread)
                peak = _climb(chart, rough, zero, most_steps=most_steps)
                theta = chart.thetas(peak.point)
                if peak.converged or peak.height == -np.inf or _on_bound(chart, theta).any():
                    break
        if is_long:
            peak = _climb(chart, likelihood, peak.point, peak)
        if corners := family.corners(_with_extremes(bulk, tail)) if not family.given else None:
            heights = likelihood(np.array(corners))
            if heights.max() > peak.height:
                chart = Chart.around(family, np.array(corners[int(heights.argmax())]), spread)
                peak = Peak(zero, float(heights.max()), np.eye(zero.size), zero, False)
        if family.may_have_corners and peak.converged and zero.size:
            kinked = _is_kinked(chart.objective(likelihood), peak, tail.n)
            peak = replace(peak, converged=not kinked)
        return _described(family, tail, bulk, chart, peak)


def _with_extremes(bulk: Floats, tail: Tail) -> Floats:
    least, most = tail.middles(tail.values[[0, -1]])
    return np.concatenate([[min(least, bulk[0])], bulk[1:-1], [max(most, bulk[-1])]])


def _best_guess(
    family: Family, bulk: Floats, likelihood: Likelihood, near: Sequence[float] | None
) -> Floats:
    guesses = np.array([*family.first_guesses(bulk), *([near] if near else [])], np.float64)
    guesses = guesses.reshape(-1, len(family.domains))
    for place, name in enumerate(family.domains):
        guesses[:, place] = family.known.get(name, guesses[:, place])
    heights = likelihood(guesses)
    if guesses.size and heights.max() == -np.inf and family.n_fitted:
        # A known parameter or a far value can put every guess out of reach: look around them.
        chart = Chart.around(family, guesses[0], spread_of(bulk), by_size=True)
        steps = np.random.default_rng(0).standard_normal((200, family.n_fitted))
        steps *= np.geomspace(0.1, 20, len(steps))[:, None]
        guesses, heights = chart.thetas(steps), chart.objective(likelihood)(steps)
    if not (heights > -np.inf).any():
        raise InputError(
            f"No member of the {family.in_prose} family was found that could give all these "
            "values. Try a cutoff, other known or starting parameters, or another family."
        )
    best: Floats = guesses[heights.argmax()]
    return best


def _climb(
    chart: Chart,
    likelihood: Likelihood,
    start: Floats,
    near: Peak | None = None,
    most_steps: int = MOST_STEPS,
) -> Peak:
    """Newton's method, helped by Nelder and Mead's where the likelihood has a corner."""
    objective = chart.objective(likelihood)
    if start.size == 0:
        return Peak(start, float(objective(start[None])[0]), np.empty((0, 0)), start, True)
    floor = np.where(chart.by_ratio, -np.inf, chart.low + _ON_BOUND - chart.origin)[chart.free]
    peak = maximise(objective, start, near, floor, most_steps)
    if most_steps < MOST_STEPS:
        return peak
    if peak.converged or peak.height == -np.inf or (peak.point < floor).any():
        return peak
    from scipy.optimize import minimize  # Slow to import, and seldom needed.

    simplex = peak.point + np.vstack([np.zeros(start.size), 0.05 * np.eye(start.size)])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9}
    options["maxfev"] = 150 * start.size

    def depth(point: Any) -> float:
        return -float(objective(point[None])[0])

    found = minimize(depth, peak.point.tolist(), method="Nelder-Mead", options=options)
    again = maximise(objective, found.x)
    return again if again.height > peak.height else peak


def _is_kinked(objective: Objective, peak: Peak, n: int) -> bool:
    """Whether the curvature at the peak fails to hold a fifth of a standard error away.

    A density with a corner gives a likelihood of straight pieces. The search then ends on a joint,
    which looks far too sharp, or on a level piece, which looks like the way to an edge.
    """
    flat = ~(peak.curvatures > _FLAT)
    steps = np.where(flat, 0.05, 0.2 / np.sqrt(n * np.abs(peak.curvatures) + 1e-300))
    moves = np.minimum(steps, 0.05)[:, None] * peak.axes
    heights = objective(np.vstack([peak.point, peak.point + moves, peak.point - moves]))
    falls = (heights[0] - heights[1:]).reshape(2, -1)
    expected = 0.5 * peak.curvatures * (moves**2).sum(axis=1)
    too_sharp = ~flat & (falls.mean(axis=0) < expected / 3)
    return bool((too_sharp | (flat & (falls.min(axis=0) > 100 * _FLAT))).any())


def _on_bound(chart: Chart, theta: Floats) -> Flags:
    return ((theta - chart.low < _ON_BOUND) & ~chart.by_ratio)[chart.free]


def _stepped(chart: Chart, point: Floats, axes: Floats, step: float) -> Floats:
    return chart.thetas(point + step * axes)


def _described(family: Family, tail: Tail, bulk: Floats, chart: Chart, peak: Peak) -> Optimum:
    theta, names = chart.thetas(peak.point), np.array(family.parameters)[chart.free]
    flat = ~(peak.curvatures > _FLAT)
    on_bound = _on_bound(chart, theta)
    if chart.tether and abs(chart.tether.end(theta) - chart.tether.extreme) < _TOUCH * spread_of(
        bulk
    ):
        peak = replace(peak, converged=False)  # The support ends on a value, which is a corner.
    running = (np.abs(peak.axes[flat]) > 0.5).any(axis=0) & peak.converged
    # One step along an axis changes the log-density by about 1, if that is not a very long way.
    axes = peak.axes[~flat] / np.sqrt(np.maximum(peak.curvatures[~flat], 1e-2))[:, None]
    if not peak.converged:
        axes = np.eye(peak.point.size)
    distribution = DensityDistribution(
        family,
        tuple(theta.tolist()),
        tail.xmin,
        tail.xmax,
        bulk[[bulk.size // 4, -1 - bulk.size // 4]],
        partial(_stepped, chart, peak.point, axes),
    )
    extremes = tail.values[[0, -1, int(tail.counts.argmax())]]
    spikes = distribution.logpdf(extremes) + math.log(spread_of(bulk)) > _SPIKE
    ends = np.array(family.support_of(*theta), np.float64)
    touches = np.abs(extremes[:2] - ends) < _TOUCH * spread_of(bulk)
    moving = ends != np.array([tail.xmin, tail.xmax])
    steep = distribution.logpdf(extremes[:2]) + math.log(spread_of(bulk)) > _SPIKE / 3
    collapsed = (spikes.any() and not peak.converged) or (touches & moving & steep).any()
    if peak.height == -np.inf or (tail.grid is None and collapsed):
        raise InputError(
            f"The {family.in_prose} has no best fit here: its likelihood grows without bound as "
            "the density piles up on one value. Give a parameter as known, or the step that the "
            "values were rounded to, or choose another family."
        )
    steps = 1e-6 * peak.axes[~flat]
    slopes = (chart.thetas(peak.point + steps) - chart.thetas(peak.point - steps))[
        :, chart.free
    ] / 2e-6
    variances = (slopes**2 / peak.curvatures[~flat, None]).sum(axis=0) / tail.n
    known_well = peak.converged & ~running & ~on_bound.any()
    errors = np.where(known_well, np.sqrt(variances), np.nan)
    at_edge = tuple(names[running | on_bound].tolist())
    return Optimum(
        distribution,
        dict(zip(names.tolist(), errors.tolist(), strict=True)),
        at_edge,
        peak.height,
        peak.converged,
    )
