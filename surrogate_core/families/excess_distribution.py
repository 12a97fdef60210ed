"""A distribution whose excess over the cutoff is evaluated by compiled kernels."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import WHOLE_NUMBERS, Coordinate
from surrogate_core.families.distribution import HUGE, Description, Distribution
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.evaluate import evaluate, fill_with_draws, invert
from surrogate_core.runtime import Floats


@dataclass(frozen=True, repr=False)
class ExcessDistribution(Distribution):
    family: Any
    exceedance: Exceedance
    xmin: float
    xmax: float = math.inf

    def describe(self) -> Description:
        found: Description = self.family.describe(self.exceedance, self.xmin)
        return found

    @property
    def coordinate(self) -> Coordinate:
        found: Coordinate = self.family.coordinate
        return found

    @property
    def fits_from_sums(self) -> bool:
        return self.exceedance.fits_from_sums

    def having(self, **fields: float) -> Self:
        """A copy in which these fields of the compiled distribution are replaced."""
        return replace(self, exceedance=self.exceedance.having(**fields))

    def logpdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, `log_mass` gives probabilities."""
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, self.xmax).reshape(-1)
        slope = self.coordinate.log_slope(inside, self.xmin)
        density = (self._evaluate(self.exceedance, inside, density=True) + slope).reshape(
            points.shape
        )
        return np.where((points >= self.xmin) & (points <= self.xmax), density, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, min(self.xmax, HUGE)).reshape(-1)
        return self._evaluate(self.exceedance, inside, density=False).reshape(points.shape)

    def isf(self, survival: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            target = np.log(np.asarray(survival, dtype=np.float64))
        y = invert(self.exceedance, target.reshape(-1), min(self.exceedance.top, HUGE))
        return self._values(y).reshape(target.shape)

    def draw_seeded(self, n: int, seed: int) -> Floats:
        y = np.empty(n)
        fill_with_draws(self.exceedance, y, seed)
        return self._values(y)

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        exceedance = self.exceedance
        sizes = {
            "rate": abs(exceedance.rate) + 1 / exceedance.top,
            "curvature": exceedance.curvature,
        }
        moved = [
            [
                exceedance.having(**{name: getattr(exceedance, name) + way * step * size})
                for name, size in sizes.items()
                if getattr(exceedance, name)
            ]
            for way in (1, -1)
        ]
        logs = [[self._evaluate(each, x, density=True) for each in row] for row in moved]
        return np.array(logs).reshape(2, -1, x.size)

    def _values(self, y: Floats) -> Floats:
        x = self.coordinate.restore(y, self.xmin)
        if self.family.whole_numbers:
            return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, min(self.xmax - 0.5, HUGE)))
        return np.clip(x, self.xmin, min(self.xmax, HUGE), out=x)

    def _evaluate(self, exceedance: Exceedance, x: Floats, density: bool) -> Floats:
        return evaluate(exceedance, self.coordinate.excess(x, self.xmin), density)
