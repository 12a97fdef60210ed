"""Whether neighbouring values in the file resemble each other more than shuffled ones do."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Sample, Tail
from surrogate_core.inference.pvalues import pvalue
from surrogate_core.kernels.sampling.direct import shuffle_rows
from surrogate_core.runtime import Floats, child_seed
from surrogate_core.sampling import mid_ranks

_FEWEST_VALUES = 20
_MOST_VALUES = 20_000
_SHUFFLES = 399
_LEVEL = 0.01
_HARMLESS_CORRELATION = 0.05
_SORTED_SHARE = 0.8
"""Steps go up as often as down in any reversible series; this lopsided, the file was sorted."""


@dataclass(frozen=True)
class Dependence:
    correlation: float
    """The rank correlation of each value with the next."""
    pvalue: float

    @property
    def warning(self) -> str | None:
        if self.pvalue > _LEVEL or self.correlation < _HARMLESS_CORRELATION:
            return None
        return (
            f"Neighbouring values in the file resemble each other (rank correlation "
            f"{self.correlation:.2f}; p = {self.pvalue:.3f} against shuffles). The test assumes "
            "independent values, and dependence makes it rule out true families too often. If the "
            "order is time or place, keep only well-separated values, or distrust a narrow "
            "rejection."
        )


def check_dependence(sample: Sample, tail: Tail) -> Dependence | None:
    """None where the order says nothing: a table of counts, a sorted file, or very few values.

    The shuffles have a fixed seed, so that the same file always gets the same answer.
    """
    if sample.counts is not None or tail.n < _FEWEST_VALUES:
        return None
    values = tail.in_order(sample)
    steps = np.sign(np.diff(values))
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if max(rises, falls) >= _SORTED_SHARE * (rises + falls):
        return None
    ranks = mid_ranks(values[:_MOST_VALUES])
    ranks -= ranks.mean()
    if not ranks.any():
        return None
    ranks /= np.sqrt((ranks * ranks).sum())
    observed, null = _lag_product(ranks), np.empty(_SHUFFLES)
    for shuffle in range(_SHUFFLES):
        shuffle_rows(ranks.reshape(1, -1), child_seed(0, shuffle))
        null[shuffle] = _lag_product(ranks)
    return Dependence(observed, pvalue(observed, null, "greater"))


def _lag_product(ranks: Floats) -> float:
    return float(np.einsum("i,i", ranks[1:], ranks[:-1]))
