"""The maximum-likelihood fit of a family to a tail."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import Resolution, Sample, Tail, as_sample
from surrogate_core.families import Distribution, Family, as_family
from surrogate_core.fitting.batch import Batch
from surrogate_core.fitting.cutoff import Candidates, Cutoff
from surrogate_core.fitting.ranges import take_tail
from surrogate_core.fitting.standard_errors import standard_errors
from surrogate_core.runtime import InputError, finish, lazy

Xmin: TypeAlias = float | Literal["auto"] | Cutoff


@dataclass(frozen=True)
class Fit:
    family: Family
    params: dict[str, float]
    limit: str | None
    """None, or the limiting family that fits best; `params` are then that family's."""
    n: int
    ks: float
    distribution: Distribution = field(repr=False)
    tail: Tail = field(repr=False)
    cutoff: Cutoff | None = field(default=None, repr=False)
    """The search that chose xmin, if one did."""

    @property
    def xmin(self) -> float:
        """The cutoff: on rounded data a cell edge, for a whole-number family a whole number."""
        return self.tail.value_range[0] if self.family.whole_numbers else self.tail.xmin

    @lazy
    def log_likelihood(self) -> float:
        """Of the cells for rounded data, and of the density for exact values."""
        masses = self.distribution.log_mass(self.tail.values, self.tail.grid)
        return float((self.tail.counts * masses).sum())

    @lazy
    def standard_errors(self) -> dict[str, float]:
        return standard_errors(self.distribution, self.tail)


def fit(
    x: ArrayLike | Sample,
    family: str | Family,
    xmin: Xmin,
    *,
    xmax: float | None = None,
    resolution: Resolution = "auto",
) -> Fit:
    """Fit a family by maximum likelihood to the values from xmin to xmax."""
    sample, family = as_sample(x), as_family(family)
    if isinstance(xmin, str) and xmin == "auto":
        xmin = finish(Candidates.of(sample, family, None, xmax, resolution).best())
    if isinstance(xmin, Cutoff):
        return fit_tail(take_tail(sample, family, xmin.xmin, xmax, resolution), family, xmin)
    return fit_tail(take_tail(sample, family, xmin, xmax, resolution), family)


def fit_tail(tail: Tail, family: Family, cutoff: Cutoff | None = None) -> Fit:
    if not 1e-140 < family.coordinate.length(tail.xmin, tail.values[-1]) < 1e140:
        raise InputError(
            f"These values are too extreme for the arithmetic of the {family.in_prose} "
            "family. Change their units, or choose another family."
        )
    rate, bend, top, ks = Batch.of_tail(tail, family).fits[0].tolist()
    if not all(map(math.isfinite, (rate, bend, ks))):
        raise InputError(
            f"The {family.in_prose} has no best fit here: its likelihood keeps growing as a "
            "parameter runs off to an extreme. Try another cutoff or another family."
        )
    law = family.law(tail.xmin, tail.xmax < np.inf).having(rate=rate, bend=bend, top=top)
    params, limit = family.describe(law, tail.xmin)
    distribution = Distribution(family, law, tail.xmin, tail.xmax)
    return Fit(family, params, limit, tail.n, ks, distribution, tail, cutoff)
