"""The maximum-likelihood member of any family, from its log-density and its first guesses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data import Window, spread_of
from surrogate_core.families import NEARBY_STEPS, DensityDistribution, Distribution, Family
from surrogate_core.fitting.likelihood import Likelihood, Surface, Transform, starting_points
from surrogate_core.fitting.newton import NO_COMPETITOR, CompetingModel, Peak, climb, maximise
from surrogate_core.runtime import Flags, Floats, InputError

_ROUGH_VALUES = 400
"""Large samples are first fitted after being condensed to this many weighted values."""
_FLAT = 1e-6
"""Less curvature than this, for each value, is the asymptote on the way to an edge."""
_ROUNDS = (12, 20, None)
"""Newton's steps after which the coordinates are chosen anew, for where the search now is."""
_AS_HIGH = 1e-8
"""In log-likelihood per value: two searches that end this close have found the same peak."""
_ALL_BUT = 0.02
"""In log-likelihood. A peak that is missed by stopping this near a limit lies within a tenth of
a standard error of it."""


@dataclass(frozen=True)
class Optimum:
    distribution: DensityDistribution
    errors: dict[str, float]
    """Standard errors; NaN where the likelihood has no curvature to give one."""
    at_edge: tuple[str, ...]
    """The parameters that ran to an extreme, or to a bound."""
    smooth: bool
    """Whether it is a rounded peak, and not a corner or a place where the search gave up."""


class HeadsForLimitError(Exception):
    """Raised when the best search was only converging to the limiting family."""


def optimum(
    family: Family,
    window: Window,
    near: Sequence[float] | None = None,
    limit: Distribution | None = None,
) -> Optimum:
    """The highest of the peaks above the first guesses that is no collapse onto one value.

    `near` holds the parameters of a fit to similar data. One search is then enough. `limit` is the
    best of the distributions that the family turns into.
    """
    likelihood = rough = Likelihood(family, window, window.bulk)
    if window.values.size > 4 * _ROUGH_VALUES:
        rough = Likelihood(family, window.sketch(_ROUGH_VALUES), window.bulk)
    starts = starting_points(rough, near)[: 1 if near else None]
    with np.errstate(all="ignore"):
        climbs: list[tuple[Surface, Peak]] = []
        competitor = _competitor(limit, rough)
        for theta in starts:
            peaks = [peak.log_likelihood for _, peak in climbs if peak.converged or peak.beaten]
            climbs.append(
                _climb_from(theta, rough, window, max(peaks, default=-np.inf), competitor)
            )
        climbs.sort(key=lambda pair: -pair[1].log_likelihood - _AS_HIGH * pair[1].converged)
        for surface, peak in climbs:
            if rough is not likelihood:
                surface, competitor = (
                    replace(surface, likelihood=likelihood),
                    _competitor(limit, likelihood),
                )
                peak = climb(
                    surface, peak.point, peak, surface.transform.floor, competitor=competitor
                )
            surface, peak = _or_a_corner(surface, peak, likelihood)
            if peak.beaten:
                raise HeadsForLimitError
            found = _described(likelihood, window, surface, peak)
            if peak.log_likelihood > -np.inf and not has_collapsed(
                found.distribution, window, found.smooth
            ):
                return found
    step = ", or the step that the values were rounded to," * (window.grid is None)
    raise InputError(
        f"The {family.in_prose} has no best fit here: its likelihood grows without bound as "
        f"the density piles up on one value. Give a parameter as known{step} or choose another "
        "family."
    )


def _competitor(limit: Distribution | None, likelihood: Likelihood) -> CompetingModel:
    return (
        CompetingModel(likelihood.of_member(limit), _ALL_BUT / likelihood.n)
        if limit
        else NO_COMPETITOR
    )


