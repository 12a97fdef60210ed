"""What defines a statistic."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from surrogate_core.data import Tail
from surrogate_core.fitting import Batch
from surrogate_core.runtime import Floats


class Needs(Enum):
    ANY = ""
    NON_NEGATIVE = "zero or more"
    POSITIVE = "above zero"


@dataclass(frozen=True)
class Statistic:
    name: str
    label: str
    detects: str
    measure: Callable[[Batch], Floats] = field(compare=False, repr=False)
    goodness_of_fit: bool = False
    """Whether it is a distance from the fit, so that only a large value speaks against it."""
    needs: Needs = Needs.ANY
    order: float = 0
    """The power of the largest value that it grows with; its mean needs that moment to exist."""
    function: Callable[[Floats], float] | None = None
    """The user's own function, which sees the values one by one and in order."""

    @property
    def default_alternative(self) -> str:
        return "greater" if self.goodness_of_fit else "two-sided"

    def obstacle(self, tail: Tail) -> str | None:
        """Why the statistic is not defined for this tail and its surrogates, if it is not."""
        # With no cutoff a surrogate may still stray below the data; it then counts as a tie.
        least = tail.value_range[0] if tail.start == "cutoff" else float(tail.values[0])
        zero_occurs = least == 0 and (tail.grid is not None or tail.values[0] == 0)
        if (least < 0 and self.needs != Needs.ANY) or (
            zero_occurs and self.needs == Needs.POSITIVE
        ):
            return (
                f"{self.label} needs values {self.needs.value}, and the tail starts at {least:g}. "
                "Raise the cutoff or choose another statistic."
            )
        return None
