"""The maximum of a smooth function of a few variables, by Newton's method.

Derivatives are differences along the last step's principal axes, so neither units nor strongly
correlated parameters matter. SciPy's optimisers ask for one point at a time; here each call
evaluates a whole stencil, which makes a fit about ten times quicker.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np

from surrogate_core.runtime import Floats

Objective: TypeAlias = Callable[[Floats], Floats]
"""From points as rows to their heights, which are of order 1 and -∞ where impossible."""

_BEND = 1e-7
"""The second difference that a stencil aims at: far above rounding noise, and still local."""
_COARSE = 1e-2
"""A second difference this large says nothing of the derivatives."""
_WIDEST_STENCIL = 2e-3
_FINEST = 1e-14
"""A stencil this narrow is lost in the rounding of its centre, and would find any point level."""
_LONGEST_STEP = 2.0
_LENGTHS = np.array([1.0, 2.0, 4.0, 0.5, 0.2, 0.05, 0.01, 1e-3])
MOST_STEPS = 120
_SETTLED = 1e-11
"""A step that promises less than this is the last."""


@dataclass(frozen=True)
class Peak:
    point: Floats
    height: float
    axes: Floats
    """The principal directions, as rows of length 1."""
    curvatures: Floats
    """Minus the second derivative along each."""
    converged: bool


def maximise(
    objective: Objective,
    start: Floats,
    near: Peak | None = None,
    floor: Floats | None = None,
    most_steps: int = MOST_STEPS,
) -> Peak:
    """`near` is the peak of a similar function, whose axes spare the first steps.

    The search gives up where a variable falls below its `floor`.
    """
    point, d = start.astype(np.float64), start.size
    axes, curvatures = (np.eye(d), np.ones(d)) if near is None else (near.axes, near.curvatures)
    height, shrink, before = -np.inf, 1.0, None
    for count in range(most_steps):
        widths = shrink * _stencil_widths(curvatures)
        if not widths.min() > _FINEST * max(1.0, np.abs(point).max()):
            break
        steps = axes * widths[:, None]
        heights = objective(point + _stencil(d) @ steps)
        if before is not None and not heights[0] >= before[1] + 0.5 * before[3]:
            # The full step, taken on trust, fell short of its promise.
            point, height = _search(objective, *before[:3], axes, curvatures)
            if height <= before[1]:
                return Peak(before[0], before[1], axes, curvatures, before[3] < 1e-8)
            before = None
            continue
        height, before = float(heights[0]), None
        if floor is not None and (point < floor).any():
            break
        if not np.isfinite(heights).all():
            shrink /= 30
            if height == -np.inf or shrink < 1e-5:
                break
            continue
        gradient, hessian = _derivatives(heights, d)
        if (too_wide := np.abs(hessian.diagonal()) > _COARSE).any():
            curvatures = np.where(
                too_wide, 1e4 * _BEND / _stencil_widths(curvatures) ** 2, curvatures
            )
            continue
        bends, mixes = np.linalg.eigh(-hessian)
        conjugate = mixes.T @ steps
        lengths = np.linalg.norm(conjugate, axis=1)
        slopes, sharpness = mixes.T @ gradient / lengths, np.abs(bends) / lengths**2
        moves = slopes / np.maximum(sharpness, np.abs(slopes) / _LONGEST_STEP + 1e-300)
        promise, step = 0.5 * float(moves @ slopes), moves / lengths @ conjugate
        curvatures, turns = np.linalg.eigh(-hessian / np.outer(widths, widths))
        axes = turns.T @ axes
        if promise < _SETTLED and (count or near is not None):
            small = np.abs(moves).max() < 1e-3 and shrink == 1
            return Peak(point + step * small, height, axes, curvatures, True)
        if np.abs(moves).max() < 0.4:
            before, point = (point, height, step, promise), point + step
            continue
        found, higher = _search(objective, point, height, step, axes, curvatures)
        if higher <= height + _SETTLED:
            return Peak(point, height, axes, curvatures, promise < 1e-8)
        point, height = found, higher
    if before is not None:
        point, height = before[:2]
    return Peak(point, height, axes, curvatures, False)


def _stencil_widths(curvatures: Floats) -> Floats:
    return np.minimum(np.sqrt(_BEND / (np.abs(curvatures) + 1e-300)), _WIDEST_STENCIL)


@cache
def _stencil(d: int) -> Floats:
    """The centre, a step along each axis and each pair of axes, and the same steps back."""
    unit = np.eye(d)
    forward = np.array([*unit, *(a + b for a, b in itertools.combinations(unit, 2))])
    return np.vstack([np.zeros(d), forward, -forward])


def _derivatives(heights: Floats, d: int) -> tuple[Floats, Floats]:
    forward, back = (heights[1:] - heights[0]).reshape(2, -1)
    bends = forward + back
    hessian = np.diag(bends[:d])
    for bend, (i, j) in zip(bends[d:], itertools.combinations(range(d), 2), strict=True):
        hessian[i, j] = hessian[j, i] = (bend - bends[i] - bends[j]) / 2
    return (forward - back)[:d] / 2, hessian


def _search(
    objective: Objective,
    point: Floats,
    height: float,
    step: Floats,
    axes: Floats,
    curvatures: Floats,
) -> tuple[Floats, float]:
    """The best of several lengths of a step.

    A straight step falls off a curved ridge, so each is also tried after climbing back along the
    steep axes, which are all but the flattest.
    """
    trials = point + _LENGTHS[:, None] * step
    heights = objective(trials)
    if point.size > 1 and not heights[:3].max() > max(height, heights[3:].max()):
        steep, widths = axes[1:], _stencil_widths(curvatures[1:])
        nudges = np.stack([steep, -steep]) * widths[:, None]
        climbing, level = trials, heights
        for _ in range(2):
            sides = objective((climbing[:, None, None] + nudges).reshape(-1, point.size))
            forward, back = sides.reshape(len(climbing), 2, -1).swapaxes(0, 1) - level[:, None]
            moves = np.nan_to_num((forward - back) / (2 * np.abs(forward + back)) * widths)
            climbing = climbing + np.clip(moves, -_LONGEST_STEP, _LONGEST_STEP) @ steep
            level = objective(climbing)
            trials, heights = np.vstack([trials, climbing]), np.append(heights, level)
    best = int(heights.argmax())
    return trials[best], float(heights[best])
