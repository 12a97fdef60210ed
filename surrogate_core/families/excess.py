"""Families whose fits, above a cutoff, have kernels of their own.

Each is a law for the excess of a value over the cutoff, in a coordinate that makes the law simple.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from surrogate_core.data import Coordinate, Window
from surrogate_core.families.base import Family, Start
from surrogate_core.families.distribution import Description, Distribution
from surrogate_core.families.excess_distribution import ExcessDistribution
from surrogate_core.families.pivots import Plausible, gamma_at, is_exact
from surrogate_core.kernels.laws.base import Law
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint


class ExcessFamily(Family):
    example_xmin = 1.0
    coordinate: Coordinate
    constraint_on_excess: Constraint | None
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
        self, window: Window, normals: Floats, name: str, offset: float
    ) -> Plausible | None:
        """For an exponential excess, whose rate is the parameter `name` less `offset`.

        The rate times the summed excess is a gamma variable. Where the smallest value stands in
        for the start, it lies an exponential step above the true one.
        """
        if name in self.known or window.xmax < math.inf or not is_exact(window):
            return None
        from_data = window.start == "data"
        total = window.counts @ self.coordinate.excess(window.values, window.xmin)
        rates = gamma_at(window.n - from_data, normals[0]) / total
        lead = gamma_at(1, normals[1]) / window.n if from_data else 0.0

        def log_survival(x: float) -> Floats:
            return -rates * self.coordinate.length(window.xmin, max(x, window.xmin)) - lead

        return Plausible({name: offset + rates}, log_survival)

    def _has_law_above(self, xmin: float) -> bool:
        return xmin > self.coordinate.floor and self.known.keys() <= set(self.exact_if_known)

    def excess_law(
        self, xmin: float = math.inf, xmax: float = math.inf
    ) -> ExcessDistribution | None:
        if not self._has_law_above(xmin):
            return None
        found = ExcessDistribution(self, self.law(xmin, xmax < math.inf), xmin, xmax)
        return found if found.fits_from_sums or self.uses_slow_laws else None

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        return self.constraint_on_excess if self._has_law_above(xmin) else None

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        unfitted = self.excess_law(xmin, xmax)
        if unfitted is None:
            return super().member(theta, xmin, xmax)
        fields = self.law_fields(dict(zip(self.domains, theta, strict=True)), xmin)
        fields["top"] = min(fields.get("top", math.inf), self.coordinate.length(xmin, xmax))
        found = unfitted.having(**fields)
        if not (found.law.has_finite_mass and np.isfinite(found.logpdf([xmin])).all()):
            raise ValueError(theta)
        return found


def smallest_edge(whole: Window) -> float:
    """The start of a power law: the smallest value, or the lower edge of its cell."""
    return float(whole.taking(slice(1)).bounds[0][0])


ABOVE_ZERO = Start(floor=0.0, from_data=smallest_edge)
"""For a family whose density has no finite integral down to 0."""
