"""Far values that surrogates would copy, and the fit to draw from so that they do not."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from surrogate_core.fitting import (
    Fit,
    all_values,
    fit_window,
    fits_of_limits,
)
from surrogate_core.inference.schemes import MODEL_FREE, Scheme
from surrogate_core.runtime import InputError
from surrogate_core.sampling import FARTHEST_DATA

RARE = 0.01
"""About the most that each change of surrogates adds to the chance of ruling out a true family."""
_INDISTINCT = 0.5
"""In log-likelihood: one standard error."""
_STRAY = 0.05
"""An exponential tail has so low a density ratio with chance `RARE`. A power-law tail, as an upper
one may be, has any ratio with about that same chance."""


def hides_an_outlier(fit: Fit, level: float) -> bool:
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
    if fit.rest or window.values[end] != window.value_range[end]:
        return False
    outermost = window.entries.taking(slice(-2, None) if end else slice(2))
    if not outermost.is_point.all():
        return False
    pair = outermost.values
    between = np.ptp(fit.distribution.cdf(pair))
    at_end = max(pair[end], window.xmin)  # A fitted start can lie above its cell's point.
    return bool(fit.distribution.pdf(at_end) * np.ptp(pair) < ratio * between)


def held_strays(fit: Fit) -> list[float]:
    """The single values on a cutoff, far from the rest, that every surrogate would copy."""
    window = fit.window
    found = {0: starts_with_a_stray(fit), -1: _is_stray(fit, -1, RARE)}
    return [float(window.values[end]) for end in found if found[end] and window.counts[end] == 1]


def far_value(fit: Fit, scheme: Scheme) -> float | None:
    """A value that speaks against the fit, if there is one that a pass would overlook.

    It counts even if the surrogates let go of it, since most statistics cannot see one value.
    """
    if scheme.method in MODEL_FREE or fit.moving.window.is_table:
        return None
    if strays := held_strays(fit):
        return strays[0]
    hidden = scheme.method == "constrained" and hides_an_outlier(fit.moving, RARE)
    return float(fit.moving.window.values[-1]) if hidden else None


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
