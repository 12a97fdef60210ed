"""Families of probabilities on whole numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate, Linear
from surrogate_core.families.base import Description, Family
from surrogate_core.families.one_moment import Exponential
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.zeta import Zeta
from surrogate_core.sampling import Constraint, FixedWholeProduct, FixedWholeSum


@dataclass(frozen=True)
class _PositiveLinear(Linear):
    @property
    def floor(self) -> float:
        return 0.0


@dataclass(frozen=True)
class DiscretePowerLaw(Family):
    name = "discrete_powerlaw"
    label = "Discrete power law"
    formula = "P(k) ∝ k^(−exponent)"
    parameters = ("exponent",)
    whole_numbers = True
    example_params: ClassVar = {"exponent": 2.0}

    @property
    def coordinate(self) -> Coordinate:
        return _PositiveLinear()

    @property
    def constraint(self) -> Constraint:
        return FixedWholeProduct(self.coordinate, "the product of the values")

    def law(self, xmin: float, bounded: bool) -> Law:
        return Zeta(first_whole=xmin + 0.5)

    def describe(self, law: Law, xmin: float) -> Description:
        return Description({"exponent": law.rate})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["exponent"]}


@dataclass(frozen=True)
class Geometric(Exponential):
    """An exponential rounded to whole numbers is exactly geometric, with the same rate."""

    name = "geometric"
    label = "Geometric"
    formula = "P(k) ∝ exp(−rate·k)"
    whole_numbers = True
    example_params: ClassVar = {"rate": 0.2}

    @property
    def constraint(self) -> Constraint:
        return FixedWholeSum(self.coordinate, "the sum of the values")
