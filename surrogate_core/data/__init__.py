"""Checked values, how they were recorded, and the part of them in a range. Knows no family."""

from surrogate_core.data.coordinates import Coordinate, Linear, Logarithmic, Power, RealLine
from surrogate_core.data.dependence import (
    FEW_VALUES,
    IGNORE,
    SerialDependence,
    Shift,
    Thin,
    autocorrelation_time,
    autocovariance,
    centred_ranks,
    dependence_in,
    drifts,
    find_shift,
    findings_of_order,
    initial_monotone_sum,
    is_dependent,
    pattern_of,
    shift_in,
    thinned,
    time_of_shape,
)
from surrogate_core.data.design import (
    Outside,
    centred,
    design_effect,
    general_effect,
    in_series,
    moments_of,
    separate_chances,
    size_at,
    size_for,
)
from surrogate_core.data.findings import Choice, Finding, applied, changed
from surrogate_core.data.grid import WHOLE_NUMBERS, Digits, Rounding, Steps
from surrogate_core.data.heaps import (
    Allowance,
    allowance_for,
    allowances,
    in_bins,
    with_limits,
)
from surrogate_core.data.recording import Grid, Recorded, Recording, Turnbull, rounding_of
from surrogate_core.data.rounding import (
    Resolution,
    are_whole,
    coarser_above,
    find_grid,
    grid_for,
    snapped_tally,
)
from surrogate_core.data.sample import (
    FEWEST_VALUES,
    MAX_VALUES,
    SCALE_POINTS,
    Data,
    Intervals,
    Observations,
    Thinning,
    Times,
    are_one_series,
    as_sample,
    at_or_above,
    binned,
    censored,
    counted,
    weighted,
)
from surrogate_core.data.timeline import (
    CHANGES,
    EXTREMES,
    derived,
    differences,
    kind_of_extremes,
    possible_extremes,
    usual_step,
    yearly_trend,
)
from surrogate_core.data.window import (
    NO_TEST,
    SUMMING_ERROR,
    RecordingSummary,
    Window,
    check_enough,
    recording_of,
    runs_of,
    spread_of,
)
