"""A power law in x + shift."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate, Linear, Logarithmic
from surrogate_core.families.base import Description, Family
from surrogate_core.families.one_moment import ANY_RATE, Exponential, PowerLaw, as_limit
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.transformed import SQUEEZE, TransformedExponential
from surrogate_core.sampling import Constraint, FixedSum


@dataclass(frozen=True)
class ShiftedPowerLaw(Family):
    """With an unknown shift, the law's bend is 1 / (xmin + shift)."""

    shift: float | None = None

    name = "shifted_powerlaw"
    label = "Shifted power law"
    formula = "p(x) ∝ (x + shift)^(−exponent)"
    parameters = ("exponent", "shift")
    knowable = ("shift",)
    example_params: ClassVar = {"exponent": 2.5, "shift": 5.0}

    @property
    def coordinate(self) -> Coordinate:
        return Linear() if self.shift is None else Logarithmic(self.shift)

    @property
    def constraint(self) -> Constraint | None:
        if self.shift is None:
            return None
        return FixedSum(self.coordinate, "the product of the shifted values")

    def law(self, xmin: float, bounded: bool) -> Law:
        return TransformedExponential(transform=SQUEEZE) if self.shift is None else ANY_RATE

    def describe(self, law: Law, xmin: float) -> Description:
        if self.shift is not None:
            return Description({"exponent": 1 + law.rate, "shift": self.shift})
        if law.bend == 0:
            return as_limit(Exponential(), law.rate, xmin)
        return Description({"exponent": 1 + law.rate / law.bend, "shift": 1 / law.bend - xmin})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        if self.shift is not None:
            return {"rate": params["exponent"] - 1}
        bend = 1 / (xmin + params["shift"])
        return {"rate": (params["exponent"] - 1) * bend, "bend": bend}

    def contains(self, other: Family) -> bool:
        special = isinstance(other, ShiftedPowerLaw) and other.shift is not None
        return self.shift is None and (special or other in (PowerLaw(), Exponential()))
