"""What can be said of the data's shape: its humps, its tail, and how it departs from a bell."""

import math

import numpy as np
from scipy.special import betainc

from surrogate_core.data import Sample
from surrogate_core.fitting import Fit

_HUMP_LEVEL = 0.05
"""For each side of the valley, and only of a mixture that has already won on its score."""
_POINTS = 400
_SLIGHT = 0.3
_WIDE = 10.0
_EXCESS_SPREAD = 1.2
"""The SD of the excesses over their mean is 1 for an exponential tail, and more for a heavier."""


def two_humps(fit: Fit) -> tuple[float, float] | None:
    """The peaks of a fitted mixture, if it has two and the data have a valley between them.

    Under a density with one peak, no stretch expects less than one as wide on each side of it.
    """
    fit = fit.moving
    window = fit.window
    if not fit.family.parts or (window.intervals and not window.intervals.binned):
        return None
    levels = fit.distribution.ppf(np.linspace(0, 1, _POINTS)[1:-1])
    x = np.union1d(levels, np.linspace(levels[0], levels[-1], _POINTS))
    x = np.unique(x.round()) if fit.family.whole_numbers else x
    density = fit.distribution.pdf(x)
    lower_peak = np.minimum(*(np.maximum.accumulate(density[::s])[::s] for s in (1, -1)))
    valley = int(np.argmax(lower_peak - density))
    if not density[valley] < lower_peak[valley]:
        return None
    left, right = x[density[:valley].argmax()], x[valley + density[valley:].argmax()]
    # A rounded value is spread over its cell, so that windows need not line up with the grid.
    before = np.append(0, np.cumsum(window.counts))
    ends = np.nan_to_num(np.column_stack(window.bounds).ravel())
    if window.grid is None:  # Ties may hide a grid, and the gaps in that are no valleys.
        ends[1:-1] = np.repeat(window.values[1:] / 2 + window.values[:-1] / 2, 2)
    below = np.column_stack([before[:-1], before[1:]]).ravel()
    for peak in (left, right):
        reach = abs(peak - x[valley]) * np.array([-0.5, 0.5])
        high, low = (np.ptp(np.interp(at + reach, ends, below)) for at in (peak, x[valley]))
        # The chance of so few in the valley, if it shared their values evenly with the peak.
        if not betainc(high, low + 1, 0.5) < _HUMP_LEVEL:
            return None
    return float(left), float(right)


def has_heavy_tail(sample: Sample) -> bool:
    """Whether the values reach far beyond their median, and thin out slower than exponentially."""
    values, counts = sample.tally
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


def departure_from_a_bell(sample: Sample) -> str:
    """Such as "skewed to the right"; empty if skewness and kurtosis are within chance."""
    values, counts = sample.tally
    if sample.intervals and not sample.intervals.binned:
        return ""
    z = (values - np.average(values, weights=counts)) / np.ptp(values)
    second, third, fourth = (np.average(z**power, weights=counts) for power in (2, 3, 4))
    skewness, kurtosis = third / second**1.5, fourth / second**2 - 3
    # In standard errors. Skew alone brings about 1.5 times its square in kurtosis, as in a gamma.
    lean = skewness / math.sqrt(6 / sample.size)
    weight = (kurtosis - 1.5 * skewness**2 * (kurtosis > 0)) / math.sqrt(24 / sample.size)
    if max(abs(lean), abs(weight) * (weight * kurtosis > 0)) < 2:
        return ""
    degree = "slightly " if max(abs(skewness), abs(kurtosis)) < _SLIGHT else ""
    if (weight > 2 * abs(lean) and abs(skewness) < 1) or (abs(lean) < 2 and weight > 0):
        return f"{degree}heavy-tailed"
    if kurtosis < 0 and weight < -abs(lean):
        return f"{degree}flatter than a bell, with short tails"
    return f"{degree}skewed to the {'right' if skewness > 0 else 'left'}"
