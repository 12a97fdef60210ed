"""The generalised extreme value family, for maxima."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from surrogate_core.families.base import DOWN, LOCATION, POSITIVE, UP, Family, Group
from surrogate_core.families.gpd import SHAPE, SHAPE_NOTE, GeneralisedPareto, log1p_over
from surrogate_core.families.gumbel import Gumbel
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class GeneralisedExtremeValue(Family):
    name = "gev"
    label = "Generalised extreme value"
    formula = "P(X ≤ x) = exp(−(1 + shape·(x − loc) / scale)^(−1 / shape))"
    arises = "The largest of many values of any kind: yearly maxima of sea level or rain."
    group = Group.EXTREMES
    domains: ClassVar = {"shape": SHAPE, "loc": LOCATION, "scale": POSITIVE}
    example_params: ClassVar = {"shape": 0.15, "loc": 10.0, "scale": 2.0}
    note = SHAPE_NOTE
    edges: ClassVar = {"shape": "a mirrored exponential"}

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, loc, scale = theta
        z = log1p_over(shape, (x - loc) / scale)
        return -(1 + shape) * z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, loc, scale = theta
        return Gumbel().log_survival(log1p_over(shape, (x - loc) / scale), 0.0, 1.0)

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        shape, loc, scale = theta
        end = loc - scale / np.where(shape == 0, 1e-100, shape)
        return np.where(shape > 1e-3, end, -np.inf), np.where(shape < -1e-3, end, np.inf)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """Gumbel's, and some whose lower end is just below the data, for heavy tails."""
        middle = np.median(x)
        gap = (middle - x[0]) * 1.1 or x.mean() - x[0]
        starts = [(k, gap * math.log(2) ** k) for k in (0.5, 1.0, 3.0)]
        heavy = [[k, middle - gap + reach, k * reach] for k, reach in starts]
        return [[0.0, *Gumbel().first_guesses(x)[0]], *heavy]

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        """At a shape of -1 the density rises exponentially, up to the largest value."""
        scales = (x[-1] - x.mean()) * np.append(np.geomspace(1, 4, 24), np.geomspace(5, 200, 8))
        return [[-1.0, x[-1] - scale * (1 - 1e-9), scale] for scale in scales]

    def limits(self, cut: bool) -> Sequence[Family]:
        return [GeneralisedPareto()] if cut else []

    def running_off(self, limit: Family, *theta: float) -> Mapping[str, int]:
        return {"scale": DOWN} if theta[0] > 0 else {"loc": DOWN, "scale": UP}

    def special_cases(self, cut: bool) -> Sequence[Family]:
        return [Gumbel()]
