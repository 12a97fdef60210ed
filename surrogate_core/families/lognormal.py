"""The lognormal family."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import POSITIVE, REAL, Family, Group
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.powerlaw import PowerLaw
from surrogate_core.families.truncated_normal import TruncatedNormal


@dataclass(frozen=True, repr=False)
class Lognormal(TruncatedNormal):
    name = "lognormal"
    label = "Lognormal"
    is_adjective = True
    formula = "p(x) ∝ exp(−(ln x − mu)² / 2 sigma²) / x"
    arises = "Results of many small multiplications: incomes, concentrations, durations."
    group = Group.SKEWED
    domains: ClassVar = {"mu": REAL, "sigma": POSITIVE}
    support = (0.0, math.inf)
    limit = PowerLaw()
    kept = "the product of the values and the sum of their squared logarithms"

    def on_scale_of_mu(self, x: Any) -> Any:
        return np.log(x)

    @property
    def when_narrow(self) -> Family:
        return Gaussian()
