"""Goodness-of-fit statistics of the empirical distribution function, from cumulative hazards."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels import vector_math
from surrogate_core.kernels.exceedance.base import above_cut, log_sf, normalised
from surrogate_core.kernels.exceedance.tails import Rows
from surrogate_core.kernels.jit import kernel, routine, summing_routine
from surrogate_core.runtime import Floats, Ints

KUIPER, CRAMER_VON_MISES, ANDERSON_DARLING, ZHANG_K, ZHANG_A, ZHANG_C = range(6)

_LEAST_CHANCE = 1e-16
_BLOCK = 300
"""So many values are worked on at once, which keeps them in the fastest cache."""
_AHEAD = 4


@kernel
def cumulative_hazards(dist: Any, rows: Rows, begins: Ints, cuts: Floats, fits: Floats) -> Floats:
    """The cumulative hazard, -log(survival), at the lower and the upper end of each cell.

    `fits` starts with rate, curvature and top, and has a row for each tail or one for all.
    """
    hazards = np.empty((2, *rows.counts.shape))
    fitted = dist
    for row in range(begins.size):
        if row < fits.shape[0]:
            fitted = normalised(
                above_cut(dist, cuts[row]), fits[row, 0], fits[row, 1], fits[row, 2]
            )
        for place in range(begins[row], rows.ends[row]):
            low, high = rows.low[row, place] - cuts[row], rows.high[row, place] - cuts[row]
            start = math.inf if low >= fitted.top else -log_sf(fitted, low) if high > 0 else 0.0
            hazards[0, row, place] = start
            hazards[1, row, place] = -log_sf(fitted, high) if high > low and high > 0 else start
    return hazards


@kernel
def edf_statistics(
    low: Floats, high: Floats, counts: Floats, begins: Ints, ends: Ints, every: bool
) -> Floats:
    """The six statistics of each row, from the hazards at the ends of its cells.

    Rounded values are spread evenly over their cell's probability. A value exactly at an end of
    the range would give log 0, so in the logarithmic statistics it sits where it is expected.
    Without `every`, Zhang's K and C are left at zero.
    """
    results, work = np.zeros((begins.size, 6)), np.empty((5, _BLOCK + _AHEAD))
    starts, stops, shares = work[0], work[1], work[2]
    for row in range(begins.size):
        cells = slice(begins[row], ends[row])
        out, times, firsts, lasts = (
            results[row],
            counts[row, cells],
            low[row, cells],
            high[row, cells],
        )
        n, filled, done, widest = _total(times), 0, 0, (0.0, 0.0)
        for place in range(times.size):
            start, stop, count, member = firsts[place], lasts[place], int(times[place]), 0
            step = 1 / times[place]
            while member < count:
                # A few are written whether or not they exist, which spares a mispredicted branch.
                for k in range(_AHEAD):
                    slot = np.uint64(filled + k)
                    starts[slot], stops[slot], shares[slot] = start, stop, (member + k + 0.5) * step
                filled, member = filled + min(count - member, _AHEAD), member + _AHEAD
                if filled >= _BLOCK:
                    widest = _add_block(work, filled, done, n, every, out, widest)
                    filled, done = 0, done + filled
        if filled:
            widest = _add_block(work, filled, done, n, every, out, widest)
        out[KUIPER] = widest[0] + widest[1]
        out[CRAMER_VON_MISES] += 1 / (12 * n)
        for statistic in range(6 * math.isnan(firsts[0])):
            out[statistic] = math.nan
    return results


@summing_routine
def _total(counts: Floats) -> float:
    total = 0.0
    for place in range(counts.size):
        total += counts[place]
    return total


@routine
def _add_block(
    work: Floats, size: int, done: int, n: float, every: bool, out: Floats, widest: Any
) -> tuple[float, float]:
    """Adds to the sums in `out`, and returns the widest gaps above and below so far."""
    _logs_of_chances(work[0], work[1], work[2], work[3], work[4], size)
    gaps, log_below, log_above = work[2], work[3], work[4]
    for place in range(size if work[1, 0] <= 0.0 or work[0, size - 1] == math.inf else 0):
        if work[1, place] <= 0.0 or work[0, place] == math.inf:
            share = (done + place + 0.5) / n
            log_below[place], log_above[place] = math.log(share), math.log1p(-share)
    _add_sums(gaps, log_below, log_above, size, done, n, out)
    for place in range(size if every else 0):
        rank = done + place + 0.5
        rest = n - rank
        surprise = rank * (math.log(rank / n) - log_below[place])
        surprise += rest * (math.log(rest / n) - log_above[place])
        out[ZHANG_K] = max(out[ZHANG_K], surprise)
        odds = math.log((rest - 0.25) / (rank - 0.25))
        out[ZHANG_C] += (log_above[place] - log_below[place] - odds) ** 2
    least, most = vector_math.extremes(gaps, size)
    return max(widest[0], 0.5 / n - least), max(widest[1], 0.5 / n + most)


@routine
def _logs_of_chances(
    starts: Floats, stops: Floats, shares: Floats, log_below: Floats, log_above: Floats, size: int
) -> None:
    """Fill in log F and log(1 - F) for values at `shares` of their cells; `shares` becomes F."""
    for place in range(size):
        fall = starts[place] - stops[place]
        shares[place] *= vector_math.expm1(fall if fall < 0.0 else 0.0)
    for place in range(size):
        log_above[place] = vector_math.log(1.0 + shares[place]) - starts[place]
    for place in range(size):
        before = vector_math.expm1(-starts[place])
        shares[place] = -before - (1.0 + before) * shares[place]
    for place in range(size):
        chance = shares[place]
        log_below[place] = vector_math.log(chance if chance > _LEAST_CHANCE else _LEAST_CHANCE)


@summing_routine
def _add_sums(
    gaps: Floats, log_below: Floats, log_above: Floats, size: int, done: int, n: float, out: Floats
) -> None:
    """Add a block's terms to the sums in `out`, and subtract (i - 1/2) / n from `gaps`."""
    squares = weighted = inverse = 0.0
    for place in range(size):
        rank = done + 0.5 + np.int32(place)
        rest = n - rank
        gaps[place] -= rank * (1 / n)
        squares += gaps[place] * gaps[place]
        weighted += 2 / n * (rank * log_below[place] + rest * log_above[place]) + 1
        inverse += (rank * log_below[place] + rest * log_above[place]) / (rank * rest)
    out[CRAMER_VON_MISES] += squares
    out[ANDERSON_DARLING] -= weighted
    out[ZHANG_A] -= inverse
