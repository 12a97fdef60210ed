"""The Weibull, or stretched exponential, family."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from surrogate_core.data import Coordinate, Logarithmic, Power
from surrogate_core.families.base import Description, Family
from surrogate_core.families.one_moment import Exponential, PowerLaw, as_limit
from surrogate_core.kernels.laws import exponential
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.transformed import STRETCH, TransformedExponential
from surrogate_core.runtime import InputError
from surrogate_core.sampling import Constraint, FixedSumAndProduct


@dataclass(frozen=True)
class Weibull(Family):
    """(x / xmin)^shape - 1 is exponential, with the rate (xmin / scale)^shape."""

    shape: float | None = None

    name = "weibull"
    label = "Weibull"
    named_after_someone = True
    formula = "p(x) ∝ x^(shape − 1) · exp(−(x / scale)^shape)"
    parameters = ("shape", "scale")
    knowable = ("shape",)
    example_params: ClassVar = {"shape": 0.5, "scale": 2.0}

    def __post_init__(self) -> None:
        if self.shape is not None and not self.shape > 0:
            raise InputError(f"The Weibull shape must be above 0, not {self.shape:g}.")

    @property
    def coordinate(self) -> Coordinate:
        return Logarithmic() if self.shape is None else Power(self.shape)

    @property
    def constraint(self) -> Constraint | None:
        if self.shape is None:
            return None
        kept = f"the product of the values and the sum of their powers x^{self.shape:g}"
        return FixedSumAndProduct(self.coordinate, kept)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean"} if self.shape == 1 else ())

    def law(self, xmin: float, bounded: bool) -> Law:
        return (
            TransformedExponential(transform=STRETCH)
            if self.shape is None
            else exponential.ExponentialLaw(least_rate=0.0)
        )

    def describe(self, law: Law, xmin: float) -> Description:
        shape = self.shape or law.bend
        if shape == 0 or law.rate == 0:
            return as_limit(PowerLaw(), law.rate - shape, xmin)
        rate = law.rate if self.shape else law.rate / shape
        with np.errstate(over="ignore"):
            scale = float(xmin * np.exp(-np.log(rate) / shape))
        return Description({"shape": shape, "scale": scale})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        shape = params["shape"]
        rate = math.exp(shape * math.log(xmin / params["scale"]))
        return {"rate": rate} if self.shape else {"rate": rate * shape, "bend": shape}

    def contains(self, other: Family) -> bool:
        special = isinstance(other, Weibull) and other.shape is not None
        return self.shape is None and (special or other in (PowerLaw(), Exponential()))
