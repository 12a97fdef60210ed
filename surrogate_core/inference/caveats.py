"""What bears on a test, an estimate or a comparison. `presentation/caveats.py` words each."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from surrogate_core.data import Grid, RecordingSummary, Thinning
from surrogate_core.families import Family
from surrogate_core.runtime import Caveat


class About(Caveat):
    """A caveat that concerns only some of the families at hand."""

    subject: str
    caveat: Caveat | str


class FarValue(Caveat):
    """The fit gives this value next to no chance, and a pass would overlook it."""

    value: float
    family: Family


class StuckChain(Caveat):
    """The surrogates stayed too close to the data to show a misfit."""


class Uninformative(Caveat):
    """The surrogates share this statistic with the data, so a test on it tells nothing."""

    label: str


class RepeatsData(Caveat):
    """The surrogates share this statistic with the data, so its estimate is the data's value."""

    label: str


class InfiniteMean(Caveat):
    """The statistic is a moment of an order that the fitted tail lacks."""

    exponent: float | None
    order: float


class FewDraws(Caveat):
    """So few of the surrogates give over half of the mean."""

    count: int
    total: int


class DoubtfulFit(Caveat):
    """The KS test rules out the family that an estimate rests on."""

    pvalue: float


class LeftOut(Caveat):
    """An interval leaves out the values above the upper cutoff."""

    count: int


class Counted(Caveat):
    """The answer lies below the cutoff, and comes from counting."""


class NoFiniteMean(Caveat):
    """The fitted tail has no finite mean."""


class TiedToCutoff(Caveat):
    """The parameter changes with the cutoff, which is taken as given."""

    parameter: str


class RoundingShows(Caveat):
    """As recorded, another share of the values passes the level than did before rounding."""

    grid: Grid
    share: float


class Contradiction(Caveat):
    """The count below `low` or above `high` is far from what the answer expects."""

    low: float
    high: float
    count: float
    n: float
    expected: float
    weighted: bool


class Extrapolation(Caveat):
    """The question is about something rarer than one in all the values."""

    chance: float
    n: int


class CommonGrid(Caveat):
    """The groups were rounded differently, and are compared on one grid."""

    grid: Grid


class UnlikeBins(Caveat):
    """The groups do not share their bins."""


class SeriesWithNotes(Caveat):
    """So many series were tested with a warning, or could not be tested."""

    count: int
    tested: bool


@dataclass(frozen=True)
class StrayOnCutoff:
    value: float


@dataclass(frozen=True)
class ChosenCutoff:
    under: Family | None
    """The family that chose it, if that is not the tested one."""
    searched_again: bool


Approximation: TypeAlias = (
    Literal["edge", "irregular", "shared fit", "fresh start", "near sum", "typical", "tables"]
    | Literal["ties", "dependence", "shift"]
    | RecordingSummary
    | Thinning
    | StrayOnCutoff
    | ChosenCutoff
)
"""A reason why a test is not exact."""


class Basis(Caveat):
    """Whether the chance of ruling out a true family is exactly the level, and why or why not."""

    exact: bool
    method: str
    has_cutoff: bool
    reasons: tuple[Approximation, ...] = ()
