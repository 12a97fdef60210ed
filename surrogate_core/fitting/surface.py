"""The likelihood around its peak, in coordinates that reach every edge of a family."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import Family
from surrogate_core.fitting.likelihood import Likelihood, Survival, spread_of
from surrogate_core.fitting.newton import Objective, Peak, maximise
from surrogate_core.fitting.results import Fit
from surrogate_core.runtime import Floats, InputError, lazy

_STAND_INS = 2000
"""A longer tail is thinned to this many values, which moves an end by under 1% of its distance."""
_TETHER = 1e-4
"""A pull towards the origin, in log-likelihood, that gives a ridge without end a highest point."""
_EVEN = 3.0
"""Within about this many powers of e, a positive parameter moves evenly in its logarithm."""
_ON_BOUND = 0.02
_FARTHEST = 15.0
"""Here a positive parameter is about 10¹⁰⁰ and a location 10⁶ units away. Then digits run out."""
_SCORE_STEP = 1e-3


@dataclass(frozen=True)
class _Axis:
    """One fitted parameter as a function of a coordinate that takes all real values."""

    place: int
    origin: float
    low: float
    unit: float

    def value(self, t: Any) -> Any:
        if self.low == -math.inf:
            return self.origin + self.unit * np.sinh(t)
        return self.low + (self.origin - self.low) * np.exp(_EVEN * np.sinh(t / _EVEN))

    def coordinate(self, value: float) -> float:
        if self.low == -math.inf:
            return math.asinh((value - self.origin) / self.unit)
        if value <= self.low:
            return -math.inf
        return _EVEN * math.asinh(math.log((value - self.low) / (self.origin - self.low)) / _EVEN)


class Surface:
    """The mean log-likelihood of a tail, as a function of points given as rows."""

    def __init__(self, family: Family, tail: Tail, fit: Fit | None = None) -> None:
        """A `fit` of this family spares the search for the peak, unless it lies on an edge."""
        self.family, self.n = family.starting_at(tail.xmin), tail.n
        self.tail = tail if tail.intervals else tail.thinned(_STAND_INS)
        self.bulk = tail.quantiles(200)
        self._likelihood = Likelihood(family, self.tail, self.bulk)
        self._origin = self.moderate = self._first_guess()
        """Parameters that suit the data and lie near no edge."""
        if fit is not None and fit.smooth and not (fit.limit or fit.at_edge):
            self._origin = np.array([fit.params[name] for name in family.domains])
        if self._likelihood(self._origin[None])[0] == -np.inf:
            raise InputError(
                f"The likelihood of the {family.in_prose} is too irregular here to give an "
                "interval. Try another cutoff or another family."
            )
        spread, domains = spread_of(self.bulk), family.domains.items()
        self.axes: dict[str, _Axis] = {}
        for place, ((name, domain), value) in enumerate(zip(domains, self._origin, strict=True)):
            # A parameter that lies far out moves in steps of its own size.
            unit = (domain.is_undeclared and abs(value)) or max(abs(value), 1.0)
            if domain.is_location:
                unit = max(spread, abs(value - tail.xmin)) if tail.xmin > -math.inf else spread
            if name not in family.known:
                self.axes[name] = _Axis(place, float(value), domain.low, float(unit))

    def _first_guess(self) -> Floats:
        family = self.family
        ends = np.sort(np.r_[self.tail.middles(self.tail.values[[0, -1]]), self.bulk])[[0, -1]]
        with np.errstate(all="ignore"):
            guesses = np.array(
                family.first_guesses(np.r_[ends[0], self.bulk[1:-1], ends[1]]), float
            )
        for place, name in enumerate(family.domains):
            guesses[:, place] = family.known.get(name, guesses[:, place])
        return np.asarray(guesses[self._likelihood(guesses).argmax()])

    def thetas(self, points: Floats) -> Floats:
        thetas = np.tile(self._origin, (len(points), 1))
        for column, axis in enumerate(self.axes.values()):
            thetas[:, axis.place] = axis.value(points[:, column])
        return thetas

    def __call__(self, points: Floats) -> Floats:
        pull = _TETHER / self.n * (points * points).sum(axis=1)
        heights = self._likelihood(self.thetas(points)) - pull
        return np.where((np.abs(points) <= _FARTHEST).all(axis=1), heights, -np.inf)

    def terms(self, points: Floats) -> Floats:
        """The log-likelihood of each value of `tail`, as columns."""
        return self._likelihood.terms(self.thetas(points))

    def survival(self, level: float) -> Objective:
        """From points to the log of the chance that a value of the tail passes `level`."""
        of_thetas = Survival(self.family, self.tail, self.bulk, level)
        return lambda points: of_thetas(self.thetas(points))

    @lazy
    def peak(self) -> Peak:
        zero = np.zeros(len(self.axes))
        with np.errstate(all="ignore"):
            if not zero.size:
                return Peak(zero, float(self(zero[None])[0]), np.empty((0, 0)), zero, True)
            return climb(self, zero)

    @property
    def best(self) -> Floats:
        """The parameters at the peak."""
        return np.asarray(self.thetas(self.peak.point[None])[0])

    @lazy
    def on_bound(self) -> bool:
        """Whether the peak has a parameter on a bound where the likelihood is still rising."""
        theta = self.best
        domains = list(self.family.domains.values())
        return any(
            not domains[axis.place].by_ratio and theta[axis.place] - axis.low < _ON_BOUND
            for axis in self.axes.values()
        )

    @lazy
    def scores(self) -> Floats:
        """Each value's slopes of log-likelihood at the peak: a row for each principal axis."""
        peak = self.peak
        steps = _SCORE_STEP * peak.axes / np.sqrt(np.maximum(peak.curvatures, 1e-3))[:, None]
        with np.errstate(all="ignore"):
            return (self.terms(peak.point + steps) - self.terms(peak.point - steps)) / _SCORE_STEP


def climb(objective: Objective, start: Floats, near: Peak | None = None) -> Peak:
    """Newton's method, helped by Nelder and Mead's where it stalls at a corner."""
    peak = maximise(objective, start, near)
    if peak.converged or peak.height == -np.inf:
        return peak
    from scipy.optimize import minimize  # Slow to import, and seldom needed.

    simplex = peak.point + np.vstack([np.zeros(start.size), 0.05 * np.eye(start.size)])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-7}
    options["maxfev"] = 60 * start.size

    def depth(point: Any) -> float:
        return -float(objective(point[None])[0])

    found = minimize(depth, peak.point.tolist(), method="Nelder-Mead", options=options)
    return Peak(found.x, -float(found.fun), peak.axes, peak.curvatures, False)
