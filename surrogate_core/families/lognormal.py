"""The lognormal family."""

import math
from typing import Any

import numpy as np

from surrogate_core.data import Logarithmic
from surrogate_core.families.base import DOWN, UP, Limit
from surrogate_core.families.domains import POSITIVE, REAL
from surrogate_core.families.powerlaw import PowerLaw
from surrogate_core.families.truncated_normal import TruncatedNormal
from surrogate_core.families.wording import Group, Wording
from surrogate_core.sampling import FixedSumAndSquares


class Lognormal(TruncatedNormal):
    name = "lognormal"
    words = Wording(
        "Lognormal",
        "p(x) ∝ exp(−(ln(x) − mu)² / (2·sigma²)) / x",
        "Results of many small multiplications: incomes, concentrations, durations.",
        Group.SKEWED,
        is_adjective=True,
        spelt={"mu": "centre of logs", "sigma": "width of logs"},
        spoken={"mu": "mean of logs", "sigma": "SD of logs"},
        when_narrow="gaussian",
    )
    domains = {"mu": REAL, "sigma": POSITIVE}
    support = (0.0, math.inf)
    limits = (Limit(PowerLaw(), {"mu": DOWN, "sigma": UP}, needs_cutoff=True),)
    coordinate = Logarithmic()
    constraint_on_excess = FixedSumAndSquares(
        coordinate, "the product of the values and the sum of their squared logarithms"
    )

    def on_scale_of_mu(self, x: Any) -> Any:
        return np.log(x)

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        mu, sigma = theta
        return np.exp(mu), np.exp(mu) * sigma
