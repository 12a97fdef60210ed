"""Changes of variable: the excess over a cutoff, and any range stretched over the whole line."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from surrogate_core.runtime import Floats


class Coordinate(ABC):
    @property
    def floor(self) -> float:
        """The cutoff must lie above this."""
        return 0.0

    @abstractmethod
    def excess(self, x: Floats, xmin: float) -> Floats: ...

    @abstractmethod
    def restore(self, y: Floats, xmin: float) -> Floats:
        """The inverse of `excess`. It overwrites y."""

    @abstractmethod
    def log_slope(self, x: Floats, xmin: float) -> Floats:
        """log dy/dx."""

    def unit(self, origin: float, xmin: float) -> float:
        """The length of one unit of the excess over `xmin`, in the excess over `origin`."""
        return 1.0

    def length(self, xmin: float, xmax: float) -> float:
        return float(self.excess(np.array([xmax]), xmin)[0])


@dataclass(frozen=True)
class Linear(Coordinate):
    """y = x - xmin."""

    @property
    def floor(self) -> float:
        return -np.inf

    def excess(self, x: Floats, xmin: float) -> Floats:
        return x - xmin

    def restore(self, y: Floats, xmin: float) -> Floats:
        return np.add(y, xmin, out=y)

    def log_slope(self, x: Floats, xmin: float) -> Floats:
        return np.zeros_like(x)


@dataclass(frozen=True)
class Logarithmic(Coordinate):
    """y = log((x + shift) / (xmin + shift))."""

    shift: float = 0.0

    @property
    def floor(self) -> float:
        return 0.0 - self.shift

    def excess(self, x: Floats, xmin: float) -> Floats:
        with np.errstate(over="ignore"):
            ratio = (x + self.shift if self.shift else x) / (xmin + self.shift)
        return np.log(ratio, out=ratio)

    def restore(self, y: Floats, xmin: float) -> Floats:
        with np.errstate(over="ignore"):
            np.multiply(np.exp(y, out=y), xmin + self.shift, out=y)
        return np.subtract(y, self.shift, out=y) if self.shift else y

    def log_slope(self, x: Floats, xmin: float) -> Floats:
        return -np.log(x + self.shift)


@dataclass(frozen=True)
class Power(Coordinate):
    """y = (x / xmin)^power - 1."""

    power: float

    def excess(self, x: Floats, xmin: float) -> Floats:
        with np.errstate(over="ignore"):
            return np.expm1(self.power * np.log(x / xmin))

    def restore(self, y: Floats, xmin: float) -> Floats:
        with np.errstate(over="ignore"):
            return np.multiply(np.exp(np.log1p(y) / self.power), xmin, out=y)

    def log_slope(self, x: Floats, xmin: float) -> Floats:
        slope: Floats = np.log(self.power / x) + self.power * np.log(x / xmin)
        return slope

    def unit(self, origin: float, xmin: float) -> float:
        return float((xmin / origin) ** self.power)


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
