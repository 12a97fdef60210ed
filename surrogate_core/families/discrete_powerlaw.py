"""The power law on whole numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.data import Coordinate, Linear
from surrogate_core.families.base import REAL, WholeNumberFamily
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import StartsWithTheData
from surrogate_core.families.powerlaw import EXPONENT_NOTE
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.zeta import Zeta
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedWholeProduct


@dataclass(frozen=True)
class _PositiveLinear(Linear):
    @property
    def floor(self) -> float:
        return 0.0


@dataclass(frozen=True, repr=False)
class DiscretePowerLaw(WholeNumberFamily, StartsWithTheData):
    name = "discrete_powerlaw"
    label = "Discrete power law"
    formula = "P(k) ∝ k^(−exponent)"
    arises = "Counts with no typical size: uses of a word, links to a page. Also called Zipf."
    domains: ClassVar = {"exponent": REAL}
    example_params: ClassVar = {"exponent": 2.0}
    example_xmin = 1.0
    support = (0.5, math.inf)
    scale_free = True
    note = EXPONENT_NOTE

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return np.log(special.zeta(theta[0], x + 0.5) / special.zeta(theta[0], 1))

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return -theta[0] * np.log(k) - np.log(special.zeta(theta[0], 1))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 + 1 / np.log(x / self.origin).mean()]]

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
