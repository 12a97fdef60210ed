"""Families of the visitor's own, as the plain values that settings, links and files hold."""

import math
from functools import cache, lru_cache
from typing import Any

from surrogate_core import InputError
from surrogate_core.families import Family, family, formula_family, scipy_obstacle
from surrogate_core.runtime import finite_number

Formula = tuple[str, tuple[tuple[str, float], ...], float | None, float | None]
"""Its text, its parameters with their starting values, and the ends of x; None is no end."""

SCIPY_PREFIX = "scipy:"
MOST_FORMULAS = 10

_SLOW = ("levy_stable", "studentized_range")
"""SciPy distributions that take minutes to fit."""


@lru_cache(maxsize=256)
def from_formula(formula: Formula) -> Family:
    text, start, low, high = formula
    ends = -math.inf if low is None else low, math.inf if high is None else high
    return formula_family(text, dict(start), ends)


def as_formula(entry: Any) -> Formula:
    """Checks an entry that may come straight from JSON."""
    match entry:
        case [str() as text, [*pairs], low, high] if all(map(_is_named_value, pairs)):
            start = tuple((name, finite_number(value, "A starting value")) for name, value in pairs)
            formula = text, start, _end(low), _end(high)
            from_formula(formula)
            return formula
    raise InputError("A formula needs its text, its starting values and the two ends of its range.")


@cache
def scipy_names() -> list[str]:
    from scipy import stats  # Slow to import, and seldom needed.

    found = [name for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous)]
    return sorted(
        name for name in found if not (name in _SLOW or scipy_obstacle(vars(stats)[name]))
    )


@lru_cache(maxsize=256)
def from_scipy(name: str) -> Family:
    from scipy import stats

    if name not in scipy_names():
        raise InputError(f"“{name[:40]}” is not one of the SciPy distributions on offer.")
    return family(getattr(stats, name))


def _is_named_value(pair: Any) -> bool:
    return isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str)


def _end(value: Any) -> float | None:
    return None if value is None else finite_number(value, "An end of a formula's range")
