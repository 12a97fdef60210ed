"""The power law, whose likelihood is fixed by the product."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Logarithmic, Window
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import REAL
from surrogate_core.families.excess import ABOVE_ZERO, ExcessFamily
from surrogate_core.families.exponential import ANY_RATE
from surrogate_core.families.pivots import FiducialDraws
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.runtime import Floats
from surrogate_core.sampling import FixedSum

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

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return -theta[0] * np.log(x / self.origin)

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
