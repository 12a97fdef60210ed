"""A few values that lie so far from the rest that they may not belong to the same distribution.

A gap only makes them suspects, since a heavy tail has wide gaps too. They are strays if a family
for the other values, and a vague density for them, scores better than any family for all.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from surrogate_core.data import Observations
from surrogate_core.inference.first_answer.candidates import RARE, Variable
from surrogate_core.runtime import Floats, Ints

MOST_ON_THEIR_OWN = 3
"""So few values say nothing of a distribution of their own, such as a part of a mixture."""
BEYOND_ANY_TAIL = 0.01
"""A gap with a `chance` below this needs no family to show that it is too wide."""

_LARGEST_SHARE = 0.05
_FEWEST_LEFT = 7
_FAR = 1.5
"""Times as far out as the next value."""
_WORTH_SCORING = 0.25
"""A gap with a higher `chance` is ordinary in a heavy tail, and is spared the second scoring."""
_SPACINGS = 10
_LOG_RANGE = math.log(1000)
"""The vague density is even in the log of a stray's distance, over a 1,000-fold range."""


@dataclass(frozen=True)
class FarEnd:
    """The values beyond a gap at one end of the data."""

    values: Floats
    """With repeats, the farthest first."""
    neighbour: float
    """The value on the inner side of the gap."""
    chance: float
    """Of so wide a gap in a Pareto tail with the exponent that the next values show."""
    log_density: float
    """Of these values together, under the vague density."""

    @property
    def is_above(self) -> bool:
        return bool(self.values[0] > self.neighbour)


def far_ends(variable: Variable) -> list[FarEnd]:
    """The suspects at the lower end and at the upper end, for each end that has any.

    Values of 0 or on a known bound are none, since a family can have a mass there.
    """
    if variable.sample.intervals:
        return []
    (values, counts), found = variable.sample.tally, []
    lower, upper = variable.quantile(0.25), variable.quantile(0.75)
    if values[0] > 0:  # A positive value can lie far below the rest only by ratio.
        distances = np.log(upper) - np.log(values)
        found.append(_far_end(values, counts, distances, values))
    else:
        found.append(_far_end(values, counts, upper - values, np.ones(values.size)))
    found.append(_far_end(values[::-1], counts[::-1], values[::-1] - lower, np.ones(values.size)))
    return [end for end in found if end and end.values[0] not in (0, variable.low, variable.high)]


def _far_end(values: Floats, counts: Ints, distances: Floats, units: Floats) -> FarEnd | None:
    """The least likely gap among distinct values, which are given with the farthest first.

    `distances` are from the opposite quartile, and `units` is |dx / d distance| at each value. In a
    Pareto tail, k times the gap between the logs of the kth distance and the next is exponential
    (Rényi, 1953), so its ratio to the mean of m others has an F distribution on 2 and 2m degrees.
    """
    beyond = np.cumsum(counts)
    n = int(beyond[-1])
    outer = int(((beyond - counts < 0.6 * n) & (distances > 0)).sum())
    gaps = -np.diff(np.log(distances[:outer]))
    spacings = beyond[: gaps.size] * gaps
    most = min(max(MOST_ON_THEIR_OWN, _LARGEST_SHARE * n), n - _FEWEST_LEFT, n / 5)
    chances = {}
    # One negative value bars every family of positive values, however near it lies.
    far = (gaps > math.log(_FAR)) | (np.diff((values[:outer] < 0).astype(int)) < 0)
    for place in np.flatnonzero(far & (beyond[: gaps.size] <= most)).tolist():
        tenth = int(np.searchsorted(beyond, beyond[place] + _SPACINGS))
        inner = slice(place + 1, min(tenth + 1, gaps.size))
        if total := spacings[inner].sum():
            chances[place + 1] = float((1 + spacings[place] / total) ** -counts[inner].sum())
    if not chances or (chance := min(chances.values())) > _WORTH_SCORING:
        return None
    size = min(chances, key=chances.__getitem__)
    log_density = -counts[:size] @ np.log(_LOG_RANGE * distances[:size] * units[:size])
    suspects = np.repeat(values[:size], counts[:size])
    return FarEnd(suspects, float(values[size]), chance, float(log_density))


def without(sample: Observations, ends: tuple[FarEnd, ...]) -> Observations:
    strays = np.concatenate([end.values for end in ends])
    return sample.taking(np.flatnonzero(~np.isin(sample.values, strays)))


def score_of_strays(ends: tuple[FarEnd, ...], n: int) -> float:
    """What they add to the score of the rest: each is rare, and could have been any of the n."""
    k = sum(end.values.size for end in ends)
    log_places = float(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))
    log_prior = math.log(RARE) * sum(np.unique(end.values).size for end in ends)
    return 2 * (log_places - log_prior - sum(end.log_density for end in ends))
