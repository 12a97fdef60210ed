"""Families whose excess is exponential, so that its sum fixes the likelihood."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate, Linear, Logarithmic
from surrogate_core.families.base import Description, Family
from surrogate_core.kernels.laws import exponential
from surrogate_core.kernels.laws.base import Law
from surrogate_core.sampling import Constraint, FixedSum

ANY_RATE = exponential.ExponentialLaw(least_rate=-math.inf)


@dataclass(frozen=True)
class PowerLaw(Family):
    name = "powerlaw"
    label = "Power law"
    formula = "p(x) ∝ x^(−exponent)"
    parameters = ("exponent",)
    example_params: ClassVar = {"exponent": 2.5}

    @property
    def coordinate(self) -> Coordinate:
        return Logarithmic()

    @property
    def constraint(self) -> Constraint:
        return FixedSum(self.coordinate, "the product of the values")

    def law(self, xmin: float, bounded: bool) -> Law:
        return ANY_RATE

    def describe(self, law: Law, xmin: float) -> Description:
        return Description({"exponent": 1 + law.rate})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["exponent"] - 1}


@dataclass(frozen=True)
class Exponential(Family):
    name = "exponential"
    label = "Exponential"
    formula = "p(x) ∝ exp(−rate·x)"
    parameters = ("rate",)
    example_params: ClassVar = {"rate": 1.0}

    @property
    def coordinate(self) -> Coordinate:
        return Linear()

    @property
    def constraint(self) -> Constraint:
        return FixedSum(self.coordinate, "the sum of the values")

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean"})

    def law(self, xmin: float, bounded: bool) -> Law:
        return ANY_RATE

    def describe(self, law: Law, xmin: float) -> Description:
        return Description({"rate": law.rate})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["rate"]}


def as_limit(family: Family, rate: float, xmin: float) -> Description:
    """The description of a fit that has become the exponential law of `family`."""
    return Description(family.describe(ANY_RATE.having(rate=rate), xmin).params, family.name)
