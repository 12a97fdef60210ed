"""The distribution of all the values: the fit from its cutoff up, and the data's own below it."""

import math

import numpy as np

from surrogate_core.data import SUMMING_ERROR, moments_of
from surrogate_core.families import Lookup, Scope, Sheet, code_for, sheet_for
from surrogate_core.fitting import Fit
from surrogate_core.inference import evidence_of
from surrogate_core.runtime import Floats, lazy, number
from surrogate_core.views.fitted import outside_counts

_STEPS = 1000
"""A table lists up to so many counted values. More are given at each 1/_STEPS of the share."""


class AllValues:
    """A fit's answers about all the data, as `interval` estimates them.

    As there, the values above an upper cutoff are left out.
    """

    def __init__(self, fit: Fit) -> None:
        window, xmax = fit.window, None
        if outside_counts(fit.data, window)[1]:
            xmax = window.xmax if window.bins else window.value_range[1]
        self.fit, self._evidence = fit, evidence_of(fit.data, fit, xmax)
        self._share = self._evidence.share
        n = self._evidence.whole.n
        self.which, self._only = f"all {n:,} values", ""
        if xmax is not None:
            self.which = f"only the {n:,} values up to {number(xmax, 6)}"
            self._only = f"(of {self.which})"

    def percentile(self, share: float) -> float:
        """Return the least value that has this share of the values at or below it."""
        if 1 - share < self._share:
            return float(self.fit.distribution.isf((1 - share) / self._share))
        return float(self._counted(np.array([1 - share]))[0])

    def draw(self, n: int, seed: int) -> Floats:
        """Return independent draws, which below the cutoff are drawn from the data."""
        chances = np.random.default_rng(seed).random(n)
        fitted = self.fit.distribution.rvs(n, seed + 1)
        return np.where(chances < self._share, fitted, self._counted(chances))

    def mean_and_sd(self) -> tuple[float, float] | None:
        """Return None if bins or censoring below the cutoff leave them unknown."""
        member, whole = self.fit.distribution, self._evidence.whole
        if not self._evidence.below or math.isinf(member.mean):
            return member.mean, member.sd
        if (between := moments_of(whole, self._evidence.below, member.mean)) is None:
            return None
        # The variance is that between the counted values and the tail's mean, plus the tail's own.
        return between.mean, math.hypot(between.sd, math.sqrt(self._share) * member.sd)

    def as_code(self, tool: str) -> str:
        """Return what `Fit.as_code` does, but about all the values."""
        return code_for(self.fit.distribution, tool, self.scope)

    def sheet(self) -> Sheet:
        """Return the cells that `as_code("excel")` writes."""
        return sheet_for(self.fit.distribution, self.scope)

    @lazy
    def scope(self) -> Scope:
        if not self._evidence.below:
            return Scope(f"It describes {self.which}." * bool(self._only), self._only)
        sentence = (
            f"This describes {self.which}. The fit speaks for the top "
            f"{number(100 * self._share, 3)}%, from the cutoff up. Below that the data are counted."
        )
        return Scope(sentence, self._only, self._table())

    def _counted(self, chances: Floats) -> Floats:
        """Return the values below the cutoff that these shares of the data pass."""
        levels = self._evidence.whole.turnbull.level_passed_by(chances)
        levels = np.minimum(levels, self.fit.window.xmin)
        # Inside a bin a level is interpolated, but a count must stay a whole number.
        return np.ceil(levels - 0.5) + 0.0 if self.fit.family.whole_numbers else levels

    def _table(self) -> Lookup:
        whole, below = self._evidence.whole, self._evidence.below
        passed = np.cumsum(whole.counts)
        counted = passed <= below + SUMMING_ERROR
        if whole.entries.is_point.all() and counted.sum() <= _STEPS:
            accuracy = "Each counted value has its row."
            return Lookup(whole.values[counted], passed[counted] / whole.total, accuracy)
        top = below / self._evidence.total
        shares = np.append(np.arange(1, math.ceil(_STEPS * top - 1e-6)) / _STEPS, top)
        values = self._counted(1 - shares)
        last = np.append(np.diff(values) > 0, True)
        accuracy = f"The counted values are listed in steps of {1 / _STEPS} in their share."
        return Lookup(values[last], shares[last], accuracy)
