"""The log-logistic, or Fisk, family."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import DOWN, POSITIVE, Family, Group
from surrogate_core.families.logistic import Logistic
from surrogate_core.families.powerlaw import PowerLaw
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class LogLogistic(Family):
    name = "loglogistic"
    label = "Log-logistic"
    formula = "P(X ≤ x) = 1 / (1 + (x / scale)^(−shape))"
    arises = "A hump with a power-law tail: incomes, survival times, river flows."
    group = Group.SKEWED
    domains: ClassVar = {"shape": POSITIVE, "scale": POSITIVE}
    example_params: ClassVar = {"shape": 3.0, "scale": 2.0}
    runs_off: ClassVar = {"scale": DOWN}
    support = (0.0, math.inf)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return Logistic().log_density(np.log(x), np.log(scale), 1 / shape) - np.log(x)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return Logistic().log_survival(np.log(x), np.log(scale), 1 / shape)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 / width, math.exp(loc)] for loc, width in Logistic().first_guesses(np.log(x))]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [PowerLaw()] if cut else []
