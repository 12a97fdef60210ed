"""One distribution at many points: density, survival, quantiles and draws."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.bits import Word, word
from surrogate_core.kernels.exceedance.base import draw, log_pdf, log_sf, normalised
from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats

_TINY = 1e-300
_NEWTON_STEPS, _HALVINGS = 8, 64
_SETTLED = 1e-9
"""One more Newton step leaves an error of about the square of this."""


@kernel
def evaluate(dist: Any, y: Floats, density: bool) -> Floats:
    """The log density at each y, or else the log survival."""
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    out = np.empty(y.size)
    for place in range(y.size):
        if not density:
            out[place] = log_sf(dist, y[place]) if y[place] > 0.0 else 0.0
        elif 0.0 <= y[place] <= dist.top:
            out[place] = log_pdf(dist, y[place])
        else:
            out[place] = -math.inf
    return out


@kernel
def invert(dist: Any, log_survivals: Floats, top: float) -> Floats:
    """The least y at which the log survival has fallen to each value.

    Newton's method starts from the last answer, and halving in log y takes over if it stalls.
    """
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    out, y = np.empty(log_survivals.size), min(1.0, top / 2)
    for place in range(out.size):
        low, high = _TINY, top
        for count in range(_NEWTON_STEPS + _HALVINGS):
            beyond = log_sf(dist, y)
            excess = beyond - log_survivals[place]
            low, high = (y, high) if excess > 0 else (low, y)
            step = excess * math.exp(beyond - log_pdf(dist, y)) if count < _NEWTON_STEPS else np.nan
            if abs(excess) <= -_SETTLED * log_survivals[place] and low <= y + step <= high:
                high = y + step
                break
            y = y + step if low < y + step < high else math.sqrt(low) * math.sqrt(high)
        out[place] = y = high
    return out


@kernel
def fill_with_draws(dist: Any, out: Floats, seed: Word) -> None:
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    for place in range(out.size):
        out[place] = draw(dist, word(seed, place))
