"""Whether a number is a statistic of other numbers, to within the rounding of both."""

import math

import numpy as np

from surrogate_core.runtime import Floats, lazy

STATISTICS = ("sum", "mean", "sd", "count", "max", "min", "median", "variance", "se", "range")
_PROBE = 2_000


def step_of(values: Floats) -> float:
    """The power of ten to which the values are rounded, or 0."""
    probe = values[:: values.size // _PROBE + 1]
    with np.errstate(all="ignore"):
        return next((10.0**-d for d in range(8) if (np.round(probe, d) == probe).all()), 0.0)


def own_step(value: float) -> float:
    value = float(value)
    return next((10.0**-d for d in range(8) if round(value, d) == value), 0.0)


def grid_of(values: Floats, step: float) -> float:
    """The largest multiple of the step that divides the values, such as 100 for round hundreds."""
    probe = values[:: values.size // _PROBE + 1]
    if not step or not probe.size or np.abs(probe).max() > 2**53 * step:
        return step
    return step * max(int(np.gcd.reduce(np.rint(probe / step).astype(np.int64))), 1)


class Parts:
    """The values that a summary may be of. Each statistic is worked out only if it is asked for."""

    def __init__(self, values: Floats, step: float, total: float | None = None) -> None:
        self.values, self.step = values, step
        self.total = float(values.sum()) if total is None else total

    @lazy
    def _variances(self) -> tuple[float, float]:
        size, variance = self.values.size, float(self.values.var())
        return variance, variance * size / max(size - 1, 1)

    def _candidates(self, statistic: str) -> list[float]:
        values = self.values
        match statistic:
            case "sum" | "sum of some":
                return [self.total]
            case "mean":
                return [self.total / values.size]
            case "count":
                return [values.size]
            case "sd":
                return [math.sqrt(variance) for variance in self._variances]
            case "se":
                return [math.sqrt(variance / values.size) for variance in self._variances]
            case "variance":
                return list(self._variances)
            case "median":
                return [float(np.median(values))]
            case "min":
                return [float(values.min())]
            case "max":
                return [float(values.max())]
            case "range":
                return [float(np.ptp(values))]
        return []

    def have(self, statistic: str, value: float, is_labelled: bool = False) -> bool:
        """A label earns the allowance that the statistic was taken before the rounding."""
        if not self.values.size or not math.isfinite(self.total):
            return False
        allowed = max(0.501 * own_step(value), 1e-9 * abs(value))
        if statistic.startswith("sum"):
            # Rounded parts miss their rounded total by about the rounding step times √n.
            slack = self.step * math.sqrt(self.values.size)
            allowed += min(slack, (1e-2 if is_labelled else 1e-4) * abs(value))
        elif is_labelled:
            allowed += min(self.step / 2, 1e-2 * abs(value))
        return any(abs(value - exact) <= allowed for exact in self._candidates(statistic))

    def add_up_to(self, value: float, fewest: int) -> bool:
        """Without the cases in which ordinary data do so."""
        if not self.have("sum", value) or np.count_nonzero(self.values) < fewest:
            return False
        # Values of both signs can cancel by chance, and in 1, 1, 2, 4, 8 every value is such a sum.
        largest = float(np.abs(self.values).max())
        return largest < abs(value) and 2 * largest != abs(value)
