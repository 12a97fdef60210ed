"""Which of several families fits the same tail better. The best of them may still be wrong."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from surrogate_core.fitting import Fit, fit_alike
from surrogate_core.inference.nulls import Hypothesis, simulate_seeded
from surrogate_core.inference.pvalues import fewest_surrogates, pvalue, rejects
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    part,
    root_seed,
    significance_level,
)

_SAME = 1e-7
"""Log-likelihoods per value that differ by less are those of one and the same distribution."""
_SAME_CURVE = 1e-4
"""Two searches for one distribution, as a formula's and a named family's, agree this closely."""
_NESTED_SURROGATES = 199


@dataclass(frozen=True)
class PairComparison:
    first: Fit
    second: Fit
    log_ratio: float
    """First minus second; NaN if they cannot be compared."""
    pvalue: float
    outcome: Literal["better", "worse", "cannot tell apart", "not comparable"]
    """How the first stands to the second."""
    test: str


def aic(fit: Fit) -> float:
    return 2 * fit.n_parameters - 2 * fit.log_likelihood


def comparable(first: Fit, second: Fit) -> bool:
    """A density cannot be set beside a probability, nor one tail beside another."""
    a, b = first.tail, second.tail
    return (a.grid, a.n, a.values[0], a.values[-1]) == (b.grid, b.n, b.values[0], b.values[-1])


def is_nested(smaller: Fit, larger: Fit) -> bool:
    """With no cutoff, a family that starts at the smallest value holds none that starts at 0."""
    a, b = smaller.tail, larger.tail
    cut = not a.start == b.start == "support"
    return (not cut or a.xmin == b.xmin) and larger.family.contains(smaller.family, cut)


def compare(fits: Sequence[Fit], alpha: float, rng: Any) -> Computation[list[PairComparison]]:
    """Every pair of fits, by a likelihood-ratio test at level `alpha`."""
    alpha, seed = significance_level(alpha), root_seed(rng)
    pairs, results = list(itertools.combinations(fits, 2)), []
    for done, (first, second) in enumerate(pairs):
        steps = _compare_pair(first, second, alpha, seed)
        results.append((yield from part(steps, done / len(pairs), (done + 1) / len(pairs))))
    return results


def _compare_pair(first: Fit, second: Fit, alpha: float, seed: int) -> Computation[PairComparison]:
    if not comparable(first, second):
        reason = "one has a density and the other probabilities, or their cells differ"
        return PairComparison(first, second, math.nan, math.nan, "not comparable", reason)
    tail = first.tail
    first_masses, second_masses = (
        fit.distribution.log_mass(tail.values, tail.grid) for fit in (first, second)
    )
    differences = first_masses - second_masses
    log_ratio = float((tail.counts * differences).sum())
    if np.abs(differences).max() < _SAME_CURVE:
        p, test = 1.0, "the two fits are the same distribution"
    elif is_nested(second, first):
        p, test = (yield from _nested(second, first, alpha, seed)), "nested, by surrogates"
    elif is_nested(first, second):
        p, test = (yield from _nested(first, second, alpha, seed)), "nested, by surrogates"
    else:
        p, test = _vuong(differences, tail.counts), "Vuong's"
    if not rejects(p, alpha):
        return PairComparison(first, second, log_ratio, p, "cannot tell apart", test)
    return PairComparison(first, second, log_ratio, p, "better" if log_ratio > 0 else "worse", test)


def _vuong(differences: Floats, counts: Floats) -> float:
    """Two-sided, from the normal limit of the summed pointwise log-likelihood ratios."""
    total = float((counts * differences).sum())
    scatter = float((counts * (differences - total / counts.sum()) ** 2).sum())
    return max(math.erfc(abs(total) / math.sqrt(2 * scatter)), 1e-300) if scatter else 1.0


def _nested(smaller: Fit, larger: Fit, alpha: float, seed: int) -> Computation[float]:
    """The larger family's gain, ranked among its gains on constrained surrogates of the smaller.

    The smaller family often lies on the larger's edge, where χ² does not hold; this needs no limit.
    """

    def gain(values: Floats) -> float:
        tail = smaller.tail.holding(values)
        try:
            fits = [fit_alike(tail, fit.family) for fit in (larger, smaller)]
        except InputError:
            return math.nan
        difference = fits[0].log_likelihood - fits[1].log_likelihood
        return difference if difference > _SAME else 0.0

    statistic = get_statistic(gain)
    count = max(_NESTED_SURROGATES, 4 * fewest_surrogates(alpha, ["greater"]))
    nulls = yield from simulate_seeded(Hypothesis(smaller), [statistic], Scheme(), count, seed)
    return pvalue(nulls.observed[statistic.name], nulls.values[statistic.name], "greater")
