"""The maximum of a smooth function of a few variables, by Newton's method.

Derivatives are differences along the last step's principal axes, so neither units nor strongly
correlated parameters matter. SciPy's optimisers ask for one point at a time; here each call
evaluates a whole stencil, which makes a fit about ten times quicker.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.linalg.lapack import dsyevd

from surrogate_core.kernels.newton import back_to_the_ridge, newton_step
from surrogate_core.runtime import Floats, checkpoint

Objective: TypeAlias = Callable[[Floats], Floats]
"""From points as rows to log-likelihoods per value: of order 1, and -∞ where impossible."""

_SECOND_DIFFERENCE = 1e-7
"""The second difference that a stencil aims at: far above rounding noise, and still local."""
_COARSE = 1e-2
"""A second difference this large says nothing of the derivatives."""
_WIDEST_STENCIL = 2e-3
_TOO_SHORT = 10.0
"""A stencil this much shorter than its curvature asks for gave a hundredth of the aim."""
_FINEST = 1e-14
"""A stencil this narrow is lost in the rounding of its centre, and would find any point level."""
_LONGEST_STEP = 2.0
_LENGTHS = np.array([1.0, 2.0, 4.0, 0.5, 0.2, 0.05, 0.01, 1e-3])
MOST_STEPS = 120
_SETTLED = 1e-11
"""The search has converged when a step's predicted gain is below this."""


@dataclass(frozen=True)
class Peak:
    point: Floats
    log_likelihood: float
    axes: Floats
    """The principal directions, as rows of length 1."""
    curvatures: Floats
    """Minus the second derivative along each."""
    converged: bool
    beaten: bool = False
    """Whether the search ended because it was only converging to the competing model."""


class CompetingModel(NamedTuple):
    """A limiting family's log-likelihood, and the margin within which a search concedes to it."""

    level: float = -np.inf
    margin: float = 0.0

    def is_being_approached(self, value: float, promise: float) -> bool:
        """Whether a search at `value`, whose next step predicts `promise`, heads for this model.

        On the way to a limit, each step predicts half of the remaining gap. A peak just before the
        limit makes it predict more than the gap, unless it is under a quarter of the gap high.
        """
        return promise < self.level - value < self.margin


NO_COMPETITOR = CompetingModel()


def maximise(
    objective: Objective,
    start: Floats,
    near: Peak | None = None,
    floor: Floats | None = None,
    most_steps: int = MOST_STEPS,
    competitor: CompetingModel = NO_COMPETITOR,
) -> Peak:
    """The peak that Newton's method reaches. `near`, a similar function's, spares early steps.

    The search gives up where a variable falls below its `floor`.
    """
    checkpoint()
    point, d = start.astype(np.float64), start.size
    axes, curvatures = (np.eye(d), np.ones(d)) if near is None else (near.axes, near.curvatures)
    if d == 0:
        return Peak(point, float(objective(point[None])[0]), axes, curvatures, True)
    value, shrink, before = -np.inf, 1.0, None
    for count in range(most_steps):
        widths = shrink * _stencil_widths(curvatures)
        if not widths.min() > _FINEST * max(1.0, np.abs(point).max()):
            break
        steps = axes * widths[:, None]
        values = objective(point + _stencil(d) @ steps)
        if before is not None and not values[0] >= before[1] + 0.5 * before[3]:
            # The Newton step gained less than the quadratic model predicted, so search along it.
            point, value = _search(objective, *before[:3], axes, curvatures)
            if value <= before[1]:
                return Peak(before[0], before[1], axes, curvatures, before[3] < 1e-8)
            before = None
            continue
        value, before = float(values[0]), None
        if floor is not None and (point < floor).any():
            break
        if not np.isfinite(values).all():
            shrink /= 30
            if value == -np.inf or shrink < 1e-5:
                break
            continue
        gradient, hessian = _derivatives(values, d)
        if (too_wide := np.abs(hessian.diagonal()) > _COARSE).any():
            curvatures = np.where(too_wide, 1e4 * _SECOND_DIFFERENCE / widths**2, curvatures)
            shrink = 1.0  # What seemed a wall was steepness, which the curvatures now hold.
            continue
        step, promise, longest = newton_step(*_eigen(-hessian), steps, gradient, _LONGEST_STEP)
        axes, curvatures = _principal(hessian, axes, widths)
        if competitor.is_being_approached(value, promise):
            return Peak(point, value, axes, curvatures, False, beaten=True)
        if promise < _SETTLED:
            # Along a narrow ridge, a stencil that is far too short measures only rounding noise.
            if not shrink * _stencil_widths(curvatures).max() < _TOO_SHORT * widths.max():
                continue
            if count or near is not None:
                small = longest < 1e-3 and shrink == 1
                return Peak(point + step * small, value, axes, curvatures, True)
        if longest < 0.4:
            before, point = (point, value, step, promise), point + step
            continue
        found, higher = _search(objective, point, value, step, axes, curvatures)
        if higher <= value + _SETTLED:
            return Peak(point, value, axes, curvatures, promise < 1e-8)
        point, value = found, higher
    if before is not None:
        point, value = before[:2]
    return Peak(point, value, axes, curvatures, False)


