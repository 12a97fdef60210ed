"""The interface of a compiled exceedance distribution, and the tools that every kind shares.

These are a root finder, suffix sums, and kernels for the density, survival, quantiles and draws.
The suffix sums give any tail's mean and variance in O(1). Each is measured from its own first cell
and built from the top down, so all terms are positive.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np

from surrogate_core.kernels.bits import Word, word
from surrogate_core.kernels.jit import generic, implements, inlined, kernel, routine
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


_TOLERANCE = 1e-12
_SECANT_STEPS = 12
_MOST_STEPS = 150


@generic()
def residual(equation: Any, x: float) -> float:
    """The function, increasing in x, whose root solves `equation`."""
    raise NotImplementedError


@routine
def find_root(equation: Any, x: float) -> float:
    """Secant steps from x, kept inside a bracket. x and the slope should be of order 1."""
    low, high = -math.inf, math.inf
    slope, reach = 1.0, 2.0
    previous_x = previous_value = math.nan
    for count in range(_MOST_STEPS):
        value = residual(equation, x)
        if value == 0.0:
            return x
        if value < 0.0:
            low = x
        else:
            high = x
        if count:
            slope = (value - previous_value) / (x - previous_x)
        step = -value / slope
        trusted = 0.0 < slope < math.inf and (count < _SECANT_STEPS or count % 2 == 0)
        if trusted and count and abs(step) <= _TOLERANCE * (1 + abs(x)):
            return x + step
        if high - low <= _TOLERANCE * (1 + abs(x)):
            return x
        if math.isinf(high - low):
            if not (trusted and abs(step) < reach):
                step = reach if value < 0.0 else -reach
                reach *= 2
            step = math.copysign(max(abs(step), _TOLERANCE * (1 + abs(x))), step)
        elif not (trusted and low < x + step < high):
            step = 0.5 * (low + high) - x
        previous_x, previous_value = x, value
        x += step
    return x


FIRST, SECOND, BLUR, BLUR_FIRST, BLUR_SECOND, WIDEST = range(6)
"""Rows of `work`: Σd and Σd² for the distance d between midpoints; the same sums and their count
weighted by width²/12, the variance within a flat cell; and the largest width."""

_NARROW = 0.1
"""Where the log density changes less than this across a cell, terms of second order in the width
give the cell's moments to about 1e-7."""


@inlined
def midpoint(cells: Cells, place: int) -> float:
    middle: float = 0.5 * (cells.low[place] + cells.high[place])
    return middle


@routine
def add_up(cells: Cells) -> None:
    size, work = cells.counts.size, cells.work
    first = second = blur = blur_first = blur_second = widest = 0.0
    following = midpoint(cells, size - 1)
    for place in range(size - 1, -1, -1):
        middle = midpoint(cells, place)
        gap, following = following - middle, middle
        second += gap * (2 * first + gap * cells.above[place + 1])
        first += gap * cells.above[place + 1]
        work[FIRST, place], work[SECOND, place] = first, second
        if cells.rounded:
            width = cells.high[place] - cells.low[place]
            blur_second += gap * (2 * blur_first + gap * blur)
            blur_first += gap * blur
            blur += cells.counts[place] * width * width * (1 / 12)
            widest = max(widest, width)
            work[BLUR, place], work[BLUR_FIRST, place] = blur, blur_first
            work[BLUR_SECOND, place], work[WIDEST, place] = blur_second, widest


@inlined
def first_narrow(cells: Cells, first: int, steepest: float) -> int:
    """The place from which every cell is narrow for a log density no steeper than `steepest`."""
    while first < cells.counts.size and cells.work[WIDEST, first] * steepest > _NARROW:
        first += 1
    return first


_TINY = 1e-300
_NEWTON_STEPS, _HALVINGS = 8, 64
_SETTLED = 1e-9
"""One more Newton step leaves an error of about the square of this."""


@kernel
def evaluate(dist: Any, y: Floats, density: bool) -> Floats:
    """The log density at each y, or else the log survival."""
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    out = np.empty(y.size)
    for place in range(y.size):
        if not density:
            out[place] = log_sf(dist, y[place]) if y[place] > 0.0 else 0.0
        elif 0.0 <= y[place] <= dist.top:
            out[place] = log_pdf(dist, y[place])
        else:
            out[place] = -math.inf
    return out


@kernel
def invert(dist: Any, log_survivals: Floats, top: float) -> Floats:
    """The least y at which the log survival has fallen to each value.

    Newton's method starts from the last answer, and halving in log y takes over if it stalls.
    """
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    out, y = np.empty(log_survivals.size), min(1.0, top / 2)
    for place in range(out.size):
        low, high = _TINY, top
        for count in range(_NEWTON_STEPS + _HALVINGS):
            beyond = log_sf(dist, y)
            excess = beyond - log_survivals[place]
            low, high = (y, high) if excess > 0 else (low, y)
            step = excess * math.exp(beyond - log_pdf(dist, y)) if count < _NEWTON_STEPS else np.nan
            if abs(excess) <= -_SETTLED * log_survivals[place] and low <= y + step <= high:
                high = y + step
                break
            y = y + step if low < y + step < high else math.sqrt(low) * math.sqrt(high)
        out[place] = y = high
    return out


@kernel
def fill_with_draws(dist: Any, out: Floats, seed: Word) -> None:
    dist = normalised(dist, dist.rate, dist.curvature, dist.top)
    for place in range(out.size):
        out[place] = draw(dist, word(seed, place))
