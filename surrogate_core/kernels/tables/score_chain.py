"""Standard normal values v, given the sums of some tabulated functions T of them.

This is conditional Monte Carlo (Lindqvist and Taraldsen, 2005) inside a Metropolis-Hastings chain.
A proposal draws normals z and shifts them to v = z + Σ ηₖ gₖ(z), with η chosen to give the sums.
The chain runs on pairs (v, η), with η independent of v and normal with variance 1/n.

The z in one piece of the tables can form a group. Every g is straight there, so if T is smooth, a
group's count, mean and spread give its sums. The search for η then takes no longer for a million
values than for a thousand.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.kernels import vector_math
from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.jit import inlined, routine, summing_kernel, summing_routine
from surrogate_core.kernels.tables.normals import fill_normal
from surrogate_core.runtime import Floats

REACH = 7.0
PIECES = 512
"""The tables cover |v| ≤ REACH in this many even pieces."""
STEP = 2 * REACH / PIECES
STEEPEST = 2.0
"""No g is steeper than this."""

_BLOCK = 256
_MOST_NEWTON_STEPS = 20
_CONVERGED = 2e-5
"""Newton's error is about the square of its last step."""
_SAME_ROOT = 1e-6
_COUNT, _MEAN, _SQUARES, _MOVED, _STRETCH, _TERM, _RISE, _G = range(8)
"""The rows of work, with a column for each group. From the last on, each g and then its slope."""


class Tables(NamedTuple):
    scores: Floats
    """For each T and piece, four coefficients in powers of the distance from its start."""
    shifts: Floats
    """For each g, the intercepts and the slopes of a straight line on each piece."""
    means: Floats
    """What the mean of each T must be."""
    grouped: bool
    """Without it, each z is a group of its own."""


class _Space(NamedTuple):
    pieces: Any
    """Of each z."""
    sums: Floats
    """The count, sum and sum of squares of the z in each piece; zero between proposals."""
    filled: Any
    """Each group's piece."""
    places: Any
    """The piece that each group has moved to."""
    work: Floats
    lines: Floats
    """The map from z to v on each piece."""


@summing_kernel
def advance(
    arrays: tuple[Floats, Floats, Floats, bool],
    states: Floats,
    proposals: int,
    redraw: bool,
    seed: Word,
) -> None:
    """Make `proposals` in each row, which holds the values and then their log-weight.

    A row whose log-weight is -∞ takes the first valid proposal, and one with +∞ takes none. With
    `redraw`, each step starts from a new η and so a new weight; with no proposals, that is all.
    """
    tables = Tables(*arrays)  # A named tuple takes far longer to pass in.
    n, d = states.shape[1] - 1, tables.means.size
    z, v = np.empty(n), np.empty(n)
    eta, root, system = np.empty(d), np.empty(d), np.empty((d, d + 1))
    most = min(n, PIECES) + 1 if tables.grouped else n
    space = _Space(
        np.empty(n, np.uint32),
        np.zeros((PIECES, 4)),
        np.empty(most, np.uint32),
        np.empty(most, np.uint32),
        np.empty((_G + 2 * d, most)),
        np.empty((2, PIECES)),
    )
    for lane in range(states.shape[0]):
        state = states[lane]
        for step in range(max(proposals, 1)):
            own = word(word(seed, lane), step)
            if redraw and state[n] > -math.inf:
                fill_normal(eta, word(own, 0))
                for k in range(d):
                    eta[k] /= math.sqrt(n)
                state[n] = math.inf
                if _increasing(tables.shifts, eta, space):
                    _invert(tables.shifts, eta, state[:n], z)
                    weight = _propose(tables, z, v, root, system, space)
                    apart = 0.0
                    for k in range(d):
                        apart += abs(root[k] - eta[k])
                    if weight > -math.inf and apart < _SAME_ROOT:
                        state[n] = weight
            if proposals == 0:
                break
            fill_normal(z, word(own, 1))
            weight = _propose(tables, z, v, root, system, space)
            if weight > -math.inf and math.log(unit(word(own, 2))) < weight - state[n]:
                for place in range(n):
                    state[place] = v[place]
                state[n] = weight


