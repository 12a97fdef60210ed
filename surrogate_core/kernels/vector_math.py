"""log and expm1 in plain arithmetic, good to 15 digits. Unlike calls to libm, they vectorise."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.jit import inlined
from surrogate_core.runtime import Floats

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
"""The first has zeros in its last bits, so that whole multiples of it are exact."""
_SQRT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64).item()
_ROUNDER = 1.5 * 2.0**52
"""Added to a small number, it leaves the nearest whole number in the last bits."""
_ROUNDER_BITS = np.float64(_ROUNDER).view(np.int64).item()
_ATANH = tuple(2 / (2 * k + 1) for k in range(9, -1, -1))
_EXPM1 = tuple(1 / math.factorial(k) for k in range(13, 0, -1))


@inlined
def _float_of(bits: Any) -> float:
    return np.int64(bits).view(np.float64)


@inlined
def log(x: float) -> float:
    """log x for finite x > 10⁻³⁰⁰. With x = 2^k·m, log m = 2·atanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _SQRT_HALF_BITS) >> 52
    m = _float_of(bits - (k << 52))
    s = (m - 1.0) / (m + 1.0)
    square, series = s * s, 0.0
    for coefficient in _ATANH:
        series = series * square + coefficient
    power = _float_of(k + _ROUNDER_BITS) - _ROUNDER
    return power * _LN2_HIGH + (s * series + power * _LN2_LOW)


@inlined
def expm1(x: float) -> float:
    """exp(x) - 1 for -∞ ≤ x ≤ 0. With x = k·log 2 + r, it is 2^k·expm1(r) + 2^k - 1."""
    x = x if x > -50.0 else -50.0
    shifted = x * (1 / math.log(2)) + _ROUNDER
    k = shifted - _ROUNDER
    r, series = x - k * _LN2_HIGH - k * _LN2_LOW, 0.0
    for coefficient in _EXPM1:
        series = series * r + coefficient
    scale = _float_of((np.float64(shifted).view(np.int64) - _ROUNDER_BITS + 1023) << 52)
    return scale * (r * series) + (scale - 1.0)


@inlined
def extremes(x: Floats, size: int) -> tuple[float, float]:
    """The minimum and maximum of x[:size] to 10⁻¹⁵, for |x| ≤ 1, found by comparing bits."""
    least = most = np.float64(x[0] + 3.0).view(np.int64)
    for place in range(size):
        bits = np.float64(x[place] + 3.0).view(np.int64)
        least, most = min(least, bits), max(most, bits)
    return _float_of(least) - 3.0, _float_of(most) - 3.0
