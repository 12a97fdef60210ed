"""Cutoffs fixed by rank, tested from the bottom up.

A family that holds above one cutoff holds above every higher one. So a true family is wrongly
ruled out on all rungs up to some point only if it is on its first true rung, which has chance α.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, rel_entr

from surrogate_core.data import (
    FEWEST_VALUES,
    Resolution,
    Rounding,
    Sample,
    Steps,
    Window,
    at_or_above,
)
from surrogate_core.families import Family
from surrogate_core.fitting import (
    Fit,
    all_values,
    fit_alike,
    fit_window,
    fits_of_limits,
    grid_under,
    lower_ends,
    take_window,
)
from surrogate_core.inference.schemes import MODEL_FREE, Scheme
from surrogate_core.runtime import Flags, Floats, InputError
from surrogate_core.sampling import FARTHEST_DATA

SCREEN_LEVEL = 1e-4
"""The most that each screen can add to the chance of ruling out a true family."""

RARE = 0.01
"""About the most that each change of surrogates adds to the chance of ruling out a true family."""

_RATIO = math.sqrt(2)
_GROSS = math.sqrt(math.log(2 / SCREEN_LEVEL) / 2)
"""P(√n·KS > c) ≤ 2·exp(-2c²) for a given distribution (Massart, 1990), and a fit is closer."""
_RANKS_IN_A_HALF = 40
_SUBSAMPLES = (1000, 25_000)
_INDISTINCT = 0.5
"""In log-likelihood: one standard error."""
_STRAY = 0.05
"""An exponential tail has so low a density ratio with chance `RARE`. A power-law tail, as an upper
one may be, has any ratio with about that same chance."""
_RARE_TIE = 0.01
"""A tie has about the chance of a cell's width over the gap between values."""


def rungs(
    sample: Sample, family: Family, xmax: float | None, resolution: Resolution, least: int
) -> list[float]:
    """The values of rank N, N/√2, N/2 and so on from the top, down to `least`.

    Where ties give a rank the value of the rung before, it takes the next value up. For bins,
    censored values and values rounded down or up, a rung is the lower end of an interval.
    A rung steps over heaps, since a cutoff right at one makes it look like a steep start.
    """
    grid = grid_under(family, sample, resolution)
    whole = Window.of(sample, grid, xmax)
    values, counts = whole.values, whole.counts
    if whole.intervals:
        values, counts = lower_ends(whole)
        values, counts = values[np.isfinite(values)], counts[np.isfinite(values)]
        values = values + 0.5 * family.whole_numbers
        heaped = np.zeros(values.size, dtype=bool)
    else:
        heaped = _heaps(values, counts, whole.rounding)
    if isinstance(grid, Steps) and grid.direction != "nearest":
        values = grid.edges(values)[0]
    if values.size == 0:
        return []
    remaining, places = at_or_above(counts), [0]
    rank = remaining[0] / _RATIO
    while rank >= least:
        place = int(np.searchsorted(-remaining, -math.ceil(rank), side="right")) - 1
        place = max(place, places[-1] + 1)
        if place >= values.size or remaining[place] < least:
            break
        before_next = np.searchsorted(-remaining, -max(rank / _RATIO, least), side="right")
        if before_next > place:
            place += int(heaped[place:before_next].argmin())
        places.append(place)
        rank = min(rank, remaining[place] * _RATIO**0.5) / _RATIO
    return list(values[places].tolist())


def _heaps(values: Floats, counts: Floats, grid: Rounding | None) -> Flags:
    """Which values are tied more than their rounding explains.

    Only the gap below a value is used, so that the choice of a rung says nothing of those above.
    """
    heaped = counts > 1
    if grid is not None:
        low, high = grid.edges(values)
        heaped &= high - low < _RARE_TIE * np.diff(values, prepend=values[:1])
    return heaped


def screened_fit(window: Window, family: Family) -> Fit | None:
    """The fit, or None if the family misfits so grossly that no surrogates are needed to say so.

    A long tail is first tried through random subsamples, which are far quicker to fit.
    """
    for size in _SUBSAMPLES:
        if 8 * size <= window.n and 2 * size <= window.values.size:
            few = _subsample(window, size)
            try:
                # Drawing with replacement adds the subsample's own chance to the data's.
                if is_gross(fit_alike(few, family), 1 + size / window.n):
                    return None
            except InputError:
                continue
    fitted = fit_window(window, family)
    return fitted if passes_screen(fitted) else None


def passes_screen(fit: Fit) -> bool:
    return not (is_gross(fit.moving) or hides_an_outlier(fit.moving))


def _subsample(window: Window, size: int) -> Window:
    ranks = np.random.default_rng(size).integers(window.n, size=size)
    if window.n > window.values.size:
        ranks = np.searchsorted(np.cumsum(window.counts), ranks, side="right")
    places, counts = np.unique(ranks, return_counts=True)
    return window.taking(places, counts.astype(np.float64))


def hides_an_outlier(fit: Fit, level: float = SCREEN_LEVEL) -> bool:
    """Whether the fit gives the largest value with a chance below `level`, and surrogates must."""
    return fit.n * _chance_of_largest(fit) < level and _as_good_limit(fit) is not None


def starts_with_a_stray(fit: Fit) -> bool:
    """Whether the value on the lower cutoff lies where the fit has next to no density."""
    return fit.window.start != "support" and _is_stray(fit, 0, _STRAY)


