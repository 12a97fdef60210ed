"""Checked values, how they were recorded, and the part of them in a range. Knows no family."""

from surrogate_core.data.coordinates import Coordinate, Linear, Logarithmic, Power
from surrogate_core.data.grid import WHOLE_NUMBERS, Digits, Rounding, Steps
from surrogate_core.data.heaps import (
    ABOUT_TIES,
    find_ties,
    in_bins,
    ties_in,
    with_limits,
)
from surrogate_core.data.intervals import Intervals
from surrogate_core.data.order import centred_ranks
from surrogate_core.data.real_line import RealLine
from surrogate_core.data.recording import Grid, Recorded, Recording, rounding_of
from surrogate_core.data.recording_summary import RecordingSummary, recording_of
from surrogate_core.data.rounding import (
    Resolution,
    are_whole,
    coarser_above,
    find_grid,
    grid_for,
    snapped_tally,
)
from surrogate_core.data.sample import (
    MAX_VALUES,
    Data,
    Sample,
    Thinning,
    as_sample,
    at_or_above,
    binned,
    censored,
    counted,
)
from surrogate_core.data.shift import Shift, find_shift
from surrogate_core.data.thinning import Dependence, Thin, check_dependence, thinned, thinning_for
from surrogate_core.data.turnbull import Turnbull
from surrogate_core.data.window import FEWEST_VALUES, Window, check_enough, runs_of, spread_of

__all__ = [
    "ABOUT_TIES",
    "FEWEST_VALUES",
    "MAX_VALUES",
    "WHOLE_NUMBERS",
    "Coordinate",
    "Data",
    "Dependence",
    "Digits",
    "Grid",
    "Intervals",
    "Linear",
    "Logarithmic",
    "Power",
    "RealLine",
    "Recorded",
    "Recording",
    "RecordingSummary",
    "Resolution",
    "Rounding",
    "Sample",
    "Shift",
    "Steps",
    "Thin",
    "Thinning",
    "Turnbull",
    "Window",
    "are_whole",
    "as_sample",
    "at_or_above",
    "binned",
    "censored",
    "centred_ranks",
    "check_dependence",
    "check_enough",
    "coarser_above",
    "counted",
    "find_grid",
    "find_shift",
    "find_ties",
    "grid_for",
    "in_bins",
    "recording_of",
    "rounding_of",
    "runs_of",
    "snapped_tally",
    "spread_of",
    "thinned",
    "thinning_for",
    "ties_in",
    "with_limits",
]
