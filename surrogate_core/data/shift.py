"""A change of level along the order of the data: a step, or a steady trend."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov

from surrogate_core.data.order import centred_ranks, has_telling_order, lag_one
from surrogate_core.data.sample import Sample
from surrogate_core.runtime import Floats, digits_to_tell_apart, significant

_LEVEL = 0.01
_SHUFFLES = 999
_NEAR = 5
_MOST_SHUFFLED = 2000
"""A longer series is shuffled in this many runs of neighbours, which is as exact."""
_HARMLESS_CORRELATION = 0.05


@dataclass(frozen=True)
class Shift:
    """A change of level in the order of the data, which independent values would not show.

    Attributes
    ----------
    row : int
        The number of values before it. For a trend, where the two parts differ most.
    pvalue : float
        From 999 shuffles of the values.
    before, after : float
        The medians of the two parts; their means, if the medians are equal.
    trend : bool
        Whether a steady change describes it better than a step.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gaussian").example(200, rng=1)
    >>> x[80:] += 5
    >>> sc.identify(x, ["gaussian"], rng=1).shift.row
    80
    """

    row: int
    pvalue: float
    before: float
    after: float
    trend: bool

    def describe(self) -> str:
        low, high = sorted([self.before, self.after])
        digits = digits_to_tell_apart(low, high, 2)
        before, after = (significant(x, digits) for x in (self.before, self.after))
        verb = "rises" if self.after > self.before else "falls"
        if self.trend:
            return f"the level {verb} along the file, from about {before} early on to {after} later"
        return f"the level {verb} after row {self.row:,}, from about {before} to {after}"


def find_shift(sample: Sample) -> Shift | None:
    """The largest cumulative sum of centred ranks, if shuffles seldom reach it.

    Dependence alone also gives large sums, so none is found unless the shift accounts for that.
    """
    values, n = sample.values, sample.values.size
    if not (sample.ordered and has_telling_order(values)):
        return None
    ranks = centred_ranks(values)
    sums = np.abs(np.cumsum(ranks))
    # The long-sample formula overstates the p-value, but not fivefold. It spares most shuffling.
    if kolmogorov(sums.max() / math.sqrt(ranks @ ranks)) > 5 * _LEVEL:
        return None
    # Ranks find a step whatever the outliers, but hide a gap between the parts. Values place it.
    rough, clipped = int(_gains(ranks).argmax()), np.clip(values, *np.quantile(values, [0.1, 0.9]))
    near = slice(max(rough - _NEAR, 0), rough + _NEAR + 1)
    row = near.start + int(_gains(clipped)[near].argmax()) + 1 if np.ptp(clipped) else rough + 1
    places = np.arange(n) - (n - 1) / 2
    step = np.where(np.arange(n) < row, ranks[:row].mean(), ranks[row:].mean())
    line = places * (places @ ranks) / (places @ places)
    # A step has one more number fitted, which BIC prices at log n.
    trend = bool(((ranks - line) ** 2).sum() < ((ranks - step) ** 2).sum() * n ** (1 / n))
    correlation, chance = lag_one(ranks - (line if trend else step))
    if chance <= _LEVEL and correlation >= _HARMLESS_CORRELATION:
        return None
    if (pvalue := _among_shuffles(ranks)) > _LEVEL:
        return None
    row = int(sums.argmax()) + 1 if trend else row
    before, after = float(np.median(values[:row])), float(np.median(values[row:]))
    if before == after:
        before, after = float(values[:row].mean()), float(values[row:].mean())
    return Shift(row, pvalue, before, after, trend)


def _gains(x: Floats) -> Floats:
    """In proportion to the squares that a step after each row explains."""
    sizes = np.arange(1.0, x.size)
    return np.asarray(np.cumsum((x - x.mean()) / np.ptp(x))[:-1] ** 2 / (sizes * (x.size - sizes)))


def _among_shuffles(ranks: Floats) -> float:
    run = -(-ranks.size // _MOST_SHUFFLED)
    runs = ranks[: ranks.size // run * run].reshape(-1, run).sum(axis=1)
    runs -= runs.mean()
    shuffles = np.random.default_rng(0).permuted(np.tile(runs, (_SHUFFLES, 1)), axis=1)
    largest = np.abs(np.cumsum(shuffles, axis=1)).max(axis=1)
    as_large = np.count_nonzero(largest >= np.abs(np.cumsum(runs)).max() * (1 - 1e-12))
    return (int(as_large) + 1) / (_SHUFFLES + 1)
