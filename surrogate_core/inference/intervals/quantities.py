"""What can be asked for, which answers are possible, and the one-sided hypothesis of each.

All evidence is a z-value: Φ⁻¹ of the confidence that the quantity is at most some value. It rises
with the value, and a 95% interval runs from z = -1.96 to +1.96.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from surrogate_core.data import Observations
from surrogate_core.runtime import InputError, finite_number, number, one_of


@dataclass(frozen=True)
class ParameterAtMost:
    name: str
    value: float


@dataclass(frozen=True)
class ChanceAtMost:
    """Of passing `level`. It says as much as that the matching quantile is at most `level`."""

    level: float
    chance: float


@dataclass(frozen=True)
class LargestAtMost:
    """Of `count` new values."""

    level: float
    count: float

    def log_chance(self, normals: Any) -> Any:
        """The log of the chance to pass the largest, when that has these normal scores."""
        return np.log(-np.expm1(special.log_ndtr(normals) / self.count))


@dataclass(frozen=True)
class OutsideAtMost:
    """The chance to lie below `low` or above `level`."""

    low: float
    level: float
    chance: float


@dataclass(frozen=True)
class MeanAtMost:
    """Of the values that the family describes."""

    value: float


Claim: TypeAlias = ParameterAtMost | ChanceAtMost | LargestAtMost | OutsideAtMost | MeanAtMost
Misses: TypeAlias = tuple[float, float]
"""The chances that the truth lies below an interval and above it; 0 for an end not asked for."""
Ends: TypeAlias = tuple[float, float, float]
"""A lower end, an estimate and an upper end."""
SIDES = ("both", "lower", "upper")

_NEEDS: dict[str, tuple[float, float, str]] = {
    "quantile": (0, 1, "a share between 0 and 1, as in quantile:0.99"),
    "once_in": (1, 1e15, "a number above 1 and below 10¹⁵, as in once_in:100"),
    "chance_above": (-math.inf, math.inf, "a level, as in chance_above:100"),
    "chance_below": (-math.inf, math.inf, "a level, as in chance_below:5"),
    "chance_outside": (-math.inf, math.inf, "two limits, the lower first: chance_outside:5:8"),
    "largest_of": (1 - 1e-9, 1e15, "a number from 1 up to 10¹⁵, as in largest_of:50"),
}


@dataclass(frozen=True)
class Quantity:
    name: str
    kind: str
    number: float = math.nan
    lower: float = math.nan
    """For two limits, the one below `number`."""

    @classmethod
    def parse(cls, text: object, parameters: tuple[str, ...]) -> "Quantity":
        if isinstance(text, str) and text in parameters:
            return cls(text, "parameter")
        if text in ("mean", "mean_value"):  # The second is for families with a parameter "mean".
            return cls(str(text), "mean")
        head, _, rest = str(text).partition(":")
        kind = next((kind for kind in _NEEDS if kind == head), None)
        if kind is None:
            raise InputError(
                f"There is no quantity {str(text)[:40]!r}. Ask for {', '.join(parameters)}"
                f"{', ' * bool(parameters)}quantile:0.99, once_in:100, chance_above:100, "
                "chance_below:5, chance_outside:5:8, mean or largest_of:50."
            )
        try:
            numbers = [float(each) for each in rest.split(":")]
        except ValueError:
            numbers = []
        low, high, needed = _NEEDS[kind]
        ascending = all(np.diff([low, *numbers, high]) > 0) and np.isfinite(numbers).all()
        if len(numbers) != 1 + (kind == "chance_outside") or not ascending:
            raise InputError(f"The quantity {kind} needs {needed}.")
        return cls(str(text), kind, *numbers[::-1])

    @property
    def is_chance(self) -> bool:
        return self.kind.startswith("chance")

    @property
    def limits(self) -> tuple[float, float]:
        """For a chance: it is that of a value below the first or above the second."""
        if self.kind == "chance_below":
            return self.number, math.inf
        return self.lower if self.kind == "chance_outside" else -math.inf, self.number

    @property
    def is_value(self) -> bool:
        """Whether it is in the data's units."""
        return not (self.is_chance or self.kind == "parameter")

    @property
    def is_point(self) -> bool:
        """Whether it is a value that could itself occur, as a mean need not."""
        return self.is_value and self.kind != "mean"

    @property
    def chance(self) -> float:
        """For a value: the chance to pass it, or to pass the median of the largest."""
        if self.kind == "largest_of":
            return -math.expm1(-math.log(2) / self.number)
        return 1 - self.number if self.kind == "quantile" else 1 / self.number

    def at_most(self, value: float) -> Claim:
        if self.kind == "parameter":
            return ParameterAtMost(self.name, value)
        if self.kind == "chance_above":
            return ChanceAtMost(self.number, value)
        if self.kind == "chance_outside":
            return OutsideAtMost(self.lower, self.number, value)
        if self.kind == "mean":
            return MeanAtMost(value)
        if self.kind == "largest_of":
            return LargestAtMost(value, self.number)
        return ChanceAtMost(value, self.chance)


