"""The logistic family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, Family, Limit
from surrogate_core.families.domains import LOCATION, POSITIVE
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class Logistic(Family):
    name = "logistic"
    words = Wording(
        "Logistic",
        "P(X ≤ x) = 1 / (1 + exp(−(x − loc) / scale))",
        "A bell with somewhat longer tails than the Gaussian: ratings, tolerances.",
        Group.BELL,
    )
    domains = {"loc": LOCATION, "scale": POSITIVE}
    example_params = {"loc": 10.0, "scale": 2.0}
    limits = (Limit(Exponential(), {"loc": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = np.abs(x - loc) / scale
        return -z - 2 * np.log1p(np.exp(-z)) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        return special.log_expit((loc - x) / scale)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[np.median(x), np.abs(x - np.median(x)).mean() / math.log(4)]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[0], 1.81 * theta[1]
