"""The inverse Gaussian, or Wald, family."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import DOWN, POSITIVE, Family, Group
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.powerlaw_cutoff import PowerLawCutoff
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class InverseGaussian(Family):
    name = "inverse_gaussian"
    label = "Inverse Gaussian"
    formula = "p(x) ∝ x^(−3/2) · exp(−shape·(x − mean)² / (2·mean²·x))"
    arises = "The time that a drifting process takes to reach a level: reaction times."
    group = Group.SKEWED
    domains: ClassVar = {"mean": POSITIVE, "shape": POSITIVE}
    example_params: ClassVar = {"mean": 2.0, "shape": 3.0}
    runs_off: ClassVar = {"mean": DOWN, "shape": DOWN}
    support = (0.0, math.inf)
    edges: ClassVar = {"mean": "the Lévy distribution"}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        mean, shape = theta
        fall = shape / x * (x / mean - 1) * (x / mean - 1)
        return 0.5 * (np.log(shape / math.tau) - 3 * np.log(x) - fall)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean(), 1 / (1 / x - 1 / x.mean()).mean()]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [PowerLawCutoff().knowing(exponent=1.5)] if cut else []

    @property
    def when_narrow(self) -> Family:
        return Gaussian()
