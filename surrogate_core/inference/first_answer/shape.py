"""What can be said of the data's shape: its humps, its tail, and how it departs from a bell."""

import math
from itertools import pairwise, starmap

import numpy as np
from scipy.special import betainc

from surrogate_core.data import Observations, Window
from surrogate_core.fitting import Fit
from surrogate_core.runtime import Floats

_HUMP_LEVEL = 0.05
"""For each side of a valley. It is shared among all the valleys that are tried (Bonferroni)."""
_RIPPLE = 0.9
"""In the data's own density, a valley with this share of a peak's values is a mere ripple."""
_POINTS = 400
_SLIGHT = 0.3
_WIDE = 10.0
_EXCESS_SPREAD = 1.2
"""The SD of the excesses over their mean is 1 for an exponential tail, and more for a heavier."""


def find_humps(fit: Fit, time: float = 1.0) -> tuple[float, ...]:
    """Where the values pile up, if they do so in several places with valleys between them.

    A fitted mixture proposes two peaks, and a kernel density estimate any more than two. Each
    value counts as 1/`time`.
    """
    window, fit = fit.window, fit.moving
    if window.intervals and not window.intervals.binned:
        return ()
    unheaped = _CountBelow(window, _without_heaps(window) / time)
    # The search takes each count for a number of values, and would find a hump in a heavy row.
    if not window.is_weighted and len(many := _humps(*_smoothed(unheaped), unheaped, _RIPPLE)) > 2:
        return many
    if not fit.family.parts:
        return ()
    levels = fit.distribution.ppf(np.linspace(0, 1, _POINTS)[1:-1])
    x = np.union1d(levels, np.linspace(levels[0], levels[-1], _POINTS))
    x = np.unique(x.round()) if fit.family.whole_numbers else x
    return _humps(x, fit.distribution.pdf(x), _CountBelow(fit.window, fit.window.counts / time))


def _without_heaps(window: Window) -> Floats:
    """The counts, each at most one more than that of the fuller cell beside it.

    Heaps, repeated rows and the teeth of a hidden grid would otherwise pass for humps.
    """
    (low, high), counts = window.bounds, window.counts
    touch = low[1:] - high[:-1] < np.minimum(high[1:] - low[1:], high[:-1] - low[:-1]) / 2
    beside = np.maximum(np.append(0, counts[:-1] * touch), np.append(counts[1:] * touch, 0))
    return np.asarray(np.minimum(counts, beside + 1))


class _CountBelow:
    """How many values lie below a level. A rounded value is spread evenly over its cell."""

    def __init__(self, window: Window, counts: Floats) -> None:
        low, high = (np.where(np.isfinite(end), end, window.middles) for end in window.bounds)
        self.levels = np.column_stack([low, high]).ravel()
        if window.grid is None:  # Ties may hide a grid, and the gaps in that are no valleys.
            self.levels[1:-1] = np.repeat(window.values[1:] / 2 + window.values[:-1] / 2, 2)
        self.counts = np.repeat(np.append(0, np.cumsum(counts)), 2)[1:-1]

    def __call__(self, levels: Floats) -> Floats:
        return np.asarray(np.interp(levels, self.levels, self.counts))


def _smoothed(below: _CountBelow) -> tuple[Floats, Floats]:
    """Points and a kernel density at them, at a quarter of Silverman's bandwidth.

    His rule is for one hump, and would smear several together. Spare peaks are pruned afterwards.
    """
    n = below.counts[-1]
    shares = np.array([0.005, 0.25, 0.75, 0.995])
    low, lower, upper, high = np.interp(n * shares, below.counts, below.levels)
    bandwidth = 0.9 * (upper - lower) / 1.34 * n**-0.2 / 4
    edges, step = np.linspace(low - 3 * bandwidth, high + 3 * bandwidth, _POINTS, retstep=True)
    offsets = np.subtract.outer(edges, edges[1:] - step / 2) / max(bandwidth, step, 1e-300)
    return edges, np.exp(-0.5 * offsets**2) @ np.diff(below(edges))


def _humps(x: Floats, density: Floats, below: _CountBelow, share: float = 1.0) -> tuple[float, ...]:
    """The peaks of a density that the data part by valleys, or none if only one is left.

    Under a density with one peak, no stretch expects less than one as wide on each side of it.
    """

    def chance(left: int, right: int) -> float:
        """Of so few values in the valley, if it expected `share` of one of the peaks'."""
        valley, peaks = x[left + density[left:right].argmin()], x[[left, right]]
        reach = np.outer([-0.5, 0.5], np.abs(peaks - valley))
        high, low = (np.ptp(below(at + reach), axis=0) for at in (peaks, valley))
        return float(np.nan_to_num(betainc(high, low + 1, 1 / (1 + share)), nan=1.0).max())

    rises = np.diff(density, prepend=0, append=0) > 0
    peaks = np.flatnonzero(rises[:-1] & ~rises[1:]).tolist()
    level = _HUMP_LEVEL / max(len(peaks) - 1, 1)
    while len(peaks) > 1:
        chances = list(starmap(chance, pairwise(peaks)))
        if chances[weakest := int(np.argmax(chances))] < level:
            return tuple(x[peaks].tolist())
        peaks.remove(min(peaks[weakest : weakest + 2], key=density.__getitem__))
    return ()


def has_heavy_tail(sample: Observations, lower: bool = False) -> bool:
    """Whether the values reach far beyond their median, and thin out slower than exponentially."""
    values, counts = sample.tally
    if lower:
        values, counts = -values[::-1], counts[::-1]
    values, counts = values[values > 0], counts[values > 0].astype(np.float64)
    if values.size < 3:
        return False
    middle, quartile = np.searchsorted(np.cumsum(counts), np.array([0.5, 0.75]) * counts.sum())
    excess, times = (values[quartile + 1 :] - values[quartile]) / values[-1], counts[quartile + 1 :]
    if values[-1] < _WIDE * values[middle] or excess.size < 2:
        return False
    mean = np.average(excess, weights=times)
    spread = math.sqrt(np.average((excess - mean) ** 2, weights=times))
    return bool(spread > _EXCESS_SPREAD * mean)


def departure_from_a_bell(sample: Observations, time: float = 1.0) -> str:
    """Such as "skewed to the right"; empty if skewness and kurtosis are within chance."""
    values, counts = sample.tally
    if sample.intervals and not sample.intervals.binned:
        return ""
    z = (values - np.average(values, weights=counts)) / np.ptp(values)
    second, third, fourth = (np.average(z**power, weights=counts) for power in (2, 3, 4))
    skewness, kurtosis = third / second**1.5, fourth / second**2 - 3
    # In standard errors. Skew alone brings about 1.5 times its square in kurtosis, as in a gamma.
    lean = skewness / math.sqrt(6 * time / sample.size)
    weight = (kurtosis - 1.5 * skewness**2 * (kurtosis > 0)) / math.sqrt(24 * time / sample.size)
    if max(abs(lean), abs(weight) * (weight * kurtosis > 0)) < 2:
        return ""
    degree = "slightly " if max(abs(skewness), abs(kurtosis)) < _SLIGHT else ""
    if (weight > 2 * abs(lean) and abs(skewness) < 1) or (abs(lean) < 2 and weight > 0):
        return f"{degree}heavy-tailed"
    if kurtosis < 0 and weight < -abs(lean):
        return f"{degree}flatter than a bell, with short tails"
    return f"{degree}skewed to the {'right' if skewness > 0 else 'left'}"
