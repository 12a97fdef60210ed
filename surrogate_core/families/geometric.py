"""The geometric family."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from surrogate_core.families.base import Family, Group
from surrogate_core.families.exponential import Exponential
from surrogate_core.sampling import Constraint, FixedWholeSum


@dataclass(frozen=True, repr=False)
class Geometric(Exponential):
    """An exponential rounded to whole numbers is exactly geometric, with the same rate."""

    name = "geometric"
    label = "Geometric"
    formula = "P(k) ∝ exp(−rate·k)"
    arises = "The number of failures before a first success."
    group = Group.COUNTS
    whole_numbers = True
    example_params: ClassVar = {"rate": 0.2}

    @property
    def natural_start(self) -> float:
        return -0.5

    @property
    def equivalents(self) -> Sequence[Family]:
        return [Exponential()]

    @property
    def constraint(self) -> Constraint:
        return FixedWholeSum(self.coordinate, "the sum of the values")
