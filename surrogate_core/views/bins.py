"""Histograms whose bins hold whole cells of a grid, and ranks that thin data for a chart."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import WHOLE_NUMBERS, Grid, Observations, Rounding, Steps, rounding_of
from surrogate_core.runtime import Floats, Ints

_WIDE_RATIO = 20
_NULL_BINS = 40
_AT_EACH_END = 100


@dataclass(frozen=True)
class Histogram:
    """A bin holds its lower edge and not its upper."""

    edges: Floats
    counts: Floats
    log: bool


def table_of_bins(sample: Observations) -> Histogram | None:
    """All the bins of binned data, empty ones included. The outer edges are infinite."""
    if not sample.entries.binned:
        return None
    edges, (rows, times) = np.array(sample.entries.bin_edges), sample.rows
    counts = np.bincount(np.searchsorted(edges, rows.low), times, edges.size - 1)
    return Histogram(edges, counts.astype(np.float64), False)


def suits_log_axis(lowest: float, highest: float) -> bool:
    return bool(lowest > 0 and highest > _WIDE_RATIO * lowest)


def spaced(low: float, high: float, count: int, log: bool) -> Floats:
    points: Floats = np.geomspace(low, high, count) if log else np.linspace(low, high, count)
    return points


def histogram(
    values: Floats,
    counts: Floats,
    bins: int,
    log: bool,
    grid: Rounding | None,
    breaks: Sequence[float] = (),
) -> Histogram:
    """About `bins` even bins over ascending values, with an edge at each of `breaks`.

    On a grid the edges move to those of cells, so that no bin is fuller for its luck in points.
    """
    if grid is None:
        ends = [values[0], np.nextafter(values[-1], np.inf)]
    else:
        ends = [grid.edges(values[:1])[0][0], grid.edges(values[-1:])[1][0]]
    stops = np.unique([*ends, *breaks])
    lengths = np.diff(np.log(stops) if log else stops)
    numbers = np.maximum(np.rint(bins * lengths / (lengths.sum() or 1)), 1).astype(int)
    parts = zip(itertools.pairwise(stops), numbers, strict=True)
    edges = np.concatenate([spaced(low, high, number + 1, log) for (low, high), number in parts])
    if grid is not None:
        edges = grid.edges(np.array([grid.point_from(edge) for edge in edges]))[0]
    edges = np.unique(edges)
    # Far out on a fine grid, half a step is lost to rounding.
    edges[-1] = max(edges[-1], np.nextafter(values[-1], np.inf))
    before = np.append(0, np.cumsum(counts))
    return Histogram(edges, np.diff(before[np.searchsorted(values, edges)]), log)


def null_histogram(null: Floats, observed: float, grid: Grid | None) -> Histogram | None:
    """A statistic's finite values among the surrogates, if any. `grid` is that of the data."""
    values, counts = np.unique(null[np.isfinite(null)], return_counts=True)
    if values.size == 0:
        return None
    lowest, highest = min(values[0], observed), max(values[-1], observed)
    log = suits_log_axis(lowest, highest)
    cells = next(
        (g for g in (rounding_of(grid), WHOLE_NUMBERS) if g and (g.snap(values) == values).all()),
        None,
    )
    if cells is not None and log and cells.edges(values[:1])[0][0] <= 0:
        cells = None
    breaks = []
    if cells is None and values.size == 1:  # A lone value needs a width to be seen.
        reach = (abs(values[0]) or 1) / 100
        breaks = [values[0] - reach, values[0] + reach]
    bins = 1 if breaks else _NULL_BINS
    if isinstance(cells, Steps) and not (log or cells.logarithmic):
        # Bars of one cell among bars of two would look like gaps, so all get as many.
        spanned = np.ptp(cells.number(values)) + 1
        each = np.ceil(spanned / bins)
        bins = int(np.ceil(spanned / each))
        values = np.append(values, values[0] + (bins * each - 1) * cells.step)
        counts = np.append(counts, 0)
    return histogram(values, counts.astype(np.float64), bins, log, cells, breaks)


def spaced_ranks(n: int, count: int) -> Ints:
    """Up to 2·count ranks from 1 to n: the first ones all, then by ratio and evenly."""
    ranks = np.append(np.geomspace(1, n, count), np.linspace(1, n, count))
    return np.unique(ranks.round().astype(np.int64))


def places_to_draw(size: int) -> Ints:
    """Places among sorted points: the outermost at both ends, then others by ratio and evenly."""
    ranks = np.union1d(np.arange(_AT_EACH_END) + 1, spaced_ranks(max(size, 1), _AT_EACH_END))
    ranks = ranks[ranks <= size]
    return np.union1d(ranks - 1, size - ranks)


def places_of_ranks(counts: Floats, ranks: Ints) -> Ints:
    """Where among ascending distinct values each rank from the top falls; 1 is the largest."""
    return np.maximum(counts.size - 1 - np.searchsorted(np.cumsum(counts[::-1]), ranks), 0)
