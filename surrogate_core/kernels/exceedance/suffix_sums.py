"""Sums over every tail of the cells, from which a tail's mean and variance follow in O(1).

Each is measured from its own first cell and built from the top down, so all terms are positive.
"""

from surrogate_core.kernels.exceedance.base import Cells
from surrogate_core.kernels.jit import inlined, routine

FIRST, SECOND, BLUR, BLUR_FIRST, BLUR_SECOND, WIDEST = range(6)
"""Rows of `work`: Σd and Σd² for the distance d between midpoints; the same sums and their count
weighted by width²/12, the variance within a flat cell; and the largest width."""

_NARROW = 0.1
"""Where the log density changes less than this across a cell, terms of second order in the width
give the cell's moments to about 1e-7."""


@inlined
def midpoint(cells: Cells, place: int) -> float:
    middle: float = 0.5 * (cells.low[place] + cells.high[place])
    return middle


@routine
def add_up(cells: Cells) -> None:
    size, work = cells.counts.size, cells.work
    first = second = blur = blur_first = blur_second = widest = 0.0
    following = midpoint(cells, size - 1)
    for place in range(size - 1, -1, -1):
        middle = midpoint(cells, place)
        gap, following = following - middle, middle
        second += gap * (2 * first + gap * cells.above[place + 1])
        first += gap * cells.above[place + 1]
        work[FIRST, place], work[SECOND, place] = first, second
        if cells.rounded:
            width = cells.high[place] - cells.low[place]
            blur_second += gap * (2 * blur_first + gap * blur)
            blur_first += gap * blur
            blur += cells.counts[place] * width * width * (1 / 12)
            widest = max(widest, width)
            work[BLUR, place], work[BLUR_FIRST, place] = blur, blur_first
            work[BLUR_SECOND, place], work[WIDEST, place] = blur_second, widest


@inlined
def first_narrow(cells: Cells, first: int, steepest: float) -> int:
    """The place from which every cell is narrow for a log density no steeper than `steepest`."""
    while first < cells.counts.size and cells.work[WIDEST, first] * steepest > _NARROW:
        first += 1
    return first