def missed_at_each_end(level: float, side: str) -> Misses:
    if not 0.5 <= finite_number(level, "The level") <= 0.999:
        raise InputError("The level of an interval must be from 0.5 to 0.999, such as 0.95.")
    miss = (1 - level) / (2 if one_of(side, "side", SIDES) == "both" else 1)
    return miss * (side != "upper"), miss * (side != "lower")


def checked_bounds(bounds: Any, sample: Observations) -> tuple[float, float]:
    """Return the lower and the upper bound, infinite if not given. No value may pass them."""
    if bounds is None:
        return -math.inf, math.inf
    try:
        given = dict(zip((-math.inf, math.inf), bounds, strict=True))
    except (TypeError, ValueError):
        raise InputError("bounds must be a lower and an upper bound; either may be None.") from None
    low, high = (
        side if end is None or end == side else finite_number(end, "A bound")
        for side, end in given.items()
    )
    if not low < high:
        raise InputError(f"The lower bound ({low:g}) must be below the upper one ({high:g}).")
    values, counts = sample.unweighted.tally
    for outside, side, bound in (
        (values < low, "below the lower", low),
        (values > high, "above the upper", high),
    ):
        if count := int(counts[outside].sum()):
            raise InputError(
                f"{count:,} of the values {'lies' if count == 1 else 'lie'} {side} bound, "
                f"{number(bound, 10)}. Correct the bound, or leave those values out."
            )
    return low, high


BY_BOUNDS = "the bounds of the values"


@dataclass(frozen=True)
class Possible:
    """A model that reaches past a bound has that share on the bound, and one of counts is rounded.

    Its quantiles and its chances then still belong to one distribution.
    """

    least: float = -math.inf
    most: float = math.inf
    whole_numbers: bool = False

    def within(self, least: float, most: float, whole_numbers: bool = False) -> "Possible":
        """The values that are also possible under these further conditions."""
        least, most = max(self.least, least), min(self.most, most)
        if whole_numbers or self.whole_numbers:
            return Possible(float(np.floor(least + 0.5)), float(np.ceil(most - 0.5)), True)
        return Possible(least, most)

    def nearest(self, values: Any) -> Any:
        """The possible value that each of a model's values stands for."""
        values = np.ceil(np.subtract(values, 0.5)) if self.whole_numbers else values
        return np.clip(values, self.least, self.most) + 0.0

    def limits(self, quantity: Quantity) -> tuple[float, float]:
        """A chance's limits: infinite if no value can pass one, and halfway between counts."""
        lower, upper = quantity.limits
        if self.whole_numbers:
            lower, upper = float(np.ceil(lower)) - 0.5, float(np.floor(upper)) + 0.5
        return lower if lower > self.least else -math.inf, upper if upper < self.most else math.inf

    def settled(self, quantity: Quantity) -> float | None:
        """0 or 1 for a chance that the bounds alone decide, and otherwise None."""
        if not quantity.is_chance:
            return None
        lower, upper = self.limits(quantity)
        if lower > self.most or upper < self.least:
            return 1.0
        return 0.0 if math.isinf(lower) and math.isinf(upper) else None
