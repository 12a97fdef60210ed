"""Values that are known to lie in intervals, which may overlap."""

import math

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints

_SETTLED = 1e-4
_NARROW = 1e-9
"""An interval with less chance than this times its share of the values counts as a point."""
_FARTHEST = 600.0
_LEAST_CHANCE = 1e-16


@kernel
def self_consistent(masses: Floats, first: Ints, last: Ints, shares: Floats, rounds: int) -> None:
    """Turnbull's iteration, in place. Row i covers the masses from `first[i]` to `last[i]`."""
    below, changes = np.zeros(masses.size + 1), np.empty(masses.size + 1)
    for _ in range(rounds):
        for place in range(masses.size):
            below[place + 1] = below[place] + masses[place]
        changes[:] = 0.0
        for row in range(shares.size):
            weight = shares[row] / max(below[last[row] + 1] - below[first[row]], 0.1 * shares[row])
            changes[first[row]] += weight
            changes[last[row] + 1] -= weight
        factor = largest = 0.0
        for place in range(masses.size):
            factor += changes[place]
            masses[place] *= factor
            largest = max(largest, factor)
        if largest < 1 + _SETTLED:
            break


@kernel
def pick_intervals(leaves: Ints, chances: Floats, starts: Ints, sums: Floats, always: bool) -> Ints:
    """For each leaf of a segment tree, an entry on its way to the root, drawn by weight, or -1.

    Node k has the entries from `starts[k]` up to `starts[k + 1]`, and `sums` adds their weights.
    With `always` the weights on a way are scaled to add up to 1.
    """
    picked = np.full(leaves.size, -1)
    own = sums[starts[1:]] - sums[starts[:-1]]
    on_way = own.copy()
    for node in range(2, own.size):
        on_way[node] += on_way[node >> 1]
    for place in range(leaves.size):
        node = leaves[place]
        rest = chances[place] * (on_way[node] if always else max(on_way[node], 1.0))
        if rest >= on_way[node]:
            continue
        while node > 0 and rest >= own[node]:
            rest -= own[node]
            node >>= 1
        if node > 0:
            begin, end = starts[node], starts[node + 1]
            picked[place] = begin + np.searchsorted(sums[begin + 1 : end], sums[begin] + rest)
    return picked


@kernel
def interval_distances(
    low: Floats, high: Floats, counts: Floats, ranks: Floats, weights: Floats
) -> Floats:
    """Per row, the six statistics of `edf_statistics` and then KS, from intervals of hazards.

    Each value is spread over its interval as the fit expects. The sums over the values are taken
    at ascending `ranks` from the top (i - ½), each with a weight. Every term is measured from that
    of a perfect fit, so that nothing large cancels.
    """
    results = np.zeros((len(low), 7))
    knots, jumps = np.empty(2 * low.shape[1]), np.empty(2 * low.shape[1])
    slopes, opened = np.empty(knots.size), np.empty(knots.size, np.int64)
    for row in range(len(low)):
        out, n, size = results[row], counts[row].sum(), 0
        for place in range(low.shape[1]):
            count = counts[row, place]
            if count == 0:
                continue
            top = math.exp(-min(low[row, place], _FARTHEST))
            bottom = math.exp(-min(high[row, place], _FARTHEST))
            if top - bottom > _NARROW * count / n:
                slope = count / (top - bottom)
                knots[size], jumps[size], slopes[size], opened[size] = bottom, 0.0, slope, 1
                size += 1
                knots[size], jumps[size], slopes[size], opened[size] = top, 0.0, -slope, -1
            else:
                knots[size], jumps[size] = (top + bottom) / 2, count
                slopes[size], opened[size] = 0.0, 0
            size += 1
        at = passed = slope = over = under = 0.0
        inside = done = 0
        for knot in np.argsort(knots[:size], kind="mergesort"):
            before = passed + slope * (knots[knot] - at)
            after = before + jumps[knot]
            over, under = max(over, after / n - knots[knot]), max(under, knots[knot] - before / n)
            while done < ranks.size and ranks[done] <= after:
                rank, weight = ranks[done], weights[done]
                above = at + (rank - passed) / slope if rank < before else knots[knot]
                share, rest = rank / n, n - rank
                if above >= 1.0:  # A value on the cutoff sits where it is expected.
                    above = share
                up = _log_ratio(share, above, share - above)
                down = _log_ratio(rest / n, max(1 - above, _LEAST_CHANCE), above - share)
                surprise = rank * up + rest * down
                out[1] += weight * (above - share) ** 2
                out[2] += weight * 2 * surprise / n
                out[3] = max(out[3], surprise)
                out[4] += weight * surprise / (rank * rest)
                out[5] += weight * (up - down) ** 2
                done += 1
            at, passed, inside = knots[knot], after, inside + opened[knot]
            slope = slope + slopes[knot] if inside else 0.0
        out[0], out[6] = over + under, max(over, under)
    return results


@kernel
def _log_ratio(first: float, second: float, difference: float) -> float:
    return (
        math.log1p(difference / second)
        if abs(difference) < 0.5 * second
        else math.log(first / second)
    )
