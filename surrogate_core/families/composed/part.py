"""A family as a part of another: on its natural range, with its known parameters filled in."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import Family
from surrogate_core.families.distribution import HUGE
from surrogate_core.runtime import Floats, InputError


def exactly(value: float) -> str:
    """A number as short as it can be written and still read back the same."""
    return repr(float(value) + 0.0).removesuffix(".0")


def spelled(family: Family) -> str:
    """The name with any known parameters, in the form that `family` reads back."""
    known = ", ".join(f"{name}={exactly(value)}" for name, value in family.given)
    if not known:
        return family.name
    if family.name.endswith(")"):
        return f"{family.name[:-1]}, {known})"
    return f"{family.name}({known})"


class Part:
    """A component of a composed family: a function of its free parameters, safe at any x."""

    def __init__(self, family: Family, use: str) -> None:
        """`use` completes "it cannot be ...", for a message."""
        if family.start.from_data or not family.normalised:
            reason = "has no natural start" if family.start.from_data else "is not normalised"
            raise InputError(f"The {family.in_prose} {reason}, so it cannot be {use}.")
        if family.masses:
            raise InputError(
                f"The {family.in_prose} cannot be {use}. Add the mass last, around the rest."
            )
        self.family = family.starting_at(family.natural_start)
        self.range = family.natural_start, family.support[1]
        self.domains = {k: d for k, d in family.domains.items() if k not in family.known}
        self.example = [family.example_params[name] for name in self.domains]

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        low, high = self.family.support_of(*self._all(theta))
        return np.maximum(low, self.range[0]), np.minimum(high, self.range[1])

    def log_density(self, x: Floats, *theta: Any) -> Any:
        low, high = self.support_of(*theta)
        logs = self.family.log_density(x, *self._all(theta))
        return np.where((x >= low) & (x <= high) & ~np.isnan(logs), logs, -np.inf)

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        logs = self.family.log_pmf(k, *self._all(theta))  # type: ignore[attr-defined]
        return np.where(k <= self.range[1], logs, -np.inf)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        low, high = self.support_of(*theta)
        inside = np.clip(x, np.maximum(low, -HUGE), np.minimum(high, HUGE))
        logs = self.family.log_survival(inside, *self._all(theta))
        return np.where(x >= high, -np.inf, np.where(x <= low, 0.0, logs))

    def first_guesses(self, x: Floats) -> list[list[float]]:
        """From those of the values that it can give."""
        inside = x[(x > self.range[0]) & (x < self.range[1])]
        return self._fitted(self.family.first_guesses(inside)) if inside.size > 1 else []

    def corners(self, x: Floats) -> list[list[float]]:
        return [] if self.family.given else self._fitted(self.family.corners(x))

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return self.family.middle_and_spread(*self._all(theta))

    def landmarks(self, *theta: float) -> Floats:
        return self.family.landmarks(*self._all(theta))

    def penalty(self, *theta: Any) -> Any:
        return self.family.penalty(*self._all(theta))

    def in_order(self, theta: Sequence[float]) -> list[float]:
        return self._fitted([self.family.in_order(tuple(self._all(theta)))])[0]

    def _all(self, theta: Sequence[Any]) -> Iterator[Any]:
        fitted, known = iter(theta), self.family.known
        return (known[name] if name in known else next(fitted) for name in self.family.domains)

    def _fitted(self, rows: Sequence[Sequence[float]]) -> list[list[float]]:
        kept = [name in self.domains for name in self.family.domains]
        return [[value for value, keep in zip(row, kept, strict=True) if keep] for row in rows]


def around_middle(family: Family, *theta: Any) -> Floats:
    """Values that cover a member's bulk, if `middle_and_spread` knows where that is."""
    middle, spread = family.middle_and_spread(*theta)
    steps = spread * np.linspace(-8, 8, 161)
    marks = middle * np.exp(steps / middle) if family.support == (0, np.inf) else middle + steps
    return np.asarray(marks[np.isfinite(marks)])
