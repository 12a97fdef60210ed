"""Standard normal draws by Marsaglia and Tsang's ziggurat.

NumPy's generator, called from a kernel, took 7 ns a draw and 70 µs a call; this takes about 2 ns.
"""

import math

import numpy as np

from surrogate_core.kernels.bits import Word, bits_of_float, float_of_bits, signed_unit, unit, word
from surrogate_core.kernels.jit import routine, summing_kernel
from surrogate_core.runtime import Floats

_LAYERS = 256
_BASE = 3.6541528853610088
"""Where the tail begins if all 256 layers are to have the same area."""


def _widths() -> Floats:
    """The width of each layer from the bottom up, the first including the tail; then 0."""
    height = math.exp(-0.5 * _BASE**2)
    area = _BASE * height + math.sqrt(math.pi / 2) * math.erfc(_BASE / math.sqrt(2))
    widths = [area / height, _BASE]
    for _ in range(_LAYERS - 2):
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


_WIDTHS = _widths()
_HEIGHTS = np.exp(-0.5 * _WIDTHS**2)
_LAYER_BITS = np.uint64(_LAYERS - 1)


@routine
def fill_normal(out: Floats, seed: Word) -> None:
    for place in range(out.size):  # This half vectorises.
        out[place] = float_of_bits(word(seed, place))
    for place in range(out.size):
        bits = bits_of_float(out[place])
        layer = bits & _LAYER_BITS
        x = signed_unit(bits) * _WIDTHS[layer]
        out[place] = x if abs(x) < _WIDTHS[layer + np.uint64(1)] else _at_an_edge(bits)


@routine
def _at_an_edge(bits: Word) -> float:
    """The ziggurat's slow path, for the one draw in seventy that is not surely under the curve."""
    seed, count = bits, 0
    while True:
        layer = int(bits & _LAYER_BITS)
        x = float(signed_unit(bits) * _WIDTHS[layer])
        if abs(x) < _WIDTHS[layer + 1]:
            return x
        while layer == 0:
            beyond = -math.log(unit(word(seed, count + 1))) / _BASE
            count += 2
            if -2 * math.log(unit(word(seed, count))) > beyond * beyond:
                return math.copysign(_BASE + beyond, x)
        rise = unit(word(seed, count + 1)) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if _HEIGHTS[layer] + rise < math.exp(-0.5 * x * x):
            return x
        count += 2
        bits = word(seed, count)


@summing_kernel
def fill_sphere(rows: Floats, mean: float, deviation: float, seed: Word) -> None:
    """Normal draws, centred and scaled so that each row has just this mean and deviation."""
    for row in range(rows.shape[0]):
        line, total, squares = rows[row], 0.0, 0.0
        fill_normal(line, word(seed, row))
        for column in range(line.size):
            total += line[column]
            squares += line[column] * line[column]
        centre = total / line.size
        scale = deviation / math.sqrt(squares / line.size - centre * centre)
        for column in range(line.size):
            line[column] = mean + scale * (line[column] - centre)
