"""Reading tabulated functions: cubic interpolation, numbered rows and cell probabilities."""

import math

import numpy as np

from surrogate_core.kernels import vector_math
from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints

_STRIDES = 6


@kernel
def interpolate(knots: Floats, pieces: Floats, x: Floats, decays: bool) -> Floats:
    """Evaluate a piecewise cubic whose row j has the coefficients in powers of x - knots[j].

    Beyond the knots the function is straight, or with `decays` exponential below the first. The
    search starts from the last point's piece, which makes it quick for ascending points; SciPy's
    `PPoly` does the same but holds the GIL.
    """
    out, last, j = np.empty(x.size), knots.size - 1, 0
    for place in range(x.size):
        point = x[place]
        if not point >= knots[0]:
            rise = pieces[0, 1] * (point - knots[0])
            start = pieces[0, 0]
            out[place] = start * math.exp(rise / start) if decays else start + rise
            continue
        if point >= knots[last]:
            out[place] = pieces[last, 0] + pieces[last, 1] * (point - knots[last])
            continue
        if knots[j] <= point and j + _STRIDES <= last and point < knots[j + _STRIDES]:
            passed = 0
            for ahead in range(1, _STRIDES):
                passed += knots[j + ahead] <= point
            j += passed
        else:
            j, span = 0, last
            while span > 1:
                half = span >> 1
                j += half * (knots[j + half] <= point)
                span -= half
        u = point - knots[j]
        out[place] = pieces[j, 0] + u * (pieces[j, 1] + u * (pieces[j, 2] + u * pieces[j, 3]))
    return out


def hermite_pieces(knots: Floats, values: Floats, slopes: Floats) -> Floats:
    """Coefficients for `interpolate`, along the last axis of `values`."""
    widths = np.diff(knots)
    chords, first, second = np.diff(values) / widths, slopes[..., :-1], slopes[..., 1:]
    pieces = np.zeros((*values.shape, 4))
    pieces[..., 0], pieces[..., 1] = values, slopes
    pieces[..., :-1, 2] = (3 * chords - 2 * first - second) / widths
    pieces[..., :-1, 3] = (first + second - 2 * chords) / widths / widths
    return pieces


@kernel
def listed_pairs(pairs: Floats, numbers: Floats, first: float) -> tuple[Floats, Floats, Ints]:
    """Look up row `number - first` of `pairs`, and list the places of the numbers outside it."""
    left, right = np.empty(numbers.size), np.empty(numbers.size)
    unlisted, count = np.empty(numbers.size, np.int64), 0
    for place in range(numbers.size):
        row = numbers[place] - first
        if 0 <= row < len(pairs):
            left[place], right[place] = pairs[int(row), 0], pairs[int(row), 1]
        else:
            unlisted[count] = place
            count += 1
    return left, right, unlisted[:count]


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
