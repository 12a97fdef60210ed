"""Looking numbered rows up in a table."""

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints


@kernel
def listed_pairs(pairs: Floats, numbers: Floats, first: float) -> tuple[Floats, Floats, Ints]:
    """Look up row `number - first` of `pairs`, and list the places of the numbers outside it."""
    left, right = np.empty(numbers.size), np.empty(numbers.size)
    unlisted, count = np.empty(numbers.size, np.int64), 0
    for place in range(numbers.size):
        row = numbers[place] - first
        if 0 <= row < len(pairs):
            left[place], right[place] = pairs[int(row), 0], pairs[int(row), 1]
        else:
            unlisted[count] = place
            count += 1
    return left, right, unlisted[:count]
