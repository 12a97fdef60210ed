"""The exponential family, whose likelihood is fixed by the sum."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Linear, Window
from surrogate_core.families.base import Start
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.excess import ExcessFamily
from surrogate_core.families.pivots import FiducialDraws
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import TruncatedExponential
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedSum

ANY_RATE = TruncatedExponential(least_rate=-math.inf)


class Exponential(ExcessFamily):
    name = "exponential"
    words = Wording(
        "Exponential",
        "p(x) ∝ exp(−rate·x)",
        "Waits between events that happen at random, at a steady rate.",
        Group.SKEWED,
        is_adjective=True,
    )
    domains = {"rate": POSITIVE}
    example_params = {"rate": 1.0}
    start = Start(0.0, included=True)
    coordinate = Linear()
    constraint_on_excess: Constraint = FixedSum(coordinate, "the sum of the values")

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return np.log(theta[0]) + self.log_survival(x, *theta)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return -theta[0] * (x - self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 / (x.mean() - self.origin)]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return 1 / theta[0], 1 / theta[0]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        return self.fiducial_rates(window, normals, "rate", 0.0)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean"})

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return ANY_RATE

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"rate": exceedance.rate})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["rate"]}


def as_limit(family: Any, rate: float, xmin: float) -> Description:
    """The description of a fit that has reached its limit `family`, whose excess is exponential."""
    return Description(family.describe(ANY_RATE.having(rate=rate), xmin).params, family)
