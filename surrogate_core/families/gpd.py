"""The generalised Pareto family, for what passes a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import POSITIVE, Domain, Family, Group
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.shifted_powerlaw import ShiftedPowerLaw
from surrogate_core.families.uniform import Uniform
from surrogate_core.runtime import Floats

SHAPE = Domain(low=-1.0)
"""Below -1 the density is infinite at its upper end, and so is the likelihood."""
SHAPE_NOTE = "A positive shape is a heavy tail, and a negative one has an upper end."


def log1p_over(shape: Any, z: Any) -> Any:
    """log(1 + shape·z) / shape, which is z at a shape of 0."""
    shape = np.where(shape == 0, 1e-100, shape)
    return np.log1p(shape * z) / shape


@dataclass(frozen=True, repr=False)
class GeneralisedPareto(Family):
    name = "gpd"
    label = "Generalised Pareto"
    formula = "P(X > x) = (1 + shape·(x − xmin) / scale)^(−1 / shape)"
    arises = "The amounts by which values pass a high threshold: losses, floods."
    group = Group.EXTREMES
    domains: ClassVar = {"shape": SHAPE, "scale": POSITIVE}
    example_params: ClassVar = {"shape": 0.25, "scale": 2.0}
    includes_start = True
    tied_to_cutoff = ("scale",)
    note = SHAPE_NOTE

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return (1 + shape) * self.log_survival(x, *theta) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return -log1p_over(shape, (x - self.origin) / scale)

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        shape, scale = theta
        return self.origin, np.where(shape < 0, self.origin + scale / (1e-300 - shape), np.inf)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        middle = np.median(x - self.origin) or (x - self.origin).mean()
        return [[shape, middle * shape / (2**shape - 1)] for shape in (0.1, 1.0, 4.0)]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [Uniform()]

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [Exponential(), ShiftedPowerLaw()] if cut else [Exponential()]

    @property
    def natural_start(self) -> float:
        return 0.0
