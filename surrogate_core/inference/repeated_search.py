"""Giving each surrogate the chance that the data had to pick a flattering cutoff."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Resolution, Sample
from surrogate_core.families import Family, is_subfamily
from surrogate_core.fitting import (
    Batch,
    ByKernels,
    Candidates,
    Cutoff,
    Fit,
    SearchRule,
    Tallies,
    is_quick_to_search,
    lowest_cutoff,
)
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import Floats, Ints
from surrogate_core.sampling import BATCH_VALUES


def is_repeated(cutoff: Cutoff, tested: Family, bounded: bool) -> bool:
    """Whether a test repeats this search on its surrogates; else it climbs a ladder of cutoffs.

    The tested family must contain the searching one. If not, a surrogate's search could end among
    the data's lower values, misfit for that reason alone, and so excuse any misfit in the data.
    """
    if tested.compiled_member() is None or not is_quick_to_search(cutoff.family, bounded):
        return False
    return cutoff.family == tested or is_subfamily(cutoff.family, tested)


@dataclass(frozen=True)
class RepeatedSearch:
    """A surrogate tail goes on top of the data's own lower values, and the whole is searched."""

    rule: SearchRule
    fit: Fit
    body: Floats
    body_counts: Floats
    reference: ByKernels

    @classmethod
    def of(
        cls, sample: Sample, fit: Fit, cutoff: Cutoff, xmax: float | None, resolution: Resolution
    ) -> "RepeatedSearch":
        candidates = Candidates.of(sample, cutoff.family, cutoff.min_tail, xmax, resolution)
        if candidates.coarser and fit.window.xmin > candidates.below:
            candidates = candidates.coarser
        # The tested family must be defined above whichever cutoff a surrogate picks.
        start = np.searchsorted(candidates.cutoffs, lowest_cutoff(fit.family), side="right")
        body = slice(start, np.searchsorted(candidates.values, fit.window.value_range[0]))
        origin = min(float(candidates.cutoffs[start]), fit.window.xmin)
        member = fit.family.compiled_member(origin, fit.window.xmax)
        assert member is not None
        reference = ByKernels(member, refit=True)
        return cls(
            candidates.rule, fit, candidates.values[body], candidates.counts[body], reference
        )

    @property
    def rows_at_once(self) -> int:
        if not self.reference.member.fits_from_sums:
            return 1
        return max(1, BATCH_VALUES // (self.body.size + self.fit.window.values.size))

    def measure(
        self, statistics: Sequence[Statistic], sorted_tails: Floats, seeds: Ints | None
    ) -> list[Floats]:
        """Each statistic of the tail that the search picks for each surrogate."""
        tallies = Tallies.of_sorted(sorted_tails, self.body, self.body_counts)
        begins = self.rule.search(tallies, self.reference.member.xmin)[0]
        xmins = self.rule.cutoffs(tallies.values[np.arange(begins.size), begins])
        picked = Batch(tallies, begins, xmins, self.fit.window, self.reference, seeds)
        return [statistic.measure(picked) for statistic in statistics]
