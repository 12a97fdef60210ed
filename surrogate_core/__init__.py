"""Constrained surrogates: exact tests of whether data follow a family of distributions."""

from surrogate_core.diagnostics.run import convergence
from surrogate_core.families import family
from surrogate_core.fitting.cutoff import select_xmin
from surrogate_core.fitting.fits import Fit, fit
from surrogate_core.inference.api import surrogate_test, surrogates
from surrogate_core.inference.estimation import estimate
from surrogate_core.inference.verdicts import combined_pvalue
from surrogate_core.reading import read_table, read_values
from surrogate_core.runtime.errors import InputError
from surrogate_core.studies.curves import rejection_curve

__version__ = "1.0.0"

__all__ = [
    "Fit",
    "InputError",
    "combined_pvalue",
    "convergence",
    "estimate",
    "family",
    "fit",
    "read_table",
    "read_values",
    "rejection_curve",
    "select_xmin",
    "surrogate_test",
    "surrogates",
]
