"""Where the KS distance of sorted values can lie, found by comparisons alone."""

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints

_STRIDE = 16


@kernel
def widest_gaps(rows: Floats, quantiles: Floats) -> tuple[Ints, Ints]:
    """Flat places in `rows` that include each row's widest gap, and where each row's places start.

    `quantiles[n + j]` has the share j/n below it, and n infinities pad each end. A value of rank i
    that lies k quantiles from the i-th has a gap between k/n and (k + 1)/n, so only those with the
    largest k matter. One k less is kept too, which allows for errors in the quantiles.
    """
    count, n = rows.shape
    places, starts, found = np.empty(rows.size, np.int64), np.empty(count, np.int64), 0
    for row in range(count):
        x, k = rows[row], 0
        for i in range(0, n, _STRIDE):
            while x[i] < quantiles[n + i - k] or x[i] >= quantiles[n + i + k + 1]:
                k += 1
        starts[row] = last = found
        for first in range(0, n, _STRIDE):
            stop = min(first + _STRIDE, n)
            if (
                x[first] >= quantiles[n + stop + 1 - k]
                and x[stop - 1] < quantiles[n + first + k - 1]
            ):
                continue
            for i in range(first, stop):
                while x[i] < quantiles[n + i - k] or x[i] >= quantiles[n + i + k + 1]:
                    k += 1
                if x[i] < quantiles[n + i + 2 - k] or x[i] >= quantiles[n + i + k - 1]:
                    places[last] = i
                    last += 1
        for place in range(found, last):
            i = places[place]
            if x[i] < quantiles[n + i + 2 - k] or x[i] >= quantiles[n + i + k - 1]:
                places[found] = row * n + i
                found += 1
    return places[:found], starts
