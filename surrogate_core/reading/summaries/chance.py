"""The odds against an ordinary value equalling a statistic of other values by chance."""

import math
from collections.abc import Callable

import numpy as np

from surrogate_core.runtime import Floats

SURE = 10_000
"""The odds at which a row is left out. Chance reaches odds of k at most once in k tries."""
DOUBTFUL = 100
"""The odds at which a row is pointed out."""

STATISTICS: dict[str, Callable[[Floats], list[float]]] = {
    "count": lambda x: [x.size],
    "standard deviation": lambda x: [x.std(), x.std(ddof=1)],
    "standard error": lambda x: [x.std(ddof=1) / math.sqrt(x.size)],
    "variance": lambda x: [x.var(), x.var(ddof=1)],
    "median": lambda x: [float(np.median(x))],
    "minimum": lambda x: [x.min()],
    "maximum": lambda x: [x.max()],
    "range": lambda x: [np.ptp(x)],
}
"""Besides the sum and the mean, which come from running totals."""
_PROBE = 2_000


def step_of(values: Floats) -> float:
    """The power of ten to which the values are rounded, or 0."""
    probe = values[:: values.size // _PROBE + 1]
    return next((10.0**-d for d in range(8) if (probe.round(d) == probe).all()), 0.0)


def odds_of(statistic: str, value: float, parts: Floats, total: float, step: float) -> float:
    """1 / P(a value like the parts comes this near to their statistic); 0 if it is not near.

    `total` is their sum, and `step` what they are rounded to.
    """
    if statistic in STATISTICS:
        miss = min(abs(value - exact) for exact in STATISTICS[statistic](parts))
    else:
        miss = abs(value - total / (parts.size if statistic == "mean" else 1))
    # Rounded parts miss their rounded total by about the step times √n.
    slack = min(step * (math.sqrt(parts.size) if statistic == "sum" else 0.5), abs(value) / 100)
    own_step = next((10.0**-d for d in range(8) if round(float(value), d) == value), 0.0)
    if not miss <= max(0.501 * own_step, 1e-9 * abs(value)) + slack:
        return 0.0
    return odds_near(value, miss, parts)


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
    return float(1 / max(chance, np.mean(distances <= width / 2)))


def _grid(values: Floats) -> float:
    """The largest number that divides the values, such as 100 for round hundreds."""
    step, largest = step_of(values), float(np.abs(values).max())
    if not step or largest > 2**53 * step:
        return 1e-9 * largest
    return step * int(np.gcd.reduce(np.rint(values / step).astype(np.int64)))
