"""A table of quantiles, for a tool that has no closed form, with its measured accuracy."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from surrogate_core.families.distribution import Distribution
from surrogate_core.runtime import Floats, number

_SCORES = np.linspace(-4.75, 4.75, 191)
_AIM, _HALVINGS = 2e-4, 6
"""A row is added between two whose straight line misses a share by more than the aim."""


@dataclass(frozen=True)
class Lookup:
    """Ascending values, each with the share at or below it.

    Between rows a continuous distribution is a straight line, and a whole-number one a step.
    """

    values: Floats
    shares: Floats
    error: float
    """The most by which a share that is looked up differs from the fit's."""

    @classmethod
    def of(cls, member: Distribution) -> "Lookup":
        whole, half = member.family.whole_numbers, 0.5 * member.family.whole_numbers
        values = member.ppf(ndtr(_SCORES))
        if whole:
            values = np.append(values, values[0] + np.arange(_SCORES.size))
            values = values[values <= member.ppf(1 - 1e-9)]
        ends = [member.xmin + half] * (not whole) + [member.xmax - half] * (not whole)
        values = np.unique(np.append(values, ends))
        values = values[np.isfinite(values)]
        for _ in range(_HALVINGS * (not whole)):
            middles = values[:-1] / 2 + values[1:] / 2
            straight = np.interp(middles, values, member.cdf(values))
            values = np.union1d(values, middles[np.abs(straight - member.cdf(middles)) > _AIM])
        shares = member.cdf(values + half)
        rising = np.append(True, np.diff(shares) > 1e-13) & np.append(np.diff(values) > 0, True)
        values, shares = values[rising], shares[rising]
        if whole:
            misses = np.append(
                member.cdf(values[1:] - half) - shares[:-1], member.cdf(values[0] - half)
            )
        else:
            between = np.linspace(values[:-1], values[1:], 9).ravel()
            misses = np.append(np.interp(between, values, shares) - member.cdf(between), shares[0])
        error = max(float(np.abs(misses).max()), 1 - float(shares[-1]), 1e-9)
        shares[0], shares[-1] = shares[0] * whole, 1.0
        return cls(values, shares, error)

    @property
    def accuracy(self) -> str:
        """Rounded up."""
        unit = 10.0 ** np.floor(np.log10(self.error))
        bound = max(np.ceil(1.05 * self.error / unit) * unit, 1e-6)
        return f"{bound:.6f}".rstrip("0") if bound < 1 else number(bound)
