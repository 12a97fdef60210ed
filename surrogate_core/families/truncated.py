"""A family that is cut off at two ends and rescaled. Fits, intervals and members all use this."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.families.distribution import HUGE
from surrogate_core.families.panels import Panels
from surrogate_core.runtime import Flags, Floats


def log_difference(larger: Any, smaller: Any) -> Floats:
    """log(exp(larger) - exp(smaller))."""
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


class Integrals(NamedTuple):
    """The logs of a density's integral above some points and above each end of its range.

    `log_unit` is to be added to each. It is kept apart so that small chances keep their digits.
    """

    above: Floats
    start: Floats
    end: Floats
    log_unit: Any = 0.0

    @property
    def log_mass(self) -> Floats:
        """The log of the integral over the range, or NaN if it underflows below the bulk."""
        logs = log_difference(self.start, self.end) + self.log_unit
        return np.where(self.end > -1e-250, np.nan, logs)

    @property
    def log_survival(self) -> Floats:
        """The log survival function of the truncated distribution at each point."""
        above, start, end, _ = self
        if (end == -np.inf).all():
            return np.asarray(np.minimum(above - start, 0.0))
        below = np.expm1(above - start) / np.expm1(end - start)
        beyond = log_difference(above, end) - log_difference(start, end)
        return np.where(above == -np.inf, above, np.where(below < 0.5, np.log1p(-below), beyond))


class Truncated:
    """A family cut to a range and renormalised. Call it under `np.errstate(all="ignore")`."""

    def __init__(self, family: Any, low: float, high: float) -> None:
        self.family, self.low, self.high = family.starting_at(low), low, high

    @property
    def needs_rescaling(self) -> bool:
        return not (self.family.normalised and self.family.is_uncut_by(self.low, self.high))

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        low, high = self.family.support_of(*theta)
        return np.maximum(low, self.low), np.minimum(high, self.high)

    def integrals_at(self, x: Floats, bulk: Floats | None = None) -> Callable[..., Integrals]:
        """The `Integrals` at x, as a function of the parameters, each a number or a column.

        Where the family has no formula for them, `bulk` must say where the data are.
        """
        points = np.concatenate([[self.low, self.high], np.clip(x, self.low, self.high)])
        if self.family.has_survival:
            integrate = self._by_formula(points)
        else:
            assert bulk is not None
            panels = Panels(self.low, self.high, bulk, points)
            integrate = partial(panels.log_survival, self.family.log_density)

        def integrals(*theta: Any) -> Integrals:
            logs, log_unit = integrate(*theta)
            return Integrals(logs[..., 2:], logs[..., :1], logs[..., 1:2], log_unit)

        return integrals

    def _by_formula(self, x: Floats) -> Callable[..., tuple[Floats, Any]]:
        """The family's own `log_survival`, made safe outside its support and at infinity."""

        def placed(low: Any, high: Any) -> tuple[Floats, Flags, Floats]:
            inside = np.minimum(np.maximum(x, np.maximum(low, -HUGE)), np.minimum(high, HUGE))
            above = x >= high
            return inside, above | (x <= low), np.where(above, -np.inf, 0.0)

        family = self.family
        fixed = None if family.has_moving_support else placed(*family.support)

        def integrate(*theta: Any) -> tuple[Floats, Any]:
            inside, outside, there = fixed or placed(*family.support_of(*theta))
            return np.where(outside, there, family.log_survival(inside, *theta)), 0.0

        return integrate
