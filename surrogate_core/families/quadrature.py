"""Integrals of any density: over a truncated range for a fit, and as a table of quantiles.

`Truncated` cuts a family off at two ends and rescales it, for many parameter vectors at once.
`QuantileTable` gives the survival function and the quantiles of one member.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from surrogate_core.data import RealLine, spread_of
from surrogate_core.kernels.tables.lookup import hermite_pieces, interpolate
from surrogate_core.runtime import Flags, Floats, InputError

HUGE = 1e300
"""Draws from a very heavy tail are held here rather than overflow."""

_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(6)
_OUTWARD = np.cumsum(0.25 * 1.45 ** np.arange(40))
_LEAK = 1e-7
"""A last panel with more of the mass than this belongs to a density with no finite integral."""


class Panels:
    """Gauss-Legendre panels that follow the data and not the parameters, to keep sums smooth."""

    def __init__(self, low: float, high: float, bulk: Floats, edges: Floats) -> None:
        """`bulk` holds evenly spaced quantiles of the data, and their extremes."""
        line = RealLine(low, high, float(np.median(bulk)), spread_of(bulk))
        inner = line.place(bulk)
        inner = np.sort(inner[np.isfinite(inner)])
        if inner.size < 2 or inner[0] == inner[-1]:
            inner = np.array([-1.0, 1.0]) + (inner[0] if inner.size else 0.0)
        outward = _OUTWARD * min(spread_of(inner), 1.0)
        marks = np.clip(line.place(edges), *line.reach)
        even = np.linspace(inner[0], inner[-1], 17)
        knots = inner[:: max(inner.size // 12, 1)]
        parts = [knots, even, inner[0] - outward, inner[-1] + outward]
        # A far value stretches the even panels, so the way to it needs some that widen gradually.
        between = np.append(knots[1] - outward, knots[-2] + outward)
        parts.append(between[(between > inner[0]) & (between < inner[-1])])
        t = np.unique(np.clip(np.concatenate([*parts, marks]), *line.reach))
        halves = np.diff(t)[:, None] / 2
        nodes = t[:-1, None] + halves * (1 + _PANEL_NODES)
        self._x = line.restore(nodes.ravel())
        self._log_weights = (line.log_slope(nodes) + np.log(halves * _PANEL_WEIGHTS)).ravel()
        self._marks = np.searchsorted(t, marks)

    def log_survival(self, log_density: Callable[..., Any], *theta: Any) -> tuple[Floats, Any]:
        """The log of the survival at the edges, and the log of the whole integral."""
        logs = np.fmax(log_density(self._x, *theta) + self._log_weights, -np.inf)
        peak = logs.max(axis=1, keepdims=True)
        panels = np.zeros((len(logs), self._x.size // _PANEL_NODES.size + 2))
        # exp is many times slower where it underflows.
        terms = np.exp(np.maximum(logs - peak, -700.0))
        panels[:, 1:-1] = terms.reshape(len(logs), -1, _PANEL_NODES.size) @ np.ones(
            _PANEL_NODES.size
        )
        below = np.cumsum(panels[:, :-1], axis=1)
        above = np.cumsum(panels[:, :0:-1], axis=1)[:, ::-1]
        whole = np.where(terms[:, -1] + terms[:, 0] < _LEAK * below[:, -1], below[:, -1], math.inf)
        below, above = (each[:, self._marks] / whole[:, None] for each in (below, above))
        survival = np.where(
            below < 0.5, np.log1p(-below), np.log(np.where(above > 1e-280, above, 0))
        )
        return survival, np.log(whole)[:, None] + peak


def log_difference(larger: Any, smaller: Any) -> Floats:
    """log(exp(larger) - exp(smaller))."""
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


class Integrals(NamedTuple):
    """The logs of a density's integral above some points and above each end of its range.

    `log_unit` is to be added to each. It is kept apart so that small chances keep their digits.
    """

    above: Floats
    start: Floats
    end: Floats
    log_unit: Any = 0.0

    @property
    def log_mass(self) -> Floats:
        """The log of the integral over the range, or NaN if it underflows below the bulk."""
        logs = log_difference(self.start, self.end) + self.log_unit
        return np.where(self.end > -1e-250, np.nan, logs)

    @property
    def log_survival(self) -> Floats:
        """The log survival function of the truncated distribution at each point."""
        above, start, end, _ = self
        if (end == -np.inf).all():
            return np.asarray(np.minimum(above - start, 0.0))
        below = np.expm1(above - start) / np.expm1(end - start)
        beyond = log_difference(above, end) - log_difference(start, end)
        return np.where(above == -np.inf, above, np.where(below < 0.5, np.log1p(-below), beyond))


class Truncated:
    """A family cut to a range and renormalised. Call it under `np.errstate(all="ignore")`."""

    def __init__(self, family: Any, low: float, high: float) -> None:
        self.family, self.low, self.high = family.starting_at(low), low, high

    @property
    def needs_rescaling(self) -> bool:
        return not (self.family.normalised and self.family.is_uncut_by(self.low, self.high))

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        low, high = self.family.support_of(*theta)
        return np.maximum(low, self.low), np.minimum(high, self.high)

    def integrals_at(self, x: Floats, bulk: Floats | None = None) -> Callable[..., Integrals]:
        """The `Integrals` at x, as a function of the parameters, each a number or a column.

        Where the family has no formula for them, `bulk` must say where the data are.
        """
        points = np.concatenate([[self.low, self.high], np.clip(x, self.low, self.high)])
        if self.family.has_survival:
            integrate = self._by_formula(points)
        else:
            assert bulk is not None
            panels = Panels(self.low, self.high, bulk, points)
            integrate = partial(panels.log_survival, self.family.log_density)

        def integrals(*theta: Any) -> Integrals:
            logs, log_unit = integrate(*theta)
            return Integrals(logs[..., 2:], logs[..., :1], logs[..., 1:2], log_unit)

        return integrals

    def _by_formula(self, x: Floats) -> Callable[..., tuple[Floats, Any]]:
        """The family's own `log_survival`, made safe outside its support and at infinity."""

        def placed(low: Any, high: Any) -> tuple[Floats, Flags, Floats]:
            inside = np.minimum(np.maximum(x, np.maximum(low, -HUGE)), np.minimum(high, HUGE))
            above = x >= high
            return inside, above | (x <= low), np.where(above, -np.inf, 0.0)

        family = self.family
        fixed = None if family.has_moving_support else placed(*family.support)

        def integrate(*theta: Any) -> tuple[Floats, Any]:
            inside, outside, there = fixed or placed(*family.support_of(*theta))
            return np.where(outside, there, family.log_survival(inside, *theta)), 0.0

        return integrate


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_DEPTH = 46.0
"""The table ends where the density has fallen by e to this power: a chance of about 10⁻²⁰."""
_NORMAL_SCORES = np.linspace(-8.5, 8.5, 545)
_MOST_ZOOMS = 12
_SURVEY = np.linspace(0, 1, 257)


