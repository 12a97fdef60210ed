"""Families whose fits, above a cutoff, have kernels of their own.

Each is a law for the excess of a value over the cutoff, in a coordinate that makes the law simple.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import WHOLE_NUMBERS, Coordinate, Tail
from surrogate_core.families.base import Family
from surrogate_core.families.distribution import HUGE, Description, Distribution
from surrogate_core.families.pivots import Plausible, gamma_at, is_exact
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.evaluate import evaluate, fill_with_draws, invert, spread
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint


@dataclass(frozen=True, repr=False)
class ExcessFamily(Family):
    example_xmin = 1.0

    @property
    @abstractmethod
    def coordinate(self) -> Coordinate: ...

    @property
    @abstractmethod
    def constraint(self) -> Constraint | None:
        """What fixes the likelihood above a cutoff; None if that takes every value."""

    @abstractmethod
    def law(self, xmin: float, bounded: bool) -> Law:
        """The kind of law that the excess follows, with its parameters unset."""

    @abstractmethod
    def describe(self, law: Law, xmin: float) -> Description:
        """A law's parameters as the user knows them."""

    @abstractmethod
    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        """The inverse of `describe`."""

    def edge_errors(self, law: Law, n: int) -> dict[str, float] | None:
        """Standard errors, for a family whose likelihood has no curvature to give them."""
        return None

    def plausible_rates(
        self, tail: Tail, normals: Floats, name: str, offset: float
    ) -> Plausible | None:
        """For an exponential excess, whose rate is the parameter `name` less `offset`.

        The rate times the summed excess is a gamma variable. Where the smallest value stands in
        for the start, it lies an exponential step above the true one.
        """
        if name in self.known or tail.xmax < math.inf or not is_exact(tail):
            return None
        from_data = tail.start == "data"
        total = tail.counts @ self.coordinate.excess(tail.values, tail.xmin)
        rates = gamma_at(tail.n - from_data, normals[0]) / total
        lead = gamma_at(1, normals[1]) / tail.n if from_data else 0.0

        def log_survival(x: float) -> Floats:
            return -rates * self.coordinate.length(tail.xmin, max(x, tail.xmin)) - lead

        return Plausible({name: offset + rates}, log_survival)

    def has_law_above(self, xmin: float) -> bool:
        return xmin > self.coordinate.floor and self.known.keys() <= set(self.exact_if_known)

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        if not self.has_law_above(xmin):
            return super().member(theta, xmin, xmax)
        fields = self.law_fields(dict(zip(self.domains, theta, strict=True)), xmin)
        fields["top"] = min(fields.get("top", math.inf), self.coordinate.length(xmin, xmax))
        law = self.law(xmin, xmax < math.inf).having(**fields)
        found = ExcessDistribution(self, law, xmin, xmax)
        if not (law.has_finite_mass and np.isfinite(found.logpdf([xmin])).all()):
            raise ValueError(theta)
        return found


def with_law(family: Family, xmin: float = math.inf) -> ExcessFamily | None:
    """The family, if it has kernels of its own above this cutoff, or by default above any."""
    return family if isinstance(family, ExcessFamily) and family.has_law_above(xmin) else None


def constraint_above_cutoff(family: Family) -> Constraint | None:
    """None if the general sampler is the only one that the family has there."""
    lawful = with_law(family)
    return lawful.constraint if lawful else None


def smallest_edge(whole: Tail) -> float:
    """The start of a power law: the smallest value, or the lower edge of its cell."""
    return float(whole.edges(whole.values[:1])[0][0])


@dataclass(frozen=True, repr=False)
class ExcessDistribution(Distribution):
    family: ExcessFamily
    law: Law
    xmin: float
    xmax: float = math.inf

    def describe(self) -> Description:
        return self.family.describe(self.law, self.xmin)

    @property
    def constraint(self) -> Constraint | None:
        return self.family.constraint

    def logpdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, `log_mass` gives probabilities."""
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, self.xmax).reshape(-1)
        slope = self.family.coordinate.log_slope(inside, self.xmin)
        density = (self._evaluate(self.law, inside, density=True) + slope).reshape(points.shape)
        return np.where((points >= self.xmin) & (points <= self.xmax), density, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, min(self.xmax, HUGE)).reshape(-1)
        return self._evaluate(self.law, inside, density=False).reshape(points.shape)

    def isf(self, survival: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            target = np.log(np.asarray(survival, dtype=np.float64))
        y = invert(self.law, target.reshape(-1), min(self.law.top, HUGE))
        return self._values(y).reshape(target.shape)

    def draw_seeded(self, n: int, seed: int) -> Floats:
        y = np.empty(n)
        fill_with_draws(self.law, y, seed)
        return self._values(y)

    def spread(self, low: Floats, high: Floats, counts: Floats, seed: int) -> Floats:
        coordinate, y = self.family.coordinate, np.empty(int(counts.sum()))
        low, high = coordinate.excess(low, self.xmin), coordinate.excess(high, self.xmin)
        spread(self.law, np.maximum(low, 0), high, counts, seed, y)
        return np.clip(coordinate.restore(y, self.xmin), self.xmin, self.xmax)

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        law = self.law
        sizes = {"rate": abs(law.rate) + 1 / law.top, "bend": law.bend}
        moved = [
            [
                law.having(**{name: getattr(law, name) + way * step * size})
                for name, size in sizes.items()
                if getattr(law, name)
            ]
            for way in (1, -1)
        ]
        logs = [[self._evaluate(each, x, density=True) for each in row] for row in moved]
        return np.array(logs).reshape(2, -1, x.size)

    def _values(self, y: Floats) -> Floats:
        x = self.family.coordinate.restore(y, self.xmin)
        if self.family.whole_numbers:
            return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, min(self.xmax - 0.5, HUGE)))
        return np.clip(x, self.xmin, min(self.xmax, HUGE), out=x)

    def _evaluate(self, law: Law, x: Floats, density: bool) -> Floats:
        return evaluate(law, self.family.coordinate.excess(x, self.xmin), density)


class StartsWithTheData(ExcessFamily):
    """A family with no natural start, which with no cutoff begins at the smallest value."""

    def start_for(self, whole: Tail) -> float:
        return smallest_edge(whole)

    @property
    def cutoff_floor(self) -> float:
        return self.coordinate.floor
