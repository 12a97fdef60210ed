"""A power law that bends into an exponential."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate, Logarithmic, Power
from surrogate_core.families.base import Description, Family
from surrogate_core.families.one_moment import Exponential, PowerLaw, as_limit
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.concave import GROWTH
from surrogate_core.kernels.laws.log_concave import LogConcave
from surrogate_core.sampling import Constraint, FixedSumAndProduct


@dataclass(frozen=True)
class PowerLawCutoff(Family):
    """In y = log(x / xmin) the density is ∝ exp((1 - exponent)·y - rate·xmin·e^y)."""

    name = "powerlaw_cutoff"
    label = "Power law with cutoff"
    formula = "p(x) ∝ x^(−exponent) · exp(−rate·x)"
    parameters = ("exponent", "rate")
    example_params: ClassVar = {"exponent": 1.5, "rate": 0.01}

    @property
    def coordinate(self) -> Coordinate:
        return Logarithmic()

    @property
    def constraint(self) -> Constraint:
        return FixedSumAndProduct(Power(1.0), "the sum and the product of the values")

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean"})

    def law(self, xmin: float, bounded: bool) -> Law:
        return LogConcave(curve=GROWTH)

    def describe(self, law: Law, xmin: float) -> Description:
        if law.bend == 0:
            return as_limit(PowerLaw(), law.rate, xmin)
        return Description({"exponent": 1 + law.rate - law.bend, "rate": law.bend / xmin})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        bend = params["rate"] * xmin
        return {"rate": params["exponent"] - 1 + bend, "bend": bend}

    def contains(self, other: Family) -> bool:
        return other in (PowerLaw(), Exponential())
