"""Checks of arguments, made once where they enter the library."""

import math
import numbers
from collections.abc import Collection

from surrogate_core.runtime.errors import InputError


def finite_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def whole_number(value: object, name: str, least: int = 1) -> int:
    number = finite_number(value, name)
    if number < least or not number.is_integer():
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(number)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; {value!r} is not.")
    return value


def significance_level(value: object) -> float:
    alpha = finite_number(value, "The level (alpha)")
    if not 0 < alpha < 1:
        raise InputError(f"The level (alpha) must lie between 0 and 1, not {alpha:g}.")
    return alpha
