"""A member of any family, from nothing more than its log-density."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import WHOLE_NUMBERS, RealLine
from surrogate_core.families.distribution import NEARBY_STEPS, Description, Distribution
from surrogate_core.families.quantiles import QuantileTable, normal_score
from surrogate_core.families.truncated import Truncated, log_difference
from surrogate_core.runtime import Floats, lazy


@dataclass(frozen=True, eq=False, repr=False)
class DensityDistribution(Distribution):
    family: Any
    theta: tuple[float, ...]
    """Every parameter, known ones too, in the family's order."""
    xmin: float
    xmax: float
    typical: Floats | None = None
    """A lower and a higher value in the bulk, which spare a search for it."""
    neighbours: Floats | None = None
    """For a fit: `theta` after each of `NEARBY_STEPS`, forward and back, in each free direction."""

    def describe(self) -> Description:
        return Description(dict(zip(self.family.parameters, self.theta, strict=True)))

    @property
    def parts(self) -> list[tuple[float, Distribution]]:
        if not self.family.parts:
            return []
        found = []
        for weight, family, params in self.family.shares_and_parts(*self.theta):
            low, high = max(self.xmin, family.natural_start), min(self.xmax, family.support[1])
            theta = tuple((params | family.known)[name] for name in family.domains)
            start = family.natural_start
            part = DensityDistribution(family.starting_at(start), theta, start, family.support[1])
            within = float(np.ptp(part.sf([low, high])))
            if within > 0:
                found.append((weight * within, family.member(theta, low, high)))
        return [(weight / sum(each for each, _ in found), part) for weight, part in found]

    @lazy
    def truncated(self) -> Truncated:
        return Truncated(self.family, self.xmin, self.xmax)

    @lazy
    def table(self) -> QuantileTable:
        pairs = list(zip(self.theta, self.family.domains.values(), strict=True))
        centre = next((value for value, domain in pairs if domain.is_location), 0.0)
        scale = next((value for value, domain in pairs[::-1] if domain.is_positive), 1.0)
        with np.errstate(all="ignore"):
            marks, typical = self.family.landmarks(*self.theta), self.typical
        if typical is None and marks.size:
            typical = np.quantile(marks, [0.44, 0.56])
        if typical is not None and typical[1] > typical[0]:
            centre, scale = typical.mean(), typical[1] - typical[0]
        low, high = self.truncated.support_of(*self.theta)
        line = RealLine(float(low), float(high), centre, scale)
        return QuantileTable.of(self._log_density, line, typical, marks)

    def logpdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, the log of the probability."""
        points = np.asarray(x, dtype=np.float64)
        with np.errstate(all="ignore"):
            if self.family.whole_numbers:
                low, high = WHOLE_NUMBERS.edges(np.rint(points))
                logs = log_difference(self.logsf(low), self.logsf(high))
                logs = np.where(logs > -np.inf, logs, self._log_density(points) - self._log_norm)
            else:
                logs = self._log_density(points) - self._log_norm
        low, high = self.truncated.support_of(*self.theta)
        return np.where((points >= low) & (points <= high) & ~np.isnan(logs), logs, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.clip(np.asarray(x, dtype=np.float64), self.xmin, self.xmax)
        if not self.family.has_survival:
            return -self.hazard(points.reshape(-1)).reshape(points.shape)
        with np.errstate(all="ignore"):
            integrals = self.truncated.integrals_at(points.reshape(-1))(*self.theta)
            return integrals.log_survival.reshape(points.shape)

    def isf(self, survival: ArrayLike) -> Floats:
        chances = np.asarray(survival, dtype=np.float64)
        with np.errstate(divide="ignore"):
            return self._at_hazards(-np.log(chances.reshape(-1))).reshape(chances.shape)

    def ppf(self, q: ArrayLike) -> Floats:
        chances = np.asarray(q, dtype=np.float64)
        with np.errstate(divide="ignore"):
            return self._at_hazards(-np.log1p(-chances.reshape(-1))).reshape(chances.shape)

    def draw_seeded(self, n: int, seed: int) -> Floats:
        return self._recorded(self._latent(np.random.default_rng(seed).standard_normal(n)))

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        if self.neighbours is None:
            return np.empty((2, 0, x.size))
        thetas = self.neighbours[NEARBY_STEPS.index(step)]
        logs = self.family.log_density(x, *np.moveaxis(thetas, -1, 0)[..., None])
        return np.broadcast_to(logs, (*thetas.shape[:2], x.size)).copy()

    def _log_density(self, x: Floats) -> Floats:
        return np.asarray(self.family.log_density(x, *self.theta) + np.zeros_like(x))

    @lazy
    def _log_norm(self) -> float:
        if not self.truncated.needs_rescaling:
            return 0.0
        if not self.family.has_survival:
            return self.table.log_mass
        return float(self.truncated.integrals_at(np.empty(0))(*self.theta).log_mass[0])

    def _at_hazards(self, hazards: Floats) -> Floats:
        x, line = self._latent(normal_score(hazards)), self.table.line
        x = np.where(hazards == 0, line.low, np.where(hazards == math.inf, line.high, x))
        return self._recorded(x)

    def _recorded(self, x: Floats) -> Floats:
        if not self.family.whole_numbers:
            return x
        return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, self.xmax - 0.5))
