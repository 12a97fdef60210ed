"""Families that are symmetric, or can be: Gaussian, logistic, Student's t, uniform and beta."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear, Window
from surrogate_core.families.base import (
    DOWN,
    LOCATION,
    POSITIVE,
    UP,
    Family,
    FiducialDraws,
    Limit,
    Start,
)
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import ExcessFamily, Exponential, as_limit, gamma_at, is_exact
from surrogate_core.families.power_laws import ShiftedPowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import Flat
from surrogate_core.kernels.exceedance.log_concave import SQUARE, LogConcave, Normal
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint, FixedMaximum, FixedMeanAndSpread, FixedSumAndSquares


class TruncatedNormal(ExcessFamily):
    example_params = {"mu": -1.0, "sigma": 1.0}
    constraint_on_excess: Constraint

    @abstractmethod
    def on_scale_of_mu(self, x: Any) -> Any: ...

    def log_survival(self, x: Floats, mu: Any, sigma: Any) -> Any:
        return special.log_ndtr((mu - self.on_scale_of_mu(x)) / sigma)

    def log_density(self, x: Floats, mu: Any, sigma: Any) -> Any:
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


class Gaussian(TruncatedNormal):
    name = "gaussian"
    words = Wording(
        "Gaussian",
        "p(x) ∝ exp(−(x − mu)² / (2·sigma²))",
        "Sums of many small effects: heights, errors of measurement. Also called normal.",
        Group.BELL,
        keeps_capital=True,
        is_adjective=True,
        spelt={"mu": "centre", "sigma": "width"},
        spoken={"mu": "mean", "sigma": "SD"},
    )
    domains = {"mu": LOCATION, "sigma": POSITIVE}
    limits = (Limit(Exponential(), {"mu": DOWN, "sigma": UP}, needs_cutoff=True),)
    coordinate = Linear()
    sufficient = ("mean", "variance", "cv")
    constraint_on_excess = FixedSumAndSquares(
        coordinate, "the sum of the values and the sum of their squares"
    )

    def on_scale_of_mu(self, x: Any) -> Any:
        return x

    def middle_and_spread(self, mu: Any, sigma: Any) -> tuple[Any, Any]:
        return mu, sigma


class Logistic(Family):
    name = "logistic"
    words = Wording(
        "Logistic",
        "P(X ≤ x) = 1 / (1 + exp(−(x − loc) / scale))",
        "A bell with somewhat longer tails than the Gaussian: ratings, tolerances.",
        Group.BELL,
    )
    domains = {"loc": LOCATION, "scale": POSITIVE}
    example_params = {"loc": 10.0, "scale": 2.0}
    limits = (Limit(Exponential(), {"loc": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, loc: Any, scale: Any) -> Any:
        z = np.abs(x - loc) / scale
        return -z - 2 * np.log1p(np.exp(-z)) - np.log(scale)

    def log_survival(self, x: Floats, loc: Any, scale: Any) -> Any:
        return special.log_expit((loc - x) / scale)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[np.median(x), np.abs(x - np.median(x)).mean() / math.log(4)]]

    def middle_and_spread(self, loc: Any, scale: Any) -> tuple[Any, Any]:
        return loc, 1.81 * scale


class StudentT(Family):
    name = "student_t"
    words = Wording(
        "Student t",
        "p(x) ∝ (1 + ((x − loc) / scale)² / df)^(−(df + 1) / 2)",
        "A bell with outliers on both sides: daily returns, errors of mixed precision.",
        Group.BELL,
        keeps_capital=True,
    )
    domains = {"df": POSITIVE, "loc": LOCATION, "scale": POSITIVE}
    example_params = {"df": 4.0, "loc": 10.0, "scale": 2.0}
    limits = (
        Limit(Gaussian(), {"df": UP}),
        Limit(ShiftedPowerLaw(), {"scale": DOWN}, needs_cutoff=True),
    )

    def log_density(self, x: Floats, df: Any, loc: Any, scale: Any) -> Any:
        fall = (df + 1) / 2 * np.log1p(((x - loc) / scale) ** 2 / df)
        return np.log(special.poch(df / 2, 0.5) / np.sqrt(math.pi * df) / scale) - fall

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        distances = np.abs(x - np.median(x))
        return [[4.0, np.median(x), 1.35 * np.median(distances) or distances.mean()]]

    def middle_and_spread(self, df: Any, loc: Any, scale: Any) -> tuple[Any, Any]:
        return loc, scale


def _lower_end(whole: Window) -> float:
    """The fitted start. On a grid it makes the first cell as dense as the inner ones, if it can."""
    low, high = whole.bounds
    if whole.values.size < 3 or whole.intervals:
        return float(low[0])
    density = whole.counts[1:-1].sum() / (low[-1] - high[0])
    return float(max(low[0], high[0] - whole.counts[0] / density))


class Uniform(ExcessFamily):
    name = "uniform"
    words = Wording(
        "Uniform",
        "p(x) is constant up to upper",
        "Every value between two ends as likely as any other: angles, random numbers.",
        Group.BELL,
        is_adjective=True,
    )
    domains = {"upper": LOCATION}
    example_params = {"upper": 9.0}
    sufficient = ("max", "kth_largest:1")
    regular = False
    start = Start(from_data=_lower_end, parameter="lower")
    coordinate = Linear()
    constraint_on_excess = FixedMaximum(coordinate, "the largest value")

    def log_density(self, x: Floats, upper: Any) -> Any:
        return np.where(x <= upper, -np.log(upper - self.origin), -np.inf)

    def log_survival(self, x: Floats, upper: Any) -> Any:
        return np.log1p((self.origin - x) / (upper - self.origin))

    def support_of(self, upper: Any) -> tuple[Any, Any]:
        return self.origin, upper

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x[-1] + (x[-1] - x[0]) * share] for share in (0.01, 1.0)]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        """The gaps between neighbouring values, and out to the ends, are exponential alike.

        An extreme that was rounded lies as many gaps into its cell as the cell has values, or
        else at the cell's far edge.
        """
        low, high = window.bounds
        if (
            self.given
            or not np.isfinite(high[-1])
            or (high[:-1] > low[1:] + 1e-9 * (high - low)[1:]).any()
        ):
            return None
        exact, from_data = is_exact(window), window.start == "data"
        start = high[0] if from_data else window.xmin
        gaps = window.n - (from_data if exact else window.counts[-1] + from_data * window.counts[0])
        if gaps < 1 or not low[-1] > start:
            return None
        gap = (low[-1] - start) / gamma_at(gaps, normals[1])

        def reach(place: int, outer: Floats, inner: Floats) -> Floats:
            within = np.minimum(
                gap * gamma_at(window.counts[place], inner), high[place] - low[place]
            )
            return np.asarray(within + gap * gamma_at(1, outer))

        upper = np.minimum(low[-1] + reach(-1, normals[0], normals[2]), window.xmax)
        lower = start - from_data * reach(0, normals[3], normals[4])
        return FiducialDraws(
            {"lower": lower, "upper": upper},
            lambda x: np.log(np.clip((upper - x) / (upper - lower), 0, 1)),
            exact and window.xmax == math.inf,
        )

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return Flat()

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"upper": xmin + exceedance.top})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"top": params["upper"] - xmin}

    def edge_errors(self, exceedance: Exceedance, n: int) -> dict[str, float]:
        # The standard deviation of the largest of n uniform values.
        return {"upper": exceedance.top * math.sqrt(n / (n + 2)) / (n + 1)}


class Beta(Family):
    name = "beta"
    words = Wording(
        "Beta",
        "p(x) ∝ x^(a − 1) · (1 − x)^(b − 1)",
        "Proportions and chances, between 0 and 1.",
        Group.BELL,
        when_narrow="gaussian",
    )
    domains = {"a": POSITIVE, "b": POSITIVE}
    example_params = {"a": 2.0, "b": 5.0}
    support = (0.0, 1.0)

    def log_density(self, x: Floats, a: Any, b: Any) -> Any:
        return (a - 1) * np.log(x) + (b - 1) * np.log1p(-x) - special.betaln(a, b)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        total = max(x.mean() * (1 - x.mean()) / x.var() - 1, 0.1)
        return [[total * x.mean(), total * (1 - x.mean())]]

    def middle_and_spread(self, a: Any, b: Any) -> tuple[Any, Any]:
        return a / (a + b), np.sqrt(a * b / (a + b + 1)) / (a + b)
