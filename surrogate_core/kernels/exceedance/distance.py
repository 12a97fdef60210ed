"""The Kolmogorov-Smirnov distance, looking at both sides of every step."""

import math
from typing import Any

from surrogate_core.kernels.exceedance.base import Cells, survival
from surrogate_core.kernels.jit import inlined, routine
from surrogate_core.runtime import Floats


@inlined
def deviation(dist: Any, cells: Cells, place: int, cut: float, unit: float) -> tuple[Any, Any, Any]:
    """The larger KS gap at a cell's two edges, and the fitted survival at each; `unit` is 1/n."""
    before = after = survival(dist, cells.low[place] - cut)
    if cells.rounded:
        after = survival(dist, cells.high[place] - cut)
    gap = max(abs(before - cells.above[place] * unit), abs(after - cells.above[place + 1] * unit))
    return gap, before, after


@routine
def ks_distance(
    dist: Any, cells: Cells, first: int, cut: float, give_up_above: float, queue: Floats
) -> tuple[float, int]:
    """The distance and the cell where it is reached, or the first gap above `give_up_above`.

    Both curves fall, so the ends of a stretch of cells bound the gap inside it. Only stretches
    that could beat the largest gap so far are halved, which takes about √n evaluations in all.
    `queue` is scratch space, with four columns and three rows more than the cells.
    """
    if math.isnan(dist.rate):
        return math.nan, first
    unit = 1 / cells.above[first]
    largest, peak = 0.0, first
    queue[0, 0], queue[0, 1], queue[0, 2], queue[0, 3] = first, cells.counts.size, 1.0, 0.0
    head, tail = 0, 1
    while head < tail and largest <= give_up_above:
        start, stop = int(queue[head, 0]), int(queue[head, 1])
        most, least = queue[head, 2], queue[head, 3]
        head += 1
        middle = (start + stop) >> 1
        gap, before, after = deviation(dist, cells, middle, cut, unit)
        peak = middle if gap > largest else peak
        largest = gap if gap > largest else largest
        # Each half is written and then kept or not, for a branch here would be unpredictable.
        queue[tail, 0], queue[tail, 1], queue[tail, 2], queue[tail, 3] = start, middle, most, before
        tail += _may_exceed(cells, start, middle, most, before, unit, largest)
        queue[tail, 0], queue[tail, 1] = middle + 1, stop
        queue[tail, 2], queue[tail, 3] = after, least
        tail += _may_exceed(cells, middle + 1, stop, after, least, unit, largest)
    return largest, peak


@inlined
def _may_exceed(
    cells: Cells, start: int, stop: int, most: float, least: float, unit: float, gap: float
) -> bool:
    """Whether `gap` could be exceeded in cells whose survival falls from `most` to `least`."""
    over, under = most - cells.above[stop] * unit, cells.above[start] * unit - least
    return bool((start < stop) & ((over > gap) | (under > gap)))
