"""One member of a family: its density, survival, quantiles and draws, in the data's units.

A `DensityDistribution` needs nothing but a log-density. An `ExcessDistribution` calls the compiled
kernels of its excess over the cutoff.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from surrogate_core.data import WHOLE_NUMBERS, Coordinate, RealLine, Rounding, Window
from surrogate_core.families.quadrature import (
    HUGE,
    QuantileTable,
    Truncated,
    log_difference,
    normal_score,
)
from surrogate_core.kernels.exceedance.base import Exceedance, evaluate, fill_with_draws, invert
from surrogate_core.runtime import Floats, lazy, printed, root_seed
from surrogate_core.sampling import (
    FARTHEST_DATA,
    PADDED_KNOTS,
    Constraint,
    Scores,
    look_up,
    tabulate,
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_SCORE_STEPS = (1e-4, 1e-7)
"""The second is for a support that moves, which the first would step out of."""
_LONG_STEP = 0.3
_SCORES_FOR_MEANS = np.linspace(-8, 8, 1601)
_MOST_SUMMED = 100_000
_MOST_MISS = 0.01
"""As a share of one piece. No piece holds over a hundredth of the values, so no test sees this."""
NEARBY_STEPS = (*_SCORE_STEPS, _LONG_STEP, 0.0)
"""The steps that `nearby_log_densities` is asked for."""


class Description(NamedTuple):
    params: dict[str, float]
    limit: Any = None
    """The limiting family whose parameters these are, where no finite fit exists."""


class Distribution(ABC):
    """One member of a family, on a range. Its methods are named as in `scipy.stats`.

    `pdf`, `logpdf`, `cdf`, `sf` and `logsf` take values, `ppf` and `isf` take chances, and `rvs`
    draws values.

    Attributes
    ----------
    family : Family
    params : dict of str to float
    xmin, xmax : float
        The range, which may be infinite. For rounded data and whole numbers these are the outer
        edges of cells, such as 6.5 for values from 7 up.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> member = sc.family("powerlaw").distribution({"exponent": 2}, xmin=1)
    >>> member
    Power law with exponent = 2, from 1
    >>> float(member.sf(4)), round(float(member.ppf(0.5)), 6)
    (0.25, 2.0)
    """

    family: Any
    xmin: float
    xmax: float

    @abstractmethod
    def describe(self) -> Description: ...

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Floats:
        """The log of the density at each value."""

    @abstractmethod
    def logsf(self, x: ArrayLike) -> Floats:
        """The log of the chance to exceed each value."""

    @abstractmethod
    def isf(self, survival: ArrayLike) -> Floats:
        """The value that is exceeded with each chance."""

    @abstractmethod
    def draw_seeded(self, n: int, seed: int) -> Floats: ...

    @abstractmethod
    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        """Unnormalised log densities at x, a step forward and back in each fitted direction.

        The shape is (2, directions, values). A parameter on an edge of its range has no direction.
        """

    @property
    def constraint(self) -> Constraint | None:
        """The sufficient statistics if they have their own sampler, or None for the general one."""
        found: Constraint | None = self.family.constraint(self.xmin, self.xmax)
        return found

    @property
    def fits_from_sums(self) -> bool:
        """Whether running sums give its family's fit on this range, with no search."""
        return False

    @property
    def params(self) -> dict[str, float]:
        return self.describe().params

    @property
    def masses(self) -> dict[float, float]:
        """The values that have a share of their own, each with that share."""
        return {}

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at each value."""
        return np.exp(self.logpdf(x))

    def sf(self, x: ArrayLike) -> Floats:
        """The chance to exceed each value."""
        return np.exp(self.logsf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """The chance not to exceed each value."""
        return -np.expm1(self.logsf(x))

    def ppf(self, q: ArrayLike) -> Floats:
        """The quantiles: the value that is not exceeded with each chance."""
        return self.isf(1 - np.asarray(q, dtype=np.float64))

    def rvs(self, size: int | tuple[int, ...] = 1, random_state: Any = None) -> Floats:
        """Independent draws. `random_state` is anything that `numpy.random.default_rng` takes."""
        return self.draw(int(np.prod(size)), random_state).reshape(size)

    def draw(self, n: int, rng: Any = None) -> Floats:
        """`rvs`, with this library's names for its arguments."""
        return self.draw_seeded(n, root_seed(rng))

    def log_mass(self, points: Floats, grid: Rounding | None) -> Floats:
        """The log-likelihood of each value: of its cell on a grid, else its log density."""
        if grid is None:
            return self.logpdf(points)
        return self._log_mass(*grid.edges(points), grid.widths(points))

    def log_masses(self, window: Window) -> Floats:
        """`log_mass` for each entry of a tail, which may be an interval."""
        if window.intervals is None:
            return self.log_mass(window.values, window.rounding)
        low, high = window.uncut_bounds
        return self._log_mass(low, high, high - low)

    def _log_mass(self, starts: Floats, stops: Floats, widths: Floats) -> Floats:
        low, high = (np.clip(edge, self.xmin, self.xmax) for edge in (starts, stops))
        start = self.logsf(low)
        with np.errstate(divide="ignore", invalid="ignore"):
            fall = self.logsf(high) - start
            mass = start + np.log(-np.expm1(fall))
        # Where the survival hardly changes across a cell its difference is noise; integrate.
        # The density may have no bound at the start, unless the first cell is too thin to matter.
        gentle = (low > self.xmin) | (widths < 1e-6 * np.abs(low))
        flat = ~(fall < -1e-3) & gentle | ~np.isfinite(mass)
        flat &= (widths > 0) & (widths < math.inf)
        mass[widths == 0], width = self.logpdf(starts[widths == 0]), widths[flat]
        logs = self.logpdf(low[flat, None] + width[:, None] * (1 + _NODES) / 2)
        mass[flat] = np.logaddexp.reduce(logs + np.log(_WEIGHTS / 2), axis=1) + np.log(width)
        return mass

    @lazy
    def tail_exponent(self) -> float:
        """The exponent of the power law that the density follows far out; infinite if none."""
        far = float(np.abs(self.isf([0.5, 0.25])).sum()) * np.array([1e40, 1e41, 1e80, 1e81])
        with np.errstate(all="ignore"):
            near, further = -np.diff(self.logpdf(far))[::2] / math.log(10)
            return float(further) if abs(near - further) < 1e-6 else math.inf

    @property
    def parts(self) -> list[tuple[float, "Distribution"]]:
        """The weight and the distribution of each component of a mixture, or an empty list."""
        return []

    @lazy
    def mean(self) -> float:
        """Infinite where the tail is too heavy to have one."""
        x, weights = self.outcomes
        return math.inf if self.moment_is_infinite(1) else float(weights @ x)

    @lazy
    def sd(self) -> float:
        """The standard deviation, which may be infinite."""
        if self.moment_is_infinite(2):
            return math.inf
        x, weights = self.outcomes
        unit = np.abs(x - self.mean).max()
        return float(unit * math.sqrt(weights @ ((x - self.mean) / unit) ** 2))

    @lazy
    def outcomes(self) -> tuple[Floats, Floats]:
        """Values with weights that add up to 1, over which a sum gives an expectation."""
        chances = ndtr(-np.abs(_SCORES_FOR_MEANS))
        x = np.where(_SCORES_FOR_MEANS > 0, self.isf(chances), self.ppf(chances))
        weights = np.exp(-0.5 * _SCORES_FOR_MEANS**2)
        if self.family.whole_numbers and x[-1] - x[0] < _MOST_SUMMED:
            x = np.arange(x[0], x[-1] + 1)
            weights = self.pdf(x)
        return x, weights / weights.sum()

    def moment_is_infinite(self, order: float) -> bool:
        return self.tail_exponent <= order + 1 + 1e-9

    @lazy
    def table(self) -> QuantileTable:
        return QuantileTable.of(self.logpdf, RealLine(self.xmin, self.xmax), self.isf([0.75, 0.25]))

    def hazard(self, x: Floats) -> Floats:
        """The cumulative hazard -logsf(x), from a table. It is 0 only at the start of the range."""
        hazards = self.table.hazard(x)
        if not hazards.all():
            hazards[(hazards == 0) & (x > self.xmin)] = 1e-300
        return hazards

    def hazard_of_ends(self, ends: Floats) -> Floats:
        """`hazard` at the ends of intervals, which may be infinite."""
        hazards = self.hazard(np.clip(ends, -HUGE, HUGE))
        return np.where(ends >= self.xmax, np.inf, hazards * (ends > self.xmin))

    def spread(self, low: Floats, high: Floats, counts: Floats, seed: int) -> Floats:
        """Each interval's values placed inside it, one in each equal slice of its probability.

        The slices keep the moments close to what the intervals imply, so that a verdict hardly
        depends on the seed.
        """
        times = counts.astype(np.int64)
        start, end = self.hazard_of_ends(low), self.hazard_of_ends(high)
        member = np.arange(times.sum()) - np.repeat(np.cumsum(times) - times, times)
        share = (member + np.random.default_rng(seed).random(member.size)) / np.repeat(times, times)
        with np.errstate(invalid="ignore"):
            fall = np.nan_to_num(np.expm1(start - end))
        hazards = np.repeat(start, times) - np.log1p(share * np.repeat(fall, times))
        x = self._latent(normal_score(hazards))
        return np.clip(x, np.repeat(low, times), np.repeat(high, times))

    def _latent(self, v: Floats) -> Floats:
        """The values at these normal scores, before any rounding to whole numbers."""
        return np.clip(self.table.line.restore(self.table.place_at(v)), -HUGE, HUGE)

    def normal_scores(self, x: Floats) -> Floats:
        """Φ⁻¹(F(x)), which is standard normal if x follows the distribution."""
        return normal_score(self.hazard(x))

    def from_normal_scores(self, v: Floats) -> Floats:
        """The inverse of `normal_scores`, within seven standard deviations."""
        pieces = self._even_pieces
        places = self.table.place_at(v) if pieces is None else look_up(pieces, v)
        return self.table.line.restore(places)

    @lazy
    def scores(self) -> Scores:
        for step in _SCORE_STEPS:
            with np.errstate(all="ignore"):
                forward, back = self.nearby_log_densities(self._knots, step)
                changes = forward - back
            if (finite := np.isfinite(changes)).all():
                break
        for row, known in zip(changes, finite, strict=True):
            row[:] = np.interp(PADDED_KNOTS, PADDED_KNOTS[known], row[known]) if known.any() else 0
        return Scores.spanning(changes)

    @lazy
    def is_exponential_family(self) -> bool:
        """Whether the family is exponential, so that the sums of the scores are sufficient."""
        with np.errstate(all="ignore"):
            forward, back = self.nearby_log_densities(self._knots, _LONG_STEP)
            here = self.nearby_log_densities(self._knots, 0.0)[0]
            return all(map(self.scores.explain, [*(forward - here), *(back - here)]))

    @lazy
    def fixed_by_scores(self) -> frozenset[str]:
        """The statistics that the general sampler leaves as they are in the data."""
        x = self._knots - np.median(self._knots)
        if not self.scores.explain(x):
            return frozenset()
        squares = self.scores.explain((x / np.abs(x).max()) ** 2)
        return frozenset({"mean", "variance", "cv"} if squares else {"mean"})

    @lazy
    def _places(self) -> Floats:
        return self.table.place_at(PADDED_KNOTS)

    @lazy
    def _even_pieces(self) -> Floats | None:
        """`table.place_at` on even knots, which need no search; None if they cannot follow it.

        The quantiles leap across a valley of the density, and a cubic would put values inside it.
        """
        pieces, knots = tabulate(self._places), PADDED_KNOTS[2:-2]
        middles = (knots[1:] + knots[:-1]) / 2
        misses = np.abs(look_up(pieces, middles) - self.table.place_at(middles))
        follows = misses <= _MOST_MISS * np.diff(self._places[2:-2])
        return pieces if follows[np.abs(middles) < FARTHEST_DATA].all() else None

    @lazy
    def _knots(self) -> Floats:
        return self.table.line.restore(self._places)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name} = {value:.4g}" for name, value in self.params.items())
        start = f", from {self.xmin:g}" if self.xmin > -math.inf else ""
        end = f", up to {self.xmax:g}" if self.xmax < math.inf else ""
        return printed(f"{self.family.label} with {listed}{start}{end}")


