"""The evenly spaced points to which data were rounded. Each point stands for a cell around it."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.runtime import Floats

_SLACK = 1e-6
"""In steps: a cutoff this close to a point is on it."""


@dataclass(frozen=True)
class Grid:
    """The points offset + k·step, or 10 to those powers if `logarithmic`."""

    step: float
    offset: float = 0.0
    logarithmic: bool = False

    def describe(self) -> str:
        if self == WHOLE_NUMBERS:
            return "whole numbers"
        step = f"{self.step:,.0f}" if 1e4 <= self.step < 1e15 else f"{self.step:,.6g}"
        if self.logarithmic:
            return f"steps of {step} in the base-10 logarithm"
        return f"steps of {step}" if self.offset else f"multiples of {step}"

    def snap(self, x: Floats) -> Floats:
        """The point of each value's cell."""
        return self._point(np.rint(self._position(x)))

    def edges(self, points: Floats) -> tuple[Floats, Floats]:
        if self.logarithmic:
            return points * 10 ** (-self.step / 2), points * 10 ** (self.step / 2)
        return points - self.step / 2, points + self.step / 2

    def widths(self, points: Floats) -> Floats:
        """Unlike a difference of edges, this keeps its digits far out on a fine grid."""
        low, high = self.edges(points)
        return high - low if self.logarithmic else np.full(points.shape, self.step)

    def point_from(self, x: float) -> float:
        """The lowest point at or above x."""
        return float(self._point(np.ceil(self._position(np.array(x)) - _SLACK)))

    def point_up_to(self, x: float) -> float:
        """The highest point at or below x."""
        return float(self._point(np.floor(self._position(np.array(x)) + _SLACK)))

    def _position(self, x: Floats) -> Floats:
        if self.logarithmic:
            x = np.log10(np.maximum(x, 1e-300))
        return x if self == WHOLE_NUMBERS else (x - self.offset) / self.step

    def _point(self, k: Floats) -> Floats:
        if self == WHOLE_NUMBERS:
            return k + 0.0  # turns -0.0 into 0.0
        per_unit = round(1 / self.step)
        # 3 / 10 is the float that prints as 0.3; 3 × 0.1 is not.
        decimal = self.step < 1 and math.isclose(per_unit * self.step, 1, rel_tol=1e-14)
        point = (k / float(per_unit) if decimal else k * self.step) + self.offset
        return 10.0**point if self.logarithmic else point


WHOLE_NUMBERS = Grid(1.0)
