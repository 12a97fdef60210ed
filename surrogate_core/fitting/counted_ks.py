"""The KS distances of many data sets from one fit, without sorting them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surrogate_core.kernels.tables.widest_gaps import widest_gaps
from surrogate_core.runtime import Floats

_MOST_CELLS = 2**14
"""Their counts then stay in the processor's cache."""
_NEARLY_EVEN = 100.0
"""An origin this many ranges below the values makes their cells about equally wide."""


@dataclass(frozen=True)
class CountedKS:
    """Cells that widen geometrically from an origin, as the floats themselves do."""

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
        # This origin puts the median midway between the others in the logarithm.
        lean = (high - middle) - (middle - low)
        reach = _NEARLY_EVEN * (high - low)
        origin = low - (min((middle - low) / lean * (middle - low), reach) if lean > 0 else reach)
        if not -math.inf < origin < low < high < math.inf:
            return None
        start, stop = np.array([low - origin, high - origin]).view(np.int64).tolist()
        shift = ((stop - start) // min(n, _MOST_CELLS)).bit_length()
        numbers = np.arange(start >> shift, (stop >> shift) + 2)
        inner = cdf((numbers << shift).view(np.float64) + origin)
        return cls(cdf, origin, int(numbers[0]) - 1, shift, np.concatenate([[0.0], inner, [1.0]]))

    def __call__(self, rows: Floats) -> Floats:
        x, ranks, starts = widest_gaps(rows, self.origin, self.first, self.shift, self.shares)
        if not starts.size:
            return self(np.sort(rows, axis=1))
        n = rows.shape[1]
        return np.maximum.reduceat(np.abs(self.cdf(x) - (ranks + 0.5) / n) + 0.5 / n, starts)
