"""The root of an increasing function of one variable."""

import math
from typing import Any

from surrogate_core.kernels.jit import generic, routine

_TOLERANCE = 1e-12
_SECANT_STEPS = 12
_MOST_STEPS = 150


@generic()
def residual(equation: Any, x: float) -> float:
    """The function, increasing in x, whose root solves `equation`."""
    raise NotImplementedError


@routine
def find_root(equation: Any, x: float) -> float:
    """Secant steps from x, kept inside a bracket. x and the slope should be of order 1."""
    low, high = -math.inf, math.inf
    slope, reach = 1.0, 2.0
    previous_x = previous_value = math.nan
    for count in range(_MOST_STEPS):
        value = residual(equation, x)
        if value == 0.0:
            return x
        if value < 0.0:
            low = x
        else:
            high = x
        if count:
            slope = (value - previous_value) / (x - previous_x)
        step = -value / slope
        trusted = 0.0 < slope < math.inf and (count < _SECANT_STEPS or count % 2 == 0)
        if trusted and count and abs(step) <= _TOLERANCE * (1 + abs(x)):
            return x + step
        if high - low <= _TOLERANCE * (1 + abs(x)):
            return x
        if math.isinf(high - low):
            if not (trusted and abs(step) < reach):
                step = reach if value < 0.0 else -reach
                reach *= 2
            step = math.copysign(max(abs(step), _TOLERANCE * (1 + abs(x))), step)
        elif not (trusted and low < x + step < high):
            step = 0.5 * (low + high) - x
        previous_x, previous_value = x, value
        x += step
    return x
