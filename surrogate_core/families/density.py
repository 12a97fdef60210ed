"""A member of any family, from nothing more than its log-density."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import WHOLE_NUMBERS, RealLine
from surrogate_core.families.distribution import HUGE, Description, Distribution
from surrogate_core.families.quantiles import QuantileTable, normal_score
from surrogate_core.runtime import Floats, lazy
from surrogate_core.sampling import Constraint


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """log(exp(larger) - exp(smaller))."""
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


def log_survival_within(family: Any, x: Floats, *theta: Any) -> Floats:
    """The family's own `log_survival`, made safe outside its support and at infinity."""
    low, high = family.support_of(*theta)
    inside = family.log_survival(np.clip(x, np.maximum(low, -HUGE), np.minimum(high, HUGE)), *theta)
    return np.where(x >= high, -np.inf, np.where(x <= low, 0.0, inside))


@dataclass(frozen=True, eq=False, repr=False)
class DensityDistribution(Distribution):
    family: Any
    theta: tuple[float, ...]
    """Every parameter, known ones too, in the family's order."""
    xmin: float
    xmax: float
    typical: Floats | None = None
    """A lower and a higher value in the bulk, which spare a search for it."""
    stepped: Callable[[float], Floats] | None = field(default=None)
    """For a fit: `theta` after a step along each direction in which it could move, as rows."""

    def describe(self) -> Description:
        return Description(dict(zip(self.family.parameters, self.theta, strict=True)))

    @property
    def constraint(self) -> Constraint | None:
        low, high = self.family.support
        whole_support = self.xmin <= low and self.xmax >= high
        return self.family.constraint_on_support if whole_support else None

    @lazy
    def table(self) -> QuantileTable:
        low, high = self.family.support_of(*self.theta)
        centre, scale = self.family.bulk(*self.theta)
        if self.typical is not None and self.typical[1] > self.typical[0]:
            centre, scale = self.typical.mean(), self.typical[1] - self.typical[0]
        line = RealLine(float(max(low, self.xmin)), float(min(high, self.xmax)), centre, scale)
        return QuantileTable.of(self._log_density, line, self.typical)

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
        low, high = self.family.support_of(*self.theta)
        inside = (points >= max(low, self.xmin)) & (points <= min(high, self.xmax))
        return np.where(inside & ~np.isnan(logs), logs, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.clip(np.asarray(x, dtype=np.float64), self.xmin, self.xmax)
        if not self.family.has_survival:
            return -self.hazard(points.reshape(-1)).reshape(points.shape)
        with np.errstate(all="ignore"):
            start, end = self._log_survival_at_ends
            logs = log_survival_within(self.family, points, *self.theta)
            if end > -np.inf:
                # Kept apart from 1 - survival, so that a small chance below keeps its digits.
                below = np.expm1(logs - start) / np.expm1(end - start)
                beyond = log_difference(logs, end) - self._log_norm
                return np.where(below < 0.5, np.log1p(-below), beyond)
            return np.asarray(np.minimum(logs - start, 0.0))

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

    def spread(self, low: Floats, high: Floats, counts: Floats, seed: int) -> Floats:
        times = counts.astype(np.int64)
        start, end = self.hazard(low), self.hazard(high)
        member = np.arange(times.sum()) - np.repeat(np.cumsum(times) - times, times)
        share = (member + np.random.default_rng(seed).random(member.size)) / np.repeat(times, times)
        with np.errstate(invalid="ignore"):
            fall = np.nan_to_num(np.expm1(start - end))
        hazards = np.repeat(start, times) - np.log1p(share * np.repeat(fall, times))
        x = self._latent(normal_score(hazards))
        return np.clip(x, np.repeat(low, times), np.repeat(high, times))

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        if self.stepped is None:
            return np.empty((2, 0, x.size))
        thetas = np.stack([self.stepped(step), self.stepped(-step)])
        logs = self.family.log_density(x, *np.moveaxis(thetas, -1, 0)[..., None])
        return np.broadcast_to(logs, (*thetas.shape[:2], x.size)).copy()

    def _log_density(self, x: Floats) -> Floats:
        return np.asarray(self.family.log_density(x, *self.theta) + np.zeros_like(x))

    @lazy
    def _log_survival_at_ends(self) -> Floats:
        with np.errstate(all="ignore"):
            return log_survival_within(self.family, np.array([self.xmin, self.xmax]), *self.theta)

    @lazy
    def _log_norm(self) -> float:
        if self.family.has_survival:
            return float(log_difference(*self._log_survival_at_ends))
        low, high = self.family.support
        whole = self.family.normalised and self.xmin <= low and self.xmax >= high
        return 0.0 if whole else self.table.log_mass

    def _latent(self, v: Floats) -> Floats:
        return np.clip(self.table.line.restore(self.table.place_at(v)), -HUGE, HUGE)

    def _at_hazards(self, hazards: Floats) -> Floats:
        x, line = self._latent(normal_score(hazards)), self.table.line
        x = np.where(hazards == 0, line.low, np.where(hazards == math.inf, line.high, x))
        return self._recorded(x)

    def _recorded(self, x: Floats) -> Floats:
        if not self.family.whole_numbers:
            return x
        return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, self.xmax - 0.5))
