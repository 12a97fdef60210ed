"""The power law, the power law with an exponential cutoff, and the power law in x + shift."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Coordinate, Linear, Logarithmic, Power, Window
from surrogate_core.families.base import (
    DOWN,
    LOCATION,
    POSITIVE,
    REAL,
    UP,
    FiducialDraws,
    Limit,
    Start,
    Subfamily,
)
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import (
    ABOVE_ZERO,
    ANY_RATE,
    ExcessFamily,
    Exponential,
    as_limit,
    smallest_edge,
)
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.exponential import SQUEEZE, TransformedExponential
from surrogate_core.kernels.exceedance.log_concave import GROWTH, LogConcave
from surrogate_core.runtime import Floats, lazy
from surrogate_core.sampling import Constraint, FixedSum, FixedSumAndProduct

EXPONENT_NOTE = "An exponent is the density's; a power law's survival curve has 1 less."


class PowerLaw(ExcessFamily):
    name = "powerlaw"
    words = Wording(
        "Power law",
        "p(x) ∝ x^(−exponent)",
        "Sizes with no typical scale: cities, earthquakes, fortunes.",
        Group.HEAVY,
        note=EXPONENT_NOTE,
    )
    domains = {"exponent": REAL}
    example_params = {"exponent": 2.5}
    support = (0.0, math.inf)
    scale_free = True
    normalised = False
    start = ABOVE_ZERO
    coordinate = Logarithmic()
    constraint_on_excess = FixedSum(coordinate, "the product of the values")

    def log_density(self, x: Floats, exponent: Any) -> Any:
        return -exponent * np.log(x / self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 + 1 / np.log(x / self.origin).mean()]]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        return self.fiducial_rates(window, normals, "exponent", 1.0)

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return ANY_RATE

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"exponent": 1 + exceedance.rate})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["exponent"] - 1}


def _gamma_if_humped(params: Mapping[str, float]) -> str | None:
    return "gamma" if params["exponent"] < 0 else None


class PowerLawCutoff(ExcessFamily):
    """In y = log(x / xmin) the density is ∝ exp((1 - exponent)·y - rate·xmin·e^y)."""

    name = "powerlaw_cutoff"
    words = Wording(
        "Power law with cutoff",
        "p(x) ∝ x^(−exponent) · exp(−rate·x)",
        "A power law that a finite system reins in: fires, avalanches, networks.",
        Group.HEAVY,
        note=EXPONENT_NOTE,
        better_known_as=_gamma_if_humped,
    )
    domains = {"exponent": REAL, "rate": POSITIVE}
    example_params = {"exponent": 1.5, "rate": 0.01}
    sufficient = ("mean",)
    support = (0.0, math.inf)
    normalised = False
    limits = (Limit(PowerLaw(), {"rate": DOWN}),)
    special_cases = (Subfamily(Exponential(), needs_cutoff=True),)
    start = ABOVE_ZERO
    coordinate = Logarithmic()
    constraint_on_excess = FixedSumAndProduct(Power(1.0), "the sum and the product of the values")

    def log_density(self, x: Floats, exponent: Any, rate: Any) -> Any:
        return -exponent * np.log(x / self.origin) - rate * (x - self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1.0, 0.5 / (x.mean() - self.origin)]]

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return LogConcave(curve=GROWTH)

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        if exceedance.curvature == 0:
            return as_limit(PowerLaw(), exceedance.rate, xmin)
        return Description(
            {
                "exponent": 1 + exceedance.rate - exceedance.curvature,
                "rate": exceedance.curvature / xmin,
            }
        )

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        curvature = params["rate"] * xmin
        return {"rate": params["exponent"] - 1 + curvature, "curvature": curvature}


class ShiftedPowerLaw(ExcessFamily):
    """With an unknown shift, the curvature of the excess is 1 / (xmin + shift)."""

    name = "shifted_powerlaw"
    words = Wording(
        "Shifted power law",
        "p(x) ∝ (x + shift)^(−exponent)",
        "A power law that flattens among its small values: citations, links. Also called Lomax.",
        Group.HEAVY,
        note=EXPONENT_NOTE,
    )
    domains = {"exponent": REAL, "shift": LOCATION}
    exact_if_known = ("shift",)
    example_params = {"exponent": 2.5, "shift": 5.0}
    limits = (Limit(Exponential(), {"exponent": UP, "shift": UP}),)
    special_cases = (Subfamily(PowerLaw()),)

    @property
    def shift(self) -> float | None:
        return self.known.get("shift")

    def log_density(self, x: Floats, exponent: Any, shift: Any) -> Any:
        return self.log_survival(x, exponent, shift) + np.log(exponent - 1) - np.log(x + shift)

    def log_survival(self, x: Floats, exponent: Any, shift: Any) -> Any:
        return (1 - exponent) * np.log1p((x - self.origin) / (self.origin + shift))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[3.0, 2 * np.median(x - self.origin) - self.origin]]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        return None if self.shift is None else self.fiducial_rates(window, normals, "exponent", 1.0)

    @lazy
    def start(self) -> Start:
        return Start(floor=self.coordinate.floor, from_data=smallest_edge)

    @lazy
    def coordinate(self) -> Coordinate:
        return Linear() if self.shift is None else Logarithmic(self.shift)

    @lazy
    def constraint_on_excess(self) -> Constraint | None:
        if self.shift is None:
            return None
        return FixedSum(self.coordinate, "the product of the shifted values")

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return TransformedExponential(transform=SQUEEZE) if self.shift is None else ANY_RATE

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        if self.shift is not None:
            return Description({"exponent": 1 + exceedance.rate, "shift": self.shift})
        if exceedance.curvature == 0:
            return as_limit(Exponential(), exceedance.rate, xmin)
        return Description(
            {
                "exponent": 1 + exceedance.rate / exceedance.curvature,
                "shift": 1 / exceedance.curvature - xmin,
            }
        )

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        if self.shift is not None:
            return {"rate": params["exponent"] - 1}
        curvature = 1 / (xmin + params["shift"])
        return {"rate": (params["exponent"] - 1) * curvature, "curvature": curvature}
