"""Standard normal values v, given the sums of some tabulated functions T of them.

This is conditional Monte Carlo (Lindqvist and Taraldsen, 2005) inside a Metropolis-Hastings chain.
A proposal draws normals z and shifts them to v = z + Σ ηₖ gₖ(z), with η chosen to give the sums.
The chain runs on pairs (v, η), with η independent of v and normal with variance 1/n.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.kernels.bits import Word, unit, word
from surrogate_core.kernels.jit import inlined, routine, summing_kernel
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
_FACTORS_PER_LOG = 32


class Tables(NamedTuple):
    scores: Floats
    """For each T and piece, four coefficients in powers of the distance from its start."""
    shifts: Floats
    """For each g and piece, the intercept and the slope of a straight line."""
    means: Floats
    """What the mean of each T must be."""


@summing_kernel
def advance(
    arrays: tuple[Floats, Floats, Floats],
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
    work, places = np.empty((2 * d + 3, _BLOCK)), np.empty(_BLOCK, np.uint32)
    for lane in range(states.shape[0]):
        state = states[lane]
        for step in range(max(proposals, 1)):
            own = word(word(seed, lane), step)
            if redraw and state[n] > -math.inf:
                fill_normal(eta, word(own, 0))
                for k in range(d):
                    eta[k] /= math.sqrt(n)
                state[n] = math.inf
                if _increasing(tables.shifts, eta):
                    _invert(tables.shifts, eta, state[:n], z)
                    weight = _propose(tables, z, v, root, system, work, places)
                    apart = 0.0
                    for k in range(d):
                        apart += abs(root[k] - eta[k])
                    if weight > -math.inf and apart < _SAME_ROOT:
                        state[n] = weight
            if proposals == 0:
                break
            fill_normal(z, word(own, 1))
            weight = _propose(tables, z, v, root, system, work, places)
            if weight > -math.inf and math.log(unit(word(own, 2))) < weight - state[n]:
                for place in range(n):
                    state[place] = v[place]
                state[n] = weight


@summing_kernel
def evaluate(pieces: Floats, v: Floats, out: Floats) -> None:
    """One tabulated function at each v."""
    for place in range(v.size):
        piece = _piece_of(v[place])
        u = v[place] + REACH - piece * STEP
        c0, c1, c2, c3 = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
        out[place] = c0 + u * (c1 + u * (c2 + u * c3))


@inlined
def _piece_of(v: float) -> Any:
    position = (v + REACH) * (1 / STEP)
    position = position if position > 0.0 else 0.0
    return np.uint32(position if position < PIECES - 1 else PIECES - 1)


@routine
def _propose(
    tables: Tables, z: Floats, v: Floats, eta: Floats, system: Floats, work: Floats, places: Any
) -> float:
    """Solve for η by Newton's method from 0, fill v, and give the log-weight; -∞ is a refusal."""
    n, d = z.size, eta.size
    for k in range(d):
        eta[k] = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        _linearise(tables, z, eta, system, work, places)
        determinant, step, size = _solve(system), 0.0, 0.0
        for k in range(d):
            eta[k] += system[k, d]
            step += abs(system[k, d])
            size += eta[k] * eta[k]
        if not size < 100.0:
            break
        if step < _CONVERGED:
            if not _increasing(tables.shifts, eta):
                break
            return _shift(tables.shifts, z, eta, v, work, places) - 0.5 * n * size - determinant
    return -math.inf


@routine
def _linearise(
    tables: Tables, z: Floats, eta: Floats, system: Floats, work: Floats, places: Any
) -> None:
    """Newton's equations: the mean of T′(v)·g(z), beside what the means of T(v) still lack."""
    n, d = z.size, eta.size
    scores, shifts = tables.scores, tables.shifts
    for k in range(d):
        for j in range(d):
            system[k, j] = 0.0
        system[k, d] = tables.means[k]
    moved, slope = work[d], work[d + 1]
    for start in range(0, n, _BLOCK):
        block = z[start : start + _BLOCK]
        for i in range(block.size):
            places[i], moved[i] = _piece_of(block[i]), block[i]
        for k in range(d):
            g, lines, amount = work[k], shifts[k], eta[k]
            for i in range(block.size):
                g[i] = lines[places[i], 0] + lines[places[i], 1] * block[i]
            for i in range(block.size):
                moved[i] += amount * g[i]
        for i in range(block.size):
            piece = _piece_of(moved[i])
            places[i], moved[i] = piece, moved[i] + REACH - piece * STEP
        for k in range(d):
            cubics, total = scores[k], 0.0
            for i in range(block.size):
                piece, u = places[i], moved[i]
                c1, c2, c3 = cubics[piece, 1], cubics[piece, 2], cubics[piece, 3]
                total += cubics[piece, 0] + u * (c1 + u * (c2 + u * c3))
                slope[i] = c1 + u * (2 * c2 + 3 * u * c3)
            system[k, d] -= total / n
            for j in range(d):
                g, total = work[j], 0.0
                for i in range(block.size):
                    total += slope[i] * g[i]
                system[k, j] += total / n


@routine
def _shift(shifts: Floats, z: Floats, eta: Floats, v: Floats, work: Floats, places: Any) -> float:
    """Fill v, and give Σ log(dv/dz) + (z² - v²)/2, or -∞ if a value leaves the table."""
    stretch, total, outside = work[0], 0.0, 0
    for start in range(0, z.size, _BLOCK):
        block, out = z[start : start + _BLOCK], v[start : start + _BLOCK]
        for i in range(block.size):
            places[i], out[i], stretch[i] = _piece_of(block[i]), block[i], 1.0
        for k in range(eta.size):
            lines, amount = shifts[k], eta[k]
            for i in range(block.size):
                slope = amount * lines[places[i], 1]
                out[i] += amount * lines[places[i], 0] + slope * block[i]
                stretch[i] += slope
        for i in range(block.size):
            total += 0.5 * (block[i] - out[i]) * (block[i] + out[i])
            outside += abs(out[i]) > REACH
        for first in range(0, block.size, _FACTORS_PER_LOG):
            product = 1.0
            for factor in stretch[first : min(first + _FACTORS_PER_LOG, block.size)]:
                product *= factor
            total += math.log(product)
    return -math.inf if outside else total


@routine
def _increasing(shifts: Floats, eta: Floats) -> bool:
    if _sum_of_sizes(eta) * STEEPEST < 1.0:
        return True
    for piece in range(PIECES):
        slope = 1.0
        for k in range(eta.size):
            slope += eta[k] * shifts[k, piece, 1]
        if not slope > 0.0:
            return False
    return True


@inlined
def _sum_of_sizes(eta: Floats) -> float:
    total = 0.0
    for amount in eta:
        total += abs(amount)
    return total


@routine
def _invert(shifts: Floats, eta: Floats, v: Floats, z: Floats) -> None:
    """The z that η shifts to v. The map is straight on each piece, so the right piece is enough."""
    for place in range(v.size):
        low, high, piece = 0, PIECES - 1, int(_piece_of(v[place]))
        while low <= high:
            intercept, slope = 0.0, 1.0
            for k in range(eta.size):
                intercept += eta[k] * shifts[k, piece, 0]
                slope += eta[k] * shifts[k, piece, 1]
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