@dataclass(frozen=True)
class QuantileTable:
    """Cubic pieces, good to about eight digits, in the coordinate t of `line`."""

    line: RealLine
    log_mass: float
    """The log of the density's integral."""
    places: Floats
    hazard_pieces: Floats
    normal_scores: Floats
    place_pieces: Floats

    @classmethod
    def of(
        cls,
        log_density: Callable[[Floats], Floats],
        line: RealLine,
        typical: Floats | None,
        marks: Floats | None = None,
    ) -> "QuantileTable":
        """`typical` is a lower and a higher value in the bulk, if known. It also visits `marks`."""

        def log_density_at(t: Floats) -> Floats:
            logs = log_density(line.restore(t)) + line.log_slope(t)
            return np.where(logs < np.inf, logs, -np.inf)

        with np.errstate(all="ignore"):
            survey, logs = _survey(log_density_at, line, typical)
            if marks is not None and marks.size:
                places = line.place(marks[(marks > line.low) & (marks < line.high)])
                survey = np.union1d(survey, np.clip(places, *line.reach))
                survey, logs = _trimmed(survey, log_density_at)
            peak = float(logs.max())
            trapezia = np.diff(survey) * (np.exp(logs[1:] - peak) + np.exp(logs[:-1] - peak))
            rough = _normal_scores(*_chances(trapezia, 1e-300, 1e-300))
            t = np.union1d(survey, np.interp(_NORMAL_SCORES, rough, survey))
            halves = np.diff(t)[:, None] / 2
            nodes = np.exp(log_density_at(t[:-1, None] + halves * (1 + _NODES)) - peak)
            panels, densities = (nodes * halves) @ _WEIGHTS, np.exp(log_density_at(t) - peak)
            rests = (
                _rest(survey[:2], logs[:2] - peak),
                _rest(survey[:-3:-1], logs[:-3:-1] - peak),
            )
            total = panels.sum() + sum(rests)
            if not 0 < total < math.inf:
                raise InputError("The density has no finite integral with these parameters.")
            below, above = _chances(panels, *rests)
            v, densities = _normal_scores(below, above), densities / total
            kept = np.isfinite(v) & (densities > 0)
            kept[1:] &= np.diff(v) > 1e-9
            t, v, below, above, densities = (a[kept] for a in (t, v, below, above, densities))
            hazards = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
            slopes = np.exp(-0.5 * v * v) / math.sqrt(2 * math.pi) / densities
        return cls(
            line,
            math.log(total) + peak,
            t,
            _monotone_pieces(t, hazards, densities / above),
            v,
            _monotone_pieces(v, t, slopes),
        )

    def hazard(self, x: Floats) -> Floats:
        """-log(survival). Beyond the table it is extrapolated, and only surely extreme."""
        t = self.line.place(x).reshape(-1)
        return interpolate(self.places, self.hazard_pieces, t, True).reshape(x.shape)

    def place_at(self, v: Floats) -> Floats:
        """t at these normal scores."""
        found = interpolate(self.normal_scores, self.place_pieces, v.flatten(), False)
        return found.reshape(v.shape)


