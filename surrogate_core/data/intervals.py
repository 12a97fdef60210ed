"""Bins and censored values, as rows of a lower and an upper end."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from surrogate_core.runtime import Flags, Floats, Ints, lazy


@dataclass(frozen=True, eq=False)
class Intervals:
    """Rows from `low` to `high`: equal ends for a value that was seen, and infinite if open."""

    low: Floats
    high: Floats
    bin_edges: tuple[float, ...] = ()
    """From -∞ to ∞, if every row is one of these bins."""

    @classmethod
    def of_bins(cls, edges: Floats | tuple[float, ...]) -> "Intervals":
        """A row for each bin, with an open one beyond each finite end."""
        ends = np.unique(np.concatenate([[-np.inf], edges, [np.inf]]))
        return cls(ends[:-1], ends[1:], tuple(ends.tolist()))

    @classmethod
    def joined(cls, *parts: "Intervals") -> "Intervals":
        """The rows of all parts, in order. They stay binned if the parts share their bins."""
        low, high = np.concatenate([(each.low, each.high) for each in parts], axis=1)
        shared = all(each.bin_edges == parts[0].bin_edges for each in parts)
        return cls(low, high, parts[0].bin_edges if shared else ())

    @property
    def binned(self) -> bool:
        return bool(self.bin_edges)

    @lazy
    def is_point(self) -> Flags:
        return np.asarray(self.low == self.high)

    @lazy
    def values(self) -> Floats:
        """A number to show each row by: its middle, or its limit if open. Rows may share one."""
        low, high = self.low, self.high
        with np.errstate(invalid="ignore"):
            middles = np.where(np.isinf(high) | self.is_point, low, low / 2 + high / 2)
        return np.where(np.isinf(low), high, middles)

    def taking(self, rows: Ints | Flags | slice | int) -> "Intervals":
        return replace(self, low=self.low[rows], high=self.high[rows])

    def tallied(self, counts: Floats) -> tuple["Intervals", Floats]:
        """The distinct rows and their total counts, in ascending order of `values`.

        Among rows with one value, "below it" comes first, then the value itself, then the others.
        """
        point = self.is_point
        points, of_points = np.unique(self.low[point], return_inverse=True)
        wide, of_wide = np.unique(self._keys[~point], return_inverse=True)
        totals = np.append(
            np.bincount(of_points, counts[point]), np.bincount(of_wide, counts[~point])
        ).astype(np.float64)
        rows = replace(self, low=np.append(points, wide.real), high=np.append(points, wide.imag))
        order = np.lexsort((np.isfinite(rows.low), rows.values))
        return rows.taking(order), totals[order]

    def places_in(self, table: "Intervals") -> Ints:
        """Each row's index among the distinct rows of `table`, or -1 if it is not there."""
        if table.low.size == 0:
            return np.full(self.low.shape, -1)
        order = np.argsort(table._keys)
        found = order[np.minimum(np.searchsorted(table._keys[order], self._keys), order.size - 1)]
        return np.where(table._keys[found] == self._keys, found, -1)

    @property
    def _keys(self) -> NDArray[np.complex128]:
        """Each row as one number. NumPy orders complex numbers by one part and then the other."""
        return np.stack([self.low, self.high], axis=-1).view(np.complex128)[..., 0]
