"""Distances between intervals and a fit, computed from cumulative hazards, -log(survival)."""

from functools import lru_cache

import numpy as np

from surrogate_core.data import MAX_VALUES
from surrogate_core.kernels.summaries.intervals import interval_distances
from surrogate_core.runtime import Floats

_EVERY_RANK = 4000
_RANKS_IN_A_HALF = 1500


def distances_of(low: Floats, high: Floats, counts: Floats) -> Floats:
    """For each row, the columns of `edf_statistics` and then KS; the rows have one total."""
    ranks, weights, perfect = _ranks(float(counts[0].sum()))
    low, high, counts = (np.ascontiguousarray(each) for each in (low, high, counts))
    return interval_distances(low, high, counts, ranks, weights) + perfect


@lru_cache(maxsize=16)
def _ranks(n: float) -> tuple[Floats, Floats, Floats]:
    """The ranks i - ½ that a sum visits, how many each stands for, and a perfect fit's sums."""
    ends = np.arange(min(n, _EVERY_RANK) + 1)
    if n > _EVERY_RANK:
        half = np.append(np.geomspace(1, n // 2, _RANKS_IN_A_HALF), np.linspace(0, n // 2, 500))
        ends = np.union1d(half.round(), n - half.round())
    ranks, weights = (ends[1:] + ends[:-1]) / 2, np.diff(ends)
    perfect = np.zeros(7)
    if n <= MAX_VALUES:  # Beyond, these constants would drown the differences that matter.
        below, above = np.log(ranks / n), np.log1p(-ranks / n)
        perfect[1] = 1 / (12 * n)
        perfect[2] = -(weights * (2 * (ranks * below + (n - ranks) * above) / n + 1)).sum()
        perfect[4] = -(weights * (below / (n - ranks) + above / ranks)).sum()
    return ranks, weights, perfect
