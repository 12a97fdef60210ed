"""Binned and censored data beside their fits, by Turnbull's estimate of their distribution.

That is the Kaplan-Meier estimate under right censoring, and the plain shares for bins. It is known
only at the ends of its intervals, so those are the points that are drawn.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from surrogate_core.data import Observations, Recording, Turnbull, Window
from surrogate_core.fitting import Fit
from surrogate_core.runtime import Flags, Floats
from surrogate_core.views.bins import places_to_draw, spaced
from surrogate_core.views.shapes import CURVE_POINTS, Curve, Overlay

_estimates: WeakKeyDictionary[Observations, tuple[Recording, Turnbull]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Part:
    """The shares of all the data that lie below a tail and above it."""

    window: Window
    below: float
    above: float

    @classmethod
    def of(cls, window: Window, sample: Observations) -> "_Part":
        if window.n == sample.size:
            return cls(window, 0.0, 0.0)
        estimate = _estimate(sample, window)
        below = float(estimate.share_below(window.xmin)) if window.start == "cutoff" else 0.0
        beyond = estimate.share_from(math.nextafter(window.xmax, math.inf))
        return cls(window, below, float(beyond) if window.xmax < math.inf else 0.0)

    @property
    def within(self) -> float:
        return 1 - self.below - self.above

    def holds(self, x: Floats) -> Flags:
        slack = 1e-9 * np.abs(x)
        from_start = (x + slack >= self.window.xmin) | (self.below == 0)
        return from_start & ((x - slack <= self.window.xmax) | (self.above == 0))


def share_in(window: Window, sample: Observations) -> float:
    return _Part.of(window, sample).within


def ends_and_bulk(sample: Observations, window: Window) -> tuple[Floats, Floats]:
    """Return the intervals' finite ends, and the levels that enclose the middle 80%."""
    estimate = _estimate(sample, window)
    ends = _finite_ends(estimate)
    return ends, np.interp([0.1, 0.9], estimate.share_below(ends), ends)


def survival_view(sample: Observations, fits: Sequence[Fit], log: bool) -> Overlay:
    estimate = _estimate(sample, fits[0].window)
    # Iteration leaves a trace of a share in intervals that should have none.
    least, floor = 1e-3 / sample.size, 0 if log else -np.inf
    held = estimate.shares > least
    known = held & (estimate.low > floor)
    # The foot of each step too, or the points would seem to lie above a true fit.
    after = np.append(estimate.reaching[1:], 0)
    feet = held & (estimate.low < estimate.high) & (after > least) & (estimate.high > floor)
    x, first_of = np.unique(np.append(estimate.low[known], estimate.high[feet]), return_index=True)
    y = np.append(estimate.reaching[known], after[feet])[first_of]
    x, y = (x, y) if x.size else _one(estimate)
    places = places_to_draw(y.size)
    curves = []
    for fit in fits:
        part = _Part.of(fit.window, sample)
        first = max(x[0], fit.window.xmin) if part.below else x[0]
        at = spaced(first, max(min(x[-1], fit.window.xmax), first), CURVE_POINTS, log)
        if fit.family.whole_numbers:
            at = np.unique(np.maximum(np.floor(at), log) + 0.5)
        curves.append(Curve(at, part.above + part.within * fit.distribution.sf(at)))
    in_tail = _Part.of(fits[0].window, sample).holds(x[places])
    return Overlay(Curve(x[places], y[places]), in_tail, curves, log)


def bars(sample: Observations, fit: Fit, log: bool, bins: int) -> Overlay:
    """An open interval has no height. It is left out, unless the family's support closes it."""
    window, estimate = fit.window, _estimate(sample, fit.window)
    part, edges = _Part.of(window, sample), _edges(estimate, window, log, bins)
    below = estimate.share_below(edges)
    closed = window.start == "support" and -math.inf < window.xmin < edges[0]
    if closed and window.recording.binned and not log and np.isinf(estimate.low[0]):
        edges, below = np.append(window.xmin, edges), np.append(0, below)
    low, high = edges[:-1], edges[1:]
    centres = np.sqrt(low) * np.sqrt(high) if log else (low + high) / 2
    data, undrawn = Curve(centres, np.diff(below) / (high - low)), float(1 - below[-1] + below[0])
    return Overlay(data, part.holds(centres), [], log, edges, undrawn)


def _estimate(sample: Observations, window: Window) -> Turnbull:
    """Of all the values. It can take seconds, and each run of a page asks for it."""
    grid, last = window.recording, _estimates.get(sample)
    if last is None or last[0] != grid:
        last = _estimates[sample] = grid, Window.of(sample, grid).turnbull
    return last[1]


def _finite_ends(estimate: Turnbull) -> Floats:
    ends = np.union1d(estimate.low, estimate.high)
    return np.asarray(ends[np.isfinite(ends)])


def _one(estimate: Turnbull) -> tuple[Floats, Floats]:
    end = _finite_ends(estimate)[-1:]
    return end, np.maximum(estimate.share_from(end), estimate.shares[-1])


def _edges(estimate: Turnbull, window: Window, log: bool, bins: int) -> Floats:
    grid, ends = window.recording, _finite_ends(estimate)
    if grid.binned:
        starts = grid.bounds(grid.bins)[0]
        ends = starts[(starts >= ends[0]) & (starts <= ends[-1])]
    ends = ends[ends > 0] if log else ends
    if ends.size < 2:
        return np.array([ends[0], ends[0] + (abs(ends[0]) or 1)])
    if grid.binned:
        return np.unique(ends)
    cutoffs = [end for end in (window.xmin, window.xmax) if ends[0] < end < ends[-1]]
    stops = np.array([ends[0], *cutoffs, math.nextafter(ends[-1], math.inf)])
    even = spaced(ends[0], ends[-1], bins + 1, log)
    inner = even[1:-1]
    for cutoff in cutoffs:  # It takes the place of the nearest edge, and so leaves no sliver.
        inner = np.delete(inner, np.abs(inner - cutoff).argmin()) if inner.size else inner
    if grid.rounding:
        inner = grid.rounding.edges(grid.rounding.snap(inner))[0]
    near = np.isclose(inner[:, None], stops, rtol=1e-12, atol=0).any(axis=1)
    return np.union1d(stops, inner[(inner > stops[0]) & (inner < stops[-1]) & ~near])
