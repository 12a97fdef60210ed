"""Data sets beside their fits, for statistics to be computed from. The data are a batch of one."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Window
from surrogate_core.fitting.references import UNIT_RATE, Comparison, Reference, Refit, reference_for
from surrogate_core.fitting.results import Fit
from surrogate_core.fitting.tallies import KS, Tallies
from surrogate_core.kernels.exceedance.edf import cumulative_hazards, edf_statistics
from surrogate_core.kernels.exceedance.rows import Scratch, fit_tails, scratch
from surrogate_core.kernels.summaries import descriptive
from surrogate_core.runtime import Floats, Ints, lazy


@dataclass(frozen=True)
class Batch:
    """Data sets under one family, with summaries that are each computed once, when first needed."""

    tallies: Tallies
    begins: Ints
    xmins: Floats
    window: Window
    """The data's own tail, for its grid and its range."""
    reference: Reference | None
    """The fit that distances are measured from, or None if no distance is asked for."""
    seeds: Ints | None = None
    """One to a row, for a statistic that needs the values in random order."""

    @classmethod
    def above_cutoff(
        cls,
        tallies: Tallies,
        window: Window,
        reference: Reference | None,
        seeds: Ints | None = None,
    ) -> "Batch":
        """Rows that are all tail, in the range of `window`."""
        begins, xmins = np.zeros_like(tallies.ends), np.full(tallies.ends.size, window.xmin)
        return cls(tallies, begins, xmins, window, reference, seeds)

    @lazy
    def _measured(self) -> Comparison | Floats:
        assert self.reference is not None
        return self.reference.compare(self.tallies, self.window, self.xmins)

    @lazy
    def _comparison(self) -> Comparison:
        assert isinstance(self._measured, Comparison)
        return self._measured

    @lazy
    def _scratch(self) -> Scratch:
        return scratch(self._comparison.rows)

    @lazy
    def fits(self) -> Floats:
        exceedance, rows, cuts, refit, _ = self._comparison
        each_row = np.arange(self.begins.size)
        return self._masked(
            fit_tails(exceedance, rows, self._scratch, each_row, self.begins, cuts, refit)
        )

    @property
    def ks(self) -> Floats:
        if self.tallies.singles and self.reference and (shortcut := self.reference.counted_ks):
            return shortcut(self.tallies.values)
        return self.fits[:, KS] if isinstance(self._measured, Comparison) else self._measured[:, -1]

    @lazy
    def edf(self) -> Floats:
        return self._edf(every=True)

    @lazy
    def quick_edf(self) -> Floats:
        """`edf` without Zhang's K and C, which take most of the time."""
        return self.edf if "edf" in vars(self) else self._edf(every=False)

    def _edf(self, every: bool) -> Floats:
        if not isinstance(self._measured, Comparison):
            return self._measured
        exceedance, rows, cuts, refit, _ = self._comparison
        low, high = rows.low, rows.high
        if exceedance is not UNIT_RATE:
            fits = (
                self.fits
                if refit
                else np.array([[exceedance.rate, exceedance.curvature, exceedance.top]])
            )
            low, high = cumulative_hazards(exceedance, rows, self.begins, cuts, fits)
            low[np.isnan(fits[:, 0]) & np.ones(len(low), bool)] = np.nan
        return self._masked(edf_statistics(low, high, rows.counts, self.begins, rows.ends, every))

    def _masked(self, results: Floats) -> Floats:
        if self._comparison.failed is not None:
            results[self._comparison.failed] = np.nan
        return results

    @property
    def spans(self) -> tuple[Floats, Ints, Ints]:
        """The arguments, after the values, of every descriptive kernel."""
        return self.tallies.counts, self.begins, self.tallies.ends

    @lazy
    def logarithms(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(self.tallies.values)

    @lazy
    def moments(self) -> Floats:
        return descriptive.moments(self.tallies.values, *self.spans)

    @lazy
    def log_moments(self) -> Floats:
        return descriptive.moments(self.logarithms, *self.spans)

    @property
    def sizes(self) -> Floats:
        return self.moments[:, descriptive.SIZE].copy()

    def expanded(self, row: int) -> Floats:
        span = slice(self.begins[row], self.tallies.ends[row])
        counts = self.tallies.counts[row, span].astype(np.int64)
        return np.repeat(self.tallies.values[row, span], counts)


def batch_of(fit: Fit) -> Batch:
    """The observed data and their fit, as a batch of one row."""
    data = Tallies.of_window(fit.window)
    return Batch.above_cutoff(data, fit.window, reference_for(fit, Refit.NONE))