@summing_kernel
def evaluate(pieces: Floats, v: Floats, out: Floats) -> None:
    """One tabulated function at each v."""
    places, offsets = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK)
    for start in range(0, v.size, _BLOCK):
        block, found = v[start : start + _BLOCK], out[start : start + _BLOCK]
        for i in range(block.size):  # Apart from the look-ups, this vectorises.
            piece = _piece_of(block[i])
            places[i], offsets[i] = piece, block[i] + REACH - piece * STEP
        for i in range(block.size):
            piece, u = places[i], offsets[i]
            c0, c1, c2, c3 = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
            found[i] = c0 + u * (c1 + u * (c2 + u * c3))


@inlined
def _piece_of(v: float) -> Any:
    position = (v + REACH) * (1 / STEP)
    position = position if position > 0.0 else 0.0
    return np.uint32(position if position < PIECES - 1 else PIECES - 1)


@routine
def _propose(
    tables: Tables, z: Floats, v: Floats, eta: Floats, system: Floats, space: _Space
) -> float:
    """Solve for η by Newton's method from 0, fill v, and give the log-weight; -∞ is a refusal."""
    n, d, groups = z.size, eta.size, _group(tables, z, space)
    for k in range(d):
        eta[k] = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        _linearise(tables, n, groups, eta, system, space)
        determinant, step, size = _solve(system), 0.0, 0.0
        for k in range(d):
            eta[k] += system[k, d]
            step += abs(system[k, d])
            size += eta[k] * eta[k]
        if not size < 100.0:
            break
        if step < _CONVERGED:
            if not _increasing(tables.shifts, eta, space):
                break
            return _shift(z, groups, eta, v, space) - 0.5 * n * size - determinant
    return -math.inf


@routine
def _group(tables: Tables, z: Floats, space: _Space) -> int:
    """Fill `space.work` with the groups of z and each g there, and give their number."""
    sums, work, pieces, filled, groups = space.sums, space.work, space.pieces, space.filled, 0
    counts, means, squares = work[_COUNT], work[_MEAN], work[_SQUARES]
    for place in range(z.size):
        pieces[place] = _piece_of(z[place])
    if tables.grouped:
        for place in range(z.size):
            piece, value = pieces[place], z[place]
            filled[np.uint64(groups)] = piece
            groups += sums[piece, 0] == 0.0
            sums[piece, 0] += 1.0
            sums[piece, 1] += value
            sums[piece, 2] += value * value
        for i in range(groups):
            piece = filled[i]
            counts[i], means[i] = sums[piece, 0], sums[piece, 1] / sums[piece, 0]
            squares[i] = sums[piece, 2] - sums[piece, 1] * means[i]
            sums[piece, 0] = sums[piece, 1] = sums[piece, 2] = 0.0
    else:
        groups = z.size
        for i in range(groups):
            filled[i], counts[i], means[i], squares[i] = pieces[i], 1.0, z[i], 0.0
    for k in range(tables.means.size):
        lines, g, slopes = tables.shifts[k], work[_G + 2 * k], work[_G + 2 * k + 1]
        for i in range(groups):
            slopes[i] = lines[1, filled[i]]
            g[i] = lines[0, filled[i]] + slopes[i] * means[i]
    return groups


@routine
def _move_groups(work: Floats, groups: int, eta: Floats) -> None:
    """Where η takes each group's mean, and how much it stretches the group."""
    moved, stretch, means = work[_MOVED], work[_STRETCH], work[_MEAN]
    for i in range(groups):
        moved[i], stretch[i] = means[i], 1.0
    for k in range(eta.size):
        amount, g, slopes = eta[k], work[_G + 2 * k], work[_G + 2 * k + 1]
        for i in range(groups):
            moved[i] += amount * g[i]
            stretch[i] += amount * slopes[i]


