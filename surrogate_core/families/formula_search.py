"""Parameters of a formula that roughly suit some values, in whatever units those are."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from surrogate_core.data import RealLine
from surrogate_core.runtime import Floats

_QUANTILES = 24
_OUTWARD = 1.5 ** np.arange(-4, 13)
_MOST_TRIALS = 6000
_PROPOSALS, _ROUNDS = 12, 24
_MOST_KEPT = 3
"""A full search starts from each, and most lie on the same hill."""
_STRANDED = 1.0
"""In log-likelihood per value. A climb that ends this far below the best began in a wrong role,
and where it would lead depends on the units."""
_LEAK = 1e-8
"""An end of the range with this share of the mass belongs to a density with no finite integral."""


def rough_fits(
    log_density: Callable[..., Any], start: Floats, free: Any, x: Floats, low: float, high: float
) -> Floats:
    """The best few rows of parameters, climbed from `start` and from the best of many trials.

    A formula does not say which parameter is a scale, a rate or a location, so each is tried as
    each. `x` holds quantiles of the values, and `free` marks the parameters that may change.
    """
    log_likelihood, rng = _rough_likelihood(log_density, x, low, high), np.random.default_rng(0)
    centre, size, spread = np.median(x), np.median(np.abs(x)) or x.std(), x.std()
    sizes = np.array([1, size, 1 / size, spread, spread**2, spread**-2])
    roles = [
        [value, centre, np.log(size), *np.copysign(sizes, value)] if is_free else [value]
        for value, is_free in zip(start, free, strict=True)
    ]
    if np.prod(list(map(len, roles))) <= _MOST_TRIALS:
        trials = np.array(list(itertools.product(*roles)))
    else:
        trials = np.column_stack([rng.choice(each, _MOST_TRIALS) for each in roles])
    # The best trial with each parameter in each role: the best overall may all lie on one plateau.
    trials = trials[np.argsort(-log_likelihood(trials))]
    leaders = np.concatenate([np.unique(column, return_index=True)[1] for column in trials.T])
    best = np.vstack([start, trials[np.unique(leaders)]])
    shape = len(best), _PROPOSALS, start.size
    for _ in range(_ROUNDS):
        steps = rng.standard_normal(shape) * 10 ** rng.uniform(-2, 0.3, (*shape[:2], 1))
        steps *= free & (rng.random(shape) < 0.7)
        steps[:, 0] = 0
        located = np.abs(best - centre) < 10 * spread  # A location moves by spreads.
        steps[:, ::2] *= np.where(located, spread / np.maximum(np.abs(best), spread), 1)[:, None]
        tried = best[:, None] * np.exp(steps)
        values = log_likelihood(tried.reshape(-1, start.size)).reshape(shape[:2])
        best = tried[np.arange(len(best)), values.argmax(axis=1)]
    return _distinct_best(log_density, np.vstack([start, best]), x, low, high)


def _distinct_best(
    log_density: Callable[..., Any], thetas: Floats, x: Floats, low: float, high: float
) -> Floats:
    """The likeliest row of parameters, and the good rows whose densities differ most from it."""
    values = _rough_likelihood(log_density, x, low, high, x.size)(thetas)
    if values.max() == -np.inf:
        return thetas
    order = np.argsort(-values)
    good = thetas[order[values[order] > values.max() - _STRANDED]]
    logs = log_density(x[(x > low) & (x < high)], *good.T[..., None])
    unlike = np.argsort(-(logs[1:] - logs[0]).std(axis=1))
    return np.vstack([good[:1], good[1:][unlike[: _MOST_KEPT - 1]]])


def _rough_likelihood(
    log_density: Callable[..., Any], x: Floats, low: float, high: float, count: int = _QUANTILES
) -> Callable[[Floats], Floats]:
    """The data are among the nodes of the integral, so that no spike on one can go uncounted."""
    line = RealLine(low, high, float(np.median(x)), float(x.std()))
    inside = x[(x > low) & (x < high)]
    bulk = line.place(np.quantile(inside, (np.arange(count) + 0.5) / count))
    ends = line.place(inside[[0, -1]])
    outward = _OUTWARD * (ends[1] - ends[0] or 1) / 4
    places = np.concatenate(
        [bulk, np.linspace(ends[0], ends[1], 20), ends[0] - outward, ends[1] + outward]
    )
    t, where = np.unique(np.clip(places, *line.reach), return_inverse=True)
    nodes, log_weights = line.restore(t), line.log_slope(t) + np.log(np.gradient(t))

    def log_likelihood(thetas: Floats) -> Floats:
        logs = np.fmax(log_density(nodes, *thetas.T[..., None]), -np.inf)
        masses = logs + log_weights
        peak = masses.max(axis=1, keepdims=True)
        shares = np.exp(np.maximum(masses - peak, -700.0))
        found = (logs[:, where[:count]] - peak).mean(axis=1) - np.log(shares.sum(axis=1))
        # Where the logs are vast their differences are rounding noise.
        sound = (shares[:, 0] + shares[:, -1] < _LEAK) & (np.abs(peak[:, 0]) < 1e8)
        return np.where(sound & np.isfinite(found), found, -np.inf)

    return log_likelihood
