"""What can be asked for, and the claim that it is at most some value.

All evidence is expressed as a z-value: Φ⁻¹ of the confidence in such a claim. It rises with the
value, and a 95% interval runs from z = -1.96 to +1.96.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import special

from surrogate_core.runtime import InputError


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


Claim: TypeAlias = ParameterAtMost | ChanceAtMost | LargestAtMost
Kind: TypeAlias = Literal["parameter", "quantile", "once_in", "chance_above", "largest_of"]

_NEEDS: dict[Kind, tuple[float, float, str]] = {
    "quantile": (0, 1, "a share between 0 and 1, as in quantile:0.99"),
    "once_in": (1, 1e15, "a number above 1 and below 10¹⁵, as in once_in:100"),
    "chance_above": (-math.inf, math.inf, "a level, as in chance_above:100"),
    "largest_of": (1 - 1e-9, 1e15, "a number from 1 up to 10¹⁵, as in largest_of:50"),
}


@dataclass(frozen=True)
class Quantity:
    name: str
    kind: Kind
    number: float = math.nan

    @classmethod
    def parse(cls, text: object, parameters: tuple[str, ...]) -> "Quantity":
        if isinstance(text, str) and text in parameters:
            return cls(text, "parameter")
        head, _, rest = str(text).partition(":")
        kind = next((kind for kind in _NEEDS if kind == head), None)
        if kind is None:
            raise InputError(
                f"There is no quantity {str(text)[:40]!r}. Ask for {', '.join(parameters)}"
                f"{', ' * bool(parameters)}quantile:0.99, once_in:100, chance_above:100 or "
                "largest_of:50."
            )
        try:
            number = float(rest)
        except ValueError:
            number = math.nan
        low, high, needed = _NEEDS[kind]
        if not low < number < high:
            raise InputError(f"The quantity {kind} needs {needed}.")
        return cls(str(text), kind, number)

    @property
    def is_value(self) -> bool:
        """Whether it is in the data's units."""
        return self.kind not in ("parameter", "chance_above")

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
        if self.kind == "largest_of":
            return LargestAtMost(value, self.number)
        return ChanceAtMost(value, self.chance)
