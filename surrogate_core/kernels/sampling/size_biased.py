"""Moves aimed at the large values, which uniform triples bring together too seldom."""

import numpy as np

from surrogate_core.kernels.bits import Word, below, halves, unit, word
from surrogate_core.kernels.jit import inlined, kernel, routine
from surrogate_core.kernels.sampling.moves import Move, apply_move, size_of
from surrogate_core.runtime import Floats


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
