"""Many chains side by side, one to a column, all moving the same three rows at a time.

The rows come from a schedule that does not depend on the values, so each lane is a valid chain by
itself, and the loop over lanes compiles to vector instructions.
"""

import math

import numpy as np

from surrogate_core.kernels.bits import Word, below, halves, word
from surrogate_core.kernels.jit import inlined, kernel, routine
from surrogate_core.kernels.sampling.moves import Move, apply_move
from surrogate_core.runtime import Floats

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
