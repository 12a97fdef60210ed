"""Right-skewed positive families: gamma, Weibull, lognormal, inverse Gaussian and log-logistic."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Coordinate, Logarithmic, Power
from surrogate_core.families.base import (
    DOWN,
    POSITIVE,
    REAL,
    UP,
    Family,
    Limit,
    Subfamily,
    log_of_upper_by,
)
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import ExcessFamily, Exponential, as_limit
from surrogate_core.families.power_laws import PowerLaw, PowerLawCutoff
from surrogate_core.families.symmetric import Logistic, TruncatedNormal
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import (
    STRETCH,
    TransformedExponential,
    TruncatedExponential,
)
from surrogate_core.runtime import Floats, lazy
from surrogate_core.sampling import Constraint, FixedSumAndProduct, FixedSumAndSquares


class Gamma(Family):
    name = "gamma"
    words = Wording(
        "Gamma",
        "p(x) ∝ x^(shape − 1) · exp(−x / scale)",
        "Sums of a few random waits or amounts: rainfall, claims, service times.",
        Group.SKEWED,
        when_narrow="gaussian",
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    example_params = {"shape": 3.0, "scale": 2.0}
    support = (0.0, math.inf)
    has_survival = False
    limits = (Limit(PowerLawCutoff().knowing(exponent=1), {"shape": DOWN}, needs_cutoff=True),)
    special_cases = (Subfamily(Exponential()),)

    def log_density(self, x: Floats, shape: Any, scale: Any) -> Any:
        # Written around the mean, so that a large shape does not cancel all the digits.
        ratio, stirling = x / (shape * scale), 0.5 * np.log(shape / math.tau) - 1 / (12 * shape)
        constant = np.where(
            shape > 1e4, stirling, shape * np.log(shape) - shape - special.gammaln(shape)
        )
        return constant - shape * (ratio - 1 - np.log(ratio)) - np.log(x)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        shape = 1 / (x / x.mean()).var()
        return [[shape, x.mean() / shape]]

    def middle_and_spread(self, shape: Any, scale: Any) -> tuple[Any, Any]:
        return shape * scale, np.sqrt(shape) * scale

    def log_survival(self, x: Floats, shape: Any, scale: Any) -> Any:
        return log_of_upper_by(special.gammaincc, special.gammainc, shape, x / scale)


class Weibull(ExcessFamily):
    """(x / xmin)^shape - 1 is exponential, with the rate (xmin / scale)^shape."""

    name = "weibull"
    words = Wording(
        "Weibull",
        "p(x) ∝ x^(shape − 1) · exp(−(x / scale)^shape)",
        "The weakest link: lifetimes, strengths, wind speeds.",
        Group.SKEWED,
        keeps_capital=True,
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    exact_if_known = ("shape",)
    example_params = {"shape": 0.5, "scale": 2.0}
    support = (0.0, math.inf)
    limits = (Limit(PowerLaw(), {"shape": DOWN, "scale": DOWN}, needs_cutoff=True),)
    special_cases = (Subfamily(Exponential()),)

    @property
    def shape(self) -> float | None:
        return self.known.get("shape")

    def log_density(self, x: Floats, shape: Any, scale: Any) -> Any:
        log_hazard = shape * np.log(x / scale)
        return np.log(shape / x) + log_hazard - np.exp(log_hazard)

    def log_survival(self, x: Floats, shape: Any, scale: Any) -> Any:
        return -((x / scale) ** shape)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        shape = math.pi / math.sqrt(6) / np.log(x).std()  # -log x is Gumbel.
        return [[shape, np.exp(np.log(x).mean() + np.euler_gamma / shape)]]

    @lazy
    def coordinate(self) -> Coordinate:
        return Logarithmic() if self.shape is None else Power(self.shape)

    @lazy
    def constraint_on_excess(self) -> Constraint | None:
        if self.shape is None:
            return None
        kept = f"the product of the values and the sum of their powers x^{self.shape:g}"
        return FixedSumAndProduct(self.coordinate, kept)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean"} if self.known == {"shape": 1} else ())

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return (
            TransformedExponential(transform=STRETCH)
            if self.shape is None
            else TruncatedExponential()
        )

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        shape = self.shape or exceedance.curvature
        if shape == 0 or exceedance.rate == 0:
            return as_limit(PowerLaw(), exceedance.rate - shape, xmin)
        rate = exceedance.rate if self.shape else exceedance.rate / shape
        with np.errstate(over="ignore"):
            scale = float(xmin * np.exp(-np.log(rate) / shape))
        return Description({"shape": shape, "scale": scale})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        shape = params["shape"]
        rate = math.exp(shape * math.log(xmin / params["scale"]))
        return {"rate": rate} if self.shape else {"rate": rate * shape, "curvature": shape}

    def middle_and_spread(self, shape: Any, scale: Any) -> tuple[Any, Any]:
        return scale, 1.28 * scale / shape


class Lognormal(TruncatedNormal):
    name = "lognormal"
    words = Wording(
        "Lognormal",
        "p(x) ∝ exp(−(ln(x) − mu)² / (2·sigma²)) / x",
        "Results of many small multiplications: incomes, concentrations, durations.",
        Group.SKEWED,
        is_adjective=True,
        spelt={"mu": "centre of logs", "sigma": "width of logs"},
        spoken={"mu": "mean of logs", "sigma": "SD of logs"},
        when_narrow="gaussian",
    )
    domains = {"mu": REAL, "sigma": POSITIVE}
    support = (0.0, math.inf)
    limits = (Limit(PowerLaw(), {"mu": DOWN, "sigma": UP}, needs_cutoff=True),)
    coordinate = Logarithmic()
    constraint_on_excess = FixedSumAndSquares(
        coordinate, "the product of the values and the sum of their squared logarithms"
    )

    def on_scale_of_mu(self, x: Any) -> Any:
        return np.log(x)

    def middle_and_spread(self, mu: Any, sigma: Any) -> tuple[Any, Any]:
        return np.exp(mu), np.exp(mu) * sigma


class InverseGaussian(Family):
    name = "inverse_gaussian"
    words = Wording(
        "Inverse Gaussian",
        "p(x) ∝ x^(−3/2) · exp(−shape·(x − mean)² / (2·mean²·x))",
        "The time that a drifting process takes to reach a level: reaction times.",
        Group.SKEWED,
        edges={"mean": "the Lévy distribution"},
        when_narrow="gaussian",
    )
    domains = {"mean": POSITIVE, "shape": POSITIVE}
    example_params = {"mean": 2.0, "shape": 3.0}
    support = (0.0, math.inf)
    has_survival = False
    limits = (
        Limit(
            PowerLawCutoff().knowing(exponent=1.5), {"mean": DOWN, "shape": DOWN}, needs_cutoff=True
        ),
    )

    def log_density(self, x: Floats, mean: Any, shape: Any) -> Any:
        fall = shape / x * (x / mean - 1) * (x / mean - 1)
        return 0.5 * (np.log(shape / math.tau) - 3 * np.log(x) - fall)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean(), 1 / (1 / x - 1 / x.mean()).mean()]]

    def middle_and_spread(self, mean: Any, shape: Any) -> tuple[Any, Any]:
        return mean, mean * np.sqrt(mean / shape)

    def log_survival(self, x: Floats, mean: Any, shape: Any) -> Any:
        root = np.sqrt(shape / x)
        second = 2 * shape / mean + special.log_ndtr(-root * (x / mean + 1))
        first = special.log_ndtr(root * (1 - x / mean))
        return first + np.log1p(-np.exp(np.minimum(second - first, 0.0)))


class LogLogistic(Family):
    name = "loglogistic"
    words = Wording(
        "Log-logistic",
        "P(X ≤ x) = 1 / (1 + (x / scale)^(−shape))",
        "A hump with a power-law tail: incomes, survival times, river flows.",
        Group.SKEWED,
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    example_params = {"shape": 3.0, "scale": 2.0}
    support = (0.0, math.inf)
    limits = (Limit(PowerLaw(), {"scale": DOWN}, needs_cutoff=True),)

    def log_density(self, x: Floats, shape: Any, scale: Any) -> Any:
        return Logistic().log_density(np.log(x), np.log(scale), 1 / shape) - np.log(x)

    def log_survival(self, x: Floats, shape: Any, scale: Any) -> Any:
        return Logistic().log_survival(np.log(x), np.log(scale), 1 / shape)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 / width, math.exp(loc)] for loc, width in Logistic().first_guesses(np.log(x))]

    def middle_and_spread(self, shape: Any, scale: Any) -> tuple[Any, Any]:
        return scale, 1.81 * scale / shape