def normal_score(hazards: Floats) -> Floats:
    return _normal_scores(-np.expm1(-hazards), np.exp(-hazards))


def _normal_scores(below: Floats, above: Floats) -> Floats:
    return np.asarray(np.copysign(ndtri(np.minimum(below, above)), below - above))


def _chances(panels: Floats, before: float, after: float) -> tuple[Floats, Floats]:
    """The chances below and above each knot, each summed from its own end to keep its digits."""
    below = np.cumsum(np.append(before, panels))
    above = np.cumsum(np.append(after, panels[::-1]))[::-1]
    return below / (below[-1] + after), above / (below[-1] + after)


def _rest(t: Floats, logs: Floats) -> float:
    """The mass beyond t[0], where the log-density goes on as it does from t[1]."""
    if logs[0] < -_DEPTH / 2 and not logs[1] > logs[0] > -np.inf:
        return 0.0
    fall = (logs[1] - logs[0]) / abs(t[1] - t[0])
    return float(np.exp(logs[0]) / fall) if fall > 0 else math.inf


def _survey(
    log_density_at: Callable[[Floats], Floats], line: RealLine, typical: Floats | None
) -> tuple[Floats, Floats]:
    """Places that cover all the mass, close together in the bulk, and the log-densities there."""
    first, last = line.reach
    if typical is not None and np.isfinite(ends := line.place(typical)).all() and ends[1] > ends[0]:
        centre, width = float(ends.mean()), float(ends[1] - ends[0]) / 2
    else:
        low, high = first, last
        for _ in range(_MOST_ZOOMS):
            t, logs = _trimmed(low + (high - low) * _SURVEY, log_density_at)
            low, high = t[0], t[-1]
            if t.size > _SURVEY.size // 4:
                break
        centre = float(t[logs.argmax()])
        width = float(np.exp(logs - logs.max()).sum() * (t[1] - t[0])) / 4
    for count in range(_MOST_ZOOMS):
        low, high = math.asinh((first - centre) / width), math.asinh((last - centre) / width)
        t, logs = _trimmed(centre + width * np.sinh(low + (high - low) * _SURVEY), log_density_at)
        first, last = t[0], t[-1]
        if count and t.size > _SURVEY.size // 2:
            break
    return t, logs


def _trimmed(t: Floats, log_density_at: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    logs = log_density_at(t)
    matter = np.flatnonzero(logs > logs.max() - _DEPTH)
    if matter.size == 0:
        raise InputError("The density is zero or undefined everywhere with these parameters.")
    span = slice(max(matter[0] - 1, 0), matter[-1] + 2)
    return t[span], logs[span]


def _monotone_pieces(knots: Floats, values: Floats, slopes: Floats) -> Floats:
    """A cubic rises throughout if its slopes are within three chords (Fritsch and Carlson)."""
    most = 3 * np.diff(values) / np.diff(knots)
    most = np.minimum(np.append(most, np.inf), np.append(np.inf, most))
    return hermite_pieces(knots, values, np.minimum(slopes, most))
