"""Goodness-of-fit statistics that look at every value."""

import math
from typing import Any

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.kernels.laws.base import above_cut, log_sf, normalised
from surrogate_core.kernels.laws.rows import Rows, Scratch, cells_of
from surrogate_core.runtime import Floats, Ints

KUIPER, CRAMER_VON_MISES, ANDERSON_DARLING, ZHANG_K, ZHANG_A, ZHANG_C = range(6)

_LEAST_CHANCE = 1e-16


@kernel
def edf_statistics(
    law: Any, rows: Rows, space: Scratch, begins: Ints, cuts: Floats, fits: Floats, every: bool
) -> Floats:
    """The six statistics of each row's tail against a law of this kind.

    `fits` starts with rate, curvature and top, and has a row for each tail or one for all.
    Rounded values are spread evenly over their cell's probability. A value exactly at an end of
    the range would give log 0, so in the logarithmic statistics it sits where it is expected.
    Without `every`, Zhang's K and C are left at zero.
    """
    results = np.zeros((begins.size, 6))
    above, work, _ = space
    fitted = law
    for row in range(begins.size):
        if row < fits.shape[0]:
            if math.isnan(fits[row, 0]):
                results[row] = math.nan
                continue
            fitted = normalised(above_cut(law, cuts[row]), fits[row, 0], fits[row, 1], fits[row, 2])
        cells = cells_of(rows, row, begins[row], above, work)
        out, n = results[row], above[0]
        rank, over, under = 0.5, 0.0, 0.0  # rank is i - 1/2
        for place in range(cells.counts.size):
            low, high = cells.low[place] - cuts[row], cells.high[place] - cuts[row]
            start, count = log_sf(fitted, low), cells.counts[place]
            fall = math.expm1(log_sf(fitted, high) - start) if high > low else 0.0
            for member in range(int(count)):
                log_above = start + math.log1p(fall * (member + 0.5) / count) if fall else start
                chance = -math.expm1(log_above)
                over = max(over, (rank + 0.5) / n - chance)
                under = max(under, chance - (rank - 0.5) / n)
                out[CRAMER_VON_MISES] += (chance - rank / n) ** 2
                if high <= 0.0 or low >= fitted.top:
                    chance, log_above = rank / n, math.log1p(-rank / n)
                log_below, rest = math.log(max(chance, _LEAST_CHANCE)), n - rank
                out[ANDERSON_DARLING] -= 2 * (rank * log_below + rest * log_above) / n + 1
                out[ZHANG_A] -= log_below / rest + log_above / rank
                if every:
                    surprise = rank * (math.log(rank / n) - log_below)
                    surprise += rest * (math.log(rest / n) - log_above)
                    out[ZHANG_K] = max(out[ZHANG_K], surprise)
                    odds = math.log((rest - 0.25) / (rank - 0.25))
                    out[ZHANG_C] += (log_above - log_below - odds) ** 2
                rank += 1
        out[KUIPER] = over + under
        out[CRAMER_VON_MISES] += 1 / (12 * n)
    return results