@dataclass(frozen=True, eq=False, repr=False)
class DensityDistribution(Distribution):
    family: Any
    theta: tuple[float, ...]
    """Every parameter, known ones too, in the family's order."""
    xmin: float
    xmax: float
    typical: Floats | None = None
    """A lower and a higher value in the bulk, which spare a search for it."""
    neighbours: Floats | None = None
    """For a fit: `theta` after each of `NEARBY_STEPS`, forward and back, in each free direction."""

    def describe(self) -> Description:
        return Description(dict(zip(self.family.parameters, self.theta, strict=True)))

    @property
    def parts(self) -> list[tuple[float, Distribution]]:
        if not self.family.parts:
            return []
        found = []
        for weight, family, params in self.family.shares_and_parts(*self.theta):
            low, high = max(self.xmin, family.natural_start), min(self.xmax, family.support[1])
            theta = tuple((params | family.known)[name] for name in family.domains)
            start = family.natural_start
            part = DensityDistribution(family.starting_at(start), theta, start, family.support[1])
            within = float(np.ptp(part.sf([low, high])))
            if within > 0:
                found.append((weight * within, family.member(theta, low, high)))
        return [(weight / sum(each for each, _ in found), part) for weight, part in found]

    @lazy
    def truncated(self) -> Truncated:
        return Truncated(self.family, self.xmin, self.xmax)

    @lazy
    def table(self) -> QuantileTable:
        pairs = list(zip(self.theta, self.family.domains.values(), strict=True))
        centre = next((value for value, domain in pairs if domain.is_location), 0.0)
        scale = next((value for value, domain in pairs[::-1] if domain.is_positive), 1.0)
        with np.errstate(all="ignore"):
            marks, typical = self.family.landmarks(*self.theta), self.typical
        if typical is None and marks.size:
            typical = np.quantile(marks, [0.44, 0.56])
        if typical is not None and typical[1] > typical[0]:
            centre, scale = typical.mean(), typical[1] - typical[0]
        low, high = self.truncated.support_of(*self.theta)
        line = RealLine(float(low), float(high), centre, scale)
        return QuantileTable.of(self._log_density, line, typical, marks)

    def logpdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, the log of the probability."""
        points = np.asarray(x, dtype=np.float64)
        with np.errstate(all="ignore"):
            if self.family.whole_numbers:
                low, high = WHOLE_NUMBERS.edges(np.rint(points))
                logs = log_difference(self.logsf(low), self.logsf(high))
                logs = np.where(logs > -np.inf, logs, self._log_density(points) - self._log_norm)
            else:
                logs = self._log_density(points) - self._log_norm
        low, high = self.truncated.support_of(*self.theta)
        return np.where((points >= low) & (points <= high) & ~np.isnan(logs), logs, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.clip(np.asarray(x, dtype=np.float64), self.xmin, self.xmax)
        if not self.family.has_survival:
            return -self.hazard(points.reshape(-1)).reshape(points.shape)
        with np.errstate(all="ignore"):
            integrals = self.truncated.integrals_at(points.reshape(-1))(*self.theta)
            return integrals.log_survival.reshape(points.shape)

    def isf(self, survival: ArrayLike) -> Floats:
        chances = np.asarray(survival, dtype=np.float64)
        with np.errstate(divide="ignore"):
            return self._at_hazards(-np.log(chances.reshape(-1))).reshape(chances.shape)

    def ppf(self, q: ArrayLike) -> Floats:
        chances = np.asarray(q, dtype=np.float64)
        with np.errstate(divide="ignore"):
            return self._at_hazards(-np.log1p(-chances.reshape(-1))).reshape(chances.shape)

    def draw_seeded(self, n: int, seed: int) -> Floats:
        return self._recorded(self._latent(np.random.default_rng(seed).standard_normal(n)))

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        if self.neighbours is None:
            return np.empty((2, 0, x.size))
        thetas = self.neighbours[NEARBY_STEPS.index(step)]
        logs = self.family.log_density(x, *np.moveaxis(thetas, -1, 0)[..., None])
        return np.broadcast_to(logs, (*thetas.shape[:2], x.size)).copy()

    def _log_density(self, x: Floats) -> Floats:
        return np.asarray(self.family.log_density(x, *self.theta) + np.zeros_like(x))

    @lazy
    def _log_norm(self) -> float:
        if not self.truncated.needs_rescaling:
            return 0.0
        if not self.family.has_survival:
            return self.table.log_mass
        return float(self.truncated.integrals_at(np.empty(0))(*self.theta).log_mass[0])

    def _at_hazards(self, hazards: Floats) -> Floats:
        x, line = self._latent(normal_score(hazards)), self.table.line
        x = np.where(hazards == 0, line.low, np.where(hazards == math.inf, line.high, x))
        return self._recorded(x)

    def _recorded(self, x: Floats) -> Floats:
        if not self.family.whole_numbers:
            return x
        return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, self.xmax - 0.5))


@dataclass(frozen=True, repr=False)
class ExcessDistribution(Distribution):
    family: Any
    exceedance: Exceedance
    xmin: float
    xmax: float = math.inf

    def describe(self) -> Description:
        found: Description = self.family.describe(self.exceedance, self.xmin)
        return found

    @property
    def coordinate(self) -> Coordinate:
        found: Coordinate = self.family.coordinate
        return found

    @property
    def fits_from_sums(self) -> bool:
        return self.exceedance.fits_from_sums

    def having(self, **fields: float) -> Self:
        """A copy in which these fields of the compiled distribution are replaced."""
        return replace(self, exceedance=self.exceedance.having(**fields))

    def logpdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, `log_mass` gives probabilities."""
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, self.xmax).reshape(-1)
        slope = self.coordinate.log_slope(inside, self.xmin)
        density = (self._evaluate(self.exceedance, inside, density=True) + slope).reshape(
            points.shape
        )
        return np.where((points >= self.xmin) & (points <= self.xmax), density, -np.inf)

    def logsf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, min(self.xmax, HUGE)).reshape(-1)
        return self._evaluate(self.exceedance, inside, density=False).reshape(points.shape)

    def isf(self, survival: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            target = np.log(np.asarray(survival, dtype=np.float64))
        y = invert(self.exceedance, target.reshape(-1), min(self.exceedance.top, HUGE))
        return self._values(y).reshape(target.shape)

    def draw_seeded(self, n: int, seed: int) -> Floats:
        y = np.empty(n)
        fill_with_draws(self.exceedance, y, seed)
        return self._values(y)

    def nearby_log_densities(self, x: Floats, step: float) -> Floats:
        exceedance = self.exceedance
        sizes = {
            "rate": abs(exceedance.rate) + 1 / exceedance.top,
            "curvature": exceedance.curvature,
        }
        moved = [
            [
                exceedance.having(**{name: getattr(exceedance, name) + way * step * size})
                for name, size in sizes.items()
                if getattr(exceedance, name)
            ]
            for way in (1, -1)
        ]
        logs = [[self._evaluate(each, x, density=True) for each in row] for row in moved]
        return np.array(logs).reshape(2, -1, x.size)

    def _values(self, y: Floats) -> Floats:
        x = self.coordinate.restore(y, self.xmin)
        if self.family.whole_numbers:
            return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, min(self.xmax - 0.5, HUGE)))
        return np.clip(x, self.xmin, min(self.xmax, HUGE), out=x)

    def _evaluate(self, exceedance: Exceedance, x: Floats, density: bool) -> Floats:
        return evaluate(exceedance, self.coordinate.excess(x, self.xmin), density)
