"""The uniform family, whose likelihood is fixed by the largest value."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.data import Coordinate, Linear, Tail
from surrogate_core.families.base import LOCATION, Group
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import ExcessFamily
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.flat import Flat
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedMaximum


@dataclass(frozen=True, repr=False)
class Uniform(ExcessFamily):
    name = "uniform"
    label = "Uniform"
    is_adjective = True
    formula = "p(x) is constant up to upper"
    arises = "Every value between two ends as likely as any other: angles, random numbers."
    group = Group.BELL
    domains: ClassVar = {"upper": LOCATION}
    example_params: ClassVar = {"upper": 9.0}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return np.where(x <= theta[0], -np.log(theta[0] - self.origin), -np.inf)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return np.log1p((self.origin - x) / (theta[0] - self.origin))

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        return self.origin, theta[0]

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x[-1] + (x[-1] - x[0]) * share] for share in (0.01, 1.0)]

    def start_for(self, whole: Tail) -> float:
        """On a grid, where the first cell, cut short if need be, is as dense as the inner ones."""
        low, high = whole.edges(whole.values)
        if whole.values.size < 3:
            return float(low[0])
        density = whole.counts[1:-1].sum() / (low[-1] - high[0])
        return float(max(low[0], high[0] - whole.counts[0] / density))

    def params_with_start(self, params: dict[str, float], start: float) -> dict[str, float]:
        return {"lower": start, **params}

    @property
    def coordinate(self) -> Coordinate:
        return Linear()

    @property
    def constraint(self) -> Constraint:
        return FixedMaximum(self.coordinate, "the largest value")

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"max", "kth_largest:1"})

    def law(self, xmin: float, bounded: bool) -> Law:
        return Flat()

    def describe(self, law: Law, xmin: float) -> Description:
        return Description({"upper": xmin + law.top})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"top": params["upper"] - xmin}

    def edge_errors(self, law: Law, n: int) -> dict[str, float]:
        # The standard deviation of the largest of n uniform values.
        return {"upper": law.top * math.sqrt(n / (n + 2)) / (n + 1)}
