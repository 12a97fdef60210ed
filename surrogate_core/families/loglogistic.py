"""The log-logistic, or Fisk, family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import DOWN, Family, Limit
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.logistic import Logistic
from surrogate_core.families.powerlaw import PowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class LogLogistic(Family):
    name = "loglogistic"
    words = Wording(
        "Log-logistic",
        "P(X ≤ x) = 1 / (1 + (x / scale)^(−shape))",
        "A hump with a power-law tail: incomes, survival times, river flows.",
        Group.SKEWED,
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    example_params = {"shape": 3.0, "scale": 2.0}
    support = (0.0, math.inf)
    limits = (Limit(PowerLaw(), {"scale": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return Logistic().log_density(np.log(x), np.log(scale), 1 / shape) - np.log(x)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return Logistic().log_survival(np.log(x), np.log(scale), 1 / shape)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 / width, math.exp(loc)] for loc, width in Logistic().first_guesses(np.log(x))]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        shape, scale = theta
        return scale, 1.81 * scale / shape
