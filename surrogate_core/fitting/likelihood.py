"""The log-likelihood of a window under any family, for many parameter vectors at once.

`Likelihood` takes parameters. A `Transform` maps unbounded coordinates to them, and a `Surface` is
the log-likelihood in those coordinates, which fits, standard errors and intervals all use.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.data import RealLine, Window, size_for, spread_of
from surrogate_core.families import (
    NEGATIVE,
    POSITIVE,
    Axis,
    Distribution,
    Family,
    Truncated,
    WholeNumberFamily,
)
from surrogate_core.fitting.newton import Objective, Peak
from surrogate_core.kernels.tables.lookup import log_cell_chances
from surrogate_core.runtime import Flags, Floats, InputError

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_OUTWARD = np.cumsum(0.25 * 1.6 ** np.arange(16))
_MOST_SUMMED = 2000


class MeanRule:
    """mean = m + ∫ S(x) dx above m - ∫ (1 - S(x)) dx below m, where m is the data's median."""

    def __init__(self, window: Window, whole_numbers: bool) -> None:
        bulk = window.quantiles(15)
        self._middle = middle = float(np.median(bulk))
        line = RealLine(window.xmin, window.xmax, middle, spread_of(bulk))
        inner = line.place(np.append(bulk, middle))
        inner = np.sort(inner[np.isfinite(inner)])
        outward = _OUTWARD * min(spread_of(inner), 1.0)
        t = np.unique(np.clip(np.r_[inner[0] - outward, inner, inner[-1] + outward], *line.reach))
        halves = np.diff(t)[:, None] / 2
        nodes = t[:-1, None] + halves * (1 + _NODES)
        self.points = line.restore(nodes.ravel())
        self._weights = (np.exp(line.log_slope(nodes)) * halves * _WEIGHTS).ravel()
        last = min(window.xmax, window.values[-1] + 30 * (window.values[-1] - middle + 1))
        if whole_numbers and last - window.xmin < _MOST_SUMMED:  # Else the steps hardly show.
            self._middle, self.points = round(middle), np.arange(window.xmin + 1, last + 0.1)
            self._weights = np.ones(self.points.size)

    def of(self, log_survival: Floats) -> Floats:
        """The mean for each row of log survival probabilities at `points`."""
        chances = np.where(self.points > self._middle, np.exp(log_survival), np.expm1(log_survival))
        return np.asarray(self._middle + chances @ self._weights)

    def of_members(self, log_survival: Callable[[float], Floats]) -> Floats:
        """The same means, from a function that is called at one point at a time to save memory."""
        total: Floats = np.array(float(self._middle))
        for point, weight in zip(self.points.tolist(), self._weights.tolist(), strict=True):
            total = total + weight * (np.exp if point > self._middle else np.expm1)(
                log_survival(point)
            )
        return total


_NARROW = 1e-3
"""A cell this small beside the data's spread counts as its middle, to about seven digits."""
_VALUES_AT_ONCE = 2**14
_QUANTILES_FOR_A_MIXTURE = 10_000
"""A part that holds a thousandth of the values still shows among so many."""


