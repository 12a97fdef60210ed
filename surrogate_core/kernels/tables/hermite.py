"""Piecewise cubics through given values and slopes."""

import math

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats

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
