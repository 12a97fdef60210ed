"""The families of distributions. Other folders ask a family what it can do, not which it is."""

from surrogate_core.families.base import (
    NEGATIVE,
    POSITIVE,
    REAL,
    Axis,
    Family,
    FiducialDraws,
    Limit,
    WholeNumberFamily,
    is_subfamily,
    limits_on,
)
from surrogate_core.families.composed import MassDistribution, WithMass
from surrogate_core.families.counts import MOST_TRIALS
from surrogate_core.families.distribution import (
    NEARBY_STEPS,
    DensityDistribution,
    Description,
    Distribution,
    ExcessDistribution,
)
from surrogate_core.families.export.code import Scope, Sheet, code_for, sheet_for
from surrogate_core.families.export.lookup import Lookup
from surrogate_core.families.expression import FUNCTIONS, LONGEST, parameters_in
from surrogate_core.families.formula import formula_family
from surrogate_core.families.from_scipy import scipy_obstacle
from surrogate_core.families.quadrature import HUGE, Truncated
from surrogate_core.families.registry import (
    FAMILIES,
    as_family,
    family,
    mirrored,
    mixture,
    shifted,
    stretched,
    with_mass,
)
from surrogate_core.families.wording import Group, as_stated
