"""Maximum-likelihood fits, their standard errors, and the search for a cutoff."""

from surrogate_core.fitting.api import fit, select_xmin
from surrogate_core.fitting.batch import Batch, ByLaw, Reference, Tallies, shortcut_to_ks
from surrogate_core.fitting.cutoff import (
    USUAL_MIN_TAIL,
    Candidates,
    SearchRule,
    lower_ends,
    usual_min_tail,
)
from surrogate_core.fitting.fits import fit_alike, fit_tail
from surrogate_core.fitting.likelihood import spread_of
from surrogate_core.fitting.newton import Objective, Peak
from surrogate_core.fitting.ranges import OutsideSupportError, grid_under, law_for, take_tail
from surrogate_core.fitting.refits import (
    Refit,
    batch_of,
    hazards_of,
    is_slow_to_refit,
    reference_for,
    reference_to,
)
from surrogate_core.fitting.results import Cutoff, Fit, Xmin
from surrogate_core.fitting.surface import Surface, climb

__all__ = [
    "USUAL_MIN_TAIL",
    "Batch",
    "ByLaw",
    "Candidates",
    "Cutoff",
    "Fit",
    "Objective",
    "OutsideSupportError",
    "Peak",
    "Reference",
    "Refit",
    "SearchRule",
    "Surface",
    "Tallies",
    "Xmin",
    "batch_of",
    "climb",
    "fit",
    "fit_alike",
    "fit_tail",
    "grid_under",
    "hazards_of",
    "is_slow_to_refit",
    "law_for",
    "lower_ends",
    "reference_for",
    "reference_to",
    "select_xmin",
    "shortcut_to_ks",
    "spread_of",
    "take_tail",
    "usual_min_tail",
]
