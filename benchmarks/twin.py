"""The paper's chain, a move at a time in plain Python: the tests' oracle and the speed baseline."""

import math

import numpy as np

from surrogate_core.runtime import Floats

LOG_FAMILIES = ("powerlaw", "lognormal")

PLANE = np.array([[0, 2], [-math.sqrt(3), -1], [math.sqrt(3), -1]]) / math.sqrt(6)
"""Its columns span the plane at right angles to (1, 1, 1)."""


def paper_surrogate(x: Floats, family: str, xmin: float, rng: np.random.Generator) -> Floats:
    y, n = np.log(x / xmin) if family in LOG_FAMILIES else x - xmin, len(x)
    for _ in range(math.ceil(n * (math.log2(n) + 10))):
        if family in ("powerlaw", "exponential"):
            i, j = rng.choice(n, 2, replace=False)
            total = y[i] + y[j]
            y[i] = rng.uniform(0, total)
            y[j] = total - y[i]
        else:
            triple = rng.choice(n, 3, replace=False)
            total, squares = y[triple].sum(), (y[triple] ** 2).sum()
            radius = math.sqrt(max(squares - total**2 / 3, 0))
            angle = rng.uniform(0, 2 * math.pi)
            moved = total / 3 + radius * PLANE @ [math.cos(angle), math.sin(angle)]
            if moved.min() >= 0:
                y[triple] = moved
    return xmin * np.exp(y) if family in LOG_FAMILIES else xmin + y