class Likelihood:
    """The log-likelihood of intervals with counts; an exact value is an interval of no width."""

    def __init__(self, family: Family, window: Window, bulk: Floats) -> None:
        """`bulk` holds evenly spaced quantiles of the data."""
        self._truncated, self._bulk = Truncated(family, window.xmin, window.xmax), bulk
        self._window = window
        self.family: Family = self._truncated.family
        self.n, self.spread = window.total, spread_of(bulk)
        low, high = window.bounds
        counts, widths = window.counts, high - low
        with np.errstate(invalid="ignore"):  # An open interval has no room, and is wide.
            room = np.minimum(np.minimum(low - window.xmin, window.xmax - high), self.spread)
        wide, middles = ~(widths <= _NARROW * room), window.middles
        self._at_points: Any = self.family.log_density
        if isinstance(self.family, WholeNumberFamily):
            wide, self._at_points = ~window.entries.is_point, self.family.log_pmf  # Far quicker.
        self._wide, self._points = wide, middles[~wide]
        self._point_shares, self._cell_shares = counts[~wide] / self.n, counts[wide] / self.n
        self._cell_middles = middles[wide]
        self._cell_widths = np.where(np.isinf(widths), self.spread, widths)[wide]
        edges, places = np.unique(np.append(low[wide], high[wide]), return_inverse=True)
        self._starts, self._stops = places.reshape(2, -1)
        self._marks = np.sort(np.append(bulk, middles[[0, -1]]))
        inner = window.quantiles(_QUANTILES_FOR_A_MIXTURE) if family.parts else bulk
        self.with_extremes = np.r_[self._marks.min(), inner[1:-1], self._marks.max()]
        """Evenly spaced quantiles to guess from, reaching out to the least and largest value."""
        self._integrals, self._rescaled = None, self._truncated.needs_rescaling
        if wide.any() or self._rescaled:
            self._integrals = self._truncated.integrals_at(edges, self._marks)

    def __call__(self, thetas: Floats) -> Floats:
        """The mean log-likelihood of each row of parameters, less a constant; -∞ if impossible."""
        theta, total = thetas.T[..., None], np.zeros(len(thetas))
        with np.errstate(all="ignore"):
            for start in range(0, self._points.size, _VALUES_AT_ONCE):
                part = slice(start, start + _VALUES_AT_ONCE)
                logs = self._at_points(self._points[part], *theta)
                total += np.einsum("...i,i", logs, self._point_shares[part])
            if self._integrals:
                whole, cells = self._masses(theta)
                total += cells @ self._cell_shares - whole
            total -= self.family.penalty(*thetas.T)
        return np.where(np.isfinite(total), total, -np.inf)

    def of_member(self, member: Distribution) -> float:
        """The mean log-likelihood under a distribution of another family, on the same range."""
        total = member.logpdf(self._points) @ self._point_shares
        if self._wide.any():
            total += member.log_masses(self._window)[self._wide] @ self._cell_shares
        return float(total)

    def terms(self, thetas: Floats) -> Floats:
        """The log-likelihood of each of the tail's distinct values, less a constant, as columns."""
        theta, logs = thetas.T[..., None], np.empty((len(thetas), self._wide.size))
        with np.errstate(all="ignore"):
            logs[:, ~self._wide] = self._at_points(self._points, *theta)
            if self._integrals:
                whole, logs[:, self._wide] = self._masses(theta)
                logs -= whole[:, None]
        return logs

    def survival(self, level: float) -> Objective:
        """A function from parameter vectors to the log survival function at `level`."""
        # Far out, the data's own panels are too wide to follow the density's fall.
        steps = (abs(level - np.median(self._bulk)) + self.spread) * np.geomspace(0.01, 10, 10)
        around = np.empty(0) if self.family.has_survival else np.append(steps, -steps)
        integrals = self._truncated.integrals_at(level + np.append(0, around), self._marks)

        def log_chances(thetas: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return integrals(*thetas.T[..., None]).log_survival[:, 0]

        return log_chances

    def mean(self) -> Objective:
        """A function from parameter vectors to the mean within the range."""
        rule = MeanRule(self._window, self.family.whole_numbers)
        integrals = self._truncated.integrals_at(rule.points, self._marks)

        def means(thetas: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return rule.of(integrals(*thetas.T[..., None]).log_survival)

        return means

    def _masses(self, theta: Floats) -> tuple[Floats, Floats]:
        """The logs of the density's integral over the range, and over each wide cell."""
        assert self._integrals is not None
        found = self._integrals(*theta)
        cells = log_cell_chances(np.ascontiguousarray(found.above), self._starts, self._stops)
        cells += found.log_unit
        if not math.isfinite(cells.sum()):
            middle = self.family.log_density(self._cell_middles, *theta)
            cells = np.where(np.isfinite(cells), cells, middle + np.log(self._cell_widths))
        is_one = self.family.has_survival and not self._rescaled
        return np.zeros(len(cells)) if is_one else found.log_mass[:, 0], cells


_NEAR = 0.3
"""In spreads of the data: an end of the support this close to them is a wall."""


class SupportGap(NamedTuple):
    """One coordinate is the log of the gap from the data to an end of the support, which moves.

    The likelihood has a curved wall there, along which Newton's method would crawl.
    """

    family: Family
    place: int
    """The parameter that is solved for: a location or a scale, in which the end is linear."""
    side: int
    extreme: float
    gap: float

    def end(self, thetas: Floats) -> Floats:
        return np.asarray(self.family.support_of(*thetas.T)[self.side]).T


@dataclass(frozen=True)
class Transform:
    origin: Floats
    """Every parameter, at the point 0."""
    axes: Mapping[int, Axis]
    """The axis of each fitted parameter, keyed by its position in the parameter vector."""
    gap: SupportGap | None = None

    @classmethod
    def around(
        cls, family: Family, theta: Floats, spread: float, keep_signs: bool = False
    ) -> "Transform":
        """Axes centred on theta. With `keep_signs` an undeclared parameter moves by ratio."""
        axes = {}
        for place, (name, domain) in enumerate(family.domains.items()):
            if keep_signs and domain.is_undeclared and theta[place]:
                domain = POSITIVE if theta[place] > 0 else NEGATIVE
            if name not in family.known:
                axes[place] = domain.axis(float(theta[place]), spread)
        return cls(theta, axes)

    @property
    def zero(self) -> Floats:
        return np.zeros(len(self.axes))

    def thetas(self, points: Floats) -> Floats:
        thetas = np.empty((*points.shape[:-1], self.origin.size))
        thetas[...] = self.origin
        for column, (place, axis) in enumerate(self.axes.items()):
            thetas[..., place] = axis.value(points[..., column])
        if (gap := self.gap) is not None:
            k = gap.place
            wanted = gap.extreme + gap.gap * np.exp(points[..., list(self.axes).index(k)])
            thetas[..., k] = self.origin[k]
            moved, here = self._moved(thetas, k), gap.end(thetas)
            thetas[..., k] += (wanted - here) / (gap.end(moved) - here) * (moved - thetas)[..., k]
        return thetas

    @property
    def floor(self) -> Floats:
        """The coordinates below which a parameter is on its bound."""
        bounds = [(axis, axis.domain.low + axis.domain.margin) for axis in self.axes.values()]
        return np.array([a.coordinate(low) if a.domain.margin else -np.inf for a, low in bounds])

    def on_bound(self, theta: Floats) -> Flags:
        """Whether each fitted parameter is within its domain's margin of the lower bound."""
        domains = {place: axis.domain for place, axis in self.axes.items()}
        return np.array([theta[k] - d.low < d.margin for k, d in domains.items()], dtype=bool)

    def with_gap(self, family: Family, extremes: Floats, spread: float) -> "Transform":
        """A copy that has the gap to the support's nearer end as an axis, if that end is near."""
        domains = list(family.domains.values())
        locations = [k for k, domain in enumerate(domains) if domain.is_location]
        scales = [k for k, domain in enumerate(domains) if domain.is_positive][-1:]
        gaps = np.array(family.support_of(*self.origin), np.float64) - extremes
        for side in np.argsort(np.abs(gaps)).tolist():
            near = 0 < gaps[side] * (2 * side - 1) < _NEAR * spread
            for place in (k for k in locations + scales if near and k in self.axes):
                gap = SupportGap(family, place, side, extremes[side], gaps[side])
                if gap.end(self._moved(self.origin, place)) != gap.end(self.origin):
                    return replace(self, gap=gap)
        return self

    def widened(self, factors: Floats) -> "Transform":
        pairs = zip(self.axes.items(), factors.tolist(), strict=True)
        return replace(self, axes={k: replace(a, unit=a.unit * by) for (k, a), by in pairs})

    def _moved(self, thetas: Floats, place: int) -> Floats:
        moved = thetas.copy()
        moved[..., place] = self.axes[place].value(1.0)
        return moved


_FARTHEST = 15.0
"""Here a positive parameter is about 10¹⁰⁰ and a location 10⁶ units away. Then digits run out."""
_SLOPE_STEP = 1e-6


@dataclass(frozen=True)
class Surface:
    """The mean log-likelihood at points given as rows. Call it under `np.errstate`."""

    likelihood: Objective
    """The mean log-likelihood as a function of parameter vectors, one to a row."""
    transform: Transform
    pull: float = 0.0
    """A penalty on the squared distance from 0, which gives a ridge without end a highest point."""

    def __call__(self, points: Floats) -> Floats:
        values = self.likelihood(self.transform.thetas(points))
        if self.pull:
            values = values - self.pull * (points * points).sum(axis=1)
        return np.where((np.abs(points) <= _FARTHEST).all(axis=1), values, -np.inf)

    def standard_errors(
        self,
        peak: Peak,
        window: Window,
        terms: Callable[[Floats], Floats],
        firm: Flags,
        report: Callable[[Floats], Floats] = np.asarray,
    ) -> Floats:
        """The errors of what `report` makes of the parameters, by the delta method.

        Only the `firm` axes count. `terms` gives the log-likelihood of each entry of `window`.
        """

        def slopes(of: Callable[[Floats], Floats]) -> Floats:
            steps = _SLOPE_STEP * peak.axes[firm]
            forward, back = (of(self.transform.thetas(peak.point + s)) for s in (steps, -steps))
            return (forward - back) / (2 * _SLOPE_STEP * np.sqrt(peak.curvatures[firm, None]))

        moves, sizes = slopes(report), np.array(window.total)
        if firm.any() and not window.is_plain:
            sizes = np.array([size_for(window, each) for each in moves.T @ slopes(terms)])
        return np.asarray(np.sqrt((moves**2).sum(axis=0) / sizes))


def starting_points(likelihood: Likelihood, near: Sequence[float] | None = None) -> Floats:
    """The family's first guesses under which the data are possible, as rows, the likeliest first.

    `near` is one more.
    """
    family = likelihood.family
    with np.errstate(all="ignore"):
        guesses = [*family.first_guesses(likelihood.with_extremes), *([near] if near else [])]
        thetas = np.array(guesses, np.float64).reshape(-1, len(family.domains))
        for place, name in enumerate(family.domains):
            thetas[:, place] = family.known.get(name, thetas[:, place])
        values, most = likelihood(thetas), len(thetas)
        if thetas.size and values.max() == -np.inf and family.n_fitted:
            # A known parameter or a far value can put every guess out of reach: look around them.
            transform = Transform.around(family, thetas[0], likelihood.spread, keep_signs=True)
            steps = np.random.default_rng(0).standard_normal((200, family.n_fitted))
            thetas = transform.thetas(steps * np.geomspace(0.1, 6, len(steps))[:, None])
            values, most = likelihood(thetas), 1
    order = np.argsort(-values, kind="stable")[: min(most, int((values > -np.inf).sum()))]
    if order.size == 0:
        raise InputError(
            f"No member of the {family.in_prose} family was found that could give all these "
            "values. Try a cutoff, other known or starting parameters, or another family."
        )
    return np.array(list(dict.fromkeys(map(tuple, thetas[order]))))
