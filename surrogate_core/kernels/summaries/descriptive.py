"""Summaries of each row's ascending values and counts, from its begin to its end."""

import numpy as np

from surrogate_core.kernels.jit import kernel, summing_kernel
from surrogate_core.runtime import Floats, Ints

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
