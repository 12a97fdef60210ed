"""Sorted values as distinct values with counts."""

import numpy as np

from surrogate_core.kernels.jit import kernel
from surrogate_core.runtime import Floats, Ints


@kernel
def tally_rows(rows: Floats, body: Floats, body_counts: Floats) -> tuple[Floats, Floats, Ints]:
    """Distinct values, counts and lengths of each ascending row, with a tallied body before it.

    Short rows are padded with their last value, counted zero times.
    """
    ends = np.empty(rows.shape[0], np.int64)
    width = 0
    for row in range(rows.shape[0]):
        line, distinct = rows[row], body.size + 1
        for place in range(line.size - 1):
            distinct += line[place + 1] != line[place]
        ends[row] = distinct
        width = max(width, distinct)
    values, counts = np.empty((ends.size, width)), np.empty((ends.size, width))
    for row in range(rows.shape[0]):
        line, out, tallies = rows[row], values[row], counts[row]
        for place in range(body.size):
            out[place], tallies[place] = body[place], body_counts[place]
        slot, run, previous = body.size, 0.0, line[0]
        for value in line:
            fresh = value != previous
            slot += fresh
            run = 1.0 if fresh else run + 1.0
            out[slot], tallies[slot], previous = value, run, value
        for place in range(slot + 1, width):
            out[place], tallies[place] = previous, 0.0
    return values, counts, ends


@kernel
def last_candidates(counts: Floats, ends: Ints, min_tail: int, min_distinct: int) -> Ints:
    """Per row, the last place whose tail is long and varied enough; 0 if there is none."""
    lasts = np.empty(ends.size, np.int64)
    for row in range(ends.size):
        place = ends[row] - 1
        total = counts[row, place]
        while place > 0 and (total < min_tail or ends[row] - place < min_distinct):
            place -= 1
            total += counts[row, place]
        lasts[row] = place
    return lasts
