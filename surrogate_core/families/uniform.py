"""The uniform family, whose likelihood is fixed by the largest value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate, Linear
from surrogate_core.families.base import Description, Family
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.flat import Flat
from surrogate_core.sampling import Constraint, FixedMaximum


@dataclass(frozen=True)
class Uniform(Family):
    name = "uniform"
    label = "Uniform"
    formula = "p(x) is constant up to upper"
    parameters = ("upper",)
    example_params: ClassVar = {"upper": 9.0}

    @property
    def coordinate(self) -> Coordinate:
        return Linear()

    @property
    def constraint(self) -> Constraint:
        return FixedMaximum(self.coordinate, "the largest value")

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"max", "kth_largest:1"})

    def law(self, xmin: float, bounded: bool) -> Law:
        return Flat()

    def describe(self, law: Law, xmin: float) -> Description:
        return Description({"upper": xmin + law.top})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"top": params["upper"] - xmin}

    def edge_errors(self, law: Law, n: int) -> dict[str, float]:
        # The standard deviation of the largest of n uniform values.
        return {"upper": law.top * math.sqrt(n / (n + 2)) / (n + 1)}
