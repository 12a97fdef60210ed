"""Ties that the grid does not explain, each with its remedy: piles at the ends, and heaps."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from surrogate_core.data.grid import Rounding
from surrogate_core.data.recording import Grid, Recording
from surrogate_core.data.rounding import noticeable_tie
from surrogate_core.data.sample import Observations, binned, censored
from surrogate_core.data.window import Window
from surrogate_core.runtime import Floats, number

ABOUT_TIES = (
    "Ties alone can count against a true family, above all in a distance such as KS. If the values "
    "were rounded, allow for that to see whether it matters."
)

_LEVEL = 0.005
"""The most that clean data have of a false alarm, at each end and among all the inner cells."""
_EXCESS = 2.0
"""A smooth density does not make one cell this much fuller than its neighbours suggest."""
_NEIGHBOURS = 10
"""So many values beside an end give the density there to about a third."""
_WINDOW = 5
_FEWEST_CELLS = 10
_ROUND_WIDTHS = np.array([1, 2, 2.5, 5, 10])


@dataclass(frozen=True)
class Pile:
    """Too many values on the smallest or the largest one."""

    side: Literal["low", "high"]
    value: float
    count: int
    limit: float
    """What their true values would lie beyond; see `with_limits`."""

    @property
    def warning(self) -> str:
        end, cause, otherwise = "largest", "were capped there", ""
        if self.side == "low":
            end, cause = "smallest", "were set to a detection limit"
            if self.value == 0:
                cause += " or were a class of their own, like days with no rain"
                otherwise = " If not, test only the values above them."
        return (
            f"{self.count:,} values pile up on the {end} value, {number(self.value, 6)}, as if "
            "they "
            f"{cause}. That alone can rule out a true family. If it is a limit, treat these values "
            f"as censored.{otherwise}"
        )


@dataclass(frozen=True)
class Heaping:
    """Too many values on some inner numbers; `value` and `count` are the worst one's."""

    value: float
    count: int
    width: float
    edges: tuple[float, ...]
    """Of bins of that width, which absorb the heaps; see `in_bins`."""

    @property
    def warning(self) -> str:
        return (
            f"Values pile up on some numbers: {number(self.value, 6)} occurs {self.count:,} times, "
            "far more than its neighbours. Uneven rounding can rule out a true family, so the "
            f"verdict is unreliable. Bins of width {number(self.width, 6)} would absorb it."
        )


@dataclass(frozen=True)
class Ties:
    piles: tuple[Pile, ...] = ()
    heaping: Heaping | None = None
    unrounded: tuple[float, int] | None = None
    """The most frequent value and its count, if values that are treated as exact tie heavily."""

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [each.warning for each in (*self.piles, self.heaping) if each]
        if self.unrounded:
            found.append(
                f"The value {number(self.unrounded[0], 6)} occurs {self.unrounded[1]:,} times, but "
                f"the values are treated as exact. {ABOUT_TIES}"
            )
        return tuple(found)


def ties_in(sample: Observations, grid: Grid | None) -> Ties:
    return find_ties(Window.of(sample, grid))


def find_ties(window: Window) -> Ties:
    """The piles, heaps and other ties among the values that are neither binned nor censored."""
    seen = window.taking(window.intervals.is_point) if window.intervals else window
    values, counts, grid = seen.values, seen.counts, window.rounding
    noticeable = noticeable_tie(window.n)
    if values.size < 3 or counts.max() <= noticeable:
        return Ties()
    ends = (_pile(values, counts, grid, side, noticeable) for side in ("low", "high"))
    piles = tuple(pile for pile in ends if pile)
    rest = ~np.isin(values, [pile.value for pile in piles])
    commonest = values[counts.argmax()], int(counts.max())
    values, counts = values[rest], counts[rest]
    if grid is not None:
        return Ties(piles, _heaping(values, counts, grid, noticeable))
    most = int(counts.argmax())
    if counts[most] <= noticeable:
        return Ties(piles)
    # Where most values tie, the rounding explains a full end too.
    if counts[counts > 1].sum() > counts.sum() / 2:
        return Ties((), None, commonest)
    return Ties(piles, None, (values[most], int(counts[most])))


def with_limits(
    sample: Observations, low: float | None = None, high: float | None = None
) -> Observations:
    """The data with values at or below `low`, and at or above `high`, censored there."""
    starts, stops = sample.bounds
    if low is not None:
        starts, stops = np.where(stops <= low, -np.inf, starts), np.maximum(stops, low)
    if high is not None:
        starts, stops = np.minimum(starts, high), np.where(starts >= high, np.inf, stops)
    return censored(starts, stops, sample.counts, ordered=sample.ordered)


def in_bins(sample: Observations, edges: ArrayLike) -> Observations:
    """The data in bins, in their own order. Values beyond the edges fall in open bins."""
    checked = binned(edges, np.ones(max(np.size(edges) - 1, 1))).intervals
    assert checked is not None
    recording = Recording(checked.bin_edges)
    bins = recording.bins
    if sample.intervals is None:
        rows = bins.taking(recording.bin_of(sample.values))
        return Observations.of_rows(rows, sample.counts, ordered=sample.ordered)
    low, high = sample.bounds
    first = np.searchsorted(bins.low, low, side="right") - 1
    last = np.maximum(np.searchsorted(bins.low, high) - 1, first)
    return censored(bins.low[first], bins.high[last], sample.counts, ordered=sample.ordered)


