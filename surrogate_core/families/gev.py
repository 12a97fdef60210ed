"""The generalised extreme value family, for maxima."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import DOWN, UP, Family, Limit, Subfamily
from surrogate_core.families.domains import LOCATION, POSITIVE
from surrogate_core.families.gpd import SHAPE, SHAPE_NOTE, GeneralisedPareto, log1p_over
from surrogate_core.families.gumbel import Gumbel
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats

_MANY_BEYOND = 3.0
"""If so many values are expected beyond the largest, the chance of seeing none is 5%."""


def _towards_pareto(shape: float, scale: float) -> Mapping[str, int]:
    return {"scale": DOWN} if shape > 0 else {"loc": DOWN, "scale": UP}


class GeneralisedExtremeValue(Family):
    name = "gev"
    words = Wording(
        "Generalised extreme value",
        "P(X ≤ x) = exp(−(1 + shape·(x − loc) / scale)^(−1 / shape))",
        "The largest of many values of any kind: yearly maxima of sea level or rain.",
        Group.EXTREMES,
        note=SHAPE_NOTE,
        edges={"shape": "a mirrored exponential"},
    )
    domains = {"shape": SHAPE, "loc": LOCATION, "scale": POSITIVE}
    example_params = {"shape": 0.15, "loc": 10.0, "scale": 2.0}
    limits = (Limit(GeneralisedPareto(), _towards_pareto, needs_cutoff=True),)
    special_cases = (Subfamily(Gumbel()),)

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
        """Gumbel's, and for a heavy tail one whose lower end is just below the data."""
        light, middle = [0.0, *Gumbel().first_guesses(x)[0]], np.median(x)
        gap = (middle - x[0]) * 1.1 or x.mean() - x[0]
        # From the lower end, the upper quartile is (log 2 / log(4/3))^shape times the median.
        ratio = 1 + (x[-1 - x.size // 4] - middle) / gap
        shape = math.log(ratio) / math.log(math.log(2) / math.log(4 / 3))
        # Gumbel's own values give over 0.3. An abrupt start does too, but lacks the far values.
        furthest = 1 + (x[-1] - middle) / gap
        if shape < 0.3 or x.size * math.log(2) * furthest ** (-1 / shape) > _MANY_BEYOND:
            return [light]
        reach = gap * math.log(2) ** shape
        return [light, [shape, middle - gap + reach, shape * reach]]

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        """At a shape of -1 the density rises exponentially, up to the largest value."""
        scales = (x[-1] - x.mean()) * np.append(np.geomspace(1, 4, 24), np.geomspace(5, 200, 8))
        return [[-1.0, x[-1] - scale * (1 - 1e-9), scale] for scale in scales]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[1], 1.28 * theta[2]
