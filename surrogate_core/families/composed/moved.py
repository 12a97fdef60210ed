"""A family moved along the line: mirrored, stretched to known bounds, or behind a threshold."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from surrogate_core.families.base import DOWN, UP, Family, Limit, Start, Subfamily
from surrogate_core.families.composed.part import Part, around_middle, exactly, spelled
from surrogate_core.families.domains import LOCATION
from surrogate_core.families.gaussian import Gaussian
from surrogate_core.families.gumbel import Gumbel
from surrogate_core.families.logistic import Logistic
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError

_GAPS = (0.02, 0.3, 3.0)
"""First guesses of a threshold lie so many times the data's lower half below the smallest value."""
_COUNTED = {2: "Two", 3: "Three", 4: "Four"}


class Moved(Family):
    """x = offset + factor · y, where y follows the part."""

    def __init__(self, base: Family, use: str, offset: float, factor: float) -> None:
        if base.whole_numbers:
            raise InputError(f"The {base.in_prose} is for whole numbers, so it cannot be {use}.")
        self.base, self._part = base, Part(base, use)
        self._offset, self._factor = offset, factor
        self.domains = self._part.domains
        self.example_params = dict(zip(self.domains, self._part.example, strict=True))
        low, high = sorted(offset + factor * end for end in self._part.range)
        self.support, self.start = (low, high), Start(included=base.start.included and factor > 0)
        self.regular, self.may_have_corners = base.regular, base.may_have_corners

    def _split(self, theta: Sequence[Any]) -> tuple[Any, Sequence[Any]]:
        """The offset, and the part's parameters."""
        return self._offset, theta

    def moving(self, *theta: float) -> tuple[float, float, dict[str, float]]:
        """A member's offset and factor, and the parameters of its part."""
        offset, inner = self._split(theta)
        return offset, self._factor, dict(zip(self._part.domains, inner, strict=True))

    def log_density(self, x: Floats, *theta: Any) -> Any:
        offset, inner = self._split(theta)
        logs = self._part.log_density((x - offset) / self._factor, *inner)
        return logs - math.log(abs(self._factor))

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        offset, inner = self._split(theta)
        logs = self._part.log_survival((x - offset) / self._factor, *inner)
        if self._factor > 0:
            return logs
        return np.where(logs > -1, np.log(-np.expm1(logs)), np.log1p(-np.exp(logs)))

    @property
    def has_survival(self) -> bool:
        return self.base.has_survival

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        offset, inner = self._split(theta)
        low, high = (offset + self._factor * end for end in self._part.support_of(*inner))
        return (low, high) if self._factor > 0 else (high, low)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return self._part.first_guesses(np.sort((x - self._offset) / self._factor))

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        return self._part.corners(np.sort((x - self._offset) / self._factor))

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        offset, inner = self._split(theta)
        middle, spread = self._part.middle_and_spread(*inner)
        return offset + self._factor * middle, abs(self._factor) * spread

    def landmarks(self, *theta: float) -> Floats:
        offset, inner = self._split(theta)
        marks = self._part.landmarks(*inner)
        if marks.size:
            return np.asarray(offset + self._factor * marks)
        return around_middle(self, *theta)

    def penalty(self, *theta: Any) -> Any:
        return self._part.penalty(*self._split(theta)[1])

    def in_order(self, theta: tuple[float, ...]) -> tuple[float, ...]:
        inner = self._split(theta)[1]
        return (*self._part.in_order(inner), *theta[len(inner) :])

    @property
    def _identity(self) -> Hashable:
        return type(self), self.name, self.base


class Mirrored(Moved):
    def __init__(self, base: Family) -> None:
        super().__init__(base, "mirrored", 0.0, -1.0)
        self.name, words = f"mirrored({spelled(base)})", base.words
        for_minima = words.group is Group.EXTREMES
        self.words = Wording(
            f"{base.title} for minima" if for_minima else f"Mirrored {base.in_prose}",
            f"For −x: {words.formula}",
            "The smallest of many values: yearly lows, the strength of the weakest link."
            if for_minima
            else f"The {base.in_prose}, turned left to right.",
            Group.COMPOSED,
            keeps_capital=for_minima and words.keeps_capital,
            note="Its parameters are those of the values with their signs changed.",
            spelt=words.spelt,
            bound=words.bound,
        )
        self.special_cases, self.limits = _mirrored(base.special_cases), _mirrored(base.limits)


