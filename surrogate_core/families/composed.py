"""Families built from one other: shifted, mirrored, stretched, or with point masses added."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import Rounding
from surrogate_core.families.base import DOWN, LOCATION, SHARE, UP, Family, Limit, Start, Subfamily
from surrogate_core.families.distribution import Description, Distribution
from surrogate_core.families.extremes import Gumbel
from surrogate_core.families.quadrature import HUGE
from surrogate_core.families.symmetric import Gaussian, Logistic
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError, child_seed, lazy, listed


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


class WithMass(Family):
    """Its parameters are the shares, and then those of the rest."""

    def __init__(self, base: Family, points: Sequence[float]) -> None:
        if not points:
            raise InputError("Give the value that has a share of its own, such as 0.")
        if base.whole_numbers and any(point != round(point) for point in points):
            raise InputError(f"A mass beside the {base.in_prose} must lie on a whole number.")
        self.masses = tuple(sorted({*points, *base.masses}))
        self.base = base = base.rest
        written = [exactly(point) for point in self.masses]
        self.name = f"with_mass({spelled(base)}, {', '.join(written)})"
        self.shares = ("share",) if len(written) == 1 else tuple(f"share_{w}" for w in written)
        self.domains = dict.fromkeys(self.shares, SHARE) | {
            name: domain for name, domain in base.domains.items() if name not in base.known
        }
        self.example_params = {
            name: base.example_params.get(name, 0.3 / len(written)) for name in self.domains
        }
        self.whole_numbers, self.regular = base.whole_numbers, base.regular
        half_a_cell = 0.5 * base.whole_numbers
        low, high = self.masses[0] - half_a_cell, self.masses[-1] + half_a_cell
        self.support = min(base.support[0], low), max(base.support[1], high)
        self.start = Start(min(base.natural_start, low), base.start.included)
        self.special_cases = (Subfamily(base),)
        at_zero = self.masses == (0,)
        where = f"{'a mass' if len(written) == 1 else 'masses'} at {listed(written)}"
        self.words = Wording(
            f"Zero-inflated {base.in_prose}" if at_zero else f"{base.title} with {where}",
            f"A share at {listed(written)}; elsewhere {base.formula}",
            "Values that are often exactly the same, as on days with no rain.",
            Group.COMPOSED,
            keeps_capital=base.words.keeps_capital and not at_zero,
            spelt=base.words.spelt,
            spoken={"share": f"share at {written[0]}"}
            | {f"share_{each}": f"share at {each}" for each in written},
            note="A share is that of all the values at its point.",
        )

    @property
    def rest(self) -> Family:
        base = self.base.knowing(**self.known) if self.given else self.base
        return base if self.uses_slow_kernels else base.without_slow_kernels()

    def knowing(self, **known: float) -> "WithMass":
        if known.keys() & set(self.shares):
            raise InputError("A share is always counted in the data, and cannot be given as known.")
        return super().knowing(**known)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        """Away from the masses."""
        shares, inner = self.parted(theta)
        return np.log1p(-sum(shares)) + self.base.starting_at(self.origin).log_density(x, *inner)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """`x` holds quantiles of the rest."""
        kept = [name in self.domains for name in self.base.domains]
        shares = [0.3 / len(self.shares)] * len(self.shares)
        guesses = self.base.starting_at(self.origin).first_guesses(x)
        return [[*shares, *np.array(guess)[kept]] for guess in guesses]

    def parted(self, theta: Sequence[Any]) -> tuple[Sequence[Any], list[Any]]:
        """The shares, and all the parameters of the rest."""
        fitted, known = iter(theta[len(self.shares) :]), self.base.known
        inner = [known[name] if name in known else next(fitted) for name in self.base.domains]
        return theta[: len(self.shares)], inner

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        shares, inner = self.parted(theta)
        points = np.array(self.masses)
        if min(shares) < 0 or not sum(shares) < 1:
            raise ValueError(theta)
        uncut = xmin <= self.natural_start
        low, high = self.base.natural_start if uncut else xmin, min(xmax, self.base.support[1])
        if self.whole_numbers:  # A mass at an end takes that whole number from the rest.
            low, high = low + (low + 0.5 in self.masses), high - (high - 0.5 in self.masses)
        rest = self.base.member(tuple(inner), max(low, self.base.support[0]), high)
        weights = np.array(shares) * ((points >= xmin) & (points <= xmax))
        return MassDistribution(self, weights, rest, xmin, xmax)

    @property
    def _identity(self) -> Hashable:
        return type(self), self.base, self.masses


@dataclass(frozen=True, eq=False, repr=False)
class MassDistribution(Distribution):
    """`pdf` is the density of the rest, scaled to its share. For counts it has the masses too."""

    family: Any
    shares: Floats
    rest: Distribution
    xmin: float
    xmax: float

    @property
    def masses(self) -> dict[float, float]:
        return dict(zip(self.family.masses, self.shares.tolist(), strict=True))

    @property
    def parts(self) -> list[tuple[float, Distribution]]:
        return [(self._left * weight, part) for weight, part in self.rest.parts]

    @lazy
    def outcomes(self) -> tuple[Floats, Floats]:
        x, weights = self.rest.outcomes
        return np.append(x, self._points), np.append(self._left * weights, self.shares)

    @property
    def _left(self) -> float:
        return 1 - float(self.shares.sum())

    def describe(self) -> Description:
        params, limit = self.rest.describe()
        shares = dict(zip(self.family.shares, self.shares.tolist(), strict=True))
        known = self.family.base.known
        return Description(shares | {k: v for k, v in params.items() if k not in known}, limit)

    def logpdf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        logs = self.rest.logpdf(points) + math.log(self._left)
        return self._adding(logs, points[..., None] == self._points) if self._whole else logs

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        logs = self.rest.logsf(np.clip(points, self.rest.xmin, self.rest.xmax))
        logs = self._adding(logs + math.log(self._left), points[..., None] < self._points)
        return np.minimum(logs, 0.0)

    def isf(self, survival: ArrayLike) -> Floats:
        chances = np.asarray(survival, dtype=np.float64)
        above = self.sf(self._points)
        passed = (chances[..., None] >= above + self.shares) @ self.shares
        x = self.rest.isf(np.clip((chances - passed) / self._left, 0, 1))
        for point, start, share in zip(self._points, above, self.shares, strict=True):
            x = np.where((chances >= start) & (chances <= start + share) & (share > 0), point, x)
        return x

    def draw_seeded(self, n: int, seed: int) -> Floats:
        chances = np.random.default_rng(child_seed(seed, 1)).random(n)
        places = np.searchsorted(np.cumsum(self.shares), chances)
        held = np.append(self._points, np.nan)[places]
        return np.where(np.isnan(held), self.rest.draw_seeded(n, seed), held)

    def log_mass(self, points: Floats, grid: Rounding | None) -> Floats:
        if grid is None:
            return self._log_mass(points, points, np.zeros(points.size))
        return super().log_mass(points, grid)

    def _log_mass(self, starts: Floats, stops: Floats, widths: Floats) -> Floats:
        low, high = starts[:, None], stops[:, None]
        on_start = (low == self._points) & (high < math.inf)
        on_mass = on_start | ((low < self._points) & (self._points < high))
        within = (stops > self.rest.xmin) & (starts < self.rest.xmax) & (starts < stops)
        others, logs = ~on_mass.any(axis=1) | within, np.full(starts.size, -np.inf)
        logs[others] = self.rest._log_mass(starts[others], stops[others], widths[others])
        return self._adding(logs + math.log(self._left), on_mass)

    def spread(self, low: Floats, high: Floats, counts: Floats, seed: int) -> Floats:
        return self.rest.spread(low, high, counts, seed)

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        return self.rest.nearby_log_densities(x, step)

    def hazard(self, x: Floats) -> Floats:
        return -self.logsf(x)

    @property
    def _points(self) -> Floats:
        return np.array(self.family.masses, np.float64)

    @property
    def _whole(self) -> bool:
        return bool(self.family.whole_numbers)

    def _adding(self, logs: Floats, which: Any) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.logaddexp(logs, np.log(which @ self.shares)))
