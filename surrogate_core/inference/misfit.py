"""Where a fit's misfit lies."""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from surrogate_core.data import Intervals
from surrogate_core.fitting import Fit
from surrogate_core.runtime import Floats

_MARKS = 24
_AS_TELLING = 0.7
"""An end of the data is simpler to speak of than a stretch inside, if it is nearly as telling."""


@dataclass(frozen=True)
class Departure:
    """The stretch of values whose count is least likely under a fit."""

    low: float
    high: float
    """Either is infinite if the stretch goes on to that end. For bins, these are edges."""
    observed: int
    expected: float


def largest_departure(fit: Fit) -> Departure:
    window, n = fit.window, fit.n
    ends = np.geomspace(0.5 / n, 0.5, _MARKS // 2)
    shares = np.concatenate([ends, 1 - ends, np.linspace(0, 1, _MARKS)[1:-1]])
    before = np.append(0, np.cumsum(window.counts))

    def stated(rows: Intervals) -> Floats:
        """The first and the last value in each row: its point, or the edges of its bin."""
        return np.where(rows.is_point, rows.low, window.bounds_of(rows))

    firsts, lasts = stated(window.entries)
    in_data = firsts[np.minimum(np.searchsorted(before, shares * n), window.values.size - 1)]
    marks = np.append(in_data, fit.distribution.ppf(shares))
    marks = marks[(marks > window.xmin) & (marks < window.xmax)]
    # A stretch that ended right at exact ties would be surprised by the ties alone.
    above = np.clip(np.searchsorted(window.values, marks), 1, window.values.size - 1)
    under, over = window.values[above - 1], window.values[above]
    tied = (window.counts > 1) & window.is_exact
    between = tied[above - 1] & tied[above] & (under < marks) & (marks <= over)
    marks = np.where(between, (under + over) / 2, marks)
    cells = window.recording.rows_of(marks).tallied(np.ones(marks.size))[0]
    starts = window.bounds_of(cells)[0]
    marks, starts = stated(cells)[0, starts > window.xmin], starts[starts > window.xmin]
    counts = np.concatenate([[0], before[np.searchsorted(firsts, marks)], [n]])
    beyond: Floats = np.concatenate([[1], fit.distribution.sf(starts), [0]])
    first, last = np.triu_indices(counts.size, 1)
    observed = counts[last] - counts[first]
    expected = np.clip(n * (beyond[first] - beyond[last]), 1e-12, n * (1 - 1e-12))
    surprise = rel_entr(observed, expected) + rel_entr(n - observed, n - expected)
    # An end has the same surprise as all the rest, and says more.
    surprise[np.minimum(observed, expected) > n / 2] = 0
    at_an_end = (first == 0) | (last == counts.size - 1)
    # Inside, a few ties can be a surprise that has no part in the misfit.
    surprise[~at_an_end & (np.abs(observed - expected) < fit.ks * n / 2)] = 0
    worst = int(np.argmax(np.where(at_an_end, surprise, _AS_TELLING * surprise)))
    bounds = np.concatenate([[-np.inf], marks, [np.inf]])
    low, high = float(bounds[first[worst]]), float(bounds[last[worst]])
    if observed[worst] > expected[worst] and np.isfinite(low):
        low = max(low, float(firsts[0]))
    if np.isfinite(low) and np.isfinite(high):
        high = float(stated(window.recording.cell_at(starts[last[worst] - 1], above=False))[1, 0])
    if observed[worst] > expected[worst] and lasts[-1] < high < np.inf:
        high = float(lasts[-1])
    return Departure(low, high, int(observed[worst]), float(expected[worst]))
