"""A power law that bends into an exponential."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Logarithmic, Power
from surrogate_core.families.base import DOWN, Limit, Subfamily
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import POSITIVE, REAL
from surrogate_core.families.excess import ABOVE_ZERO, ExcessFamily
from surrogate_core.families.exponential import Exponential, as_limit
from surrogate_core.families.powerlaw import EXPONENT_NOTE, PowerLaw
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.concave import GROWTH
from surrogate_core.kernels.exceedance.log_concave import LogConcave
from surrogate_core.runtime import Floats
from surrogate_core.sampling import FixedSumAndProduct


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
    support = (0.0, math.inf)
    normalised = False
    limits = (Limit(PowerLaw(), {"rate": DOWN}),)
    special_cases = (Subfamily(Exponential(), needs_cutoff=True),)
    start = ABOVE_ZERO
    coordinate = Logarithmic()
    constraint_on_excess = FixedSumAndProduct(Power(1.0), "the sum and the product of the values")

    def log_density(self, x: Floats, *theta: Any) -> Any:
        exponent, rate = theta
        return -exponent * np.log(x / self.origin) - rate * (x - self.origin)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1.0, 0.5 / (x.mean() - self.origin)]]

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if "rate" in self.known else {"mean"})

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
