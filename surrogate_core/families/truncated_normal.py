"""What the Gaussian and the lognormal share: two moments fix the likelihood."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Window
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import ExcessFamily
from surrogate_core.families.exponential import as_limit
from surrogate_core.families.pivots import FiducialDraws, gamma_at, is_exact
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.concave import SQUARE
from surrogate_core.kernels.exceedance.log_concave import LogConcave
from surrogate_core.kernels.exceedance.normal import Normal
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedMeanAndSpread


class TruncatedNormal(ExcessFamily):
    example_params = {"mu": -1.0, "sigma": 1.0}
    constraint_on_excess: Constraint

    @abstractmethod
    def on_scale_of_mu(self, x: Any) -> Any: ...

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        mu, sigma = theta
        return special.log_ndtr((mu - self.on_scale_of_mu(x)) / sigma)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        mu, sigma = theta
        z = (self.on_scale_of_mu(x) - mu) / sigma
        return self.coordinate.log_slope(x, 1.0) - 0.5 * z * z - np.log(sigma * math.tau**0.5)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[self.on_scale_of_mu(x).mean(), self.on_scale_of_mu(x).std()]]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        """With no cutoff the mean is Gaussian, and the sum of squares chi-squared."""
        if (window.xmin, window.xmax) != self.support or not is_exact(window):
            return None
        y, known = self.on_scale_of_mu(window.values), self.known
        mu = sigma = np.zeros_like(normals[0])
        mu = mu + known.get("mu", window.counts @ y / window.n)
        if "sigma" in known:
            sigma = sigma + known["sigma"]
        else:
            freedom = window.n - ("mu" not in known)
            sigma = np.sqrt(
                window.counts @ (y - mu[0]) ** 2 / gamma_at(freedom / 2, normals[0]) / 2
            )
        if "mu" not in known:
            mu = mu + sigma * normals[1] / math.sqrt(window.n)
        return FiducialDraws(
            {"mu": mu, "sigma": sigma},
            lambda x: self.log_survival(np.maximum(x, window.xmin), mu, sigma),
        )

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        if self.is_uncut_by(xmin, xmax) and not self.given:
            return FixedMeanAndSpread(self.coordinate, self.constraint_on_excess.keeps)
        return super().constraint(xmin, xmax)

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return LogConcave(curve=SQUARE) if bounded else Normal(curve=SQUARE)

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        if exceedance.curvature == 0:
            return as_limit(self.limits[0].family, exceedance.rate, xmin)
        variance = 0.5 / exceedance.curvature
        mu = float(self.on_scale_of_mu(xmin)) - exceedance.rate * variance
        return Description({"mu": mu, "sigma": math.sqrt(variance)})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        variance = params["sigma"] * abs(params["sigma"])  # a negative sigma must not pass
        rate = (self.on_scale_of_mu(xmin) - params["mu"]) / variance
        return {"rate": rate, "curvature": 0.5 / variance}
