"""Families whose excess is a truncated Gaussian: its sum and sum of squares fix the likelihood."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.data import Coordinate
from surrogate_core.families.base import Description, Family
from surrogate_core.families.one_moment import Exponential, PowerLaw, as_limit
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.concave import SQUARE
from surrogate_core.kernels.laws.log_concave import LogConcave
from surrogate_core.kernels.laws.normal import Normal
from surrogate_core.sampling import Constraint, FixedSumAndSquares


@dataclass(frozen=True)
class _TruncatedNormal(Family):
    parameters = ("mu", "sigma")
    example_params: ClassVar = {"mu": -1.0, "sigma": 1.0}
    limit: ClassVar[Family]
    kept: ClassVar[str]

    @abstractmethod
    def _cut(self, xmin: float) -> float:
        """The cutoff on the scale of mu."""

    @property
    def coordinate(self) -> Coordinate:
        return self.limit.coordinate

    @property
    def constraint(self) -> Constraint:
        return FixedSumAndSquares(self.coordinate, self.kept)

    def law(self, xmin: float, bounded: bool) -> Law:
        return LogConcave(curve=SQUARE) if bounded else Normal(curve=SQUARE)

    def describe(self, law: Law, xmin: float) -> Description:
        if law.bend == 0:
            return as_limit(self.limit, law.rate, xmin)
        variance = 0.5 / law.bend
        mu = self._cut(xmin) - law.rate * variance
        return Description({"mu": mu, "sigma": math.sqrt(variance)})

    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        variance = params["sigma"] * abs(params["sigma"])  # a negative sigma must not pass
        return {"rate": (self._cut(xmin) - params["mu"]) / variance, "bend": 0.5 / variance}

    def contains(self, other: Family) -> bool:
        return other == self.limit


@dataclass(frozen=True)
class Lognormal(_TruncatedNormal):
    name = "lognormal"
    label = "Lognormal"
    formula = "p(x) ∝ exp(−(ln x − mu)² / 2 sigma²) / x"
    limit = PowerLaw()
    kept = "the product of the values and the sum of their squared logarithms"

    def _cut(self, xmin: float) -> float:
        return math.log(xmin)


@dataclass(frozen=True)
class Gaussian(_TruncatedNormal):
    name = "gaussian"
    label = "Gaussian"
    named_after_someone = True
    formula = "p(x) ∝ exp(−(x − mu)² / 2 sigma²)"
    limit = Exponential()
    kept = "the sum of the values and the sum of their squares"

    def _cut(self, xmin: float) -> float:
        return xmin

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset({"mean", "variance", "cv"})
