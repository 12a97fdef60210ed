"""The KS distances of many data sets from one fit, without sorting them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surrogate_core.fitting.float_cells import FloatCells
from surrogate_core.kernels.tables.widest_gaps import widest_gaps
from surrogate_core.runtime import Floats

_MOST_CELLS = 2**14
"""With at most this many cells, their counts stay in the processor's cache."""


@dataclass(frozen=True)
class CountedKS:
    cdf: Callable[[Floats], Floats]
    origin: float
    first: int
    shift: int
    shares: Floats

    @classmethod
    def of(
        cls, cdf: Callable[[Floats], Floats], ppf: Callable[[Floats], Floats], n: int
    ) -> "CountedKS | None":
        """The table for samples of n values; None if floats cannot hold the range."""
        outer = 0.2 / math.sqrt(n)  # A KS distance is seldom so small.
        low, middle, high = ppf(np.array([outer, 0.5, 1 - outer])).tolist()
        if not (cells := FloatCells.between(low, middle, high, min(n, _MOST_CELLS))):
            return None
        shares = np.concatenate([[0.0], cdf(cells.inner_edges), [1.0]])
        return cls(cdf, cells.origin, cells.first, cells.shift, shares)

    def __call__(self, rows: Floats) -> Floats:
        x, ranks, starts = widest_gaps(rows, self.origin, self.first, self.shift, self.shares)
        if not starts.size:
            return self(np.sort(rows, axis=1))
        n = rows.shape[1]
        return np.maximum.reduceat(np.abs(self.cdf(x) - (ranks + 0.5) / n) + 0.5 / n, starts)
