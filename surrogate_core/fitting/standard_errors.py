"""Standard errors from the curvature of the log-likelihood."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import ExcessDistribution
from surrogate_core.runtime import Floats

_MOST_CELLS = 4000
_STEP = 0.02
"""In standard errors."""


def standard_errors(fitted: ExcessDistribution, tail: Tail) -> dict[str, float]:
    """For each fitted parameter, with the cutoff taken as given; NaN where it cannot be had."""
    family, law = fitted.family, fitted.law
    if (errors := family.edge_errors(law, tail.n)) is not None:
        return errors
    params, limit = family.describe(law, fitted.xmin)
    names = [name for name in params if limit or name not in family.known]
    if law.rate == 0 and limit:
        return dict.fromkeys(names, np.nan)
    centre = np.array([law.rate, law.bend] if law.bend else [law.rate])
    few = tail.thinned(_MOST_CELLS)
    values, counts = few.values, few.counts

    def moved(step: Floats) -> ExcessDistribution:
        fields = dict(zip(("rate", "bend"), centre + step, strict=False))
        return replace(fitted, law=law.having(**fields))

    def log_likelihood(step: Floats) -> float:
        return float(counts @ moved(step).log_mass(values, tail.grid))

    def reported(step: Floats) -> Floats:
        described = family.describe(moved(step).law, fitted.xmin).params
        return np.array([described.get(name, np.nan) for name in names])

    # Rate and bend can be almost collinear, so each round steps along the last one's axes.
    mean_excess = counts @ family.coordinate.excess(values, tail.xmin) / tail.n
    steps = np.diag(1e-3 * (np.abs(centre) + [1 / mean_excess, 0][: centre.size]))
    with np.errstate(all="ignore"):
        for _ in range(3):
            curvature = _curvature(log_likelihood, steps)
            if not np.isfinite(curvature).all():
                return dict.fromkeys(names, np.nan)
            sizes, directions = np.linalg.eigh(curvature)
            axes = steps @ directions / np.sqrt(np.maximum(np.abs(sizes), 1e-12))
            reach = min(_STEP, 0.1 * law.bend / np.abs(axes[-1]).max()) if law.bend else _STEP
            steps = reach * axes
        slopes = [(reported(step) - reported(-step)) / (0.02 * reach) for step in 0.01 * steps.T]
        errors_found = (
            np.linalg.norm(slopes, axis=0) if sizes.min() > 0 else np.nan * reported(0 * centre)
        )
    return dict(zip(names, errors_found.tolist(), strict=True))


def _curvature(function: Callable[[Floats], float], steps: Floats) -> Floats:
    """Minus the second derivatives along the columns of `steps`, by central differences."""
    middle = function(0 * steps[0])

    def along(step: Floats) -> float:
        return 2 * middle - function(step) - function(-step)

    curvature = np.diag([along(step) for step in steps.T])
    if len(steps) == 2:
        first, second = steps.T
        curvature[0, 1] = curvature[1, 0] = (along(first + second) - along(first - second)) / 4
    return curvature
