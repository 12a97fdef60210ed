"""The logistic family."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, LOCATION, POSITIVE, Family, Group
from surrogate_core.families.exponential import Exponential
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class Logistic(Family):
    name = "logistic"
    label = "Logistic"
    formula = "P(X ≤ x) = 1 / (1 + exp(−(x − loc) / scale))"
    arises = "A bell with somewhat longer tails than the Gaussian: ratings, tolerances."
    group = Group.BELL
    domains: ClassVar = {"loc": LOCATION, "scale": POSITIVE}
    example_params: ClassVar = {"loc": 10.0, "scale": 2.0}
    runs_off: ClassVar = {"loc": DOWN}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = np.abs(x - loc) / scale
        return -z - 2 * np.log1p(np.exp(-z)) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        return special.log_expit((loc - x) / scale)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[np.median(x), np.abs(x - np.median(x)).mean() / math.log(4)]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Exponential()] if cut else []
