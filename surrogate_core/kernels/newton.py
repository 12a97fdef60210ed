"""The arithmetic of Newton's steps, on arrays so small that NumPy's calls would be the cost."""

import math

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats


@kernel
def newton_step(
    eigenvalues: Floats, mixes: Floats, steps: Floats, gradient: Floats, most: float
) -> tuple[Floats, float, float]:
    """The Newton step, its predicted gain, and its longest move along one eigenvector.

    Derivatives are in units of the rows of `steps`, and the rows of `mixes` are the eigenvectors
    of minus the Hessian. Along each, the move is uphill and no longer than `most`.
    """
    d = gradient.size
    step, direction, promise, longest = np.empty(d), np.empty(d), 0.0, 0.0
    for j in range(d):
        step[j] = 0.0
    for k in range(d):
        square = slope = 0.0
        for j in range(d):
            direction[j] = 0.0
            for i in range(d):
                direction[j] += mixes[k, i] * steps[i, j]
            square += direction[j] * direction[j]
            slope += mixes[k, j] * gradient[j]
        length = math.sqrt(square)
        slope /= length
        move = slope / max(abs(eigenvalues[k]) / square, abs(slope) / most + 1e-300)
        promise, longest = promise + 0.5 * move * slope, max(longest, abs(move))
        for j in range(d):
            step[j] += move / length * direction[j]
    return step, promise, longest


@kernel
def back_to_the_ridge(sides: Floats, levels: Floats, widths: Floats, most: float) -> Floats:
    """For each point, the uphill move along each axis that a parabola suggests; 0 if none does.

    For each point in turn, `sides` holds the values `widths` forward on each axis, and then back.
    """
    d = widths.size
    moves = np.empty((levels.size, d))
    for point in range(levels.size):
        for k in range(d):
            forward = sides[2 * d * point + k] - levels[point]
            back = sides[2 * d * point + d + k] - levels[point]
            move = (forward - back) / (2 * abs(forward + back)) * widths[k]
            moves[point, k] = min(max(move, -most), most) if move == move else 0.0
    return moves
