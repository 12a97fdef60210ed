"""The odds against an ordinary value equalling a statistic of others by chance."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from surrogate_core.runtime import Floats

SURE = 10_000
"""The odds at which a row is left out. Chance reaches odds of k at most once in k tries."""
DOUBTFUL = 100
"""The odds at which a row is pointed out."""
_PROBE = 2_000
_COSTLY: dict[str, Callable[[Floats], Any]] = {"median": np.median, "SD": lambda x: x.std(ddof=1)}


def step_of(values: Floats) -> float:
    """The power of ten to which the values are rounded, or 0."""
    probe = values[:: values.size // _PROBE + 1]
    return next((10.0**-d for d in range(8) if (probe.round(d) == probe).all()), 0.0)


def odds_of(statistic: str, value: float, parts: Floats, total: float) -> float:
    """1 / P(a value like the parts comes this near to their statistic); 0 if it is not near."""
    known = {"sum": total, "mean": total / parts.size, "count": parts.size}
    exact = known[statistic] if statistic in known else float(_COSTLY[statistic](parts))
    if not (miss := abs(value - exact)) <= 0.51 + abs(value) / 100:
        return 0.0
    # Rounded parts miss their rounded total by about the step times √n.
    slack = step_of(parts) * {"sum": math.sqrt(parts.size), "count": 0}.get(statistic, 0.5)
    rounding = max(0.501 * step_of(np.array([value])), 1e-9 * abs(value))
    return odds_near(value, miss, parts) if miss <= rounding + min(slack, abs(value) / 100) else 0


def odds_near(value: float, miss: float, others: Floats) -> float:
    """1 / (the width of the target × the density of the others there, from the k nearest)."""
    if not value:
        return 1.0  # Zero is the sum and the mean of too many things.
    probe = others[:: others.size // _PROBE + 1]
    width, distances = 2 * miss + _grid(np.append(probe, value)), np.sort(np.abs(probe - value))
    k = min(probe.size, max(3, math.isqrt(probe.size)))
    chance = k / probe.size * width / max(2 * distances[k - 1], width)
    if distances[0] > (largest := np.abs(probe).max()):  # The density falls off beyond the others.
        chance *= max(largest / distances[0], 0.01)
    return 1 / max(float(chance), float(np.mean(distances <= width / 2)))


def _grid(values: Floats) -> float:
    """The largest number that divides the values, such as 100 for round hundreds."""
    step, largest = step_of(values), float(np.abs(values).max())
    if not step or largest > 2**53 * step:
        return 1e-9 * largest
    return step * int(np.gcd.reduce(np.rint(values / step).astype(np.int64)))
