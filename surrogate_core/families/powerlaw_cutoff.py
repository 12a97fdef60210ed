"""A power law that bends into an exponential."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.data import Coordinate, Logarithmic, Power
from surrogate_core.families.base import DOWN, POSITIVE, REAL, Family, Group
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import StartsWithTheData
from surrogate_core.families.exponential import Exponential, as_limit
from surrogate_core.families.powerlaw import EXPONENT_NOTE, PowerLaw
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.concave import GROWTH
from surrogate_core.kernels.laws.log_concave import LogConcave
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedSumAndProduct


@dataclass(frozen=True, repr=False)
class PowerLawCutoff(StartsWithTheData):
    """In y = log(x / xmin) the density is ∝ exp((1 - exponent)·y - rate·xmin·e^y)."""

    name = "powerlaw_cutoff"
    label = "Power law with cutoff"
    formula = "p(x) ∝ x^(−exponent) · exp(−rate·x)"
    arises = "A power law that a finite system reins in: fires, avalanches, networks."
    group = Group.HEAVY
    domains: ClassVar = {"exponent": REAL, "rate": POSITIVE}
    example_params: ClassVar = {"exponent": 1.5, "rate": 0.01}
    runs_off: ClassVar = {"rate": DOWN}
    support = (0.0, math.inf)
    normalised = False
    note = EXPONENT_NOTE

    def log_density(self, x: Floats, *theta: Any) -> Any:
        exponent, rate = theta
        return -exponent * np.log(x / self.origin) - rate * (x - self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1.0, 0.5 / (x.mean() - self.origin)]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [PowerLaw()]

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [Exponential()] if cut else []

    def better_known_as(self, params: Mapping[str, float]) -> str | None:
        return "gamma" if params["exponent"] < 0 else None  # The density rises to a hump.

    @property
    def coordinate(self) -> Coordinate:
        return Logarithmic()

    @property
    def constraint(self) -> Constraint:
        return FixedSumAndProduct(Power(1.0), "the sum and the product of the values")

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if "rate" in self.known else {"mean"})

    def law(self, xmin: float, bounded: bool) -> Law:
        return LogConcave(curve=GROWTH)

    def describe(self, law: Law, xmin: float) -> Description:
        if law.bend == 0:
            return as_limit(PowerLaw(), law.rate, xmin)
        return Description({"exponent": 1 + law.rate - law.bend, "rate": law.bend / xmin})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        bend = params["rate"] * xmin
        return {"rate": params["exponent"] - 1 + bend, "bend": bend}
