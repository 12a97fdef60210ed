"""The points at which values were recorded. Each point stands for an interval, its cell."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from surrogate_core.runtime import Floats, number

_SLACK = 1e-6
"""In steps: a cutoff this close to a point is on it."""
_BELOW_MIDDLE = {"nearest": 0.0, "down": 0.5, "up": -0.5}
"""In steps: how far a point lies below the middle of its cell."""
_FINEST = -300
_TENS = np.array([float(f"1e{power}") for power in range(309)])


class Rounding(ABC):
    """Cells that are numbered by the whole numbers. A cutoff keeps those whose middles it keeps."""

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def edges(self, points: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def position(self, x: Floats) -> Floats:
        """A coordinate that rises with x, and equals a cell's number at its middle."""

    @abstractmethod
    def point(self, k: Floats) -> Floats:
        """The points of the cells with these numbers."""

    def number(self, x: Floats) -> Floats:
        """The number of each value's cell."""
        return np.rint(self.position(x))

    def widths(self, points: Floats) -> Floats:
        low, high = self.edges(points)
        return high - low

    def snap(self, x: Floats) -> Floats:
        """The point of each value's cell."""
        return self.point(self.number(x))

    def point_from(self, x: float) -> float:
        """The point of the first cell that a cutoff at x keeps."""
        place = self.position(np.array(x))
        return float(self.point(np.ceil(place - _slack_at(place))))

    def point_up_to(self, x: float) -> float:
        """The point of the last cell that an upper cutoff at x keeps."""
        place = self.position(np.array(x))
        return float(self.point(np.floor(place + _slack_at(place))))


def _slack_at(place: Floats) -> Floats:
    """A step that was found in the data has about nine digits, and its error adds up."""
    return np.clip(1e-8 * np.abs(place), _SLACK, 1e-3)


@dataclass(frozen=True)
class Steps(Rounding):
    """The points offset + k·step, or 10 to those powers if `logarithmic`."""

    step: float
    offset: float = 0.0
    logarithmic: bool = False
    direction: Literal["nearest", "down", "up"] = "nearest"

    def describe(self) -> str:
        step = number(self.step, 6)
        if self.logarithmic:
            return f"steps of {step} in the base-10 logarithm"
        points = f"steps of {step}" if self.offset else f"multiples of {step}"
        points = "whole numbers" if (self.step, self.offset) == (1, 0) else points
        return points if self.direction == "nearest" else f"{points} ({self.direction}wards)"

    def number(self, x: Floats) -> Floats:
        if self.direction == "nearest":
            return super().number(x)
        # A point lies on the edge of its own cell, and must not fall off it.
        return np.rint(self.position(x) + _SLACK * _BELOW_MIDDLE[self.direction])

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        if self.logarithmic:
            return points * 10 ** (-self.step / 2), points * 10 ** (self.step / 2)
        shift = _BELOW_MIDDLE[self.direction]
        return points - self.step * (0.5 - shift), points + self.step * (0.5 + shift)

    def widths(self, points: Floats) -> Floats:
        """Each cell's width. Unlike a difference of edges, it keeps its digits far from 0."""
        return super().widths(points) if self.logarithmic else np.full(points.shape, self.step)

    def position(self, x: Floats) -> Floats:
        if self == WHOLE_NUMBERS:
            return x
        if self.logarithmic:
            x = np.log10(np.maximum(x, 1e-300))
        return (x - (self.offset + self.step * _BELOW_MIDDLE[self.direction])) / self.step

    def point(self, k: Floats) -> Floats:
        if self == WHOLE_NUMBERS:
            return k + 0.0  # turns -0.0 into 0.0
        per_unit = round(1 / self.step)
        # 3 / 10 is the float that prints as 0.3; 3 × 0.1 is not.
        decimal = self.step < 1 and math.isclose(per_unit * self.step, 1, rel_tol=1e-14)
        point = (k / float(per_unit) if decimal else k * self.step) + self.offset
        return 10.0**point if self.logarithmic else point


@dataclass(frozen=True)
class Digits(Rounding):
    """So many significant digits, with no step below 10 to the power `finest`."""

    digits: int
    finest: int = _FINEST

    def describe(self) -> str:
        return f"{self.digits} significant digit{'s' * (self.digits > 1)}"

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        k = self.number(points)
        return self.point(k - 0.5), self.point(k + 0.5)

    def position(self, x: Floats) -> Floats:
        size = np.abs(x)
        power = np.floor(np.log10(np.clip(size, 1e-305, 1e305))) - (self.digits - 1)
        power = np.maximum(power, self.finest)
        number = (power - self.finest) * self._per_decade + _scaled(size, -power)
        return np.asarray(np.copysign(number, x))

    def point(self, k: Floats) -> Floats:
        size = np.abs(k)
        decades = np.floor((size - self._per_decade / 9) / self._per_decade)
        decades = np.clip(decades, 0, 305 - self.finest)
        found = _scaled(size - decades * self._per_decade, decades + self.finest)
        return np.where(k < 0, -found, found)

    @property
    def _per_decade(self) -> float:
        return 9 * 10.0 ** (self.digits - 1)


def _scaled(x: Floats, power: Floats) -> Floats:
    """x times 10 to a whole power, as the float that prints with the same digits."""
    tens: Floats = _TENS[np.abs(power).astype(np.int64)]
    with np.errstate(over="ignore"):
        return np.where(power < 0, x / tens, x * tens)


WHOLE_NUMBERS = Steps(1.0)
