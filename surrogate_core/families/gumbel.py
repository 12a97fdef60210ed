"""The Gumbel family, for maxima."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import DOWN, Family, Limit, log_of_upper
from surrogate_core.families.domains import LOCATION, POSITIVE
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class Gumbel(Family):
    name = "gumbel"
    words = Wording(
        "Gumbel",
        "P(X ≤ x) = exp(−exp(−(x − loc) / scale))",
        "The largest of many light-tailed values: yearly floods, heat records.",
        Group.EXTREMES,
        keeps_capital=True,
    )
    domains = {"loc": LOCATION, "scale": POSITIVE}
    example_params = {"loc": 10.0, "scale": 2.0}
    limits = (Limit(Exponential(), {"loc": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = (x - loc) / scale
        return -z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        loc, scale = theta
        z = (x - loc) / scale
        log_lower = -np.exp(-z)
        return np.where(z > 40, -z, log_of_upper(np.exp(log_lower), -np.expm1(log_lower)))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        scale = x.std() * math.sqrt(6) / math.pi
        return [[x.mean() - np.euler_gamma * scale, scale]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[0], 1.28 * theta[1]
