"""The Weibull, or stretched exponential, family."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Coordinate, Logarithmic, Power
from surrogate_core.families.base import DOWN, Limit, Subfamily
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.excess import ExcessFamily
from surrogate_core.families.exponential import Exponential, as_limit
from surrogate_core.families.powerlaw import PowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import TruncatedExponential
from surrogate_core.kernels.exceedance.transformed import STRETCH, TransformedExponential
from surrogate_core.runtime import Floats, lazy
from surrogate_core.sampling import Constraint, FixedSumAndProduct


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

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        log_hazard = shape * np.log(x / scale)
        return np.log(shape / x) + log_hazard - np.exp(log_hazard)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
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

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        shape, scale = theta
        return scale, 1.28 * scale / shape
