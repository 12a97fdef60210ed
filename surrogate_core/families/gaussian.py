"""The Gaussian, or normal, family."""

from dataclasses import dataclass
from typing import Any, ClassVar

from surrogate_core.families.base import LOCATION, POSITIVE, Group
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.truncated_normal import TruncatedNormal


@dataclass(frozen=True, repr=False)
class Gaussian(TruncatedNormal):
    name = "gaussian"
    label = "Gaussian"
    named_after_someone = True
    is_adjective = True
    formula = "p(x) ∝ exp(−(x − mu)² / 2 sigma²)"
    arises = "Sums of many small effects: heights, errors of measurement. Also called normal."
    group = Group.BELL
    domains: ClassVar = {"mu": LOCATION, "sigma": POSITIVE}
    spoken: ClassVar = {"mu": "mean", "sigma": "SD"}
    limit = Exponential()
    kept = "the sum of the values and the sum of their squares"

    def on_scale_of_mu(self, x: Any) -> Any:
        return x

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"mean", "variance", "cv"})
