"""The registry of statistics."""

from collections.abc import Callable
from typing import TypeAlias

from surrogate_core.inference.statistics.base import Statistic
from surrogate_core.inference.statistics.built_in import BUILT_IN
from surrogate_core.inference.statistics.own import KINDS, from_function, from_kind
from surrogate_core.runtime import Floats, one_of

__all__ = [
    "DEFAULT_STATISTIC",
    "KINDS",
    "STATISTICS",
    "Statistic",
    "StatisticLike",
    "get_statistic",
]

StatisticLike: TypeAlias = str | Callable[[Floats], float]

STATISTICS: dict[str, Statistic] = {statistic.name: statistic for statistic in BUILT_IN}

DEFAULT_STATISTIC = "zhang_a"
"""What a first verdict rests on, for all values and for a tail; docs/calibration.md says why."""


def get_statistic(given: StatisticLike) -> Statistic:
    """A statistic from its name, from "kind:number", or from a function of a 1-D array."""
    if callable(given):
        return from_function(given)
    kind, colon, number = str(given).partition(":")
    if colon and kind in KINDS:
        return from_kind(kind, number)
    return STATISTICS[one_of(given, "The statistic", STATISTICS)]
