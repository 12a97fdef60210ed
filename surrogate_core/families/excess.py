"""Families that have compiled kernels above a cutoff, and the simplest of them, the exponential.

Each has a compiled distribution for the excess of a value over the cutoff, measured in a
coordinate, such as log(x / xmin), that makes the distribution simple.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Coordinate, Linear, Window
from surrogate_core.families.base import POSITIVE, Family, FiducialDraws, Start
from surrogate_core.families.distribution import Description, Distribution, ExcessDistribution
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import TruncatedExponential
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedSum

_KNOTS = np.linspace(-5, 5, 401)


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


def is_exact(window: Window) -> bool:
    low, high = window.bounds
    return bool((low == high).all())


def gamma_at(shape: float, normals: Floats) -> Floats:
    """The standard gamma variables that have these normal scores."""
    logs = np.log(special.gammaincinv(shape, special.ndtr(_KNOTS)))
    return np.exp(np.interp(normals, _KNOTS, logs))


ANY_RATE = TruncatedExponential(least_rate=-math.inf)


class Exponential(ExcessFamily):
    name = "exponential"
    words = Wording(
        "Exponential",
        "p(x) ∝ exp(−rate·x)",
        "Waits between events that happen at random, at a steady rate.",
        Group.SKEWED,
        is_adjective=True,
    )
    domains = {"rate": POSITIVE}
    example_params = {"rate": 1.0}
    sufficient = ("mean",)
    start = Start(0.0, included=True)
    coordinate = Linear()
    constraint_on_excess: Constraint = FixedSum(coordinate, "the sum of the values")

    def log_density(self, x: Floats, rate: Any) -> Any:
        return np.log(rate) + self.log_survival(x, rate)

    def log_survival(self, x: Floats, rate: Any) -> Any:
        return -rate * (x - self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 / (x.mean() - self.origin)]]

    def middle_and_spread(self, rate: Any) -> tuple[Any, Any]:
        return 1 / rate, 1 / rate

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        return self.fiducial_rates(window, normals, "rate", 0.0)

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return ANY_RATE

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"rate": exceedance.rate})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["rate"]}


def as_limit(family: Any, rate: float, xmin: float) -> Description:
    """The description of a fit that has reached its limit `family`, whose excess is exponential."""
    return Description(family.describe(ANY_RATE.having(rate=rate), xmin).params, family)
