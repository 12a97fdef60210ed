"""Student's t family."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, UP, Family, Limit
from surrogate_core.families.domains import LOCATION, POSITIVE
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.shifted_powerlaw import ShiftedPowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class StudentT(Family):
    name = "student_t"
    words = Wording(
        "Student t",
        "p(x) ∝ (1 + ((x − loc) / scale)² / df)^(−(df + 1) / 2)",
        "A bell with outliers on both sides: daily returns, errors of mixed precision.",
        Group.BELL,
        keeps_capital=True,
    )
    domains = {"df": POSITIVE, "loc": LOCATION, "scale": POSITIVE}
    example_params = {"df": 4.0, "loc": 10.0, "scale": 2.0}
    limits = (
        Limit(Gaussian(), {"df": UP}),
        Limit(ShiftedPowerLaw(), {"scale": DOWN}, needs_cutoff=True),
    )

    def log_density(self, x: Floats, *theta: Any) -> Any:
        df, loc, scale = theta
        fall = (df + 1) / 2 * np.log1p(((x - loc) / scale) ** 2 / df)
        return np.log(special.poch(df / 2, 0.5) / np.sqrt(math.pi * df) / scale) - fall

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        distances = np.abs(x - np.median(x))
        return [[4.0, np.median(x), 1.35 * np.median(distances) or distances.mean()]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[1], theta[2]
