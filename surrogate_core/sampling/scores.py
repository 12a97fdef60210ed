"""A distribution's scores, the derivatives of its log-density in its parameters, as tables.

Everything is a function of the normal score v = Φ⁻¹(F(x)), which is standard normal under the
distribution. So one sampler serves every family.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from surrogate_core.kernels.tables.hermite import hermite_pieces
from surrogate_core.kernels.tables.score_chain import PIECES, REACH, STEEPEST, STEP, evaluate
from surrogate_core.runtime import Floats, lazy

PADDED_KNOTS = np.arange(-2, PIECES + 3) * STEP - REACH
"""The normal scores at which a function must be given: the knots, and two more at each end."""

_KNOTS = PADDED_KNOTS[2:-2]
_DENSITY = np.exp(-0.5 * _KNOTS**2) / np.sqrt(2 * np.pi)
_CHANCES = _DENSITY / _DENSITY.sum()
_NOISE = 1e-5
"""The relative residual below which a function counts as a linear combination of the scores."""
_MOST_MISS = 1e-5
"""The mean error allowed when a cubic is extended over the next piece; sums keep seven digits."""
_FAR = 6.0
_MOST_FAR_VARIANCE = 0.2
"""Where a score's variance just fails to exist, a quarter of it on the table lies beyond _FAR."""


def tabulate(values: Floats) -> Floats:
    """Cubic pieces for functions given at `PADDED_KNOTS`, one to a row."""
    near, far = values[..., 3:-1] - values[..., 1:-3], values[..., 4:] - values[..., :-4]
    return hermite_pieces(_KNOTS, values[..., 2:-2], (8 * near - far) / (12 * STEP))


def look_up(pieces: Floats, v: Floats) -> Floats:
    out = np.empty(v.shape)
    evaluate(pieces, np.ascontiguousarray(v).reshape(-1), out.reshape(-1))
    return out


@dataclass(frozen=True)
class Scores:
    """Score functions at `PADDED_KNOTS`, one to a row, uncorrelated with mean 0 and variance 1."""

    padded: Floats

    @classmethod
    def spanning(cls, functions: Floats) -> "Scores":
        """The scores, from any functions that span them. One that the others explain is dropped."""
        centred = functions - functions[:, 2:-2] @ _CHANCES[:, None]
        sizes = np.sqrt(centred[:, 2:-2] ** 2 @ _CHANCES)
        centred = centred[sizes > 0] / sizes[sizes > 0, None]
        variances, mixes = np.linalg.eigh((centred[:, 2:-2] * _CHANCES) @ centred[:, 2:-2].T)
        kept = variances > _NOISE**2
        return cls((mixes[:, kept] / np.sqrt(variances[kept])).T @ centred)

    @property
    def values(self) -> Floats:
        return self.padded[:, 2:-2]

    @lazy
    def pieces(self) -> Floats:
        return tabulate(self.padded)

    @property
    def is_regular(self) -> bool:
        """Whether the scores have a variance, without which their sums say little of the fit."""
        far = np.abs(_KNOTS) > _FAR
        return bool(
            self.values[:, far] ** 2 @ _CHANCES[far] @ np.ones(len(self.values))
            < _MOST_FAR_VARIANCE
        )

    @property
    def are_smooth(self) -> bool:
        """Whether each cubic also holds on the next piece, as it does not in a mixture's valley."""
        square, cubic = self.pieces[:, :-1, 2], self.pieces[:, :-1, 3]
        bends = np.abs(np.diff(square) - 3 * STEP * cubic[:, :-1]) * STEP**2
        misses = (bends + np.abs(np.diff(cubic)) * STEP**3) @ _CHANCES[1:-1]
        return bool((misses < _MOST_MISS).all())

    def explain(self, function: Floats) -> bool:
        """Whether fixing the scores' sums also fixes the sum of a function at `PADDED_KNOTS`."""
        with np.errstate(all="ignore"):
            centred = function[2:-2] - function[2:-2] @ _CHANCES
            centred = centred / np.abs(centred).max()
            rest = centred - (self.values @ (centred * _CHANCES)) @ self.values
            return bool(rest**2 @ _CHANCES < _NOISE**2 * (centred**2 @ _CHANCES))

    @lazy
    def _integrals(self) -> Floats:
        """∫ T φ from each knot up, summed from the nearer end since the whole is zero."""
        weighted = self.values * _DENSITY
        strips = 0.5 * STEP * (weighted[:, 1:] + weighted[:, :-1])
        down = np.cumsum(np.hstack([weighted[:, -1:] / REACH, strips[:, ::-1]]), axis=1)[:, ::-1]
        up = np.cumsum(np.hstack([weighted[:, :1] / REACH, strips]), axis=1)
        return np.where(_KNOTS > 0, down, -up)

    @lazy
    def shifts(self) -> Floats:
        """Straight pieces of g = ∫ T φ / φ, which is how v moves when a parameter does.

        Any g gives the right distribution. This one keeps the proposals' weights even, and
        clipping its slope keeps the proposals' map increasing.
        """
        g, middle = self._integrals / _DENSITY, PIECES // 2
        slopes = np.clip(np.diff(g) / STEP, -STEEPEST, STEEPEST)
        starts = STEP * (np.cumsum(slopes, axis=1) - slopes)
        starts += (g[:, middle] - starts[:, middle])[:, None]
        return np.stack([starts - slopes * _KNOTS[:-1], slopes], axis=1)

    def at_hazards(self, hazards: Floats) -> Floats:
        """The scores where -log(survival) has these values; the last axis is theirs."""
        return self._interpolated(self.values, hazards)

    def relative_fall(self, hazards: Floats) -> Floats:
        """The relative fall in each cumulative hazard after a unit step along each score."""
        return self._interpolated(self._relative_fall, hazards)

    @lazy
    def _relative_fall(self) -> Floats:
        return self._integrals * np.exp(_knot_hazards()) / _knot_hazards()

    def _interpolated(self, rows: Floats, hazards: Floats) -> Floats:
        found = np.empty((*hazards.shape, len(rows)))
        for k, row in enumerate(rows):
            found[..., k] = np.interp(hazards, _knot_hazards(), row)
        return found


@cache
def _knot_hazards() -> Floats:
    return np.asarray(-log_ndtr(-_KNOTS))
