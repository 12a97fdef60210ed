"""Maximum-likelihood fits, their standard errors, and the search for a cutoff."""

from surrogate_core.fitting.api import fit, select_xmin
from surrogate_core.fitting.batch import KS, Batch, ByLaw, Reference, Tallies
from surrogate_core.fitting.cutoff import USUAL_MIN_TAIL, Candidates, SearchRule, usual_min_tail
from surrogate_core.fitting.fits import fit_alike, fit_tail
from surrogate_core.fitting.ranges import grid_under, take_tail
from surrogate_core.fitting.refits import Refit, batch_of, reference_for, reference_to
from surrogate_core.fitting.results import Cutoff, Fit, Xmin

__all__ = [
    "KS",
    "USUAL_MIN_TAIL",
    "Batch",
    "ByLaw",
    "Candidates",
    "Cutoff",
    "Fit",
    "Reference",
    "Refit",
    "SearchRule",
    "Tallies",
    "Xmin",
    "batch_of",
    "fit",
    "fit_alike",
    "fit_tail",
    "grid_under",
    "reference_for",
    "reference_to",
    "select_xmin",
    "take_tail",
    "usual_min_tail",
]
