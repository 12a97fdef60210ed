"""A power law in x + shift."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.data import Coordinate, Linear, Logarithmic, Tail
from surrogate_core.families.base import LOCATION, REAL, UP, Family, Group
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import StartsWithTheData
from surrogate_core.families.exponential import ANY_RATE, Exponential, as_limit
from surrogate_core.families.pivots import Plausible
from surrogate_core.families.powerlaw import EXPONENT_NOTE, PowerLaw
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.transformed import SQUEEZE, TransformedExponential
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedSum


@dataclass(frozen=True, repr=False)
class ShiftedPowerLaw(StartsWithTheData):
    """With an unknown shift, the law's bend is 1 / (xmin + shift)."""

    name = "shifted_powerlaw"
    label = "Shifted power law"
    formula = "p(x) ∝ (x + shift)^(−exponent)"
    arises = (
        "A power law that flattens among its small values: citations, links. Also called Lomax."
    )
    group = Group.HEAVY
    domains: ClassVar = {"exponent": REAL, "shift": LOCATION}
    exact_if_known = ("shift",)
    example_params: ClassVar = {"exponent": 2.5, "shift": 5.0}
    runs_off: ClassVar = {"exponent": UP, "shift": UP}
    note = EXPONENT_NOTE

    @property
    def shift(self) -> float | None:
        return self.known.get("shift")

    def log_density(self, x: Floats, *theta: Any) -> Any:
        exponent, shift = theta
        return self.log_survival(x, *theta) + np.log(exponent - 1) - np.log(x + shift)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        exponent, shift = theta
        return (1 - exponent) * np.log1p((x - self.origin) / (self.origin + shift))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[3.0, 2 * np.median(x - self.origin) - self.origin]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Exponential()]

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [PowerLaw()]

    def plausible(self, tail: Tail, normals: Floats) -> Plausible | None:
        return None if self.shift is None else self.plausible_rates(tail, normals, "exponent", 1.0)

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
