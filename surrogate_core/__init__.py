"""Constrained surrogates: exact tests of whether data follow a family of distributions."""

from surrogate_core.data import binned, counted, weighted
from surrogate_core.diagnostics import convergence
from surrogate_core.families import (
    family,
    formula_family,
    mirrored,
    mixture,
    shifted,
    stretched,
    with_mass,
)
from surrogate_core.fitting import Fit, fit, select_xmin
from surrogate_core.inference import (
    combined_pvalue,
    compare_families,
    compare_groups,
    estimate,
    identify,
    interval,
    surrogate_test,
    surrogates,
)
from surrogate_core.reading import read_table, read_values
from surrogate_core.runtime import InputError, __version__
from surrogate_core.studies import many_series, rejection_curve

__all__ = [
    "Fit",
    "InputError",
    "__version__",
    "binned",
    "combined_pvalue",
    "compare_families",
    "compare_groups",
    "convergence",
    "counted",
    "estimate",
    "family",
    "fit",
    "formula_family",
    "identify",
    "interval",
    "many_series",
    "mirrored",
    "mixture",
    "read_table",
    "read_values",
    "rejection_curve",
    "select_xmin",
    "shifted",
    "stretched",
    "surrogate_test",
    "surrogates",
    "weighted",
    "with_mass",
]
