"""Integrals of a density for many sets of parameters at once, on nodes that follow the data."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from surrogate_core.data import RealLine, spread_of
from surrogate_core.runtime import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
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
        nodes = t[:-1, None] + halves * (1 + _NODES)
        self._x = line.restore(nodes.ravel())
        self._log_weights = (line.log_slope(nodes) + np.log(halves * _WEIGHTS)).ravel()
        self._marks = np.searchsorted(t, marks)

    def log_survival(self, log_density: Callable[..., Any], *theta: Any) -> tuple[Floats, Any]:
        """The log of the survival at the edges, and the log of the whole integral."""
        logs = np.fmax(log_density(self._x, *theta) + self._log_weights, -np.inf)
        peak = logs.max(axis=1, keepdims=True)
        panels = np.zeros((len(logs), self._x.size // _NODES.size + 2))
        # exp is many times slower where it underflows.
        terms = np.exp(np.maximum(logs - peak, -700.0))
        panels[:, 1:-1] = terms.reshape(len(logs), -1, _NODES.size) @ np.ones(_NODES.size)
        below = np.cumsum(panels[:, :-1], axis=1)
        above = np.cumsum(panels[:, :0:-1], axis=1)[:, ::-1]
        whole = np.where(terms[:, -1] + terms[:, 0] < _LEAK * below[:, -1], below[:, -1], math.inf)
        below, above = (each[:, self._marks] / whole[:, None] for each in (below, above))
        survival = np.where(
            below < 0.5, np.log1p(-below), np.log(np.where(above > 1e-280, above, 0))
        )
        return survival, np.log(whole)[:, None] + peak
