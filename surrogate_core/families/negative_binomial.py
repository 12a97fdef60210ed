"""The negative binomial family."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import POSITIVE, UP, Family, WholeNumberFamily, log_of_upper
from surrogate_core.families.geometric import Geometric
from surrogate_core.families.poisson import Poisson
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedUrnSum


@dataclass(frozen=True, repr=False)
class NegativeBinomial(WholeNumberFamily):
    name = "negative_binomial"
    label = "Negative binomial"
    formula = "P(k) ∝ Γ(k + size) / k! · (mean / (mean + size))^k"
    arises = "Counts that clump, and so vary more than Poisson counts: parasites, accidents."
    domains: ClassVar = {"mean": POSITIVE, "size": POSITIVE}
    example_params: ClassVar = {"mean": 12.0, "size": 2.0}
    runs_off: ClassVar = {"size": UP}
    exact_if_known = ("size",)
    edges: ClassVar = {"size": "the logarithmic series"}

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        mean, size = theta
        share = mean / (mean + size)
        upper = special.betainc(x + 0.5, size, share)
        lower = special.betaincc(x + 0.5, size, share, out=np.array(1 - upper), where=upper > 0.999)
        return log_of_upper(lower, upper)

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        mean, size = theta
        ways = -special.betaln(size, k + 1) - np.log(k + size)
        return ways - size * np.log1p(mean / size) - k * np.log1p(size / mean)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        mean = x.mean() + 0.01
        return [[mean, mean / max(x.var() / mean - 1, 0.1)]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Poisson()]

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [Geometric()]

    @property
    def constraint_on_support(self) -> Constraint | None:
        if self.known.keys() != {"size"}:
            return None
        return FixedUrnSum(Linear(), "the sum of the values", self.known["size"])

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if "mean" in self.known else {"mean"})
