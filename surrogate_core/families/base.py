"""What defines a family of distributions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from surrogate_core.data import Coordinate
from surrogate_core.families.distribution import Distribution
from surrogate_core.kernels.laws.base import Law
from surrogate_core.runtime import Floats
from surrogate_core.sampling import Constraint


class Description(NamedTuple):
    params: dict[str, float]
    limit: str | None = None
    """The limiting family whose parameters these are, where no finite fit exists."""


@dataclass(frozen=True)
class Family(ABC):
    """A family is a law in a coordinate, and a constraint that fixes its likelihood.

    Its dataclass fields are the parameters that a user may declare known.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    formula: ClassVar[str]
    parameters: ClassVar[tuple[str, ...]]
    knowable: ClassVar[tuple[str, ...]] = ()
    named_after_someone: ClassVar[bool] = False
    whole_numbers: ClassVar[bool] = False
    """Whether the family gives probabilities to whole numbers, and not a density."""
    example_params: ClassVar[Mapping[str, float]]
    example_xmin: ClassVar[float] = 1.0

    @property
    @abstractmethod
    def coordinate(self) -> Coordinate: ...

    @property
    @abstractmethod
    def constraint(self) -> Constraint | None:
        """None if the likelihood depends on every value, so that only shuffles would keep it."""

    @property
    def fixes(self) -> frozenset[str]:
        """The statistics that every constrained surrogate shares with the data."""
        return frozenset()

    @abstractmethod
    def law(self, xmin: float, bounded: bool) -> Law:
        """The kind of law that the excess follows, with its parameters unset."""

    @abstractmethod
    def describe(self, law: Law, xmin: float) -> Description:
        """A law's parameters as the user knows them."""

    @abstractmethod
    def law_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        """The inverse of `describe`."""

    def contains(self, other: "Family") -> bool:
        """Whether every member of `other` is a member, or a limit of members, of this family."""
        return False

    def edge_errors(self, law: Law, n: int) -> dict[str, float] | None:
        """Standard errors, for a family whose likelihood has no curvature to give them."""
        return None

    def mean_is_infinite(self, law: Law, xmin: float, order: float = 1) -> bool:
        """Whether E[x^order] is infinite under `law`."""
        params, limit = self.describe(law, xmin)
        pure_power = "exponent" in params and ("rate" not in params or limit is not None)
        return pure_power and law.top == np.inf and params["exponent"] <= order + 1

    @property
    def known(self) -> dict[str, float]:
        values = {name: getattr(self, name) for name in self.knowable}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def n_fitted(self) -> int:
        return len(self.parameters) - len(self.known)

    @property
    def title(self) -> str:
        """The label, with any known parameter."""
        known = ", ".join(f"{name} {value:g}" for name, value in self.known.items())
        return f"{self.label} ({known})" if known else self.label

    @property
    def in_prose(self) -> str:
        """The title as it reads inside a sentence."""
        return self.title if self.named_after_someone else self.title.lower()

    def distribution(
        self, params: Mapping[str, float], xmin: float, xmax: float | None = None
    ) -> Distribution:
        """The member of the family with these parameters."""
        return Distribution.with_params(self, {**params, **self.known}, xmin, xmax)

    def example(self, n: int, rng: Any = None) -> Floats:
        return self.distribution(self.example_params, self.example_xmin).draw(n, rng)
