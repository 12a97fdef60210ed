"""The values that a parameter may take, and the coordinate in which a search moves through them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

_EVEN = 3.0
"""Within about this many powers of e, a bounded parameter moves evenly in its logarithm."""


@dataclass(frozen=True)
class Domain:
    """The values strictly between `low` and `high`."""

    low: float = -math.inf
    high: float = math.inf
    margin: float = 0.0
    """A fit this close to a lower bound, where the likelihood is still rising, counts as on it."""
    is_location: bool = False
    """Whether it moves with the data, so that their spread is its natural step."""
    is_undeclared: bool = False
    """Whether nothing is known of it but a starting value."""
    tied_to_cutoff: bool = False
    """Whether it changes with the cutoff though the distribution stays the same."""

    @property
    def is_positive(self) -> bool:
        return (self.low, self.high) == (0, math.inf)

    def holds(self, value: float) -> bool:
        """A bound with a margin limits only the search. A parameter may be given beyond it."""
        return (value > self.low or self.margin > 0) and value < self.high

    def describe(self) -> str:
        """Completes "it must be ..."."""
        if math.isinf(self.high):
            return f"above {self.low:g}"
        if math.isinf(self.low):
            return f"below {self.high:g}"
        return f"between {self.low:g} and {self.high:g}"

    def axis(self, origin: float, spread: float) -> "Axis":
        """The coordinate that is 0 at `origin`, for data of this spread."""
        if self.is_location:
            return Axis(self, origin, spread)
        return Axis(self, origin, (self.is_undeclared and abs(origin)) or max(abs(origin), 1.0))


@dataclass(frozen=True)
class Axis:
    """A coordinate t that covers a domain with all the real numbers. A step of 1 is a large one.

    Steps lengthen away from 0, so that a search reaches an edge in few of them.
    """

    domain: Domain
    origin: float
    unit: float
    """The first step's length, where the domain has no bound to measure from."""

    def value(self, t: Any) -> Any:
        low, high = self.domain.low, self.domain.high
        if math.isinf(low) and math.isinf(high):
            return self.origin + self.unit * np.sinh(t)
        log_ratio = _EVEN * np.sinh(t / _EVEN)
        if math.isinf(high):
            return low + (self.origin - low) * np.exp(log_ratio)
        if math.isinf(low):
            return high - (high - self.origin) * np.exp(-log_ratio)
        return low + (high - low) * special.expit(self._log_odds(self.origin) + log_ratio)

    def coordinate(self, value: float) -> float:
        """The inverse of `value`; infinite on a bound and beyond."""
        low, high = self.domain.low, self.domain.high
        if math.isinf(low) and math.isinf(high):
            return math.asinh((value - self.origin) / self.unit)
        if not low < value < high:
            return -math.inf if value <= low else math.inf
        return _EVEN * math.asinh((self._log_odds(value) - self._log_odds(self.origin)) / _EVEN)

    def _log_odds(self, value: float) -> float:
        """The log of the distance from the lower bound over that from the upper, where finite."""
        low, high = self.domain.low, self.domain.high
        gaps = [1.0 if math.isinf(end) else abs(value - end) for end in (low, high)]
        return float(special.xlogy(1, gaps[0]) - special.xlogy(1, gaps[1]))


REAL = Domain()
POSITIVE = Domain(low=0.0)
NEGATIVE = Domain(high=0.0)
SHARE = Domain(0.0, 1.0)
LOCATION = Domain(is_location=True)
UNDECLARED = Domain(is_undeclared=True)
