"""What the data say by themselves, with no family: counts, and ranges from their order."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from surrogate_core.data import Window, size_at
from surrogate_core.inference import caveats
from surrogate_core.inference.intervals.quantities import Misses, Possible, Quantity
from surrogate_core.runtime import Caveat, Floats, lazy

_CONTRADICTED = 0.025


@dataclass(frozen=True)
class Record:
    """An estimate takes rounded values as they were recorded. A range lets each fill its cell."""

    whole: Window
    """All the values."""
    possible: Possible
    masses: tuple[float, ...] = ()
    """Values that, like counts, are the truth itself and do not stand for their cells."""

    @lazy
    def _ends(self) -> tuple[Floats, Floats]:
        whole = self.whole
        exact = self.possible.whole_numbers | np.isin(whole.values, self.masses)
        ends = np.where(exact & whole.entries.is_point, whole.values, whole.uncut_bounds)
        low, high = np.clip(ends, self.possible.least, self.possible.most)
        return low, high

    @lazy
    def _recorded(self) -> tuple[Floats, Floats]:
        low, high = np.where(self.whole.entries.is_point, self.whole.values, self._ends)
        return low, high

    def extreme(self, upper: bool) -> tuple[float, float]:
        """The outermost value and the outer end of its cell. An open bin ends where it begins."""
        found = np.array([self._recorded, self._ends])[..., -upper]
        value, edge = np.where(np.isinf(found[:, +upper]), found[:, 1 - upper], found[:, +upper])
        return float(value), float(edge)

    def unplaced(self, upper: bool) -> float:
        """The share of the values that lie in an open bin at one end."""
        return float(self.whole.counts[np.isinf(self._ends[upper])].sum() / self.whole.total)

    def outermost_share(self, upper: bool) -> float:
        """The share that one value at that end stands for."""
        return float(self.whole.counts[-upper] / self.whole.frequencies[-upper] / self.whole.total)

    def ranked(self, rank: float, side: int, n: float) -> float:
        """The lower (0) or upper (1) end of the value of that rank among n, from 1 at the least.

        Weighted values may fill a rank's share between them, and the outer one is then taken.
        """
        passed = np.cumsum(self.whole.counts) * (n / self.whole.total)
        place = passed.searchsorted(rank) if side else passed.searchsorted(rank - 1, "right")
        return float(self._ends[side][min(int(place), passed.size - 1)])

    def end(self, quantity: Quantity, miss: float, side: int) -> float | None:
        """The nearest value that the truth lies beyond with at most the chance `miss`, if any."""
        n = max(int(size_at(self.whole, self.quantile(1 - quantity.chance))), 1)

        def misses(rank: int) -> bool:
            """The share below the value of a rank has a beta distribution."""
            a, b = float(rank), float(n + 1 - rank)
            if quantity.kind == "largest_of":
                under = math.exp(special.betaln(a + quantity.number, b) - special.betaln(a, b))
            else:
                under = float(special.betainc(b, a, quantity.chance))
            return (1 - under if side else under) > miss

        outer, inner = (n, 0) if side else (1, n + 1)
        if misses(outer):
            return None
        while abs(outer - inner) > 1:
            middle = (outer + inner) // 2
            outer, inner = (outer, middle) if misses(middle) else (middle, inner)
        found = self.ranked(outer, side, n)
        return found if math.isfinite(found) else None

    def quantile(self, share: float) -> float:
        """Between neighbouring values, or inside a bin, by interpolation."""
        (low, high), passed = self._recorded, np.cumsum(self.whole.counts)
        place = min(int(passed.searchsorted(share * self.whole.total)), passed.size - 1)
        if self.possible.whole_numbers and low[place] == high[place]:
            return float(low[place])
        inset = np.where(low == high, self.whole.counts / self.whole.frequencies / 2, 0.0)
        ranks = np.column_stack([passed - self.whole.counts + inset, passed - inset]).ravel()
        ends = np.column_stack([low, high]).ravel()
        known = np.isfinite(ends)
        return float(np.interp(share * self.whole.total, ranks[known], ends[known]))

    def share_beyond(self, level: float, upper: bool) -> float:
        """The share above a level, or below it. A bin that the level cuts is shared out evenly."""
        low, high = self._recorded
        with np.errstate(all="ignore"):
            parts = (high - level if upper else level - low) / (high - low)
        parts = np.where(np.isinf(high if upper else low), 1, np.clip(np.nan_to_num(parts), 0, 1))
        return float(parts @ self.whole.counts / self.whole.total)

    def share_range(self, low: float, high: float, misses: Misses) -> tuple[float, float]:
        """Clopper and Pearson's interval for the chance to lie below `low` or above `high`."""
        n, least, most = self._binomial(low, high, *self.beyond(low, high))
        return (
            float(special.betaincinv(least, n - least + 1, misses[0])) if least else 0.0,
            float(special.betaincinv(most + 1, n - most, 1 - misses[1])) if most < n else 1.0,
        )

    def _binomial(self, low: float, high: float, *counts: float) -> tuple[float, ...]:
        """The trials, and the successes for each count, that values beyond two limits are worth.

        This is Korn and Graubard's (1998) way with a design effect.
        """
        n = size_at(self.whole, *filter(math.isfinite, (low, high)))
        return n, *(min(count * (n / self.whole.total), n) for count in counts)

    def beyond(self, low: float, high: float) -> tuple[float, float]:
        """The least and the most values that can lie below `low` or above `high`."""
        (starts, stops), counts = self._ends, self.whole.counts
        wide = starts < stops
        surely = (stops < low) | (starts > high) | wide & ((stops == low) | (starts == high))
        return float(counts[surely].sum()), float(counts[(starts < low) | (stops > high)].sum())

    def contradiction(self, quantity: Quantity, estimate: float) -> list[Caveat]:
        """A caveat if the data pass a level far more often, or less, than an answer implies."""
        if quantity.is_chance:
            (low, high), chance = quantity.limits, estimate
        elif quantity.kind in ("quantile", "once_in"):
            upper = quantity.chance <= 0.5
            low, high = (-math.inf, estimate) if upper else (estimate, math.inf)
            chance = min(quantity.chance, 1 - quantity.chance)
        else:
            return []
        least, most = self.beyond(low, high)
        if quantity.is_value:  # Ties with the answer may count either way.
            most += self.whole.counts[self.whole.values == estimate].sum()
        n, least, most = self._binomial(low, high, least, most)
        too_many = least > 0 and special.betainc(least, n - least + 1, chance) < _CONTRADICTED
        too_few = most < n and special.betaincc(most + 1, n - most, chance) < _CONTRADICTED
        if not (too_many or too_few):
            return []
        total, weighted = self.whole.total, self.whole.is_weighted
        count = (least if too_many else most) * (total / n)
        return [caveats.Contradiction(low, high, count, total, total * chance, weighted)]
