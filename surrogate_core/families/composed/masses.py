"""A free share of the values at one or more points, and a family for the rest."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import Rounding
from surrogate_core.families.base import Family, Start, Subfamily
from surrogate_core.families.composed.part import exactly, spelled
from surrogate_core.families.distribution import Description, Distribution
from surrogate_core.families.domains import SHARE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError, child_seed, lazy, listed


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
