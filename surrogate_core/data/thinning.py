"""Whether neighbouring values resemble each other, and keeping only well-separated ones."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri

from surrogate_core.data.order import centred_ranks, has_telling_order, lag_one
from surrogate_core.data.sample import Data, Sample, Thinning, as_sample
from surrogate_core.data.shift import Shift, find_shift
from surrogate_core.data.window import FEWEST_VALUES, Window
from surrogate_core.runtime import Floats, InputError, whole_number

Thin: TypeAlias = int | Literal["auto"] | None

_FEWEST_KEPT = 5
_MOST_VALUES = 20_000
_MOST_FOR_THINNING = 2**20
_LEVEL = 0.001
"""A false alarm costs a test the name "exact", so it must be rare."""
_LEVEL_FOR_THINNING = 0.05
_HARMLESS_CORRELATION = 0.05
_SEPARATED = 0.1
"""Values are well separated at the first lag whose autocorrelations are below this."""


@dataclass(frozen=True)
class Dependence:
    correlation: float
    """The rank correlation of each value with the next."""
    pvalue: float
    """Against shuffles, allowing for both kinds of correlation."""
    in_sizes: bool = False
    """Whether it is that of the distances from the median, as in daily returns."""
    shift: Shift | None = None
    """A change of level that accounts for it, which thinning would not cure."""

    @property
    def matters(self) -> bool:
        return self.pvalue <= _LEVEL and self.correlation >= _HARMLESS_CORRELATION

    @property
    def warning(self) -> str | None:
        return self.warning_for("test", "rule out true families too often")

    def warning_for(self, method: str, harm: str) -> str | None:
        if not self.matters:
            return None
        if self.shift:
            return (
                f"In the order given, {self.shift.describe()}. The {method} takes the values for "
                "draws from one distribution, so it is about the parts together."
            )
        how = " in how far they lie from the middle" if self.in_sizes else ""
        return (
            f"Neighbouring values resemble each other{how} (rank correlation "
            f"{self.correlation:.2f}). The {method} assumes independent values, and dependence "
            f"makes it {harm}. If the order is time or place, thin the data to well-separated "
            "values."
        )


def check_dependence(sample: Sample, window: Window | None = None) -> Dependence | None:
    """The dependence between neighbours in the tail, or else in all the values.

    None where the order says nothing: a table of counts, a sorted file, or very few values.
    """
    if not sample.ordered:
        return None
    values = sample.values if window is None or window.n == sample.size else window.in_order(sample)
    if not has_telling_order(values):
        return None
    ranks = centred_ranks(values[:_MOST_VALUES])
    plain, sizes = lag_one(ranks), lag_one(np.abs(ranks))
    in_sizes = sizes[1] < plain[1] and not (
        plain[0] >= _HARMLESS_CORRELATION and plain[1] < _LEVEL / 2
    )
    correlation, p = sizes if in_sizes else plain
    found = Dependence(correlation, min(2 * p, 1.0), in_sizes)
    return replace(found, shift=find_shift(sample)) if found.matters and not in_sizes else found


def thinning_for(sample: Sample) -> Thinning:
    """What `thin="auto"` keeps: a step of 1 where no dependence shows."""
    step, found = 1, check_dependence(sample)
    if found and found.pvalue <= _LEVEL_FOR_THINNING:
        values = sample.values[:_MOST_FOR_THINNING]
        normals = ndtri(0.5 + centred_ranks(values) / values.size)
        lags = values.size // _FEWEST_KEPT
        largest = np.maximum(
            *(np.abs(_autocorrelations(x, lags)) for x in (normals, np.abs(normals)))
        )
        lag = 1 + int(np.append(largest[:-1] < _SEPARATED, True).argmax())
        # A correlation time found within this lag has this relative error (Madras and Sokal, 1988).
        # Too short a step rules out true families, so one such error is added.
        error = math.sqrt(2 * (2 * lag + 1) / values.size)
        step = min(round(lag * (1 + error)), lags)
    return Thinning(step, -(-sample.size // step), sample.size)


def thinned(x: Data, thin: Thin) -> Sample:
    """The data with every k-th value kept; `thinning` then says how many remain."""
    sample = as_sample(x)
    if thin is None:
        return sample
    if isinstance(thin, str) and thin == "auto":
        step = thinning_for(sample).step
    else:
        step = whole_number(thin, 'thin, unless it is "auto" or None,')
    if step == 1:
        return sample
    if not sample.ordered:
        raise InputError("A table of counts or a CensoredData has no order to thin by.")
    values, before = sample.values[::step], sample.thinning or Thinning(1, 0, sample.size)
    if values.size < FEWEST_VALUES:
        raise InputError(
            f"Keeping one value in every {step:,} leaves {values.size} of {sample.size:,}, and a "
            f"fit needs at least {FEWEST_VALUES}. Use a smaller step (thin)."
        )
    thinning = Thinning(step * before.step, values.size, before.total)
    intervals = sample.intervals and sample.intervals.taking(slice(None, None, step))
    return Sample(values, None, intervals, thinning=thinning)


def _autocorrelations(x: Floats, lags: int) -> Floats:
    """The autocorrelations at lags from 1 up, corrected for their bias.

    Taking off the sample's own mean lowers each by about τ/n, where τ is the sum over all lags.
    That is put back, with τ summed as far as each lag.
    """
    sums = np.fft.irfft(np.abs(np.fft.rfft(x - x.mean(), 2 * x.size)) ** 2)
    found = sums[1 : lags + 1] / max(sums[0], 1e-9)
    return np.asarray(found + (1 - found) * (1 + 2 * np.cumsum(found)) / x.size)
