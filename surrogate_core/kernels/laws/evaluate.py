"""One law at many points: density, survival, quantiles, draws, and spreading over cells."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.jit import kernel
from surrogate_core.kernels.laws.base import draw, log_pdf, log_sf, normalised
from surrogate_core.runtime import Floats

_MOST_PIECES = 1024
_TINY = 1e-300
_NEWTON_STEPS, _HALVINGS = 8, 64
_SETTLED = 1e-9
"""One more Newton step leaves an error of about the square of this."""


@kernel
def evaluate(law: Any, y: Floats, density: bool) -> Floats:
    """The log density at each y, or else the log survival."""
    law = normalised(law, law.rate, law.bend, law.top)
    out = np.empty(y.size)
    for place in range(y.size):
        if not density:
            out[place] = log_sf(law, y[place]) if y[place] > 0.0 else 0.0
        elif 0.0 <= y[place] <= law.top:
            out[place] = log_pdf(law, y[place])
        else:
            out[place] = -math.inf
    return out


@kernel
def invert(law: Any, log_survivals: Floats, top: float) -> Floats:
    """The least y at which the log survival has fallen to each value.

    Newton's method starts from the last answer, and halving in log y takes over if it stalls.
    """
    law = normalised(law, law.rate, law.bend, law.top)
    out, y = np.empty(log_survivals.size), min(1.0, top / 2)
    for place in range(out.size):
        low, high = _TINY, top
        for count in range(_NEWTON_STEPS + _HALVINGS):
            beyond = log_sf(law, y)
            excess = beyond - log_survivals[place]
            low, high = (y, high) if excess > 0 else (low, y)
            step = excess * math.exp(beyond - log_pdf(law, y)) if count < _NEWTON_STEPS else np.nan
            if abs(excess) <= -_SETTLED * log_survivals[place] and low <= y + step <= high:
                high = y + step
                break
            y = y + step if low < y + step < high else math.sqrt(low) * math.sqrt(high)
        out[place] = y = high
    return out


@kernel
def fill_with_draws(law: Any, out: Floats, seed: Word) -> None:
    law = normalised(law, law.rate, law.bend, law.top)
    for place in range(out.size):
        out[place] = draw(law, word(seed, place))


@kernel
def spread(law: Any, low: Floats, high: Floats, counts: Floats, seed: Word, out: Floats) -> None:
    """Place each cell's values inside it by the law's density, one in each equal slice of it.

    The slices keep the spread values' moments close to what the cells imply, so that a verdict
    hardly depends on the seed.
    """
    law = normalised(law, law.rate, law.bend, law.top)
    mass = np.empty(_MOST_PIECES)
    filled = 0
    for cell in range(counts.size):
        start, width = low[cell], min(high[cell], law.top) - low[cell]
        middle = log_pdf(law, start + 0.5 * width)
        left, right = log_pdf(law, start), log_pdf(law, start + width)
        pieces = 1 + int(min(128 * (abs(left - middle) + abs(right - middle)), _MOST_PIECES - 1))
        highest, total = max(left, middle, right), 0.0
        for piece in range(pieces):
            height = log_pdf(law, start + width * (piece + 0.5) / pieces) - highest
            mass[piece] = math.exp(min(max(height, -600.0), 600.0))
            total += mass[piece]
        piece, passed = 0, 0.0
        for member in range(int(counts[cell])):
            target = total * (member + unit(word(seed, filled))) / counts[cell]
            while piece < pieces - 1 and passed + mass[piece] < target:
                passed += mass[piece]
                piece += 1
            out[filled] = start + width * (piece + min((target - passed) / mass[piece], 1)) / pieces
            filled += 1
