"""The Gumbel family, for maxima."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import DOWN, LOCATION, POSITIVE, Family, Group, log_of_upper
from surrogate_core.families.exponential import Exponential
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class Gumbel(Family):
    name = "gumbel"
    label = "Gumbel"
    named_after_someone = True
    formula = "P(X ≤ x) = exp(−exp(−(x − loc) / scale))"
    arises = "The largest of many light-tailed values: yearly floods, heat records."
    group = Group.EXTREMES
    domains: ClassVar = {"loc": LOCATION, "scale": POSITIVE}
    example_params: ClassVar = {"loc": 10.0, "scale": 2.0}
    runs_off: ClassVar = {"loc": DOWN}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = (x - loc) / scale
        return -z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = (x - loc) / scale
        return np.where(z > 40, -z, log_of_upper(np.exp(-np.exp(-z)), -np.expm1(-np.exp(-z))))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        scale = x.std() * math.sqrt(6) / math.pi
        return [[x.mean() - np.euler_gamma * scale, scale]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Exponential()] if cut else []
