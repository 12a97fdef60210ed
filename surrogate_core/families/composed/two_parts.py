"""Where two parts of a mixture may lie: two Gaussians, fitted by EM from many starts at once."""

from typing import NamedTuple

import numpy as np

from surrogate_core.data import runs_of
from surrogate_core.runtime import Floats

_EDGES = np.array([0, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 1])
"""Each stretch between two of these shares of the data starts as one part."""
_SLIVERS = np.array([0.001, 0.003, 0.01])
"""So does each of these shares at either end, where a small part can stand out."""
_MOST_POINTS = 200
_ROUNDS = 25
_MOST_KEPT = 3
_ALIKE = 0.15
"""Two starts agree if on average their chances that a value is in a part differ by less than
this much of the smaller part's weight."""


class TwoParts(NamedTuple):
    weight: float
    """Of the first, which has the lower mean."""
    means: Floats
    deviations: Floats


def two_parts(y: Floats, most_ratio: float) -> list[TwoParts]:
    """The likeliest distinct results for ascending values, with the SDs within a ratio."""
    centre, unit = y.mean(), y.std()
    starts, middles = runs_of(y.size, _MOST_POINTS)
    counts = np.diff(starts, append=y.size)
    z, ranks = (y[middles] - centre) / unit, (middles + 0.5) / y.size
    low, high = (_EDGES[k][:, None] for k in np.triu_indices(_EDGES.size - 1, 1))
    cuts = np.append(_SLIVERS, 1 - _SLIVERS)[:, None]
    inside = np.vstack([(ranks > low) & (ranks < high), ranks < cuts])
    inside = inside[inside.any(axis=1) & ~inside.all(axis=1)]
    belongs = np.stack([inside, ~inside]) + 0.0
    powers = np.stack([counts, counts * z, counts * z * z], axis=1)
    for _ in range(_ROUNDS):
        sums = belongs @ powers + 1e-12
        sizes, means = sums[..., 0], sums[..., 1] / sums[..., 0]
        variances = _within(sums[..., 2] / sizes - means**2 + 1e-12, sizes, most_ratio**2)
        logs = np.log(sizes**2 / variances)[..., None] / 2
        logs = logs - (z - means[..., None]) ** 2 / (2 * variances[..., None])
        totals = np.logaddexp(*logs)
        belongs = np.exp(logs - totals)
    found, seen = [], list[Floats]()
    for start in np.argsort(-totals @ counts).tolist():
        order = np.argsort(means[:, start])
        chances, weights = belongs[order[0], start], sizes[order, start] / y.size
        gaps = [np.abs(each - c) @ counts for each in seen for c in (chances, 1 - chances)]
        if min(gaps, default=np.inf) > _ALIKE * sizes[:, start].min():
            seen.append(chances)
            deviations = unit * np.sqrt(variances[order, start])
            found.append(
                TwoParts(float(weights[0]), centre + unit * means[order, start], deviations)
            )
        if len(found) == _MOST_KEPT:
            break
    return found


def _within(variances: Floats, sizes: Floats, most: float) -> Floats:
    """The likeliest pairs of variances whose ratio is at most `most` (Hathaway, 1985)."""
    factors = np.where(variances > variances[::-1], most, 1.0)
    smaller = (sizes * variances / factors).sum(axis=0) / sizes.sum(axis=0)
    too_far = variances.max(axis=0) > most * variances.min(axis=0)
    return np.where(too_far, smaller * factors, variances)
