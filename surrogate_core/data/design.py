"""What values are worth for one estimate, under sampling weights or dependence between neighbours.

An estimate errs by about the mean of its influence values. Its design effect is the variance of
that mean over the variance that independent values of equal weight would give it.
"""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import ndimage, special

from surrogate_core.data.dependence import autocorrelation_time, is_dependent
from surrogate_core.data.sample import Observations
from surrogate_core.data.window import SUMMING_ERROR, Order, Window
from surrogate_core.runtime import Floats

_MOST_ROWS = 2**16
"""The start of a longer series stands for all of it."""
_FEWEST_BLOCKS = 10
_series: WeakKeyDictionary[Observations, Observations | None] = WeakKeyDictionary()


def in_series(window: Window, sample: Observations) -> Window:
    """Return the window with the order of the sample's rows, if neighbours resemble each other.

    Values that are independent on each side of a shift are two samples, and no series.
    """
    if sample not in _series:
        _series[sample] = sample.taking(slice(_MOST_ROWS)) if is_dependent(sample) else None
    if (rows := _series[sample]) is None:
        return window
    return replace(window, order=Order(window.places_of(rows), rows.weights))


class Outside(NamedTuple):
    """The influence of each value outside a window, and the sums of their weights and squares."""

    influence: float
    weight: float
    squares: float


def design_effect(window: Window, influence: Floats, outside: Outside | None = None) -> float:
    """Return how many times an estimate's variance exceeds what the window's Kish size gives it.

    `influence` has a value for each entry. Weights give the sandwich variance Σw²u² / (Σw)², and a
    series multiplies that by the autocorrelation time τ of wu. The effect is at least 1, since a
    few heavy rows give a noisy sandwich.
    """
    if window.is_plain:
        return 1.0
    if not (np.isfinite(influence).all() and influence.any()):
        return general_effect(window)
    beyond, weight, squares = outside or (0.0, 0.0, 0.0)
    u = np.append(influence, beyond) / np.abs(influence).max()
    sandwich = u**2 @ np.append(window.squares, squares) / window.squares.sum()
    effect = max(float(sandwich * window.total / (u**2 @ np.append(window.counts, weight))), 1.0)
    if window.order is None:
        return effect
    places, weights = window.order
    n = places.size if outside else max(int(np.count_nonzero(places >= 0)), 1)
    tau = autocorrelation_time(u[places] * weights)
    tau /= max(1 - 2 * tau / n, 0.25)  # Taking off the mean shortens it.
    # τ is itself an estimate, so 1.96 errors must reach as far as Student's t does.
    student = special.stdtrit(max(n / (4 * tau), 2), 0.975) / special.ndtri(0.975)
    return min(
        effect * tau * float(student) ** 2, window.effective_size * (1 + weight / window.total)
    )


def general_effect(window: Window) -> float:
    """Return the larger design effect of the ranks' normal scores and of their sizes."""
    if window.is_plain or window.values.size < 2:
        return 1.0
    scores = special.ndtri((np.cumsum(window.counts) - window.counts / 2) / window.total)
    both = [each for each in (scores, np.abs(scores)) if np.ptp(each) > 1e-9]
    return max(design_effect(window, centred(window, each)) for each in both)


def centred(window: Window, x: Floats) -> Floats:
    """Return the influence values of the mean of x, which has a value for each entry."""
    return np.asarray(x - x @ window.counts / window.total)


def size_for(window: Window, influence: Floats) -> float:
    """Return the number of independent, unweighted values that give an estimate its variance."""
    return window.effective_size / design_effect(window, influence)


def size_at(window: Window, *levels: float) -> float:
    """Return `size_for` the share above any of these levels, whichever is least.

    The quartile on a level's side counts too, since a far tail has too few values to show it.
    """
    if window.is_plain:
        return window.total
    quartiles = window.turnbull.level_passed_by(np.array([0.75, 0.25]))
    sides = window.values > np.union1d(levels, np.clip(levels, *quartiles))[:, None]
    sizes = [size_for(window, centred(window, each * 1.0)) for each in sides if np.ptp(each * 1)]
    return min(sizes) if sizes else window.effective_size / general_effect(window)


class Moments(NamedTuple):
    mean: float
    sd: float
    size: float
    """The number of values that the mean is worth."""


def moments_of(window: Window, kept: float = math.inf, rest: float = 0.0) -> Moments | None:
    """Return the moments with `rest` in place of all but the `kept` lowest values.

    Return None for bins and censored values, which leave them unknown.
    """
    if window.intervals:
        return None
    x = np.where(np.cumsum(window.counts) <= kept + SUMMING_ERROR, window.values, rest)
    mean = float(np.average(x, weights=window.counts))
    sd = math.sqrt(np.average((x - mean) ** 2, weights=window.counts))
    return Moments(mean, sd, size_for(window, x - mean))


def separate_chances(
    whole: Window, count: float, share: float = 0.5, lowest: bool = False
) -> float:
    """Return how many independent values have the same largest (or `lowest`) as `count` neighbours.

    The two agree at the level below which the largest lies with the chance `share`. The ratio is
    the extremal index, here from the maxima of sliding blocks. Longer runs are taken as
    independent blocks.
    """
    if whole.order is None or count <= 1:
        return count
    places, counts = whole.order.places[whole.order.places >= 0], whole.counts
    if lowest:
        places, counts = counts.size - 1 - places, counts[::-1]
    length = max(min(round(count), places.size // _FEWEST_BLOCKS), 1)
    maxima = ndimage.maximum_filter1d(places, length)[length // 2 : places.size - length // 2]
    of_a_block = min(share ** (length / count), max(share, 0.5))
    place = int(np.quantile(maxima, of_a_block, method="lower"))
    # Among tied values the maxima's share and the values' share are both taken at the middle.
    of_blocks = np.mean(maxima < place) + np.mean(maxima == place) / 2
    of_values = (counts[:place].sum() + counts[place] / 2) / whole.total
    index = math.log(of_blocks) / (length * math.log(of_values))
    return max(count * min(index, 1.0), 1.0)
