"""The Poisson family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import WholeNumberFamily, log_of_upper
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedUrnSum


class Poisson(WholeNumberFamily):
    name = "poisson"
    words = Wording(
        "Poisson",
        "P(k) ∝ mean^k / k!",
        "Counts of independent events: calls in an hour, decays in a second.",
        Group.COUNTS,
        keeps_capital=True,
    )
    domains = {"mean": POSITIVE}
    example_params = {"mean": 6.0}

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return log_of_upper(special.gammaincc(x + 0.5, *theta), special.gammainc(x + 0.5, *theta))

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return k * np.log(theta[0]) - theta[0] - special.gammaln(k + 1)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean() + 0.01]]

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        if self.given or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", math.inf)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"mean"})

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[0], np.sqrt(theta[0])
