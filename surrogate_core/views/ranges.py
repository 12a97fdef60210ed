"""Where ranges of values lie along one axis that spans the data."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Observations

_MOST_TICKS = 6
_ROOM_FOR_ZEROS = 0.15


@dataclass(frozen=True)
class RangeAxis:
    low: float
    high: float
    log: bool

    @classmethod
    def spanning(cls, sample: Observations, log: bool) -> "RangeAxis":
        values = sample.tally[0]
        low, high = values[np.isfinite(values) & (values > 0 if log else True)][[0, -1]].tolist()
        if log and values[0] <= 0:  # Room for them, so that a bar that leaves them out is shorter.
            low *= (low / high) ** _ROOM_FOR_ZEROS
        return cls(low, high, log)

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        scale = math.log if self.log else float
        inside = min(max(value, self.low), self.high)
        return (scale(inside) - scale(self.low)) / (scale(self.high) - scale(self.low) or 1)

    def ticks(self) -> list[float]:
        """A few round values."""
        if self.log and self.high >= 100 * self.low:
            first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
            step = math.ceil((last - first + 1) / _MOST_TICKS)
            return [10.0**power for power in range(first, last + 1, step)]
        rough = (self.high - self.low) / _MOST_TICKS
        power = math.floor(math.log10(self.low if self.log else rough))
        rounds = [digit * 10.0 ** (power + more) for more in range(3) for digit in (1, 2, 5)]
        if self.log:
            return [value for value in rounds if self.low <= value <= self.high]
        gap = next(value for value in rounds if value >= rough)
        return [k * gap for k in range(math.ceil(self.low / gap), math.floor(self.high / gap) + 1)]
