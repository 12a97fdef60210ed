"""Maximum-likelihood fits, their standard errors, and the search for a cutoff."""

from surrogate_core.fitting.batch import BEND, KS, RATE, TOP, Batch, Tallies
from surrogate_core.fitting.cutoff import (
    MOST_SLOW_CANDIDATES,
    USUAL_MIN_TAIL,
    Candidates,
    Cutoff,
    SearchRule,
    select_xmin,
)
from surrogate_core.fitting.fits import Fit, Xmin, fit, fit_tail

__all__ = [
    "BEND",
    "KS",
    "MOST_SLOW_CANDIDATES",
    "RATE",
    "TOP",
    "USUAL_MIN_TAIL",
    "Batch",
    "Candidates",
    "Cutoff",
    "Fit",
    "SearchRule",
    "Tallies",
    "Xmin",
    "fit",
    "fit_tail",
    "select_xmin",
]
