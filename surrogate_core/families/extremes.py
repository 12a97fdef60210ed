"""Families for extremes: Gumbel, generalised Pareto and generalised extreme value."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import (
    DOWN,
    LOCATION,
    POSITIVE,
    UP,
    Domain,
    Family,
    Limit,
    Start,
    Subfamily,
    log_of_upper,
)
from surrogate_core.families.excess import Exponential
from surrogate_core.families.power_laws import ShiftedPowerLaw
from surrogate_core.families.symmetric import Uniform
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats


class Gumbel(Family):
    name = "gumbel"
    words = Wording(
        "Gumbel",
        "P(X ≤ x) = exp(−exp(−(x − loc) / scale))",
        "The largest of many light-tailed values: yearly floods, heat records.",
        Group.EXTREMES,
        keeps_capital=True,
    )
    domains = {"loc": LOCATION, "scale": POSITIVE}
    example_params = {"loc": 10.0, "scale": 2.0}
    limits = (Limit(Exponential(), {"loc": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, loc: Any, scale: Any) -> Any:
        z = (x - loc) / scale
        return -z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Floats, loc: Any, scale: Any) -> Any:
        z = (x - loc) / scale
        log_lower = -np.exp(-z)
        return np.where(z > 40, -z, log_of_upper(np.exp(log_lower), -np.expm1(log_lower)))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        scale = x.std() * math.sqrt(6) / math.pi
        return [[x.mean() - np.euler_gamma * scale, scale]]

    def middle_and_spread(self, loc: Any, scale: Any) -> tuple[Any, Any]:
        return loc, 1.28 * scale


SHAPE = Domain(low=-1.0, margin=0.01)
"""Below -1 the density is infinite at its upper end, and so is the likelihood."""
SHAPE_NOTE = "A positive shape is a heavy tail, and a negative one has an upper end."


def log1p_over(shape: Any, z: Any) -> Any:
    """log(1 + shape·z) / shape, which is z at a shape of 0."""
    shape = np.where(shape == 0, 1e-100, shape)
    return np.log1p(shape * z) / shape


class GeneralisedPareto(Family):
    name = "gpd"
    words = Wording(
        "Generalised Pareto",
        "P(X > x) = (1 + shape·(x − xmin) / scale)^(−1 / shape)",
        "The amounts by which values pass a high threshold: losses, floods.",
        Group.EXTREMES,
        note=SHAPE_NOTE,
    )
    domains = {"shape": SHAPE, "scale": Domain(low=0.0, tied_to_cutoff=True)}
    example_params = {"shape": 0.25, "scale": 2.0}
    limits = (Limit(Uniform()),)
    special_cases = (Subfamily(Exponential()), Subfamily(ShiftedPowerLaw(), needs_cutoff=True))
    start = Start(0.0, included=True)

    def log_density(self, x: Floats, shape: Any, scale: Any) -> Any:
        return (1 + shape) * self.log_survival(x, shape, scale) - np.log(scale)

    def log_survival(self, x: Floats, shape: Any, scale: Any) -> Any:
        return -log1p_over(shape, (x - self.origin) / scale)

    def support_of(self, shape: Any, scale: Any) -> tuple[Any, Any]:
        return self.origin, np.where(shape < 0, self.origin + scale / (1e-300 - shape), np.inf)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """The upper quartile of the excess is 2^shape + 1 times its median.

        Below a shape of -½ the upper end lies just beyond the data, and says more of the shape.
        """
        excess = x - self.origin
        middle = np.median(excess) or excess.mean()
        end = excess[-1] * (1 + 1 / x.size)
        if (shape := float(np.log2(1 - middle / end))) < -0.5:
            shape = max(shape, -0.9)  # A search cannot start on the bound at -1.
            return [[shape, -shape * end]]
        shape = float(np.log2(max(excess[-1 - x.size // 4] / middle - 1, 2**0.1)))
        return [[shape, middle * shape / (2**shape - 1)]]

    def middle_and_spread(self, shape: Any, scale: Any) -> tuple[Any, Any]:
        return scale, scale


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

    def log_density(self, x: Floats, shape: Any, loc: Any, scale: Any) -> Any:
        z = log1p_over(shape, (x - loc) / scale)
        return -(1 + shape) * z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Floats, shape: Any, loc: Any, scale: Any) -> Any:
        return Gumbel().log_survival(log1p_over(shape, (x - loc) / scale), 0.0, 1.0)

    def support_of(self, shape: Any, loc: Any, scale: Any) -> tuple[Any, Any]:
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

    def middle_and_spread(self, shape: Any, loc: Any, scale: Any) -> tuple[Any, Any]:
        return loc, 1.28 * scale
