"""Maximum-likelihood fits, their standard errors, and the search for a cutoff."""

from surrogate_core.fitting import caveats
from surrogate_core.fitting.api import allowing_for_ties, fit, select_xmin
from surrogate_core.fitting.caveats import weighing
from surrogate_core.fitting.cutoff import (
    USUAL_MIN_TAIL,
    Candidates,
    SearchRule,
    is_quick_to_search,
    lowest_cutoff,
    usual_min_tail,
)
from surrogate_core.fitting.distances import (
    Batch,
    ByKernels,
    OfTheRest,
    Reference,
    Refit,
    ScoreDistance,
    batch_of,
    is_slow_to_refit,
    reference_for,
    reference_to,
    refit_after_rounding,
    refit_of_tables,
)
from surrogate_core.fitting.fit_surface import FitSurface
from surrogate_core.fitting.fits import fit_alike, fit_window, fits_of_limits
from surrogate_core.fitting.likelihood import MeanRule
from surrogate_core.fitting.newton import Objective, Peak, climb
from surrogate_core.fitting.ranges import (
    OutsideSupportError,
    all_values,
    compiled_for,
    grid_under,
    take_window,
)
from surrogate_core.fitting.results import Cutoff, Fit, Xmin
from surrogate_core.fitting.tallies import Tallies
