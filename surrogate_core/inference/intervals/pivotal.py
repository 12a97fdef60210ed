"""Z-values from a family's pivots: the share of its plausible members under which a claim holds."""

from functools import cache

import numpy as np
from scipy import special

from surrogate_core.data import Window
from surrogate_core.families import FiducialDraws
from surrogate_core.fitting import MeanRule
from surrogate_core.inference.intervals.claims import (
    Claim,
    LargestAtMost,
    MeanAtMost,
    OutsideAtMost,
    ParameterAtMost,
)
from surrogate_core.runtime import Floats, lazy

_MEMBERS = 2**15
_TRUSTED = 3.5
"""Beyond this z few members are left, and a parameter's z-value goes on in a straight line."""
_KNOTS = np.linspace(-5, 5, 201)


@cache
def lattice() -> Floats:
    """Six rows of normal scores that fill their space evenly: a quadrature, not a simulation."""
    steps = np.array([1 / _MEMBERS, (5**0.5 - 1) / 2, *np.sqrt([2, 3, 7, 11])])
    return np.asarray(special.ndtri(steps[:, None] * (np.arange(_MEMBERS) + 0.5) % 1))


class Pivotal:
    def __init__(self, members: FiducialDraws, window: Window, below: int) -> None:
        """Of the data, `below` lie under the tail's cutoff."""
        self.members, self._window, self._n, self._below = members, window, window.n, below
        self._sorted: dict[str, Floats] = {}

    @lazy
    def _log_shares(self) -> Floats | float:
        if not self._below:
            return 0.0
        shares = special.betaincinv(self._n + 0.5, self._below + 0.5, special.ndtr(_KNOTS))
        return np.asarray(np.interp(lattice()[5], _KNOTS, np.log(shares)))

    @lazy
    def _means(self) -> Floats:
        with np.errstate(all="ignore"):
            return MeanRule(self._window, False).of_members(self.members.log_survival)

    def z_value(self, claim: Claim) -> float:
        if isinstance(claim, ParameterAtMost):
            return self._of_parameter(claim)
        if isinstance(claim, MeanAtMost):
            return float(special.ndtri(np.mean(self._means <= claim.value)))
        with np.errstate(divide="ignore"):
            chances = self.members.log_survival(claim.level) + self._log_shares
            if isinstance(claim, OutsideAtMost):
                under = -np.expm1(self.members.log_survival(claim.low) + self._log_shares)
                chances = np.log(np.exp(chances) + under)
            if isinstance(claim, LargestAtMost):
                # Given a member, the chance that none passes is known.
                none_passes = np.exp(claim.count * np.log1p(-np.exp(chances)))
                return float(special.ndtri(none_passes.mean()))
            return float(special.ndtri(np.mean(chances <= np.log(claim.chance))))

    def _of_parameter(self, claim: ParameterAtMost) -> float:
        if claim.name not in self._sorted:
            self._sorted[claim.name] = np.sort(self.members.params[claim.name])
        values, z_values = self._sorted[claim.name], lattice()[0]
        low, middle, high = np.interp([-_TRUSTED, 0, _TRUSTED], z_values, values)
        if low < claim.value < high:
            return float(np.interp(claim.value, values, z_values))
        reach = middle - low if claim.value <= low else high - middle
        return float(_TRUSTED * (claim.value - middle) / max(reach, 1e-300))
