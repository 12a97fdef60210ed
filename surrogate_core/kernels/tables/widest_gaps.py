"""Where the KS distance of sorted values can lie, found by comparisons alone."""

import numpy as np

from surrogate_core.kernels.jit import inlined, kernel
from surrogate_core.runtime import Floats, Ints

_BLOCK = 64
_SAMPLED = 16


@kernel
def widest_gaps(rows: Floats, quantiles: Floats) -> tuple[Ints, Ints]:
    """Flat places in `rows` that include each row's widest gap, and where each row's places start.

    `quantiles[n + j]` has the share j/n below it, and n infinities pad each end. A value of rank i
    that lies k quantiles from the i-th has a gap between k/n and (k + 1)/n, so only those with the
    largest k matter. An error in the quantiles can cost the distance as much, and no more.
    """
    count, n = rows.shape
    places, starts, found = np.empty(rows.size, np.int64), np.empty(count, np.int64), 0
    for row in range(count):
        k, starts[row], last = 0, found, found
        # A few values give most of k, so that few blocks need a second look.
        while k + 3 < n and _beyond(rows, row, quantiles, 0, n // _SAMPLED, _SAMPLED, k + 3):
            k += 4
        for first in range(0, n, _BLOCK):
            size = min(_BLOCK, n - first)
            if not _beyond(rows, row, quantiles, first, size, 1, k - 1):
                continue
            while _beyond(rows, row, quantiles, first, size, 1, k):
                k += 1
            for i in range(first, first + size):
                places[np.uint64(last)] = i
                last += _beyond(rows, row, quantiles, i, 1, 1, k - 1)
        for place in range(found, last):
            i = places[place]
            places[found] = row * n + i
            found += _beyond(rows, row, quantiles, i, 1, 1, k - 1)
    return places[:found], starts


@inlined
def _beyond(
    rows: Floats, row: int, quantiles: Floats, first: int, count: int, stride: int, k: int
) -> int:
    """How many of these values lie over k quantiles from their own. Unsigned places vectorise."""
    n, total = rows.shape[1], 0
    for step in range(count):
        i = first + step * stride
        x = rows[np.uint64(row), np.uint64(i)]
        total += (x < quantiles[np.uint64(n + i - k)]) | (x >= quantiles[np.uint64(n + i + k + 1)])
    return total