def _climb_from(
    theta: Floats,
    likelihood: Likelihood,
    window: Window,
    to_beat: float,
    competitor: CompetingModel,
) -> tuple[Surface, Peak]:
    """The maximum reached from theta. A search below `to_beat` or `competitor` ends early."""
    family, spread = likelihood.family, likelihood.spread
    low, high = window.bounds
    extremes = np.array([high.min(), low.max()])
    undeclared = family.n_fitted and any(d.is_undeclared for d in family.domains.values())
    for keep_signs in (True, False) if undeclared else (False,):
        for most_steps in _ROUNDS:
            transform = Transform.around(family, theta, spread, keep_signs)
            if undeclared and not keep_signs:
                transform = _with_telling_steps(transform, likelihood)
            surface = Surface(likelihood, transform.with_gap(family, extremes, spread))
            if most_steps:
                peak = maximise(
                    surface, transform.zero, None, transform.floor, most_steps, competitor
                )
            else:
                peak = climb(surface, transform.zero, None, transform.floor, competitor=competitor)
            if peak.beaten:
                return surface, peak
            found = surface.transform.thetas(peak.point)
            theta = np.array(family.in_order(tuple(found)))
            if most_steps and (theta != found).any():
                continue
            on_bound = transform.on_bound(theta).any()
            if on_bound and peak.log_likelihood > competitor.level:
                transform = Transform.around(family, theta, spread, keep_signs)
                surface = Surface(likelihood, transform.with_gap(family, extremes, spread))
                peak = _along_the_bound(surface, peak)
            if peak.converged or peak.log_likelihood == -np.inf or on_bound:
                break
            if most_steps == _ROUNDS[-2] and peak.log_likelihood < max(to_beat, competitor.level):
                return surface, replace(peak, beaten=peak.log_likelihood < competitor.level)
    return surface, peak


def _along_the_bound(surface: Surface, arrival: Peak) -> Peak:
    """The best of the other parameters, on a surface centred where a search met a bound."""
    transform = surface.transform
    free = np.eye(transform.zero.size)[~transform.on_bound(transform.origin)]
    found = maximise(lambda t: surface(t @ free), free @ transform.zero, most_steps=_ROUNDS[0])
    return replace(arrival, point=found.point @ free, log_likelihood=found.log_likelihood)


def _with_telling_steps(transform: Transform, likelihood: Likelihood) -> Transform:
    """Widen the steps until the likelihood responds, as a parameter near 0 gives no scale."""
    unit = np.eye(len(transform.axes))
    for _ in range(4):
        values = Surface(likelihood, transform)(np.vstack([transform.zero, unit / 2, -unit / 2]))
        too_short = np.abs((values[1:] - values[0]).reshape(2, -1)).sum(axis=0) < 1e-3
        if not too_short.any():
            break
        transform = transform.widened(np.where(too_short, 30.0, 1.0))
    return transform


def _or_a_corner(surface: Surface, peak: Peak, likelihood: Likelihood) -> tuple[Surface, Peak]:
    family, zero = likelihood.family, surface.transform.zero
    corners = np.array(() if family.given else family.corners(likelihood.with_extremes))
    if not corners.size or not (values := likelihood(corners)).max() > peak.log_likelihood:
        return surface, peak
    transform = Transform.around(family, corners[values.argmax()], likelihood.spread)
    corner = Peak(zero, float(values.max()), np.eye(zero.size), zero, False)
    return Surface(likelihood, transform), corner


def _is_kinked(surface: Surface, peak: Peak, n: float) -> bool:
    """Whether the curvature at the peak fails to hold a fifth of a standard error away.

    A density with a corner gives a likelihood of straight pieces. The search then ends on a joint,
    which looks far too sharp, or on a level piece, which looks like the way to an edge.
    """
    flat = ~(peak.curvatures > _FLAT)
    steps = np.where(flat, 0.05, 0.2 / np.sqrt(n * np.abs(peak.curvatures) + 1e-300))
    moves = np.minimum(steps, 0.05)[:, None] * peak.axes
    values = surface(np.vstack([peak.point, peak.point + moves, peak.point - moves]))
    falls = (values[0] - values[1:]).reshape(2, -1)
    expected = 0.5 * peak.curvatures * (moves**2).sum(axis=1)
    too_sharp = ~flat & (falls.mean(axis=0) < expected / 3)
    return bool((too_sharp | (flat & (falls.min(axis=0) > 100 * _FLAT))).any())


