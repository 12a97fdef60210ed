"""The families of distributions. Nothing outside this folder asks which one it has."""

from surrogate_core.families.base import Family, Group, WholeNumberFamily
from surrogate_core.families.density import DensityDistribution, log_difference, log_survival_within
from surrogate_core.families.distribution import HUGE, Description, Distribution
from surrogate_core.families.excess import (
    ExcessDistribution,
    ExcessFamily,
    constraint_above_cutoff,
    with_law,
)
from surrogate_core.families.formula import formula_family
from surrogate_core.families.formula_syntax import FUNCTIONS, LONGEST, parameters_in
from surrogate_core.families.pivots import Plausible
from surrogate_core.families.quantiles import normal_score
from surrogate_core.families.registry import FAMILIES, as_family, family

__all__ = [
    "FAMILIES",
    "FUNCTIONS",
    "HUGE",
    "LONGEST",
    "DensityDistribution",
    "Description",
    "Distribution",
    "ExcessDistribution",
    "ExcessFamily",
    "Family",
    "Group",
    "Plausible",
    "WholeNumberFamily",
    "as_family",
    "constraint_above_cutoff",
    "family",
    "formula_family",
    "log_difference",
    "log_survival_within",
    "normal_score",
    "parameters_in",
    "with_law",
]
