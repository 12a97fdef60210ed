"""Where a rising z-value reaches a target, in few evaluations, since each may be a fit."""

import math
from collections.abc import Callable

_CLOSE = 3e-3
"""In z-value. The last secant step, which is not evaluated, leaves far less."""
_MOST_STEPS = 50


def crossing(
    z_value: Callable[[float], float], target: float, start: float, step: float, reach: float
) -> float:
    """Where the z-value reaches the target, from about 0 at `start`; infinite past `reach`."""
    way = math.copysign(1.0, target)
    goal, inner, outer = abs(target), 0.0, math.inf
    before, distance = (0.0, 0.0), step
    for _ in range(_MOST_STEPS):
        reached = way * z_value(start + way * distance)
        if reached < goal:
            if distance >= reach:
                return way * math.inf
            inner = distance
        else:
            outer = distance
        rise = (reached - before[1]) / (distance - before[0])
        guess = distance + (goal - reached) / rise if 0 < rise < math.inf else math.nan
        if abs(reached - goal) < _CLOSE:
            return start + way * (guess if inner <= guess <= outer else distance)
        if outer - inner < 1e-4 * inner:  # The z-value jumps across the target.
            break
        # A secant that has not halved the miss is creeping, and bisection takes over.
        creeping = before[0] > 0 and abs(reached - goal) > abs(before[1] - goal) / 2
        before = distance, reached
        if outer == math.inf:
            farthest = min(6 * distance, reach)
            distance = (
                min(max(guess, 1.5 * distance * creeping), farthest) if guess > inner else farthest
            )
        elif inner < guess < outer and not creeping:
            distance = guess
        else:
            distance = (inner + outer) / 2 if inner else outer / 4
    return start + way * outer
