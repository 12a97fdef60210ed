"""The families of distributions. Other folders ask a family what it can do, not which it is."""

from surrogate_core.families.base import Family, Limit, WholeNumberFamily, is_subfamily, limits_on
from surrogate_core.families.binomial import MOST_TRIALS
from surrogate_core.families.composed.masses import MassDistribution, WithMass
from surrogate_core.families.composing import mirrored, mixture, shifted, stretched, with_mass
from surrogate_core.families.density import DensityDistribution
from surrogate_core.families.distribution import HUGE, NEARBY_STEPS, Description, Distribution
from surrogate_core.families.domains import NEGATIVE, POSITIVE, REAL, Axis
from surrogate_core.families.excess_distribution import ExcessDistribution
from surrogate_core.families.export.code import TOOLS, Scope, Sheet, code_for, sheet_for
from surrogate_core.families.export.lookup import Lookup
from surrogate_core.families.formula import formula_family
from surrogate_core.families.formula_syntax import FUNCTIONS, LONGEST, parameters_in
from surrogate_core.families.from_scipy import scipy_obstacle
from surrogate_core.families.pivots import FiducialDraws
from surrogate_core.families.registry import FAMILIES, as_family, family
from surrogate_core.families.truncated import Truncated
from surrogate_core.families.wording import Group, as_stated

__all__ = [
    "FAMILIES",
    "FUNCTIONS",
    "HUGE",
    "LONGEST",
    "MOST_TRIALS",
    "NEARBY_STEPS",
    "NEGATIVE",
    "POSITIVE",
    "REAL",
    "TOOLS",
    "Axis",
    "DensityDistribution",
    "Description",
    "Distribution",
    "ExcessDistribution",
    "Family",
    "FiducialDraws",
    "Group",
    "Limit",
    "Lookup",
    "MassDistribution",
    "Scope",
    "Sheet",
    "Truncated",
    "WholeNumberFamily",
    "WithMass",
    "as_family",
    "as_stated",
    "code_for",
    "family",
    "formula_family",
    "is_subfamily",
    "limits_on",
    "mirrored",
    "mixture",
    "parameters_in",
    "scipy_obstacle",
    "sheet_for",
    "shifted",
    "stretched",
    "with_mass",
]
