"""The means of many members of a family at once, as integrals of their survival functions."""

from collections.abc import Callable

import numpy as np

from surrogate_core.data import RealLine, Window, spread_of
from surrogate_core.runtime import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_OUTWARD = np.cumsum(0.25 * 1.6 ** np.arange(16))
_MOST_SUMMED = 2000


class MeanRule:
    """mean = m + ∫ S(x) dx above m - ∫ (1 - S(x)) dx below m, where m is the data's median."""

    def __init__(self, window: Window, whole_numbers: bool) -> None:
        bulk = window.quantiles(15)
        self._middle = middle = float(np.median(bulk))
        line = RealLine(window.xmin, window.xmax, middle, spread_of(bulk))
        inner = line.place(np.append(bulk, middle))
        inner = np.sort(inner[np.isfinite(inner)])
        outward = _OUTWARD * min(spread_of(inner), 1.0)
        t = np.unique(np.clip(np.r_[inner[0] - outward, inner, inner[-1] + outward], *line.reach))
        halves = np.diff(t)[:, None] / 2
        nodes = t[:-1, None] + halves * (1 + _NODES)
        self.points = line.restore(nodes.ravel())
        self._weights = (np.exp(line.log_slope(nodes)) * halves * _WEIGHTS).ravel()
        last = min(window.xmax, window.values[-1] + 30 * (window.values[-1] - middle + 1))
        if whole_numbers and last - window.xmin < _MOST_SUMMED:  # Else the steps hardly show.
            self._middle, self.points = round(middle), np.arange(window.xmin + 1, last + 0.1)
            self._weights = np.ones(self.points.size)

    def of(self, log_survival: Floats) -> Floats:
        """The mean for each row of log survival probabilities at `points`."""
        chances = np.where(self.points > self._middle, np.exp(log_survival), np.expm1(log_survival))
        return np.asarray(self._middle + chances @ self._weights)

    def of_members(self, log_survival: Callable[[float], Floats]) -> Floats:
        """The same means, from a function that is called at one point at a time to save memory."""
        total: Floats = np.array(float(self._middle))
        for point, weight in zip(self.points.tolist(), self._weights.tolist(), strict=True):
            total = total + weight * (np.exp if point > self._middle else np.expm1)(
                log_survival(point)
            )
        return total
