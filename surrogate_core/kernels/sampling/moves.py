"""Direct draws, and chains of moves that change up to three values and keep a constraint.

Each move is reversible for the uniform distribution on its constraint. A refused move stays put:
trying other values until one is allowed would bias the chain.

Many chains run side by side, one to a column (a lane), all moving the same three rows at a time.
The rows come from a schedule that does not depend on the values, so each lane is a valid chain by
itself, and the loop over lanes compiles to vector instructions. Size-biased moves aim at the large
values, which uniform triples bring together too seldom.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from surrogate_core.kernels.bits import (
    Word,
    below,
    bits_of_float,
    float_of_bits,
    halves,
    signed_unit,
    unit,
    word,
)
from surrogate_core.kernels.jit import generic, implements, inlined, kernel, routine, summing_kernel
from surrogate_core.runtime import Floats


@kernel
def fill_uniform(out: Floats, seed: Word) -> None:
    for row in range(out.shape[0]):
        line, start = out[row], row * out.shape[1]
        for column in range(line.size):
            line[column] = unit(word(seed, start + column))


@summing_kernel
def rescale_rows(rows: Floats, total: float) -> None:
    """Scale each row to the sum `total`."""
    for row in range(rows.shape[0]):
        line, drawn = rows[row], 0.0
        for column in range(line.size):
            drawn += line[column]
        scale = total / drawn
        for column in range(line.size):
            line[column] *= scale


@kernel
def shuffle_rows(rows: Floats, seed: Word) -> None:
    n = rows.shape[1]
    for row in range(rows.shape[0]):
        line = rows[row]
        for column in range(n - 1, 0, -1):
            other = below(word(seed, row * n + column), column + 1)
            line[column], line[other] = line[other], line[column]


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


MOVES_PER_ROW_IN_A_PASS = 10


@inlined
def distinct_rows(schedule: Word, turn: int, n: int) -> tuple[int, int, int]:
    first, second = halves(word(schedule, 2 * turn))
    i, j, k = below(first, n), below(second, n - 1), below(word(schedule, 2 * turn + 1), n - 2)
    j += j >= i
    k += k >= min(i, j)
    k += k >= max(i, j)
    return i, j, k


@kernel
def sweep(
    move: Move,
    state: Floats,
    block: Floats,
    transitions: int,
    schedule: Word,
    noise: Word,
    backward: bool,
) -> None:
    """Advance every lane of `state` (values × lanes); `backward` replays the schedule in reverse.

    A state with more rows than `block` is worked on a block at a time, so that it stays in cache.
    Each pass deals the rows into blocks afresh.
    """
    n = state.shape[0]
    blocks = -(-n // block.shape[0])
    passes = 1 if blocks == 1 else max(1, transitions // (MOVES_PER_ROW_IN_A_PASS * n))
    visits = passes * blocks
    for count in range(visits):
        visit = visits - 1 - count if backward else count
        place = visit % blocks
        first, last = place * n // blocks, (place + 1) * n // blocks
        stride, row = _deal(schedule, visit // blocks, n) if blocks > 1 else (1, 0)
        row = (row + first * stride) % n
        rows = block[: last - first] if blocks > 1 else state
        if blocks > 1:
            _exchange(state, rows, row, stride, True)
        start, stop = visit * transitions // visits, (visit + 1) * transitions // visits
        _run(move, rows, start, stop, schedule, noise, backward)
        if blocks > 1:
            _exchange(state, rows, row, stride, False)


@routine
def _run(
    move: Move, rows: Floats, start: int, stop: int, schedule: Word, noise: Word, backward: bool
) -> None:
    n, lanes = rows.shape
    turn, direction = (stop - 1, -1) if backward else (start, 1)
    i, j, k = distinct_rows(schedule, turn, n)
    for _ in range(stop - start):
        a, b, c = rows[np.uint64(i)], rows[np.uint64(j)], rows[np.uint64(k)]
        turn += direction
        i, j, k = distinct_rows(schedule, turn, n)  # a turn early, so that no load waits for them
        for lane in range(lanes):
            bits = word(noise, turn * lanes + lane)
            a[lane], b[lane], c[lane] = apply_move(move, a[lane], b[lane], c[lane], bits)


@routine
def _deal(schedule: Word, number: int, n: int) -> tuple[int, int]:
    """A stride coprime to n and a first row: together, a permutation of the rows."""
    first, second = halves(word(schedule, -1 - number))
    stride = 1 + below(first, n - 1)
    while math.gcd(stride, n) != 1:
        stride += 1
    return stride, below(second, n)


@routine
def _exchange(state: Floats, rows: Floats, row: int, stride: int, load: bool) -> None:
    n, lanes = state.shape
    for place in range(rows.shape[0]):
        source, target = (state[row], rows[place]) if load else (rows[place], state[row])
        for lane in range(lanes):
            target[lane] = source[lane]
        row += stride
        if row >= n:
            row -= n


@kernel
def copy_lanes(state: Floats, first: int, out: Floats) -> None:
    """Copy lanes `first` onwards into the rows of `out`, a cache-sized tile at a time."""
    n = state.shape[0]
    for start in range(0, n, 128):
        for lane in range(out.shape[0]):
            for row in range(start, min(start + 128, n)):
                out[lane, row] = state[row, first + lane]


@kernel
def size_biased_moves(move: Move, state: Floats, transitions: int, noise: Word) -> None:
    """In each lane, move two values chosen in proportion to their size and one chosen uniformly.

    The total size is fixed, so a triple's chance is proportional to `_pair_sizes`; a Metropolis
    step corrects for the change in it. A repeated index stays put.
    """
    n, lanes = state.shape
    tree = np.empty(2 * n)  # node p holds the sum of nodes 2p and 2p + 1; the leaves start at n
    for lane in range(lanes):
        values = state[:, lane]
        for row in range(n):
            tree[n + row] = size_of(move, values[row])
        for node in range(n - 1, 0, -1):
            tree[node] = tree[2 * node] + tree[2 * node + 1]
        for turn in range(transitions):
            _attempt(move, values, tree, word(noise, lane * transitions + turn))


@routine
def _attempt(move: Move, values: Floats, tree: Floats, seed: Word) -> None:
    n = values.size
    row_bits, role_bits = halves(word(seed, 0))
    i, j, k = _pick(tree, unit(word(seed, 1))), _pick(tree, unit(word(seed, 2))), below(row_bits, n)
    if i == j or j == k or k == i:
        return
    for _ in range(below(role_bits, 3)):
        i, j, k = j, k, i
    a, b, c = values[i], values[j], values[k]
    x, y, z = apply_move(move, a, b, c, word(seed, 3))
    if x != a and unit(word(seed, 4)) * _pair_sizes(move, a, b, c) < _pair_sizes(move, x, y, z):
        values[i], values[j], values[k] = x, y, z
        _update(tree, n + i, size_of(move, x))
        _update(tree, n + j, size_of(move, y))
        _update(tree, n + k, size_of(move, z))


@inlined
def _pair_sizes(move: Move, a: float, b: float, c: float) -> float:
    x, y, z = size_of(move, a), size_of(move, b), size_of(move, c)
    return x * y + z * (x + y)


@routine
def _pick(tree: Floats, share: float) -> int:
    n = tree.size // 2
    node, remaining = 1, share * tree[1]
    while node < n:
        left = tree[2 * node]
        go_right = remaining >= left
        remaining -= left * go_right
        node = 2 * node + go_right
    return node - n


@routine
def _update(tree: Floats, node: int, size: float) -> None:
    tree[node] = size
    while node > 1:
        size += tree[node ^ 1]
        node >>= 1
        tree[node] = size