def _chance_of(count: Floats | float, others: Floats | float, odds: Floats | float) -> Floats:
    """The chance that a cell with these odds against others gets `count` or more of their total."""
    return np.asarray(betainc(count, others + 1, odds / (1 + odds)))


def _pile(
    values: Floats,
    counts: Floats,
    grid: Rounding | None,
    side: Literal["low", "high"],
    least: float,
) -> Pile | None:
    if side == "high":
        values, counts = values[::-1], counts[::-1]
    count, inward = float(counts[0]), int(side == "low")
    if count <= least:
        return None
    passed = np.cumsum(counts[1:])
    reach = min(int(np.searchsorted(passed, _NEIGHBOURS)), passed.size - 1)
    if grid is None:
        is_pile, inner = count > _EXCESS * counts[1:-1].max(), values[:2]
    else:
        away = np.abs(grid.number(values[1:]) - grid.number(values[0]))
        cells, near = max(away[reach], 1), passed[reach]
        further = passed[np.searchsorted(away, 3 * cells, side="right") - 1] - near
        # A density may soar towards its start, as a power of the distance from 0.
        growth = max(2 * near / (further + 1), 1.0) if inward else 1.0
        start = abs(values[0]) / float(grid.widths(values[:1])[0])
        middles = np.log(
            [max(start - 0.25, 0.15), start + (cells + 1) / 2, start + 2 * cells + 0.5]
        )
        rises = np.maximum(np.diff(middles), 1e-12)
        odds = _EXCESS * growth ** min(rises[0] / rises[1], 5) / cells
        is_pile = count - odds * near > least and bool(_chance_of(count, near, odds) < _LEVEL)
        inner = np.array([grid.edges(values[0])[inward], grid.edges(values[1])[1 - inward]])
    if not is_pile:
        return None
    # Values under a limit are often written as half of it, or as 0, which leaves a gap.
    gap = reach > 0 and abs(inner[1] - inner[0]) > abs(values[1 + reach] - values[1]) and inward
    limit = np.nextafter(inner[1], inner[0]) if gap else values[0]
    return Pile(side, float(values[0]), int(count), float(limit))


def _heaping(values: Floats, counts: Floats, grid: Rounding, least: float) -> Heaping | None:
    if values.size < _FEWEST_CELLS:
        return None
    cells, total = grid.number(values), np.append(0, np.cumsum(counts))
    places = 1 + np.flatnonzero(counts[1:-1] > least)
    # For each side of each full cell, the counts of the nearest 1, 2, ... cells.
    steps, at = np.arange(1, _WINDOW + 1)[:, None], cells[places]
    sides = np.array(
        [
            total[places] - total[np.searchsorted(cells, at - steps)],
            total[np.searchsorted(cells, at + steps, side="right")] - total[places + 1],
        ]
    )
    nearest, second, count = sides[:, 0], sides[:, 1] - sides[:, 0], counts[places]
    trend = (nearest * np.maximum(nearest / (second + 1), 1)).max(axis=0)
    around = sides[:, -1].max(axis=0)
    chances = _chance_of(count, around, _EXCESS / _WINDOW)
    heaps = (count > _EXCESS * trend) & (count - trend > least) & (chances < _LEVEL / values.size)
    if not heaps.any():
        return None
    heaped, rank = values[places[heaps]], int(count[heaps].argmax())
    worst = places[heaps][rank]
    if heaped.size > 1:  # A heap draws its values from as far as halfway to the next.
        width = float(np.diff(heaped[max(rank - 1, 0) : rank + 2]).max())
    else:  # A lone heap needs a bin that holds as many of its neighbours.
        ranks = total[worst : worst + 2] + np.array([-0.5, 0.5]) * counts[worst]
        width = float(np.ptp(values[np.searchsorted(total[1:-1], ranks)]))
    if heaped.size == 1 or not np.allclose(heaped / width, np.rint(heaped / width), rtol=0):
        power = 10.0 ** math.floor(math.log10(width))
        width = float(power * _ROUND_WIDTHS[np.searchsorted(_ROUND_WIDTHS, width / power - 1e-6)])
    return Heaping(float(values[worst]), int(counts[worst]), width, _edges(values, grid, width))


def _edges(values: Floats, grid: Rounding, width: float) -> tuple[float, ...]:
    """The edges of the occupied bins around multiples of the width, moved to split no cell."""
    middles = np.unique(np.floor(values / width + 0.5))
    wanted = np.union1d(middles - 0.5, middles + 0.5) * width
    edges = grid.edges(grid.point(np.ceil(grid.position(wanted) - 1e-6)))[0]
    return tuple(np.unique(np.maximum(edges, 0) if values[0] >= 0 else edges).tolist())
