"""The log-likelihood of a tail under any family, for many sets of parameters at once."""

import math
from typing import Any

import numpy as np

from surrogate_core.data import Window, spread_of
from surrogate_core.families import Distribution, Family, Truncated, WholeNumberFamily
from surrogate_core.fitting.means import MeanRule
from surrogate_core.fitting.newton import Objective
from surrogate_core.kernels.tables.cell_chances import log_cell_chances
from surrogate_core.runtime import Floats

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
        self.n, self.spread = float(window.counts.sum()), spread_of(bulk)
        low, high = window.bounds
        counts, widths = window.counts, high - low
        with np.errstate(invalid="ignore"):  # An open interval has no room, and is wide.
            room = np.minimum(np.minimum(low - window.xmin, window.xmax - high), self.spread)
        wide, middles = ~(widths <= _NARROW * room), window.middles
        self._at_points: Any = self.family.log_density
        if isinstance(self.family, WholeNumberFamily) and not window.intervals:
            wide, self._at_points = np.zeros_like(wide), self.family.log_pmf  # Far quicker.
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
