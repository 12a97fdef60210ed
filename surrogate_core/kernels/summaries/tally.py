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


@kernel
def tally_intervals(
    rows: Floats, outcomes: Ints, values: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats, Ints]:
    """The lower ends, upper ends, counts and number of each row's distinct intervals.

    Interval k lies from `low[k]` to `high[k]`, and appears in the ascending `rows` as `values[k]`.
    A row of `outcomes` lists its intervals in any order, with -1 for each value that was seen.
    Short rows are padded with their last interval, counted zero times.
    """
    n, seen = rows.shape[1], 0
    for row in range(len(rows)):
        seen = max(seen, (outcomes[row] < 0).sum())
    shape = (len(rows), min(n, seen + values.size))
    starts, stops, counts = np.empty(shape), np.empty(shape), np.zeros(shape)
    ends, times = np.empty(len(rows), np.int64), np.empty(values.size + 1)
    for row in range(len(rows)):
        times[:] = 0.0
        for outcome in outcomes[row]:
            times[outcome] += 1
        line, place, last, slot = rows[row], 0, 0, 0
        while place < n:
            value, rest = line[place], 0.0
            while rest == 0 or (place < n and line[place] == value):
                place, rest = place + 1, rest + 1
            while last < values.size and values[last] < value:
                last += 1
            first = last
            while last < values.size and values[last] == value:
                last, rest = last + 1, rest - times[last]
            for k in range(first, last + 1):
                if rest > 0 and (k == last or low[k] > -np.inf):
                    starts[row, slot], stops[row, slot], counts[row, slot] = value, value, rest
                    slot, rest = slot + 1, 0.0
                if k < last and times[k] > 0:
                    starts[row, slot], stops[row, slot] = low[k], high[k]
                    counts[row, slot] = times[k]
                    slot += 1
        starts[row, slot:], stops[row, slot:] = starts[row, slot - 1], stops[row, slot - 1]
        ends[row] = slot
    width = ends.max()
    return starts[:, :width].copy(), stops[:, :width].copy(), counts[:, :width].copy(), ends
