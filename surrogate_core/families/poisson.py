"""The Poisson family."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import POSITIVE, WholeNumberFamily, log_of_upper
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedUrnSum


@dataclass(frozen=True, repr=False)
class Poisson(WholeNumberFamily):
    name = "poisson"
    label = "Poisson"
    named_after_someone = True
    formula = "P(k) ∝ mean^k / k!"
    arises = "Counts of independent events: calls in an hour, decays in a second."
    domains: ClassVar = {"mean": POSITIVE}
    example_params: ClassVar = {"mean": 6.0}

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return log_of_upper(special.gammaincc(x + 0.5, *theta), special.gammainc(x + 0.5, *theta))

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return k * np.log(theta[0]) - theta[0] - special.gammaln(k + 1)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean() + 0.01]]

    @property
    def constraint_on_support(self) -> Constraint | None:
        return None if self.given else FixedUrnSum(Linear(), "the sum of the values", math.inf)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"mean"})
