"""The log-likelihood of a tail under any family, for many sets of parameters at once."""

import math
from typing import Any

import numpy as np

from surrogate_core.data import RealLine, Tail
from surrogate_core.families import Family, WholeNumberFamily, log_difference, log_survival_within
from surrogate_core.runtime import Floats

_NARROW = 1e-3
"""A cell this small beside the data's spread counts as its middle, to about seven digits."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_OUTWARD = np.cumsum(0.25 * 1.45 ** np.arange(40))
_VALUES_AT_ONCE = 2**14
_LEAK = 1e-7
"""A last panel with more of the mass than this belongs to a density with no finite integral."""


class Likelihood:
    """Of intervals, each with a count; an exact value is an interval of no width."""

    def __init__(self, family: Family, tail: Tail, bulk: Floats) -> None:
        """`bulk` holds evenly spaced quantiles of the data."""
        self.family, self.n = family.starting_at(tail.xmin), float(tail.counts.sum())
        low, high = tail.edges(tail.values)
        counts, widths = tail.counts, high - low
        with np.errstate(invalid="ignore"):  # An open interval has no room, and is wide.
            room = np.minimum(np.minimum(low - tail.xmin, tail.xmax - high), spread_of(bulk))
        wide, middles = ~(widths <= _NARROW * room), tail.middles(tail.values)
        self._at_points: Any = self.family.log_density
        if isinstance(self.family, WholeNumberFamily) and not tail.intervals:
            wide, self._at_points = np.zeros_like(wide), self.family.log_pmf  # Far quicker.
        self._wide, self._points = wide, middles[~wide]
        self._point_shares, self._cell_shares = counts[~wide] / self.n, counts[wide] / self.n
        self._cell_middles = middles[wide]
        self._cell_widths = np.where(np.isinf(widths), spread_of(bulk), widths)[wide]
        ends = np.concatenate([[tail.xmin, tail.xmax], low[wide], high[wide]])
        self._edges, places = np.unique(ends, return_inverse=True)
        self._starts, self._stops = places[2:].reshape(2, -1)
        whole = family.normalised and (tail.xmin, tail.xmax) == family.support
        self._needs_masses = bool(wide.any()) or not whole
        self._panels = None
        if self._needs_masses and not family.has_survival:
            self._panels = _Panels(tail, bulk, self._edges)

    def __call__(self, thetas: Floats) -> Floats:
        """The mean log-likelihood of each row of parameters, less a constant; -∞ if impossible."""
        theta, total = thetas.T[..., None], np.zeros(len(thetas))
        with np.errstate(all="ignore"):
            for start in range(0, self._points.size, _VALUES_AT_ONCE):
                part = slice(start, start + _VALUES_AT_ONCE)
                logs = self._at_points(self._points[part], *theta)
                total += np.einsum("...i,i", logs, self._point_shares[part])
            if self._needs_masses:
                whole, cells = self._masses(theta)
                total += cells @ self._cell_shares - whole
        return np.where(np.isfinite(total), total, -np.inf)

    def terms(self, thetas: Floats) -> Floats:
        """The log-likelihood of each of the tail's distinct values, less a constant, as columns."""
        theta, logs = thetas.T[..., None], np.empty((len(thetas), self._wide.size))
        with np.errstate(all="ignore"):
            logs[:, ~self._wide] = self._at_points(self._points, *theta)
            if self._needs_masses:
                whole, logs[:, self._wide] = self._masses(theta)
                logs -= whole[:, None]
        return logs

    def _masses(self, theta: Floats) -> tuple[Floats, Floats]:
        """The logs of the density's integral over the range, and over each wide cell."""
        if self._panels is None:
            logs, whole = log_survival_within(self.family, self._edges, *theta), 0.0
        else:
            logs, whole = self._panels.log_survival(self.family, theta)
        cells = log_difference(logs[:, self._starts], logs[:, self._stops])
        cells += np.reshape(whole, (-1, 1))
        if not np.isfinite(cells).all():  # Too far out for a float to hold its chance.
            middle = self.family.log_density(self._cell_middles, *theta)
            cells = np.where(np.isfinite(cells), cells, middle + np.log(self._cell_widths))
        return log_difference(logs[:, 0], logs[:, -1]) + whole, cells


class Survival:
    """The log of the chance to pass one level within a tail's range, for rows of parameters."""

    def __init__(self, family: Family, tail: Tail, bulk: Floats, level: float) -> None:
        self.family = family.starting_at(tail.xmin)
        self._edges = np.array([tail.xmin, np.clip(level, tail.xmin, tail.xmax), tail.xmax])
        self._panels = None
        if not family.has_survival:
            # Far out, the data's own panels are too wide to follow the density's fall.
            steps = (abs(level - np.median(bulk)) + spread_of(bulk)) * np.geomspace(0.01, 10, 10)
            around = np.clip(level + np.append(steps, -steps), tail.xmin, tail.xmax)
            self._panels = _Panels(tail, bulk, np.append(self._edges, around))

    def __call__(self, thetas: Floats) -> Floats:
        theta = thetas.T[..., None]
        with np.errstate(all="ignore"):
            if self._panels is None:
                logs = log_survival_within(self.family, self._edges, *theta)
            else:
                logs = self._panels.log_survival(self.family, theta)[0]
            start, level, end = logs.T[:3]
            beyond = log_difference(level, end) - log_difference(start, end)
        return np.where(level == -np.inf, level, np.minimum(beyond, 0.0))


def spread_of(bulk: Floats) -> float:
    """The distance between the quartiles, or between the ends where the quartiles coincide."""
    return float(bulk[-1 - bulk.size // 4] - bulk[bulk.size // 4] or bulk[-1] - bulk[0])


class _Panels:
    """Gauss-Legendre panels that follow the data and not the parameters, to keep sums smooth."""

    def __init__(self, tail: Tail, bulk: Floats, edges: Floats) -> None:
        line = RealLine(tail.xmin, tail.xmax, float(np.median(bulk)), spread_of(bulk))
        inner = line.place(np.concatenate([bulk, tail.middles(tail.values[[0, -1]])]))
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
        nodes = t[:-1, None] + halves * (1 + _NODES)
        self._x = line.restore(nodes.ravel())
        self._log_weights = (line.log_slope(nodes) + np.log(halves * _WEIGHTS)).ravel()
        self._marks = np.searchsorted(t, marks)

    def log_survival(self, family: Family, theta: Floats) -> tuple[Floats, Any]:
        """At the edges, and the log of the whole integral."""
        logs = np.fmax(family.log_density(self._x, *theta) + self._log_weights, -np.inf)
        peak = logs.max(axis=1, keepdims=True)
        panels = np.zeros((len(logs), self._x.size // _NODES.size + 2))
        # exp is many times slower where it underflows.
        heights = np.exp(np.maximum(logs - peak, -700.0))
        panels[:, 1:-1] = heights.reshape(len(logs), -1, _NODES.size) @ np.ones(_NODES.size)
        below = np.cumsum(panels[:, :-1], axis=1)
        above = np.cumsum(panels[:, :0:-1], axis=1)[:, ::-1]
        whole = np.where(
            heights[:, -1] + heights[:, 0] < _LEAK * below[:, -1], below[:, -1], math.inf
        )
        below, above = (each[:, self._marks] / whole[:, None] for each in (below, above))
        survival = np.where(
            below < 0.5, np.log1p(-below), np.log(np.where(above > 1e-280, above, 0))
        )
        return survival, np.log(whole) + peak[:, 0]
