"""The gamma family."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, POSITIVE, Family, Group
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.powerlaw_cutoff import PowerLawCutoff
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class Gamma(Family):
    name = "gamma"
    label = "Gamma"
    formula = "p(x) ∝ x^(shape − 1) · exp(−x / scale)"
    arises = "Sums of a few random waits or amounts: rainfall, claims, service times."
    group = Group.SKEWED
    domains: ClassVar = {"shape": POSITIVE, "scale": POSITIVE}
    example_params: ClassVar = {"shape": 3.0, "scale": 2.0}
    runs_off: ClassVar = {"shape": DOWN}
    support = (0.0, math.inf)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        # Written around the mean, so that a large shape does not cancel all the digits.
        ratio, stirling = x / (shape * scale), 0.5 * np.log(shape / math.tau) - 1 / (12 * shape)
        height = np.where(
            shape > 1e4, stirling, shape * np.log(shape) - shape - special.gammaln(shape)
        )
        return height - shape * (ratio - 1 - np.log(ratio)) - np.log(x)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        shape = 1 / (x / x.mean()).var()
        return [[shape, x.mean() / shape]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [PowerLawCutoff().knowing(exponent=1)] if cut else []

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [Exponential()]

    @property
    def when_narrow(self) -> Family:
        return Gaussian()
