"""The beta family, for proportions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.families.base import POSITIVE, Family, Group
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class Beta(Family):
    name = "beta"
    label = "Beta"
    formula = "p(x) ∝ x^(a − 1) · (1 − x)^(b − 1)"
    arises = "Proportions and chances, between 0 and 1."
    group = Group.BELL
    domains: ClassVar = {"a": POSITIVE, "b": POSITIVE}
    example_params: ClassVar = {"a": 2.0, "b": 5.0}
    support = (0.0, 1.0)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        a, b = theta
        return (a - 1) * np.log(x) + (b - 1) * np.log1p(-x) - special.betaln(a, b)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        total = max(x.mean() * (1 - x.mean()) / x.var() - 1, 0.1)
        return [[total * x.mean(), total * (1 - x.mean())]]

    @property
    def when_narrow(self) -> Family:
        return Gaussian()
