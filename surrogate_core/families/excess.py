"""Families whose fits, above a cutoff, have kernels of their own.

Each has a compiled distribution for the excess of a value over the cutoff, measured in a
coordinate, such as log(x / xmin), that makes the distribution simple.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from surrogate_core.data import Coordinate, Window
from surrogate_core.families.base import Family, Start
from surrogate_core.families.distribution import Description, Distribution
from surrogate_core.families.excess_distribution import ExcessDistribution
from surrogate_core.families.pivots import FiducialDraws, gamma_at, is_exact
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint


class ExcessFamily(Family):
    example_xmin = 1.0
    coordinate: Coordinate
    constraint_on_excess: Constraint | None
    """The sufficient statistics above a cutoff, or None if there are none but the data."""

    @abstractmethod
    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        """The kind of distribution that the excess follows, with its parameters unset."""

    @abstractmethod
    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        """The family's own parameters that correspond to a compiled distribution."""

    @abstractmethod
    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        """The fields of the compiled distribution with these parameters: `describe` inverted."""

    def edge_errors(self, exceedance: Exceedance, n: int) -> dict[str, float] | None:
        """Standard errors, for a family whose likelihood has no curvature to give them."""
        return None

    def fiducial_rates(
        self, window: Window, normals: Floats, name: str, offset: float
    ) -> FiducialDraws | None:
        """Fiducial draws of the parameter `name`, which is `offset` plus an exponential rate.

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

        return FiducialDraws({name: offset + rates}, log_survival)

    def _has_kernels_above(self, xmin: float) -> bool:
        return xmin > self.coordinate.floor and self.known.keys() <= set(self.exact_if_known)

    def compiled_member(
        self, xmin: float = math.inf, xmax: float = math.inf
    ) -> ExcessDistribution | None:
        if not self._has_kernels_above(xmin):
            return None
        found = ExcessDistribution(self, self.exceedance_kind(xmin, xmax < math.inf), xmin, xmax)
        return found if found.fits_from_sums or self.uses_slow_kernels else None

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        return self.constraint_on_excess if self._has_kernels_above(xmin) else None

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        unfitted = self.compiled_member(xmin, xmax)
        if unfitted is None:
            return super().member(theta, xmin, xmax)
        fields = self.exceedance_fields(dict(zip(self.domains, theta, strict=True)), xmin)
        fields["top"] = min(fields.get("top", math.inf), self.coordinate.length(xmin, xmax))
        found = unfitted.having(**fields)
        if not (found.exceedance.has_finite_mass and np.isfinite(found.logpdf([xmin])).all()):
            raise ValueError(theta)
        return found


def smallest_edge(whole: Window) -> float:
    """The start of a power law: the smallest value, or the lower edge of its cell."""
    return float(whole.taking(slice(1)).bounds[0][0])


ABOVE_ZERO = Start(floor=0.0, from_data=smallest_edge)
"""For a family whose density has no finite integral down to 0."""
