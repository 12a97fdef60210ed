"""Moves that change up to three values and keep a constraint.

Each is reversible for the uniform distribution on its constraint. A refused move stays put:
trying other values until one is allowed would bias the chain.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from surrogate_core.kernels.bits import (
    Word,
    bits_of_float,
    float_of_bits,
    halves,
    signed_unit,
    unit,
)
from surrogate_core.kernels.jit import generic, implements, inlined

Triple: TypeAlias = tuple[float, float, float]

_ROOT_THIRD = math.sqrt(1 / 3)
_STRIDE_BITS = np.float64(1.1284).view(np.uint64)
_TWO_LEADING_DIGITS = np.uint64(0xFFF8000000000000)


class Move(NamedTuple):
    top: float
    """The upper bound of every value."""
    bottom: float = 0.0
    """The lower bound, which is 0 for every move but `Slide`."""


class Share(Move):
    """Split the sum of a pair anew."""


class WholeShare(Move):
    """Split the sum of a pair of whole numbers anew."""


class FullTurn(Move):
    """Jump anywhere on the circle of triples with the same sum and sum of squares."""


class ShortTurn(Move):
    """Turn along that circle by an angle that suits the length of its allowed arc."""


class Slide(Move):
    """Slide along the curve of triples with the same sum and product."""


@generic(inline=True)
def apply_move(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    raise NotImplementedError


@generic(inline=True)
def size_of(move: Move, value: float) -> float:
    """A measure of size whose total the move keeps."""
    raise NotImplementedError


@inlined
def _least(a: float, b: float) -> float:
    """The smaller number, in one instruction; the built-in `min` also looks for NaN."""
    return a if a < b else b


@inlined
def _most(a: float, b: float) -> float:
    return a if a > b else b


@implements(size_of, Move)
def _plain_size(move: Move, value: float) -> float:
    return value


@implements(size_of, ShortTurn)
def _squared_size(move: Move, value: float) -> float:
    return value * value


@implements(apply_move, Share)
def _share(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    total = a + b
    most = _least(total, move.top)
    least = total - most
    first = least + (most - least) * unit(bits)
    return first, total - first, c


@implements(apply_move, WholeShare)
def _whole_share(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    total = a + b
    most = _least(total, move.top)
    least = total - most
    first = min(least + np.floor((most - least + 1) * unit(bits)), most)
    return first, total - first, c


@inlined
def _turn(top: float, a: float, b: float, c: float, t: float) -> Triple:
    """Rotate about (1, 1, 1) by the angle whose half has the tangent t."""
    half_sine = t / (1 + t * t)
    inward, across = 2 * t * half_sine, 2 * _ROOT_THIRD * half_sine
    centre = (a + b + c) * (1 / 3)
    x = a + inward * (centre - a) + across * (b - c)
    y = b + inward * (centre - b) + across * (c - a)
    z = c + inward * (centre - c) + across * (a - b)
    allowed = (_least(_least(x, y), z) >= 0.0) & (_most(_most(x, y), z) <= top)
    return (x if allowed else a), (y if allowed else b), (z if allowed else c)


@implements(apply_move, FullTurn)
def _full_turn(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    return _turn(move.top, a, b, c, math.tan(math.pi * (unit(bits) - 0.5)))


@implements(apply_move, ShortTurn)
def _short_turn(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    # The allowed arc is about as long as cross / squares. The turn keeps both, so the proposal is
    # symmetric. Subtracting bit patterns divides roughly; keeping two digits makes the stride
    # locally constant, so that rounding errors (from a change of units, say) never grow.
    cross = a * b + (c * (a + b) + 1e-100)
    squares = a * a + (b * b + (c * c + 1e-100))
    ratio = bits_of_float(cross) + _STRIDE_BITS - bits_of_float(squares)
    return _turn(move.top, a, b, c, float_of_bits(ratio & _TWO_LEADING_DIGITS) * signed_unit(bits))


@implements(apply_move, Slide)
def _slide(move: Move, a: float, b: float, c: float, bits: Word) -> Triple:
    # Step log(a) symmetrically; b and c are then the roots of a quadratic. On this curve log(a)
    # has density 1 / |b - c|. The smaller root comes from the product, so no digits cancel.
    step_bits, accept_bits = halves(bits)
    total = a + b + c
    spread = math.sqrt(max(1 - 27 * (a * b * c) / (total * total * total), 0.0))
    t = 0.7 * spread * (2 * (unit(step_bits) + 2.0**-33) - 1)
    shrink = (1 - t) / (1 + t)
    x = a * (1 + t) / (1 - t)
    freed = a - x
    gap_squared = (b - c) ** 2 + freed * (2 * (b + c) + freed) + 8 * b * c * t / (1 + t)
    gap = math.sqrt(max(gap_squared, 0.0))
    large = 0.5 * (b + c + freed + gap)
    small = b * c * shrink / large
    allowed = (
        (gap_squared > 0.0)
        & (b + c + freed > 0.0)
        & (_least(x, small) >= move.bottom)
        & (_most(x, large) <= move.top)
        & (unit(accept_bits) * gap < abs(b - c))
    )
    y, z = (large if b > c else small), (small if b > c else large)
    return (x if allowed else a), (y if allowed else b), (z if allowed else c)
