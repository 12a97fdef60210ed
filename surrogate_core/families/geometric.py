"""The geometric family."""

from surrogate_core.families.base import Start
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.wording import Group, Wording
from surrogate_core.sampling import FixedWholeSum


class Geometric(Exponential):
    """An exponential rounded to whole numbers is exactly geometric, with the same rate."""

    name = "geometric"
    words = Wording(
        "Geometric",
        "P(k) ∝ exp(−rate·k)",
        "The number of failures before a first success.",
        Group.COUNTS,
    )
    whole_numbers = True
    example_params = {"rate": 0.2}
    start = Start(-0.5, included=True)
    rounded_from = Exponential()
    constraint_on_excess = FixedWholeSum(Exponential.coordinate, "the sum of the values")
