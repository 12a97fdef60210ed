"""What a reader must know to use a fit's parameters. `presentation/caveats.py` words each."""

from surrogate_core.data import Window
from surrogate_core.families import Family
from surrogate_core.runtime import Caveat


class Weighted(Caveat):
    """So many values have sampling weights, and are worth so many without."""

    n: int
    effective_size: float


def weighing(window: Window) -> tuple[Weighted, ...]:
    return (Weighted(window.n, window.effective_size),) * window.is_weighted


class AcrossCutoff(Caveat):
    """Some intervals reach below the cutoff, and are taken to lie above it."""

    count: int
    xmin: float


class AtLimit(Caveat):
    """The family fits best where it turns into another."""

    family: Family
    limit: Family


class StartsAtData(Caveat):
    """The family has no natural start, so it has a fitted one or the smallest value."""

    family: Family
    start: float
    fitted: bool


class StartsInCell(Caveat):
    """The values start inside their first cell, and not at its edge."""

    start: float
    edge: float


class Unbounded(Caveat):
    """The likelihood is unbounded, so these parameters are put just below the smallest value."""

    family: Family
    parameters: tuple[str, ...]


class AtEdge(Caveat):
    """These parameters ran to an extreme."""

    family: Family
    parameters: tuple[str, ...]


class OnBound(Caveat):
    """The fit lies on a bound that the family sets to its parameters."""

    family: Family


class NoPeak(Caveat):
    """The likelihood has no smooth peak."""

    family: Family
