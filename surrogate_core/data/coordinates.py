"""The excess y of a value over the cutoff, measured so that a family's law is simple in y."""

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