def _described(likelihood: Likelihood, window: Window, surface: Surface, peak: Peak) -> Optimum:
    family, transform = likelihood.family, surface.transform
    theta, fitted = transform.thetas(peak.point), list(transform.axes)
    smooth, gap = peak.converged, transform.gap
    if gap and touches(gap.end(theta), gap.extreme, likelihood.spread):
        smooth = False  # The support ends on a value, which is a corner.
    if smooth and fitted and family.may_have_corners:
        smooth = not _is_kinked(surface, peak, window.effective_size)
    firm, on_bound = peak.curvatures > _FLAT, transform.on_bound(theta)
    running = (np.abs(peak.axes[~firm]) > 0.5).any(axis=0) & smooth
    # One step along an axis changes the log-density by about 1, if that is not a very long way.
    axes = peak.axes[firm] / np.sqrt(np.maximum(peak.curvatures[firm], 1e-2))[:, None]
    steps = np.multiply.outer(np.outer(NEARBY_STEPS, [1, -1]), axes if smooth else peak.axes)
    quartiles = window.bulk[[window.bulk.size // 4, -1 - window.bulk.size // 4]]
    neighbours = transform.thetas(peak.point + steps)
    member = DensityDistribution(
        family, tuple(theta.tolist()), window.xmin, window.xmax, quartiles, neighbours
    )
    errors = surface.standard_errors(peak, window, likelihood.terms, firm)[fitted]
    errors[running | on_bound.any() | (not smooth)] = np.nan
    names = np.array(family.parameters)[fitted]
    at_edge = tuple(names[running | on_bound].tolist())
    return Optimum(member, dict(zip(names.tolist(), errors.tolist(), strict=True)), at_edge, smooth)


_TOUCH = 1e-6
"""An end of the support this near a value, in spreads of the data, counts as on it."""
_SPIKE = math.log(1e6)
"""A density this far above that of evenly spread data has collapsed onto a value."""
_STEEP = math.log(100)
_PARTS_OF_A_CELL = np.linspace(0, 1, 201)


def touches(ends: Floats, values: Floats | float, spread: float) -> Flags:
    return np.asarray(np.abs(ends - values) < _TOUCH * spread)


def has_collapsed(member: DensityDistribution, window: Window, smooth: bool) -> bool:
    if window.grid is not None:
        return _is_a_spike_in_its_cell(member, window)
    spread = spread_of(window.bulk)
    suspects = window.values[[0, -1, int(window.counts.argmax())]]
    excess = member.logpdf(suspects) + math.log(spread)
    ends = np.array(member.family.support_of(*member.theta), np.float64)
    moving = ends != np.array([window.xmin, window.xmax])
    on_an_end = touches(ends, suspects[:2], spread) & moving & (excess[:2] > _STEEP)
    return bool(((excess > _SPIKE).any() and not smooth) or on_an_end.any())


def _is_a_spike_in_its_cell(member: DensityDistribution, window: Window) -> bool:
    """Whether most of the fullest cell's chance lies in a hundredth of its width.

    Rounded values cannot show such a shape. At a fixed end of the range a density may rise
    without bound, and in a bin it may fall steeply.
    """
    fullest, rounding = window.values[[window.counts.argmax()]], window.rounding
    if rounding is None or member.family.whole_numbers:
        return False
    low, high = rounding.edges(rounding.snap(fullest))
    if low[0] <= window.xmin or high[0] >= window.xmax:
        return False
    expected = window.effective_size * member.sf(low + (high - low) * _PARTS_OF_A_CELL)
    return bool((expected[:-2] - expected[2:]).max() > max((expected[0] - expected[-1]) / 2, 1))
