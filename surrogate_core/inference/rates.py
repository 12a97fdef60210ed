"""The uncertainty of a rate that was found by counting."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.runtime import Floats


def wilson_interval(hits: ArrayLike, trials: float) -> tuple[Floats, Floats]:
    """Wilson's 95% interval, which stays sensible at rates of 0 and 1."""
    counts = np.rint(hits)
    ends = np.array([_interval(int(k), round(trials)) for k in counts.ravel()]).reshape(-1, 2)
    return ends[:, 0].reshape(counts.shape), ends[:, 1].reshape(counts.shape)


@lru_cache(maxsize=4096)  # A growing curve asks again for each of its finished points.
def _interval(hits: int, trials: int) -> tuple[float, float]:
    from scipy.stats import binomtest  # Slow to import, and the first page must not wait.

    found = binomtest(hits, trials).proportion_ci(method="wilson")
    return float(found.low), float(found.high)