def climb(
    objective: Objective,
    start: Floats,
    near: Peak | None = None,
    floor: Floats | None = None,
    precise: bool = True,
    competitor: CompetingModel = NO_COMPETITOR,
) -> Peak:
    """`maximise`, helped by Nelder and Mead's method where it stalls at a corner."""
    peak = maximise(objective, start, near, floor, competitor=competitor)
    gave_up = peak.beaten or (floor is not None and (peak.point < floor).any())
    if peak.converged or peak.log_likelihood == -np.inf or gave_up:
        return peak
    from scipy.optimize import minimize  # Slow to import, and seldom needed.

    simplex = peak.point + np.vstack([np.zeros(start.size), 0.05 * np.eye(start.size)])
    xatol, fatol, calls = (1e-7, 1e-9, 150) if precise else (1e-4, 1e-7, 60)
    options: Any = {"initial_simplex": simplex, "xatol": xatol, "fatol": fatol}
    options["maxfev"] = calls * start.size

    def loss(point: Any) -> float:
        return -float(objective(point[None])[0])

    found = minimize(loss, peak.point.tolist(), method="Nelder-Mead", options=options)
    if not precise:
        return Peak(found.x, -float(found.fun), peak.axes, peak.curvatures, False)
    again = maximise(objective, found.x)
    return again if again.log_likelihood > peak.log_likelihood else peak


def peak_at(objective: Objective, point: Floats) -> Peak:
    """The curvatures at a maximum that was found in another way."""
    axes, curvatures = np.eye(point.size), np.ones(point.size)
    for _ in range(3):  # Each round measures along the axes that the last one found.
        widths = _stencil_widths(curvatures)
        values = objective(point + _stencil(point.size) @ (axes * widths[:, None]))
        if not np.isfinite(values).all():
            return Peak(point, float(values[0]), axes, curvatures, False)
        axes, curvatures = _principal(_derivatives(values, point.size)[1], axes, widths)
    return Peak(point, float(values[0]), axes, curvatures, bool(curvatures.min() > 0))


def _principal(hessian: Floats, axes: Floats, widths: Floats) -> tuple[Floats, Floats]:
    """The principal axes and their curvatures, from second differences along other axes."""
    curvatures, turns = _eigen(-hessian / (widths * widths[:, None]))
    return turns @ axes, curvatures


def _eigen(symmetric: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, and the vectors as rows. NumPy's checks take longer than so small a job."""
    values, vectors, failed = dsyevd(symmetric, lower=True)
    if failed:
        raise np.linalg.LinAlgError("Eigenvalues did not converge")
    return values, vectors.T


def _stencil_widths(curvatures: Floats) -> Floats:
    return np.minimum(np.sqrt(_SECOND_DIFFERENCE / (np.abs(curvatures) + 1e-300)), _WIDEST_STENCIL)


@cache
def _stencil(d: int) -> Floats:
    """The centre, a step along each axis and each pair of axes, and the same steps back."""
    unit = np.eye(d)
    forward = np.array([*unit, *(a + b for a, b in itertools.combinations(unit, 2))])
    return np.vstack([np.zeros(d), forward, -forward])


def _derivatives(values: Floats, d: int) -> tuple[Floats, Floats]:
    both = _differences(d) @ (values[1:] - values[0])
    return both[0], both[1:]


@cache
def _differences(d: int) -> Floats:
    """The weights of a stencil's outer points in the gradient, and in each row of the Hessian."""
    forward = np.eye(d * (d + 1) // 2)
    seconds = np.hstack([forward, forward])
    weights = np.empty((1 + d, d, seconds.shape[1]))
    weights[0] = np.hstack([forward, -forward])[:d] / 2
    weights[1 + np.arange(d), np.arange(d)] = seconds[:d]
    for second, (i, j) in zip(seconds[d:], itertools.combinations(range(d), 2), strict=True):
        weights[1 + i, j] = weights[1 + j, i] = (second - seconds[i] - seconds[j]) / 2
    return weights


def _search(
    objective: Objective,
    point: Floats,
    value: float,
    step: Floats,
    axes: Floats,
    curvatures: Floats,
) -> tuple[Floats, float]:
    """The best of several lengths of a step.

    A straight step falls off a curved ridge, so the best and those beyond it are also tried after
    climbing back along the steep axes, which are all but the flattest.
    """
    trials = point + _LENGTHS[:, None] * step
    values = objective(trials)
    again = (values > -np.inf) & (_LENGTHS[values.argmax()] <= _LENGTHS)
    if point.size > 1 and again.any() and not values[:3].max() > max(value, values[3:].max()):
        steep, widths = axes[1:], _stencil_widths(curvatures[1:])
        nudges = np.array([steep, -steep]) * widths[:, None]
        climbing, level = trials[again], values[again]
        for _ in range(2):
            sides = objective((climbing[:, None, None] + nudges).reshape(-1, point.size))
            climbing = climbing + back_to_the_ridge(sides, level, widths, _LONGEST_STEP) @ steep
            level = objective(climbing)
            trials, values = np.concatenate([trials, climbing]), np.concatenate([values, level])
    best = int(values.argmax())
    return trials[best], float(values[best])
