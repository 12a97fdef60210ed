"""A power law in x + shift."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Coordinate, Linear, Logarithmic, Window
from surrogate_core.families.base import UP, Limit, Start, Subfamily
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import LOCATION, REAL
from surrogate_core.families.excess import ExcessFamily, smallest_edge
from surrogate_core.families.exponential import ANY_RATE, Exponential, as_limit
from surrogate_core.families.pivots import FiducialDraws
from surrogate_core.families.powerlaw import EXPONENT_NOTE, PowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.transformed import SQUEEZE, TransformedExponential
from surrogate_core.runtime import Floats, lazy
from surrogate_core.sampling import Constraint, FixedSum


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

    def log_density(self, x: Floats, *theta: Any) -> Any:
        exponent, shift = theta
        return self.log_survival(x, *theta) + np.log(exponent - 1) - np.log(x + shift)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        exponent, shift = theta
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
