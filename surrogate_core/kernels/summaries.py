"""Kernels that summarise data without a fitted distribution: tallies, moments and intervals.

Each row is one data set: ascending values with counts, from its begin to its end, or intervals
that may overlap.
"""

import math

import numpy as np

from surrogate_core.kernels.jit import kernel, summing_kernel
from surrogate_core.runtime import Floats, Ints


@kernel
def tally_rows(rows: Floats, body: Floats, body_counts: Floats) -> tuple[Floats, Floats, Ints]:
    """Distinct values, counts and lengths of each ascending row, with a tallied body before it.

    Short rows are padded with their last value, counted zero times.
    """
    ends = np.empty(rows.shape[0], np.int64)
    width = 0
    for row in range(rows.shape[0]):
        line, distinct = rows[row], body.size + 1
        for place in range(line.size - 1):
            distinct += line[place + 1] != line[place]
        ends[row] = distinct
        width = max(width, distinct)
    values, counts = np.empty((ends.size, width)), np.empty((ends.size, width))
    for row in range(rows.shape[0]):
        line, out, tallies = rows[row], values[row], counts[row]
        for place in range(body.size):
            out[place], tallies[place] = body[place], body_counts[place]
        slot, run, previous = body.size, 0.0, line[0]
        for value in line:
            fresh = value != previous
            slot += fresh
            run = 1.0 if fresh else run + 1.0
            out[slot], tallies[slot], previous = value, run, value
        for place in range(slot + 1, width):
            out[place], tallies[place] = previous, 0.0
    return values, counts, ends


@kernel
def last_candidates(counts: Floats, ends: Ints, min_tail: int, min_distinct: int) -> Ints:
    """Per row, the last place whose tail is long and varied enough; 0 if there is none."""
    lasts = np.empty(ends.size, np.int64)
    for row in range(ends.size):
        place = ends[row] - 1
        total = counts[row, place]
        while place > 0 and (total < min_tail or ends[row] - place < min_distinct):
            place -= 1
            total += counts[row, place]
        lasts[row] = place
    return lasts


@kernel
def tally_intervals(
    rows: Floats, outcomes: Ints, values: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats, Ints]:
    """The lower ends, upper ends, counts and number of each row's distinct intervals.

    Interval k lies from `low[k]` to `high[k]`, and appears in the ascending `rows` as `values[k]`.
    A row of `outcomes` lists its intervals in any order, with -1 for each value that was seen.
    Short rows are padded with their last interval, counted zero times.
    """
    n, seen = rows.shape[1], 0
    for row in range(len(rows)):
        seen = max(seen, (outcomes[row] < 0).sum())
    shape = (len(rows), min(n, seen + values.size))
    starts, stops, counts = np.empty(shape), np.empty(shape), np.zeros(shape)
    ends, times = np.empty(len(rows), np.int64), np.empty(values.size + 1)
    for row in range(len(rows)):
        times[:] = 0.0
        for outcome in outcomes[row]:
            times[outcome] += 1
        line, place, last, slot = rows[row], 0, 0, 0
        while place < n:
            value, rest = line[place], 0.0
            while rest == 0 or (place < n and line[place] == value):
                place, rest = place + 1, rest + 1
            while last < values.size and values[last] < value:
                last += 1
            first = last
            while last < values.size and values[last] == value:
                last, rest = last + 1, rest - times[last]
            for k in range(first, last + 1):
                if rest > 0 and (k == last or low[k] > -np.inf):
                    starts[row, slot], stops[row, slot], counts[row, slot] = value, value, rest
                    slot, rest = slot + 1, 0.0
                if k < last and times[k] > 0:
                    starts[row, slot], stops[row, slot] = low[k], high[k]
                    counts[row, slot] = times[k]
                    slot += 1
        starts[row, slot:], stops[row, slot:] = starts[row, slot - 1], stops[row, slot - 1]
        ends[row] = slot
    width = ends.max()
    return starts[:, :width].copy(), stops[:, :width].copy(), counts[:, :width].copy(), ends


SIZE, MEAN, DEVIATION, SKEWNESS, KURTOSIS = range(5)


@summing_kernel
def moments(values: Floats, counts: Floats, begins: Ints, ends: Ints) -> Floats:
    """Size, mean, standard deviation, skewness and excess kurtosis, of the population kind."""
    results = np.empty((ends.size, 5))
    for row in range(ends.size):
        x, weights = values[row][begins[row] : ends[row]], counts[row][begins[row] : ends[row]]
        n = total = second = third = fourth = 0.0
        for place in range(x.size):
            n += weights[place]
            total += weights[place] * x[place]
        mean, extent = total / n, x[x.size - 1] - x[0]
        shrink = 1 / extent  # keeps fourth powers from overflowing
        for place in range(x.size):
            z = (x[place] - mean) * shrink
            square = weights[place] * z * z
            second += square
            third += square * z
            fourth += square * z * z
        results[row, SIZE], results[row, MEAN] = n, mean
        results[row, DEVIATION] = extent * np.sqrt(second / n) if extent > 0.0 else 0.0
        results[row, SKEWNESS] = third / (second * np.sqrt(second / n))
        results[row, KURTOSIS] = n * fourth / (second * second) - 3
    return results


@kernel
def largest(values: Floats, counts: Floats, begins: Ints, ends: Ints, k: Floats) -> Floats:
    """Per row, the k-th largest value and the sum of the k largest; NaN if there are fewer."""
    results = np.empty((ends.size, 2))
    for row in range(ends.size):
        place, wanted, total = ends[row] - 1, k[row], 0.0
        while place > begins[row] and counts[row, place] < wanted:
            wanted -= counts[row, place]
            total += counts[row, place] * values[row, place]
            place -= 1
        found = values[row, place] if counts[row, place] >= wanted else np.nan
        results[row, 0], results[row, 1] = found, total + wanted * found
    return results


@kernel
def gini(values: Floats, counts: Floats, begins: Ints, ends: Ints) -> Floats:
    results = np.empty(ends.size)
    for row in range(ends.size):
        n = total = ranked = 0.0
        for place in range(begins[row], ends[row]):
            amount = counts[row, place] * values[row, place]
            ranked += amount * (2 * n + counts[row, place])
            total += amount
            n += counts[row, place]
        results[row] = ranked / (n * total) - 1
    return results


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
