"""The beta family, for proportions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.base import Family
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class Beta(Family):
    name = "beta"
    words = Wording(
        "Beta",
        "p(x) ∝ x^(a − 1) · (1 − x)^(b − 1)",
        "Proportions and chances, between 0 and 1.",
        Group.BELL,
        when_narrow="gaussian",
    )
    domains = {"a": POSITIVE, "b": POSITIVE}
    example_params = {"a": 2.0, "b": 5.0}
    support = (0.0, 1.0)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        a, b = theta
        return (a - 1) * np.log(x) + (b - 1) * np.log1p(-x) - special.betaln(a, b)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        total = max(x.mean() * (1 - x.mean()) / x.var() - 1, 0.1)
        return [[total * x.mean(), total * (1 - x.mean())]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        a, b = theta
        return a / (a + b), np.sqrt(a * b / (a + b + 1)) / (a + b)
