"""Giving each surrogate the chance that the data had to pick a flattering cutoff."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data import Resolution, Sample
from surrogate_core.families import Family
from surrogate_core.fitting import Batch, Candidates, Cutoff, Fit, SearchRule, Tallies
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import Floats, InputError, Ints
from surrogate_core.sampling import BATCH_VALUES


def is_foreign(searcher: Family, tested: Family) -> bool:
    """Whether a tail can suit the searching family and still be far from the tested one.

    The hypothesis says nothing of the values below the data's cutoff. A surrogate whose search
    ended among them would misfit the tested family for that reason alone, and so excuse any misfit
    in the data. Its distances are measured from the data's cutoff instead.
    """
    return searcher != tested and not tested.contains(searcher)


@dataclass(frozen=True)
class RepeatedSearch:
    """A surrogate tail goes on top of the data's own lower values, and the whole is searched."""

    rule: SearchRule
    fit: Fit
    body: Floats
    body_counts: Floats
    origin: float

    @classmethod
    def of(
        cls, sample: Sample, fit: Fit, cutoff: Cutoff, xmax: float | None, resolution: Resolution
    ) -> "RepeatedSearch":
        candidates = Candidates.of(sample, cutoff.family, cutoff.min_tail, xmax, resolution)
        rule, searcher = candidates.rule, cutoff.family.in_prose
        if rule.grid not in (None, fit.tail.grid):
            raise InputError(
                f"The cutoff was chosen under the {searcher} on {rule.grid.describe()}, which "
                f"{fit.family.in_prose} surrogates are not. Type the cutoff in, or choose "
                "it under this family."
            )
        candidates.check_repeatable()
        # The tested family must be defined above whichever cutoff a surrogate picks.
        start = np.searchsorted(candidates.cutoffs, fit.family.coordinate.floor, side="right")
        body = slice(start, np.searchsorted(candidates.values, fit.tail.xmin))
        origin = min(float(candidates.cutoffs[start]), fit.tail.xmin)
        return cls(rule, fit, candidates.values[body], candidates.counts[body], origin)

    @property
    def rows_at_once(self) -> int:
        if not self.rule.law(self.origin).fits_from_sums:
            return 1
        return max(1, BATCH_VALUES // (self.body.size + self.fit.tail.values.size))

    def measure(
        self, statistics: Sequence[Statistic], sorted_tails: Floats, seeds: Ints | None
    ) -> list[Floats]:
        """Each statistic of the tail that the search picks for each surrogate."""
        tallies = Tallies.of_sorted(sorted_tails, self.body, self.body_counts)
        begins, tail = self.rule.search(tallies, self.origin)[0], self.fit.tail
        xmins = self.rule.cutoffs(tallies.values[np.arange(begins.size), begins])
        picked = Batch(tallies, begins, xmins, self.fit.family, tail, self.origin, None, seeds)
        if not is_foreign(self.rule.family, self.fit.family):
            return [statistic.measure(picked) for statistic in statistics]
        raised = replace(
            picked,
            begins=np.maximum(begins, self.body.size),
            xmins=np.where(begins <= self.body.size, tail.xmin, xmins),
        )
        return [
            statistic.measure(raised) * (raised.sizes / tail.n) ** statistic.length_power
            if statistic.goodness_of_fit
            else statistic.measure(picked)
            for statistic in statistics
        ]