def _mirrored(subfamilies: Sequence[Any]) -> list[Any]:
    uncut = [e for e in subfamilies if not (e.needs_cutoff or e.family.start.from_data)]
    return [replace(each, family=Mirrored(each.family)) for each in uncut]


class Stretched(Moved):
    def __init__(self, base: Family, low: float, high: float) -> None:
        start, end = base.natural_start, base.support[1]
        if not math.isfinite(end - start):
            raise InputError(
                f"The {base.in_prose} has no two ends of its own to stretch. To keep it between "
                "bounds, give them as xmin and xmax."
            )
        if not low < high:
            raise InputError(f"The lower bound ({low:g}) must be below the upper one ({high:g}).")
        factor = (high - low) / (end - start)
        super().__init__(base, "stretched", low - factor * start, factor)
        self.support = low, high
        self.name = f"stretched({spelled(base)}, {exactly(low)}, {exactly(high)})"
        self.words = replace(
            base.words,
            label=f"{base.title} from {low:,.10g} to {high:,.10g}",
            formula=f"For x scaled to lie from {start:g} to {end:g}: {base.formula}",
            arises="Values between two known bounds: percentages, scores.",
            group=Group.COMPOSED,
        )


class Shifted(Moved):
    def __init__(self, base: Family) -> None:
        super().__init__(base, "shifted", 0.0, 1.0)
        if self._part.range != (0, math.inf) or "threshold" in self.domains:
            raise InputError(
                f"The {base.in_prose} does not run from 0 up, so it has no threshold to fit."
            )
        if type(base).log_survival is Family.log_survival:
            raise InputError(f"The {base.in_prose} has no formula for its survival to shift.")
        self.name, self.support, self.start = f"shifted({spelled(base)})", Family.support, Start()
        self.domains = {**self.domains, "threshold": LOCATION}
        self.example_params = {**self.example_params, "threshold": 10.0}
        count = _COUNTED.get(len(self.domains))
        self.words = Wording(
            f"{count}-parameter {base.in_prose}" if count else f"Shifted {base.in_prose}",
            f"For x − threshold: {base.formula}",
            "Values with a least possible size that is not known: strengths, reaction times.",
            Group.COMPOSED,
            spelt=base.words.spelt,
            bound=base.words.bound,
        )
        self.special_cases = (Subfamily(base),)
        if not base.given and base.name in _FAR_FROM_THRESHOLD:
            limit, runs_off = _FAR_FROM_THRESHOLD[base.name]
            self.limits = (Limit(limit, {**runs_off, "threshold": DOWN}),)

    def _split(self, theta: Sequence[Any]) -> tuple[Any, Sequence[Any]]:
        return theta[-1], theta[:-1]

    @property
    def has_survival(self) -> bool:
        return True

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        reach = np.median(x) - x[0] or x.mean() - x[0]
        guesses = [x[0] - gap * reach for gap in _GAPS]
        thresholds = [self.known["threshold"]] if "threshold" in self.known else guesses
        return [[*guess, t] for t in thresholds for guess in self._part.first_guesses(x - t)]

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        return ()

    def stand_ins(self, x: Floats) -> Mapping[str, float]:
        """The smallest value is about as far above the threshold as the next is above it."""
        return {} if "threshold" in self.known else {"threshold": float(x[0] - (x[1] - x[0]) / 2)}


_FAR_FROM_THRESHOLD: dict[str, tuple[Family, dict[str, int]]] = {
    "lognormal": (Gaussian(), {"mu": UP, "sigma": DOWN}),
    "gamma": (Gaussian(), {"shape": UP, "scale": DOWN}),
    "inverse_gaussian": (Gaussian(), {"mean": UP, "shape": UP}),
    "loglogistic": (Logistic(), {"shape": UP, "scale": UP}),
    "weibull": (Mirrored(Gumbel()), {"shape": UP, "scale": UP}),
}
"""What a family becomes as its threshold falls without end."""
