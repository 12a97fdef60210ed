"""The negative binomial family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import UP, Limit, Subfamily, WholeNumberFamily, log_of_upper_by
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.geometric import Geometric
from surrogate_core.families.poisson import Poisson
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedUrnSum

_LARGE = 1e5


def _log_pmf_of_large(k: Floats, mean: Any, size: Any) -> Any:
    """By Stirling's series, with the terms that would cancel taken together (Loader, 2000)."""
    total, gap = k + size, k - mean
    plain = special.gammaln(size) - (size - 0.5) * np.log(size) + size - 0.5 * math.log(math.tau)
    of_size = np.where(size > 1e3, 1 / (12 * size), plain)
    rest = 1 / (12 * total) - 1 / (12 * k) - of_size + 0.5 * np.log(size / (math.tau * total * k))
    return rest + size * np.log1p(gap / (mean + size)) - k * np.log1p(gap / mean * (size / total))


class NegativeBinomial(WholeNumberFamily):
    name = "negative_binomial"
    words = Wording(
        "Negative binomial",
        "P(k) ∝ Γ(k + size) / k! · (mean / (mean + size))^k",
        "Counts that clump, and so vary more than Poisson counts: parasites, accidents.",
        Group.COUNTS,
        edges={"size": "the logarithmic series"},
    )
    domains = {"mean": POSITIVE, "size": POSITIVE}
    example_params = {"mean": 12.0, "size": 2.0}
    exact_if_known = ("size",)
    limits = (Limit(Poisson(), {"size": UP}),)
    special_cases = (Subfamily(Geometric()),)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        mean, size = theta
        if np.max(mean / size) > 1e3:  # The share below would be too near 1 to keep its digits.
            rest = size / (mean + size)
            return log_of_upper_by(special.betaincc, special.betainc, size, x + 0.5, rest)
        share = mean / (mean + size)
        return log_of_upper_by(special.betainc, special.betaincc, x + 0.5, size, share)

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        mean, size = theta
        if np.min(k, initial=math.inf) > _LARGE:
            return _log_pmf_of_large(k, mean, size)
        ways = -special.betaln(size, k + 1) - np.log(k + size)
        return ways - size * np.log1p(mean / size) - k * np.log1p(size / mean)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        mean = x.mean() + 0.01
        return [[mean, mean / max(x.var() / mean - 1, 0.1)]]

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        if self.known.keys() != {"size"} or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", self.known["size"])

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if "mean" in self.known else {"mean"})

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        mean, size = theta
        return mean, np.sqrt(mean + mean * mean / size)
