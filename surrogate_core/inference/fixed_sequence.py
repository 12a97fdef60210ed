"""A fixed-sequence test of candidate cutoffs, which are set by rank and tested from the lowest up.

A family that holds above one cutoff holds above every higher one. So a true family is wrongly
ruled out at every candidate up to some point only if it is at the first true one: a chance of α.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import rel_entr

from surrogate_core.data import (
    FEWEST_VALUES,
    Observations,
    Resolution,
    Steps,
    Window,
    at_or_above,
    dependence_in,
)
from surrogate_core.families import Family
from surrogate_core.fitting import (
    Fit,
    fit_alike,
    fit_window,
    grid_under,
    take_window,
)
from surrogate_core.inference.blind_spots import hides_an_outlier
from surrogate_core.runtime import Flags, InputError

SCREEN_LEVEL = 1e-4
"""The most that each screen can add to the chance of ruling out a true family."""


_RATIO = math.sqrt(2)
_GROSS = math.sqrt(math.log(2 / SCREEN_LEVEL) / 2)
"""P(√n·KS > c) ≤ 2·exp(-2c²) for a given distribution (Massart, 1990), and a fit is closer."""
_RANKS_IN_A_HALF = 40
_SUBSAMPLES = (1000, 25_000)
_RARE_TIE = 0.01
"""A tie has about the chance of a cell's width over the gap between values."""


def candidate_cutoffs(
    sample: Observations, family: Family, xmax: float | None, resolution: Resolution, least: int
) -> list[float]:
    """The values of rank N, N/√2, N/2 and so on from the top, down to `least`.

    Where ties give a rank the value of the candidate before, it takes the next value up. For bins,
    censored values and values rounded down or up, a candidate is the lower end of an interval.
    A candidate steps over heaps, since a cutoff right at one makes it look like a steep start.
    """
    grid = grid_under(family, sample, resolution)
    whole = Window.of(sample, grid, xmax)
    values, counts = whole.starts
    values, counts = values[np.isfinite(values)], counts[np.isfinite(values)]
    heaped = np.isin(values, whole.values[_heaps(whole)])
    if family.whole_numbers:
        values = np.ceil(values)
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


def _heaps(window: Window) -> Flags:
    """Which values are tied more than their rounding explains.

    Only the gap below a value is used, so that the choice of a cutoff says nothing of those above.
    """
    (low, high), gaps = window.uncut_bounds, np.diff(window.values, prepend=window.values[:1])
    return np.asarray((window.counts > 1) & (high - low <= _RARE_TIE * gaps))


def step_in(sample: Observations, window: Window) -> int:
    """Return into how many sets of independent values those in the window fall.

    The screens' distances are convex, so one that passes k times a bound does so in some set.
    """
    return found.step if (found := dependence_in(sample, window)) else 1


def screened_fit(window: Window, family: Family, step: int = 1) -> Fit | None:
    """The fit, or None if the family misfits so grossly that no surrogates are needed to say so.

    A long tail is first tried through random subsamples, which are far quicker to fit.
    """
    for size in _SUBSAMPLES:
        if 8 * size <= window.n and 2 * size <= window.values.size:
            few = window.subsample(np.random.default_rng(size).integers(window.n, size=size))
            try:
                # Drawing with replacement adds the subsample's own chance to the data's.
                if is_gross(fit_alike(few, family), 1 + step * size / window.n):
                    return None
            except InputError:
                continue
    fitted = fit_window(window, family)
    return fitted if passes_screen(fitted, step) else None


def passes_screen(fit: Fit, step: int = 1) -> bool:
    return not (is_gross(fit.moving, step) or hides_an_outlier(fit.moving, SCREEN_LEVEL))


def is_gross(fit: Fit, variance: float = 1.0) -> bool:
    return fit.ks * math.sqrt(fit.n / variance) > _GROSS


def has_a_gross_tail(fit: Fit, step: int = 1) -> bool:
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
    return bool(ratios.max() > step * math.log(2 * n / SCREEN_LEVEL))


def fits_up_to(
    sample: Observations, fit: Fit, xmax: float | None, resolution: Resolution
) -> Iterator[Fit]:
    """The fits at the candidates that a test at a chosen cutoff must answer for, the highest last.

    These are the ones below the cutoff that pass the screen, and the first at or above it.
    """
    for xmin in candidate_cutoffs(sample, fit.family, xmax, resolution, FEWEST_VALUES):
        last = xmin >= fit.window.xmin
        try:
            window = take_window(sample, fit.family, xmin, xmax, resolution)
            if last:
                found: Fit | None = fit_window(window, fit.family)
            else:
                found = screened_fit(window, fit.family, step_in(sample, window))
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
