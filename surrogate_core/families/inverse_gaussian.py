"""The inverse Gaussian, or Wald, family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, Family, Limit
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.powerlaw_cutoff import PowerLawCutoff
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class InverseGaussian(Family):
    name = "inverse_gaussian"
    words = Wording(
        "Inverse Gaussian",
        "p(x) ∝ x^(−3/2) · exp(−shape·(x − mean)² / (2·mean²·x))",
        "The time that a drifting process takes to reach a level: reaction times.",
        Group.SKEWED,
        edges={"mean": "the Lévy distribution"},
        when_narrow="gaussian",
    )
    domains = {"mean": POSITIVE, "shape": POSITIVE}
    example_params = {"mean": 2.0, "shape": 3.0}
    support = (0.0, math.inf)
    has_survival = False
    limits = (
        Limit(
            PowerLawCutoff().knowing(exponent=1.5), {"mean": DOWN, "shape": DOWN}, needs_cutoff=True
        ),
    )

    def log_density(self, x: Floats, *theta: Any) -> Any:
        mean, shape = theta
        fall = shape / x * (x / mean - 1) * (x / mean - 1)
        return 0.5 * (np.log(shape / math.tau) - 3 * np.log(x) - fall)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean(), 1 / (1 / x - 1 / x.mean()).mean()]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        mean, shape = theta
        return mean, mean * np.sqrt(mean / shape)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        mean, shape = theta
        root = np.sqrt(shape / x)
        second = 2 * shape / mean + special.log_ndtr(-root * (x / mean + 1))
        first = special.log_ndtr(root * (1 - x / mean))
        return first + np.log1p(-np.exp(np.minimum(second - first, 0.0)))
