"""The Gaussian, or normal, family."""

from typing import Any

from surrogate_core.data import Linear
from surrogate_core.families.base import DOWN, UP, Limit
from surrogate_core.families.domains import LOCATION, POSITIVE
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.truncated_normal import TruncatedNormal
from surrogate_core.families.wording import Group, Wording
from surrogate_core.sampling import FixedSumAndSquares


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
    constraint_on_excess = FixedSumAndSquares(
        coordinate, "the sum of the values and the sum of their squares"
    )

    def on_scale_of_mu(self, x: Any) -> Any:
        return x

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"mean", "variance", "cv"})

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[0], theta[1]
