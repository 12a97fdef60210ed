"""The gamma family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, Family, Limit, Subfamily, log_of_upper_by
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.powerlaw_cutoff import PowerLawCutoff
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class Gamma(Family):
    name = "gamma"
    words = Wording(
        "Gamma",
        "p(x) ∝ x^(shape − 1) · exp(−x / scale)",
        "Sums of a few random waits or amounts: rainfall, claims, service times.",
        Group.SKEWED,
        when_narrow="gaussian",
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    example_params = {"shape": 3.0, "scale": 2.0}
    support = (0.0, math.inf)
    has_survival = False
    limits = (Limit(PowerLawCutoff().knowing(exponent=1), {"shape": DOWN}, needs_cutoff=True),)
    special_cases = (Subfamily(Exponential()),)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        # Written around the mean, so that a large shape does not cancel all the digits.
        ratio, stirling = x / (shape * scale), 0.5 * np.log(shape / math.tau) - 1 / (12 * shape)
        constant = np.where(
            shape > 1e4, stirling, shape * np.log(shape) - shape - special.gammaln(shape)
        )
        return constant - shape * (ratio - 1 - np.log(ratio)) - np.log(x)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        shape = 1 / (x / x.mean()).var()
        return [[shape, x.mean() / shape]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        shape, scale = theta
        return shape * scale, np.sqrt(shape) * scale

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return log_of_upper_by(special.gammaincc, special.gammainc, shape, x / scale)
