"""Any range of values, stretched so that it covers the whole real line."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.runtime import Floats

_FARTHEST = 690.0
"""e to this power is near the largest float."""


@dataclass(frozen=True)
class RealLine:
    """The place t is the log of the distance to each finite end, or else an inverse sinh.

    A density that follows a power of x towards an end then falls exponentially in t.
    """

    low: float
    high: float
    centre: float = 0.0
    scale: float = 1.0
    """With `centre`, where the bulk is if both ends are infinite."""

    @property
    def reach(self) -> tuple[float, float]:
        """The places between which floats can hold the values."""
        if math.isinf(self.low) and math.isinf(self.high):
            far = _FARTHEST - max(math.log(self.scale), 0)
            return -far, far
        return -_FARTHEST, _FARTHEST

    def place(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if math.isinf(self.low) and math.isinf(self.high):
                t = np.multiply(x - self.centre, 1 / self.scale)
                return np.arcsinh(t, out=t)
            if math.isinf(self.high):
                return np.log(np.maximum(x - self.low, 0) if self.low else np.maximum(x, 0))
            to_top = np.log(np.maximum(self.high - x, 0))
            return -to_top if math.isinf(self.low) else np.log(np.maximum(x - self.low, 0)) - to_top

    def restore(self, t: Floats) -> Floats:
        """The values at these places, strictly inside the range."""
        with np.errstate(over="ignore"):
            if math.isinf(self.low) and math.isinf(self.high):
                x = self.centre + self.scale * np.sinh(t)
            elif math.isinf(self.high):
                x = np.exp(t) + self.low if self.low else np.exp(t)
            elif math.isinf(self.low):
                x = self.high - np.exp(-t)
            else:
                gap = (self.high - self.low) / (1 + np.exp(np.abs(t)))
                x = np.where(t < 0, self.low + gap, self.high - gap)
        inside = math.nextafter(self.low, math.inf), math.nextafter(self.high, -math.inf)
        return np.clip(x, *inside, out=x)

    def log_slope(self, t: Floats) -> Floats:
        """log dx/dt."""
        if math.isinf(self.low) != math.isinf(self.high):
            return t if math.isinf(self.high) else -t
        correction: Floats = np.log1p(np.exp(-(2 if math.isinf(self.low) else 1) * np.abs(t)))
        if math.isinf(self.low):
            return math.log(self.scale / 2) + np.abs(t) + correction
        return math.log(self.high - self.low) - np.abs(t) - 2 * correction
