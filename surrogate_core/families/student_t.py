"""Student's t family."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from surrogate_core.families.base import DOWN, LOCATION, POSITIVE, UP, Family, Group
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.shifted_powerlaw import ShiftedPowerLaw
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class StudentT(Family):
    name = "student_t"
    label = "Student t"
    named_after_someone = True
    formula = "p(x) ∝ (1 + ((x − loc) / scale)² / df)^(−(df + 1) / 2)"
    arises = "A bell with outliers on both sides: daily returns, errors of mixed precision."
    group = Group.BELL
    domains: ClassVar = {"df": POSITIVE, "loc": LOCATION, "scale": POSITIVE}
    example_params: ClassVar = {"df": 4.0, "loc": 10.0, "scale": 2.0}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        df, loc, scale = theta
        fall = (df + 1) / 2 * np.log1p(((x - loc) / scale) ** 2 / df)
        return np.log(special.poch(df / 2, 0.5) / np.sqrt(math.pi * df) / scale) - fall

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        distances = np.abs(x - np.median(x))
        return [[4.0, np.median(x), 1.35 * np.median(distances) or distances.mean()]]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Gaussian(), ShiftedPowerLaw()] if cut else [Gaussian()]

    def running_off(self, limit: Family, *theta: float) -> Mapping[str, int]:
        return {"df": UP} if isinstance(limit, Gaussian) else {"scale": DOWN}
