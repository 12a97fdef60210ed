"""The power law on whole numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import WholeNumberFamily
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import REAL
from surrogate_core.families.excess import ABOVE_ZERO, ExcessFamily
from surrogate_core.families.powerlaw import EXPONENT_NOTE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.zeta import Zeta
from surrogate_core.runtime import Floats
from surrogate_core.sampling import FixedWholeProduct


@dataclass(frozen=True)
class _PositiveLinear(Linear):
    @property
    def floor(self) -> float:
        return 0.0


class DiscretePowerLaw(WholeNumberFamily, ExcessFamily):
    name = "discrete_powerlaw"
    words = Wording(
        "Discrete power law",
        "P(k) ∝ k^(−exponent)",
        "Counts with no typical size: uses of a word, links to a page. Also called Zipf.",
        Group.COUNTS,
        note=EXPONENT_NOTE,
    )
    domains = {"exponent": REAL}
    example_params = {"exponent": 2.0}
    example_xmin = 1.0
    support = (0.5, math.inf)
    scale_free = True
    start = ABOVE_ZERO
    coordinate = _PositiveLinear()
    constraint_on_excess = FixedWholeProduct(coordinate, "the product of the values")

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return np.log(special.zeta(theta[0], x + 0.5) / special.zeta(theta[0], 1))

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return -theta[0] * np.log(k) - np.log(special.zeta(theta[0], 1))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 + 1 / np.log(x / self.origin).mean()]]

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return Zeta(first_whole=xmin + 0.5)

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"exponent": exceedance.rate})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["exponent"]}