def _is_stray(fit: Fit, end: int, ratio: float) -> bool:
    """Whether the first (0) or last (-1) value lies on the end of the range, far from the next.

    Given the next value, the chance of one this far out is at most about the ratio of the density
    there to the mean density between the two, wherever the family really ends.
    """
    window = fit.window
    if window.intervals or fit.rest or window.values[end] != window.value_range[end]:
        return False
    pair = window.values[-2:] if end else window.values[:2]
    between = np.ptp(fit.distribution.cdf(pair))
    at_end = max(pair[end], window.xmin)  # A fitted start can lie above its cell's point.
    return bool(fit.distribution.pdf(at_end) * np.ptp(pair) < ratio * between)


def held_strays(fit: Fit) -> list[float]:
    """The single values on a cutoff, far from the rest, that every surrogate would copy."""
    window = fit.window
    found = {0: starts_with_a_stray(fit), -1: _is_stray(fit, -1, RARE)}
    return [float(window.values[end]) for end in found if found[end] and window.counts[end] == 1]


def testable(fit: Fit, scheme: Scheme) -> Fit:
    """The fit to draw surrogates from, so that they do not copy a value that speaks against it.

    A cutoff that lies on a stray removes next to none of the family, so it is dropped. A fit that
    hides an outlier becomes a member of its limiting family, unless a particular chain was asked
    for. If neither applies, `fit` itself is returned.
    """
    if scheme.method in MODEL_FREE:
        return fit
    if fit.rest:
        rest = _as_limit(fit.rest, scheme)
        return fit if rest is fit.rest else replace(fit, rest=rest)
    if strays := held_strays(fit):
        window, family = fit.window, fit.family
        with suppress(InputError):
            if window.values[-1] in strays:
                window = replace(window, xmax=family.support[1])
            fit = fit_window(
                all_values(window, family) if window.values[0] in strays else window, family
            )
    return _as_limit(fit, scheme)


def _as_limit(fit: Fit, scheme: Scheme) -> Fit:
    free = scheme.method == "constrained" and scheme.sampler != "paper" and not scheme.transitions
    if free and fit.n * _chance_of_largest(fit) < RARE and (limit := _as_good_limit(fit)):
        return replace(fit, distribution=limit.distribution, limit_family=limit.family)
    return fit


def has_a_near_outlier(fit: Fit) -> bool:
    """Whether it hides an outlier that is still within reach of the general sampler's chain."""
    return _chance_of_largest(fit) >= float(ndtr(-FARTHEST_DATA)) and hides_an_outlier(fit, RARE)


def _chance_of_largest(fit: Fit) -> float:
    largest = fit.window.taking(slice(-1, None)).bounds[0]
    has_chain = fit.distribution.family == fit.family and fit.distribution.constraint is not None
    return (
        float(fit.distribution.sf(largest)[0]) if has_chain and largest < fit.window.xmax else 1.0
    )


def _as_good_limit(fit: Fit) -> Fit | None:
    """At a limit, a fit cannot follow the spread that one value makes. Surrogates keep it."""
    least = fit.log_likelihood - _INDISTINCT
    limits = fits_of_limits(fit.family, fit.window) if fit.window.start != "support" else []
    return next((limit for limit in limits if limit.log_likelihood > least), None)


def is_gross(fit: Fit, variance: float = 1.0) -> bool:
    return fit.ks * math.sqrt(fit.n / variance) > _GROSS


def has_a_gross_tail(fit: Fit) -> bool:
    """Whether so many values lie too far out, or too far in, that no surrogates need be drawn.

    KS is blind there. Under a given distribution, the chance that any of the n values departs from
    its rank by a log-likelihood ratio of t is at most 2n·exp(-t), by Chernoff's bound. Each rank
    is allowed an error of one, since a fit may put one value right at either end of its range.
    """
    window, n = fit.window, fit.n
    if window.intervals:
        return False
    half = np.geomspace(1, n / 2, _RANKS_IN_A_HALF).round()
    below = np.union1d(half, n - 1 - half)
    cells = window.values[np.searchsorted(np.cumsum(window.counts), below, side="right")]
    logs = fit.distribution.logsf(np.stack(window.bounds_of(cells)))
    nearest = np.clip(np.log1p(-(below + 0.5) / n), logs[1], logs[0])
    expected = -n * np.expm1(nearest)
    seen = np.clip(expected, below, below + 1)
    ratios = rel_entr(seen, expected) + rel_entr(n - seen, n * np.exp(nearest))
    return bool(ratios.max() > math.log(2 * n / SCREEN_LEVEL))


def fits_up_to(
    sample: Sample, fit: Fit, xmax: float | None, resolution: Resolution
) -> Iterator[Fit]:
    """The fits at the rungs that a test at a chosen cutoff must answer for, the highest last.

    These are the rungs below the cutoff that pass the screen, and the first at or above it.
    """
    for rung in rungs(sample, fit.family, xmax, resolution, FEWEST_VALUES):
        last = rung >= fit.window.xmin
        try:
            window = take_window(sample, fit.family, rung, xmax, resolution)
            found = fit_window(window, fit.family) if last else screened_fit(window, fit.family)
        except InputError:
            found = None
        if found and found.window.intervals and found.window.values.size < found.n_parameters + 2:
            break  # So few bins leave nothing to test.
        if found is not None:
            yield found
            if last:
                return
        elif last:
            break
    yield fit
