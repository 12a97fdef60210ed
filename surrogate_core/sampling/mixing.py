"""Whether the surrogates from a chain are as good as independent ones."""

import math
from collections.abc import Iterable

import numpy as np

from surrogate_core.data import centred_ranks
from surrogate_core.runtime import Caveat, Floats, Ints

POOR_CORRELATION = 0.6


class Mixing(Caveat):
    correlation: float
    """The largest rank correlation, over the statistics, between neighbours in a chain."""
    effective_surrogates: float
    poor: bool


def check_mixing(parents: Ints | None, series: Iterable[Floats]) -> Mixing | None:
    """How alike neighbours in a chain are; None with no chain, or too few surrogates to tell."""
    if parents is None:
        return None
    followers = np.flatnonzero(parents >= 0)
    if followers.size < 10:
        return None
    correlation = 0.0
    for values in series:
        ranks = mid_ranks(np.nan_to_num(values))
        first, second = ranks[followers], ranks[parents[followers]]
        if first.std() > 0 and second.std() > 0:
            correlation = max(correlation, float(np.corrcoef(first, second)[0, 1]))
    # The variance of a mean has a part along the arms, and one from the hub that they all share.
    memory = correlation / max(1 - correlation, 1e-9)
    hub = memory * (1 - followers.size / parents.size)
    effective = max(1 / ((1 + 2 * memory) / parents.size + hub**2), 1.0)
    # Two standard errors of Fisher's z keep a handful of pairs from raising a false alarm.
    bar = math.tanh(math.atanh(POOR_CORRELATION) + 2 / math.sqrt(followers.size - 3))
    return Mixing(correlation, effective, correlation > bar)


def mid_ranks(values: Floats) -> Floats:
    return centred_ranks(values) + (values.size + 1) / 2
