"""How a family and its range are spoken of. No calculation depends on anything here."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from surrogate_core.data import WHOLE_NUMBERS, Grid, Recording, rounding_of
from surrogate_core.runtime import number

_SPELT_OUT = {"loc": "location", "df": "degrees of freedom"}


class Group(StrEnum):
    """The headings under which families are listed, in their order."""

    BELL = "Bell-shaped or flat"
    SKEWED = "Positive and skewed"
    HEAVY = "Heavy tails"
    EXTREMES = "Extremes"
    COUNTS = "Whole numbers"
    COMPOSED = "Built from others"
    OWN = "Your own"


@dataclass(frozen=True)
class Wording:
    label: str
    formula: str
    arises: str
    group: Group
    keeps_capital: bool = False
    """Whether the label begins with someone's name."""
    is_adjective: bool = False
    """Whether values can be said to look so, as in "look Gaussian"."""
    note: str = ""
    """On a convention in its parameters that a reader could mistake."""
    spelt: Mapping[str, str] = field(default_factory=dict)
    """What a reader calls a parameter, if not by its name. It stays true above a cutoff."""
    spoken: Mapping[str, str] = field(default_factory=dict)
    """Plainer words still, which hold only when the family describes all the values."""
    edges: Mapping[str, str] = field(default_factory=dict)
    """What it becomes when a parameter runs to an extreme, where that is not one of its limits."""
    prose: str = ""
    """Its name inside a sentence, if that is not its label."""
    bound: str = ""
    """What holds when a fit is stopped by the family's `penalty`."""
    when_narrow: str | None = None
    """The name of the plainer family that its members resemble when narrow and far from 0."""
    better_known_as: Callable[[Mapping[str, float]], str | None] | None = None
    """From a member's parameters to another family's name, where its own would mislead."""

    def parameter(self, name: str, *, cut: bool) -> str:
        """What a reader calls it. Above a cutoff, a "mean" is no longer the values' mean."""
        return {**_SPELT_OUT, **self.spelt, **({} if cut else self.spoken)}.get(name, name)

    def parameter_with_name(self, name: str, *, cut: bool) -> str:
        """Such as "mean (mu)", for a reader who also sees the formula."""
        spoken = self.parameter(name, cut=cut)
        return name if spoken == name else f"{spoken} ({name})"

    def title(self, known: Mapping[str, float]) -> str:
        listed = ", ".join(
            f"{self.parameter(name, cut=True)} {number(value, 6)}" for name, value in known.items()
        )
        return f"{self.label} ({listed})" if listed else self.label

    def in_prose(self, known: Mapping[str, float]) -> str:
        if self.prose:
            return self.prose + self.title(known).removeprefix(self.label)
        title = self.title(known)
        return title if self.keeps_capital else title[0].lower() + title[1:]


def as_stated(xmin: float, grid: Grid | None) -> float:
    """A cutoff as a reader would type it: 75,000 for the cell edge 74,999.5.

    One inside a cell stays, and so does the edge of values that were rounded up, whose point
    would cut off a further cell.
    """
    rounding = rounding_of(grid)
    if (
        isinstance(grid, Recording)
        and grid.binned
        and all(e % 1 == 0.5 for e in grid.bin_edges[1:-1])
    ):
        rounding = WHOLE_NUMBERS
    if rounding is None or not math.isfinite(xmin):
        return xmin
    point = rounding.point_from(xmin)
    edge = float(rounding.edges(np.array(point))[0])
    on_edge = abs(xmin - edge) <= 1e-3 * (point - edge)
    return point if on_edge and rounding.point_from(point) == point else xmin
