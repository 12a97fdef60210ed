"""How the statistics that need more than a line are computed from a batch."""

import numpy as np

from surrogate_core.fitting import Batch
from surrogate_core.kernels import summaries
from surrogate_core.runtime import Floats


def maximum(batch: Batch) -> Floats:
    return batch.tallies.values[:, -1]  # short rows are padded with their last value


def minimum(batch: Batch) -> Floats:
    return batch.tallies.values[np.arange(batch.begins.size), batch.begins]


def variance(batch: Batch) -> Floats:
    with np.errstate(over="ignore"):
        return batch.moments[:, summaries.DEVIATION] ** 2


def variation(batch: Batch) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        return batch.moments[:, summaries.DEVIATION] / batch.moments[:, summaries.MEAN]


def kth_largest(batch: Batch, k: float | Floats) -> Floats:
    ranks = np.zeros(batch.begins.size) + k
    return summaries.largest(batch.tallies.values, *batch.spans, ranks)[:, 0]


def quantile(batch: Batch, share: float) -> Floats:
    """Interpolated linearly between order statistics, as NumPy does by default."""
    from_top = (batch.sizes - 1) * (1 - share) + 1
    upper, lower = kth_largest(batch, np.floor(from_top)), kth_largest(batch, np.ceil(from_top))
    return upper + (lower - upper) * (from_top - np.floor(from_top))


def top_share(batch: Batch, percent: float) -> Floats:
    """The share of the total held by the largest `percent` of the values, rounded up."""
    count = np.maximum(np.ceil(batch.sizes * percent / 100 - 1e-9), 1)
    held = summaries.largest(batch.tallies.values, *batch.spans, count)[:, 1]
    with np.errstate(invalid="ignore", divide="ignore"):
        return held / (batch.sizes * batch.moments[:, summaries.MEAN])


def hill(batch: Batch) -> Floats:
    """The mean of log(x / threshold) over the upper half; the threshold is the next value down."""
    half = np.floor(batch.sizes / 2)
    threshold, total = summaries.largest(batch.logarithms, *batch.spans, half + 1).T
    with np.errstate(invalid="ignore"):
        estimate: Floats = (total - threshold) / half - threshold
    return estimate


def count_above(batch: Batch, level: float) -> Floats:
    in_tail = np.arange(batch.tallies.values.shape[1]) >= batch.begins[:, None]
    counted: Floats = (batch.tallies.counts * (in_tail & (batch.tallies.values > level))).sum(
        axis=1
    )
    return counted
