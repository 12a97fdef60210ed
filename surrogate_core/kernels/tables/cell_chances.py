"""The probabilities of cells, from the log survival function at their edges."""

import math

import numpy as np

from surrogate_core.kernels import vector_math
from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints

_FEWEST_DIGITS = 1e-6
"""Two logarithms that agree this closely leave ten digits, and Newton's stencil needs them all."""


@kernel
def log_cell_chances(above: Floats, starts: Ints, stops: Ints) -> Floats:
    """Each row's log probability of each cell; NaN if it is too narrow or too far out to tell."""
    logs, falls = np.empty((len(above), starts.size)), np.empty(starts.size)
    for row in range(len(above)):
        edges, found = above[row], logs[row]
        for cell in range(starts.size):
            found[cell] = edges[np.uint64(starts[cell])]
            falls[cell] = edges[np.uint64(stops[cell])] - found[cell]
        for cell in range(starts.size):
            sound = falls[cell] < _FEWEST_DIGITS * found[cell] - 1e-290
            found[cell] = found[cell] if sound else math.nan
            falls[cell] = -vector_math.expm1(falls[cell] if sound else -1.0)
        for cell in range(starts.size):
            found[cell] += vector_math.log(falls[cell])
    return logs