@summing_routine
def _linearise(
    tables: Tables, n: int, groups: int, eta: Floats, system: Floats, space: _Space
) -> None:
    """Newton's equations: the mean of T′(v)·g(z), beside what the means of T(v) still lack."""
    d, work, places = eta.size, space.work, space.places
    _move_groups(work, groups, eta)
    moved, spread, counts, rises = work[_MOVED], work[_STRETCH], work[_COUNT], work[_RISE]
    squares, terms = work[_SQUARES], work[_TERM]
    for i in range(groups):
        piece = _piece_of(moved[i])
        places[i], moved[i] = piece, moved[i] + REACH - piece * STEP
        spread[i] *= spread[i] * squares[i]
    for k in range(d):
        cubics, total = tables.scores[k], 0.0
        for i in range(groups):
            piece, u = places[i], moved[i]
            c3u = cubics[piece, 3] * u
            square = cubics[piece, 2] + c3u
            linear = cubics[piece, 1] + u * square
            bend = square + c3u
            terms[i] = counts[i] * (cubics[piece, 0] + u * linear) + spread[i] * (bend + c3u)
            rises[i] = counts[i] * (linear + u * bend)
        for i in range(groups):  # In the loop above, a sum would bring slow vector look-ups.
            total += terms[i]
        system[k, d] = tables.means[k] - total / n
        for j in range(d):
            g, total = work[_G + 2 * j], 0.0
            for i in range(groups):
                total += rises[i] * g[i]
            system[k, j] = total / n


@summing_routine
def _shift(z: Floats, groups: int, eta: Floats, v: Floats, space: _Space) -> float:
    """Fill v, and give Σ log(dv/dz) + (z² - v²)/2, or -∞ if a value leaves the table."""
    work, lines, pieces, filled = space.work, space.lines, space.pieces, space.filled
    _move_groups(work, groups, eta)
    moved, stretch, counts, means = work[_MOVED], work[_STRETCH], work[_COUNT], work[_MEAN]
    total, outside = 0.0, 0
    for i in range(groups):
        lines[0, filled[i]], lines[1, filled[i]] = moved[i] - stretch[i] * means[i], stretch[i]
    for i in range(groups):
        total += counts[i] * vector_math.log(stretch[i])
    for place in range(z.size):
        v[place] = lines[0, pieces[place]] + lines[1, pieces[place]] * z[place]
    for place in range(z.size):
        total += 0.5 * (z[place] - v[place]) * (z[place] + v[place])
        outside += abs(v[place]) > REACH
    return -math.inf if outside else total


@routine
def _increasing(shifts: Floats, eta: Floats, space: _Space) -> bool:
    size, falling, slopes = 0.0, 0, space.lines[1]
    for amount in eta:
        size += abs(amount)
    if size * STEEPEST < 1.0:
        return True
    for piece in range(PIECES):
        slopes[piece] = 1.0
    for k in range(eta.size):
        amount, own = eta[k], shifts[k, 1]
        for piece in range(PIECES):
            slopes[piece] += amount * own[piece]
    for piece in range(PIECES):
        falling += not slopes[piece] > 0.0
    return falling == 0


@routine
def _invert(shifts: Floats, eta: Floats, v: Floats, z: Floats) -> None:
    """The z that η shifts to v. The map is straight on each piece, so the right piece is enough."""
    for place in range(v.size):
        low, high, piece = 0, PIECES - 1, int(_piece_of(v[place]))
        while low <= high:
            intercept, slope = 0.0, 1.0
            for k in range(eta.size):
                intercept += eta[k] * shifts[k, 0, piece]
                slope += eta[k] * shifts[k, 1, piece]
            z[place] = (v[place] - intercept) / slope
            found = int(_piece_of(z[place]))
            if found == piece:
                break
            low, high = (piece + 1, high) if found > piece else (low, piece - 1)
            piece = found if low <= found <= high else (low + high) >> 1


@routine
def _solve(system: Floats) -> float:
    """Gauss-Jordan elimination: the last column becomes the solution. Gives log |determinant|."""
    d, determinant = system.shape[0], 1.0
    for k in range(d):
        pivot = k
        for row in range(k + 1, d):
            pivot = row if abs(system[row, k]) > abs(system[pivot, k]) else pivot
        lead = system[pivot, k]
        determinant *= lead
        for column in range(d + 1):
            value = system[pivot, column] / lead
            system[pivot, column] = system[k, column]
            system[k, column] = value
        for row in range(d):
            factor = system[row, k] if row != k else 0.0
            for column in range(d + 1):
                system[row, column] -= factor * system[k, column]
    return math.log(abs(determinant))
