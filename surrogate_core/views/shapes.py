"""What the charts of data and fits are made from."""

from dataclasses import dataclass

from surrogate_core.runtime import Flags, Floats

CURVE_POINTS = 150


@dataclass(frozen=True)
class Curve:
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Quantiles(Curve):
    """Observed values (y) against those that a fit expects (x) at their plotting positions."""

    survival: Floats
    """The plotting positions, as shares of the values that lie above."""


@dataclass(frozen=True)
class Overlay:
    """Shares are of all the data. `fitted` has a curve for each fit, in their order."""

    data: Curve
    in_tail: Flags
    fitted: list[Curve]
    log: bool
    edges: Floats | None = None
    """Of the bins, where the data's points stand for bins."""
    undrawn: float = 0.0
    """The share of binned or censored values that lie beyond the outer edges."""
    parts: tuple[Curve, ...] = ()
    """Of the first fit, if that is a mixture."""


@dataclass(frozen=True)
class Look:
    """How some data are best drawn."""

    histogram: bool
    """Whether a histogram shows them better than a survival curve does."""
    log: bool
    log_is_possible: bool
    bins: int
