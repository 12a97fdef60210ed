"""Zhang's A from normal scores, for surrogates that are drawn as such and share the data's fit."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit, log_ndtr

from surrogate_core.data import Window
from surrogate_core.families import Distribution
from surrogate_core.fitting.references import rounding_moves_fit
from surrogate_core.fitting.results import Fit
from surrogate_core.runtime import Floats
from surrogate_core.sampling import PADDED_KNOTS, look_up, tabulate

_STEPS = 60
_MOST_BLUR = 0.5
"""Rounding then moves the mean distance by about a hundredth of its spread; see `_blur`."""


@dataclass(frozen=True)
class ScoreDistance:
    """-Σ [log Φ(vᵢ) / (n - i + ½) + log Φ(-vᵢ) / (i - ½)], with any value held at an end."""

    weights: Floats
    """The weights of the two logarithms, for the values that differ between surrogates."""
    of_held: float

    @classmethod
    def of(cls, fit: Fit, held_low: bool, held_high: bool) -> "ScoreDistance | None":
        """Return None unless the values are exact, or rounded too finely to matter here."""
        window, n, member = fit.window, fit.n, fit.distribution
        if window.grid and (
            window.intervals or _blur(member, window) > _MOST_BLUR or rounding_moves_fit(fit)
        ):
            return None
        ranks, of_held = np.arange(n) + 0.5, 0.0
        for end in np.array([0, -1])[[held_low, held_high]]:
            # The chance beyond it: half of its cell's, or what an exact value is expected to leave.
            value = window.values[[end]]
            chance = np.exp(member.log_mass(value, window.rounding))[0] if window.grid else 1 / n
            of_held -= math.log(max(chance / 2, 1e-16)) / (n - 0.5) + 2 * math.log1p(-chance / 2)
        ranks = ranks[int(held_low) : n - held_high]
        return cls(1 / np.stack([n - ranks, ranks]), of_held)

    def __call__(self, scores: Floats) -> Floats:
        """Zhang's A for each row of ascending normal scores."""
        total = np.full(len(scores), self.of_held)
        for pieces, weights in zip(_log_chances(), self.weights, strict=True):
            total -= np.einsum("ij,j", look_up(pieces, scores), weights)
        return total


@cache
def _log_chances() -> Floats:
    return tabulate(log_ndtr(np.stack([PADDED_KNOTS, -PADDED_KNOTS])))


def _blur(member: Distribution, window: Window) -> float:
    """The width of a cell in log-odds, integrated over the log-odds that n values reach.

    Zhang's A weighs each unit of log-odds alike, and spreading values evenly over a cell takes a
    sixth of its width from that weight. In those units the distance has a spread of about 7.
    """
    assert window.rounding is not None
    reach = math.log(10 * window.n)
    odds = reach * (2 * (np.arange(_STEPS) + 0.5) / _STEPS - 1)
    points = np.clip(window.rounding.snap(member.isf(expit(-odds))), *window.value_range)
    hazards = member.hazard(np.stack(window.bounds_of(points)))
    with np.errstate(divide="ignore", over="ignore"):
        low, high = np.clip(np.log(np.expm1(hazards)), -reach, reach)
    return float(2 * reach * (high - low).mean())
