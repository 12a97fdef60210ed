"""A table of quantiles, for a tool that has no closed form, with its measured accuracy."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from surrogate_core.families.distribution import Distribution
from surrogate_core.families.export.natives import literal
from surrogate_core.runtime import Floats

_SCORES = np.linspace(-6, 6, 61)
_AROUND_MEDIAN = np.arange(-300, 301)
"""These whole numbers all get a row, so that the likeliest counts are exact."""
_AIM, _RAREST, _HALVINGS = 9e-4, 1e-6, 12
"""A gap is halved while its line misses a share by more than the aim, relative to the nearer tail.

An absolute aim would let a percentile far out be wrong by any amount.
"""


@dataclass(frozen=True)
class Lookup:
    """Ascending values, each with the share at or below it, and a sentence on their accuracy."""

    values: Floats
    shares: Floats
    accuracy: str

    @classmethod
    def of(cls, member: Distribution) -> "Lookup":
        """Tabulate a distribution, to be read along straight lines between the rows."""
        whole, half = member.family.whole_numbers, 0.5 * member.family.whole_numbers

        def misses(values: Floats, shares: Floats) -> tuple[Floats, Floats, Floats]:
            """Return the middle of each gap, and the largest absolute and relative error in it."""
            x = np.linspace(values[:-1], values[1:], 9)
            x = np.floor(x) if whole else x
            true = member.cdf(x.ravel() + half).reshape(x.shape)
            errors = np.abs(np.interp(x, values, shares) - true)
            relative = errors / np.maximum(np.minimum(true, 1 - true), _RAREST)
            return x[4], errors.max(axis=0), relative.max(axis=0)

        values = member.ppf(ndtr(_SCORES))
        if whole:
            likeliest = np.clip(member.ppf(0.5) + _AROUND_MEDIAN, values[0], values[-1])
            values = np.concatenate([values[:1] - 1, values, likeliest])
        values = np.unique(values[np.isfinite(values)])
        for _ in range(_HALVINGS):
            middles, _, relative = misses(values, member.cdf(values + half))
            values = np.union1d(values, middles[relative > _AIM])
        values = np.unique([float(literal(each)) for each in values])
        shares = member.cdf(values + half)
        # A look-up by share needs shares that rise in the digits written, also where none lie.
        shares = np.maximum.accumulate(shares) + 1e-14 * np.arange(shares.size)
        error, relative_error = (each.max() for each in misses(values, shares)[1:])
        error = max(error, shares[0], 1 - shares[-1])
        relative_error = max(relative_error, max(shares[0], 1 - shares[-1]) / _RAREST)
        shares[0], shares[-1] = 0.0, 1.0
        accuracy = (
            f"Its shares are within {_rounded_up(error)} of the fit's. In either tail, out to 1 "
            f"in a million, they are within {_rounded_up(100 * relative_error)}% of the chance."
        )
        return cls(values, shares, accuracy)


def _rounded_up(error: float) -> str:
    """Write an error to one digit, with a margin for the points where it was not measured."""
    error = max(1.05 * error, 1e-6)
    unit = 10.0 ** np.floor(np.log10(error))
    return np.format_float_positional(np.ceil(error / unit) * unit, 6, trim="-")
