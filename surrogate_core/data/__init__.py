"""Checked values, how they were recorded, and the part of them in a range. Knows no family."""

from surrogate_core.data.coordinates import Coordinate, Linear, Logarithmic, Power
from surrogate_core.data.grid import WHOLE_NUMBERS, Grid
from surrogate_core.data.real_line import RealLine
from surrogate_core.data.rounding import (
    Resolution,
    are_whole,
    find_grid,
    grid_for,
    rounding_warning,
    snapped_tally,
    tie_warning,
)
from surrogate_core.data.sample import MAX_VALUES, Data, Sample, as_sample, at_or_above
from surrogate_core.data.tail import FEWEST_VALUES, Tail, check_enough, up_to

__all__ = [
    "FEWEST_VALUES",
    "MAX_VALUES",
    "WHOLE_NUMBERS",
    "Coordinate",
    "Data",
    "Grid",
    "Linear",
    "Logarithmic",
    "Power",
    "RealLine",
    "Resolution",
    "Sample",
    "Tail",
    "are_whole",
    "as_sample",
    "at_or_above",
    "check_enough",
    "find_grid",
    "grid_for",
    "rounding_warning",
    "snapped_tally",
    "tie_warning",
    "up_to",
]
