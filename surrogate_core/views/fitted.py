"""The data beside their fits. Each curve is computed just as the data's points are.

The fits are of the same values, but each family may start and end somewhere else.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surrogate_core.data import (
    SUMMING_ERROR,
    WHOLE_NUMBERS,
    Observations,
    Rounding,
    Window,
    at_or_above,
    find_grid,
    rounding_of,
    snapped_tally,
)
from surrogate_core.families import Distribution
from surrogate_core.fitting import Fit
from surrogate_core.runtime import Floats
from surrogate_core.views import intervals
from surrogate_core.views.bins import (
    histogram,
    places_of_ranks,
    places_to_draw,
    spaced,
    spaced_ranks,
    suits_log_axis,
)
from surrogate_core.views.shapes import CURVE_POINTS, Curve, Look, Overlay, Quantiles

_DATA_POINTS, _LOG_BINS = 200, 30
_SQUEEZED = 0.15
"""If the middle 80% of the values take less of the range than this, most of a histogram is bare."""


def suited_look(sample: Observations, fits: Sequence[Fit]) -> Look:
    """A histogram on linear axes, unless the story is in a long tail, which needs log axes.

    Censored values get their survival curve.
    """
    sample, window = _as_fitted(sample, fits[0]), fits[0].window
    if sample.intervals:
        values, (low, high) = intervals.ends_and_bulk(sample, window)
        positive = values[values > 0]
        possible = bool(window.values[0] >= 0 and positive.size > 2)
    else:
        rest = fits[0].rest
        values, counts = (rest.window.values, rest.window.counts) if rest else sample.tally
        low, high = values[np.searchsorted(np.cumsum(counts), np.array([0.1, 0.9]) * counts.sum())]
        positive = _drawable(sample, window.rounding or rounding_of(find_grid(sample)), True)[0]
        possible = bool(window.values[0] >= 0 and positive.size > 1 and window.values[-2] > 0)
    squeezed = bool(high - low < _SQUEEZED * (values[-1] - values[0]))
    of_a_tail = any(fit.window.start == "cutoff" and fit.window.xmin > 0 for fit in fits)
    log = possible and (squeezed or of_a_tail) and suits_log_axis(positive[0], positive[-1])
    rice = 2 * sample.effective_size ** (1 / 3) * (1 + squeezed)
    bins = _LOG_BINS if log else round(min(max(rice, 8), 60))
    return Look(not (log or window.is_censored), log, possible, bins)


def _as_fitted(sample: Observations, fit: Fit) -> Observations:
    """A verdict's fit may be to the data with a pile censored, or heaps in bins."""
    return fit.data if fit.findings else sample


def outside_counts(sample: Observations, window: Window) -> tuple[int, int]:
    """How many values lie below the tail, and how many above."""
    values, counts = sample.unweighted.tally
    if window.start != "cutoff":
        return 0, sample.size - window.n
    if window.xmax == math.inf:
        return sample.size - window.n, 0
    # By points, since a value that was rounded down lies on the very edge of its cell.
    points = values if window.rounding is None else window.rounding.snap(values)
    above = int(counts[points > window.values[-1]].sum())
    above = min(above, sample.size - window.n)
    return sample.size - window.n - above, above


def survival_view(sample: Observations, fits: Sequence[Fit], log: bool) -> Overlay:
    """The share of the values at or above x. A log axis leaves out those not above zero."""
    sample = _as_fitted(sample, fits[0])
    if sample.intervals:
        return intervals.survival_view(sample, fits, log)
    window = fits[0].window
    values, counts = _drawable(sample, window.rounding, log)
    by_rank = places_of_ranks(counts, spaced_ranks(max(int(counts.sum()), 1), _DATA_POINTS))
    by_value = np.searchsorted(values, spaced(values[0], values[-1], _DATA_POINTS, log))
    ends = np.searchsorted(values, window.values[[0, -1]])
    places = np.unique(np.minimum(np.concatenate([by_rank, by_value, ends]), values.size - 1))
    x, reaching = values[places], at_or_above(counts)[places]
    in_tail = (x >= window.values[0]) & (x <= window.values[-1])
    curves = [_fitted_survival(sample, fit, log) for fit in fits]
    return Overlay(Curve(x, reaching / sample.effective_size), in_tail, curves, log)


def density_view(sample: Observations, fits: Sequence[Fit], log: bool, bins: int) -> Overlay:
    """The share of the values in each bin, over its width; for a fit, the share it expects."""
    sample = _as_fitted(sample, fits[0])
    view = (intervals.bars if sample.intervals else _bars)(sample, fits[0], log, bins)
    assert view.edges is not None
    low, high = view.edges[:-1], view.edges[1:]

    def expected(fit: Fit, member: Distribution, share: float = 1.0) -> Curve:
        # Over bars, a bin that slides from one to the next draws a smooth curve.
        places = np.flatnonzero(view.in_tail).astype(np.float64)
        if places.size and not (log or fit.family.whole_numbers):
            places = np.union1d(places, np.linspace(places[0], places[-1], CURVE_POINTS))
        x, a, b = (np.interp(places, np.arange(low.size), at) for at in (view.data.x, low, high))
        plain = fit.window.total / sample.effective_size
        share *= intervals.share_in(fit.window, sample) if sample.intervals else plain
        return Curve(x, share * (member.sf(a) - member.sf(b)) / (b - a))

    drawn = [fit if fit.family.whole_numbers or sample.intervals else fit.moving for fit in fits]
    parts = tuple(expected(drawn[0], part, share) for share, part in drawn[0].distribution.parts)
    return replace(view, fitted=[expected(fit, fit.distribution) for fit in drawn], parts=parts)


