"""The uncertainty of a rate that was found by counting."""

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.runtime.arrays import Floats

_Z_95 = 1.959963984540054


def wilson_interval(hits: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats]:
    """Wilson's 95% interval, which stays sensible at rates of 0 and 1."""
    k, n = np.asarray(hits, dtype=np.float64), np.asarray(trials, dtype=np.float64)
    centre = (k + _Z_95**2 / 2) / (n + _Z_95**2)
    reach = _Z_95 * np.sqrt(k * (n - k) / n + _Z_95**2 / 4) / (n + _Z_95**2)
    return np.where(k == 0, 0.0, centre - reach), np.where(k == n, 1.0, centre + reach)
