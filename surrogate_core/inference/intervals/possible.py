"""Which values can occur at all. No answer leaves them, and no search is run beyond them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import Sample
from surrogate_core.inference.intervals.claims import Quantity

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


def are_censored_lives(sample: Sample) -> bool:
    """Whether none is negative and some are known only to pass a limit, as in a life test."""
    is_censored = sample.intervals and not sample.intervals.binned
    return bool(is_censored and not sample.has_negatives and np.isinf(sample.bounds[1]).any())
