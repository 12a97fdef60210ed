"""One test inside a study of rejection rates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from surrogate_core.data import Window
from surrogate_core.families import Family
from surrogate_core.fitting import fit_alike
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    Statistic,
    StatisticLike,
    blind_spot_of,
    checked_surrogate_count,
    direction_of,
    get_statistic,
    mixing_of,
    pvalues,
    simulate_nulls,
)
from surrogate_core.runtime import (
    Computation,
    Flags,
    InputError,
    Ints,
    Progress,
    child_seed,
    in_turn,
    lazy,
    significance_level,
)


@dataclass(frozen=True)
class Trial:
    """A test to be repeated on many tails, each with its cutoff fixed. It can be pickled."""

    family: Family
    statistics: tuple[StatisticLike, ...]
    scheme: Scheme
    n_surrogates: int
    alpha: float
    alternative: str | None
    for_a_verdict: bool = True
    """False for a study of the family's own surrogates, whatever they hide."""

    def __post_init__(self) -> None:
        count, alpha = checked_surrogate_count(self.n_surrogates), significance_level(self.alpha)
        directions = [[direction_of(statistic, self.alternative)] for statistic in self.resolved]
        neediest = max(directions, key=partial(pvalues.fewest_surrogates, alpha), default=[])
        pvalues.check_level_is_reachable(count, alpha, neediest)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "resolved"}

    @lazy
    def resolved(self) -> list[Statistic]:
        return [get_statistic(statistic) for statistic in self.statistics]

    def count(
        self,
        samples: Iterable[tuple[Window, int] | tuple[Window, int, list[Window]]],
        n_samples: int,
    ) -> Computation[Ints]:
        """The sum of the `outcomes` of some samples, each given with its seed."""
        found = yield from in_turn((self.outcomes(*each) for each in samples), [1] * n_samples)
        yield Progress(1.0)
        return np.asarray(np.sum(found, axis=0))

    def outcomes(
        self, window: Window, seed: int, subsets: Sequence[Window] = ()
    ) -> Computation[Flags]:
        """Two rows: whether each statistic rejects, and whether it passes but cannot tell.

        Ties are broken at random, so a rate is not biased low. A tail that cannot be fitted, such
        as a constant subsample, rejects nothing. Values from a series come with their `subsets`.
        """
        rejected, blind = found = np.zeros((2, len(self.resolved)), bool)
        if window.values.size < 2:
            return found
        try:
            hypothesis = Hypothesis(
                fit_alike(window, self.family), for_a_verdict=self.for_a_verdict, subsets=subsets
            )
            if len(subsets) > 1:
                hypothesis.fits_of_subsets()
        except InputError:
            return found
        nulls = yield from simulate_nulls(
            hypothesis, self.resolved, self.scheme, self.n_surrogates, seed
        )
        for place, statistic in enumerate(self.resolved):
            if statistic.name in nulls.values:
                observed, null = nulls.observed[statistic.name], nulls.values[statistic.name]
                if statistic.name in nulls.fixes:
                    null.fill(observed)
                direction, luck = direction_of(statistic, self.alternative), child_seed(seed, 4)
                p = pvalues.pvalue_breaking_ties(observed, null, direction, luck)
                rejected[place] = pvalues.rejects(p, self.alpha)
        if self.for_a_verdict and blind_spot_of(nulls, mixing_of(nulls, list(nulls.values))):
            blind[:] = ~rejected
        return found