def _bars(sample: Observations, fit: Fit, log: bool, bins: int) -> Overlay:
    window = fit.window
    # Rounded values need whole cells in a bin even if they are treated as exact.
    grid = window.rounding or rounding_of(find_grid(sample))
    values, counts = _drawable(sample, grid, log)
    if (held := fit.held) and not fit.family.whole_numbers:  # A mass has no density.
        counts = counts - np.isclose(values[:, None], held.points, 1e-9, 0) @ held.counts
        values, counts = values[counts > SUMMING_ERROR], counts[counts > SUMMING_ERROR]
    left_below, left_above = outside_counts(sample, window)
    start, stop = window.xmin, math.nextafter(window.xmax, math.inf)
    if grid is not None and window.rounding is None:
        cells = grid.edges(grid.snap(window.values[[0, -1]]))
        start, stop = cells[0][0], cells[1][1]
    breaks = [start] * bool(left_below) + [stop] * bool(left_above)
    binned = histogram(values, counts, bins, log, grid, [b for b in breaks if b > 0 or not log])
    low, high = binned.edges[:-1], binned.edges[1:]
    first, last = low, high
    if grid is not None:
        first = np.array([grid.point_from(edge) for edge in low])
        last = np.array([grid.point_up_to(edge) for edge in high])
    centres = np.sqrt(first) * np.sqrt(last) if log else (first + last) / 2
    in_tail = ((centres >= start) | (not left_below)) & ((centres <= stop) | (not left_above))
    data = Curve(centres, binned.counts / sample.effective_size / (high - low))
    return Overlay(data, in_tail, [], log, binned.edges)


def quantile_view(fit: Fit) -> Quantiles:
    """A point for each distinct value in the tail, ascending. Ties take their middle rank."""
    estimate = fit.window.turnbull
    shares = estimate.reaching - (estimate.low == estimate.high) * estimate.shares / 2
    # An interval is drawn at its lower end, which for the first says nothing.
    known = (estimate.low == estimate.high) | (shares < 1 - 1e-9)
    places = np.flatnonzero(known & (estimate.shares > 1e-3 / fit.window.n))
    places = places[places_to_draw(places.size)]
    return Quantiles(expected_values(fit, shares[places]), estimate.low[places], shares[places])


def expected_values(fit: Fit, survival: Floats) -> Floats:
    """The value that the fit expects at each plotting position.

    On a grid, each cell's chance is spread evenly around its point. The middle rank of a value
    that is just as common as expected then gives that value, and a misfit of part of a cell shows.
    """
    member, window = fit.distribution, fit.window
    quantiles = member.isf(survival)
    grid = None if window.intervals else window.rounding
    grid = WHOLE_NUMBERS if fit.family.whole_numbers else grid
    if grid is None:
        return quantiles
    points = grid.snap(quantiles)
    start, stop = (member.sf(np.clip(end, member.xmin, member.xmax)) for end in grid.edges(points))
    part = np.divide(start - survival, start - stop, np.full(points.size, 0.5), where=start > stop)
    low, high = points - grid.widths(points) / 2, points + grid.widths(points) / 2
    if member.xmin >= 0 and window.values[0] > 0:  # A log axis must stay possible.
        low = np.maximum(low, 0)
    return np.asarray(low + np.clip(part, 0, 1) * (high - low))


def _fitted_survival(sample: Observations, fit: Fit, log: bool) -> Curve:
    window = fit.window
    first = window.value_range[0] if window.start == "cutoff" else window.values[0]
    if log and first <= 0:
        first = window.values[window.values > 0][0]
    x = starts = spaced(first, window.values[-1], CURVE_POINTS, log)
    if window.rounding is not None:
        x = np.unique(window.rounding.snap(x))
        starts = window.rounding.edges(x)[0]
    values, counts = _drawable(sample, window.rounding, log=False)
    above = counts[values > window.values[-1]].sum()
    return Curve(x, (above + window.total * fit.distribution.sf(starts)) / sample.effective_size)


def _drawable(sample: Observations, grid: Rounding | None, log: bool) -> tuple[Floats, Floats]:
    distinct, times = sample.tally
    values, counts = snapped_tally(distinct, times.astype(np.float64), grid)
    lowest = values if grid is None else grid.edges(values)[0]
    start = np.searchsorted(lowest, 0, side="right") if log else 0
    return values[start:], counts[start:]
