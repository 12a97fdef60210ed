"""Whether a fit has spent its parameters on a spike at one value, and so describes nothing."""

import math

import numpy as np

from surrogate_core.data import Window, spread_of
from surrogate_core.families import DensityDistribution
from surrogate_core.runtime import Flags, Floats

_TOUCH = 1e-6
"""An end of the support this near a value, in spreads of the data, counts as on it."""
_SPIKE = math.log(1e6)
"""A density this far above that of evenly spread data has collapsed onto a value."""
_STEEP = math.log(100)
_PARTS_OF_A_CELL = np.linspace(0, 1, 201)


def touches(ends: Floats, values: Floats | float, spread: float) -> Flags:
    return np.asarray(np.abs(ends - values) < _TOUCH * spread)


def has_collapsed(member: DensityDistribution, window: Window, smooth: bool) -> bool:
    if window.grid is not None:
        return _is_a_spike_in_its_cell(member, window)
    spread = spread_of(window.bulk)
    suspects = window.values[[0, -1, int(window.counts.argmax())]]
    excess = member.logpdf(suspects) + math.log(spread)
    ends = np.array(member.family.support_of(*member.theta), np.float64)
    moving = ends != np.array([window.xmin, window.xmax])
    on_an_end = touches(ends, suspects[:2], spread) & moving & (excess[:2] > _STEEP)
    return bool(((excess > _SPIKE).any() and not smooth) or on_an_end.any())


def _is_a_spike_in_its_cell(member: DensityDistribution, window: Window) -> bool:
    """Whether most of the fullest cell's chance lies in a hundredth of its width.

    Rounded values cannot show such a shape. At a fixed end of the range a density may rise
    without bound, and in a bin it may fall steeply.
    """
    fullest, rounding = window.values[[window.counts.argmax()]], window.rounding
    if rounding is None or member.family.whole_numbers:
        return False
    low, high = rounding.edges(rounding.snap(fullest))
    if low[0] <= window.xmin or high[0] >= window.xmax:
        return False
    expected = window.n * member.sf(low + (high - low) * _PARTS_OF_A_CELL)
    return bool((expected[:-2] - expected[2:]).max() > max((expected[0] - expected[-1]) / 2, 1))
