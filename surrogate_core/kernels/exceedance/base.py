"""The interface that every compiled exceedance distribution implements."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

from surrogate_core.kernels.bits import Word
from surrogate_core.kernels.jit import generic, implements
from surrogate_core.runtime import Floats

WORK_ROWS = 9
"""The number of rows of scratch space that a fit may use."""


class Exceedance:
    """A distribution of the excess y, from 0 to `top`. Each kind is also a named tuple of floats.

    All have the fields `rate`, `curvature` (0 gives the limiting case, an exponential),
    `top` and `log_norm`, which `normalised` sets. Each kind says what they and its own constant
    mean.
    """

    if TYPE_CHECKING:

        @property
        def rate(self) -> float: ...
        @property
        def curvature(self) -> float: ...
        @property
        def top(self) -> float: ...

    @property
    def fits_from_sums(self) -> bool:
        """Whether `summarise` lets a tail be fitted without a pass over its values."""
        return True

    @property
    def has_finite_mass(self) -> bool:
        return self.curvature >= 0 and self.top > 0 and (self.rate > 0 or self.top < math.inf)

    def having(self, **fields: float) -> Self:
        """A copy with some fields replaced, all plain floats so that no kernel compiles twice."""
        named_tuple: Any = self
        return cast(Self, named_tuple._replace(**{k: float(v) for k, v in fields.items()}))


class Cells(NamedTuple):
    """Ascending data. A rounded value is known to lie in a cell; an exact one has low == high."""

    low: Floats
    high: Floats
    counts: Floats
    above: Floats
    """The number of values in each cell and beyond, ending with a zero."""
    work: Floats
    rounded: bool


@generic()
def normalised(dist: Any, rate: float, curvature: float, top: float) -> Any:
    """A distribution of the same kind with these parameters and its normalising constant."""
    raise NotImplementedError


@generic(inline=True)
def log_sf(dist: Any, y: float) -> float:
    """The log survival function at y ≥ 0."""
    raise NotImplementedError


@generic(inline=True)
def survival(dist: Any, y: float) -> float:
    """The survival function at y. It is exp(log_sf) unless a kind has a quicker formula."""
    raise NotImplementedError


@generic()
def log_pdf(dist: Any, y: float) -> float:
    """The log density, for y from 0 to the top."""
    raise NotImplementedError


@generic()
def draw(dist: Any, seed: Word) -> float:
    raise NotImplementedError


@generic()
def summarise(dist: Any, cells: Cells) -> None:
    """Write into `cells.work` the suffix sums that let any tail of the cells be fitted quickly."""
    raise NotImplementedError


@generic(inline=True)
def fit_cells(dist: Any, cells: Cells, first: int, cut: float, top: float) -> Any:
    """The maximum-likelihood fit to the excess over `cut`, using the cells from `first` on.

    `top` is measured from `cut`. The rate is NaN where the likelihood has no maximum.
    """
    raise NotImplementedError


@generic(inline=True)
def above_cut(dist: Any, cut: float) -> Any:
    """A distribution of the same kind for the excess over `cut`, not yet `normalised`."""
    raise NotImplementedError


@implements(above_cut, Exceedance)
def _same_at_any_cut(dist: Any, cut: float) -> Any:
    return dist


@implements(survival, Exceedance)
def _survival_from_its_log(dist: Any, y: float) -> float:
    return math.exp(log_sf(dist, y))


@implements(summarise, Exceedance)
def _no_summary(dist: Any, cells: Cells) -> None:
    pass
