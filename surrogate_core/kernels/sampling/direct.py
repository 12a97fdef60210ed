"""The pieces of the samplers that need no chain."""

from surrogate_core.kernels.bits import Word, below, unit, word
from surrogate_core.kernels.jit import kernel, summing_kernel
from surrogate_core.runtime import Floats


@kernel
def fill_uniform(out: Floats, seed: Word) -> None:
    for row in range(out.shape[0]):
        line, start = out[row], row * out.shape[1]
        for column in range(line.size):
            line[column] = unit(word(seed, start + column))


@summing_kernel
def rescale_rows(rows: Floats, total: float) -> None:
    """Scale each row to the sum `total`."""
    for row in range(rows.shape[0]):
        line, drawn = rows[row], 0.0
        for column in range(line.size):
            drawn += line[column]
        scale = total / drawn
        for column in range(line.size):
            line[column] *= scale


@kernel
def shuffle_rows(rows: Floats, seed: Word) -> None:
    n = rows.shape[1]
    for row in range(rows.shape[0]):
        line = rows[row]
        for column in range(n - 1, 0, -1):
            other = below(word(seed, row * n + column), column + 1)
            line[column], line[other] = line[other], line[column]
