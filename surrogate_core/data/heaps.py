"""Piles on a cap or a detection limit, and heaps on round numbers: what a verdict allows for.

Either would rule out a true family. A pile is censored, and heaped values are counted in bins.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from surrogate_core.data.findings import Choice, Finding
from surrogate_core.data.grid import WHOLE_NUMBERS, Rounding, Steps
from surrogate_core.data.rounding import Resolution, grid_for, noticeable_tie
from surrogate_core.data.sample import SCALE_POINTS, Data, Intervals, Observations, as_sample
from surrogate_core.data.window import Window, spread_of
from surrogate_core.runtime import Floats, lazy, number

_LEVEL = 0.005
"""The most that clean data have of a false alarm, at each end and for heaps."""
_FURTHER_LEVEL = 0.1
"""Where some round to fives, others are likely to round to tens, so that needs less evidence."""
_EXCESS = 2.0
"""A smooth density does not make an end this much fuller than its neighbours suggest."""
_CURVATURE = 1.1
"""Nor does it make several cells this much fuller than the mean of the two beside each."""
_NEIGHBOURS = 10
"""So many values beside an end give the density there to about a third."""
_LONE_TIE = 4
"""Chance seldom puts more values in a cell and none in the two beside it."""
_FULLEST = 0.7
"""A bin with a larger share of the values would hide their shape."""
_FACTORS = (2, 3, 5, 7, 10)
"""Each unit of rounding is one of these times the last: 5, 10, 50; 3, 6, 12; 7; 5, 15, 30."""
_MOST_CELLS = 2.0**50
"""Beyond this a float cannot tell a quarter of a cell, by which bins are laid out."""
_UNDO = (Choice("Take every value as exact", {"resolution": 0}),)


@dataclass(frozen=True)
class Pile:
    """Too many values on the smallest or the largest one."""

    side: Literal["low", "high"]
    value: float
    count: int
    limit: float | None
    """What their true values lie beyond; None if they are a class of their own, and no tail."""


@dataclass(frozen=True)
class Allowance:
    """The piles and heaps among some values of a sample."""

    recorded: Observations = field(repr=False)
    piles: tuple[Pile, ...] = ()
    grid: Rounding = WHOLE_NUMBERS
    cells: int = 0
    """For heaps, the cells of the grid from one to the next."""
    apart: tuple[int, ...] = ()
    """The ends, 0 or -1, that are masses, and so keep a bin to themselves."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """Cutoffs that leave no value out, and so end the outermost bins."""

    @property
    def masses(self) -> list[float]:
        return [pile.value for pile in self.piles if pile.limit is None]

    @lazy
    def censored(self) -> Observations:
        """The sample with its piles censored."""
        limits = {pile.side: pile.limit for pile in self.piles if pile.limit is not None}
        return with_limits(self.recorded, **limits) if limits else self.recorded

    @lazy
    def tested(self) -> Observations:
        """`censored`, and counted in bins if it has heaps."""
        return self._in_bins() if self.cells else self.censored

    @property
    def findings(self) -> tuple[Finding, ...]:
        found = []
        for pile in (each for each in self.piles if each.limit is not None):
            cause, side = (
                ("a cap", "more") if pile.side == "high" else ("a detection limit", "less")
            )
            taken = f"“{number(pile.limit or 0, 6)} or {side}”"
            text = (
                f"{pile.count:,} values pile up on {number(pile.value, 6)}, as on {cause}, so the "
                f"verdict and its fit take them as {taken}."
            )
            found.append(
                Finding("applied", text, f"{pile.count:,} values tested as {taken}", _UNDO)
            )
        if self.cells:
            where = "round numbers"
            if isinstance(self.grid, Steps):
                where = replace(self.grid, step=self.cells * self.grid.step).describe()
            text = f"Values heap on {where}, so the verdict counts them in a bin around each."
            found.append(Finding("applied", text, f"heaps on {where} allowed for", _UNDO))
        return tuple(found)

    def _bins(self) -> tuple[Floats, Floats]:
        """The edges of bins around the heaps, and how many of the seen values each bin holds."""
        (values, counts), grid = self.censored.seen_tally, self.grid
        cells, passed = grid.number(values), np.append(0, np.cumsum(counts))
        heaps = np.rint(np.add.outer(cells, [-0.25, 0.25]) / self.cells)
        cuts = np.union1d(heaps - 0.5, heaps + 0.5) * self.cells
        start, stop = grid.edges(grid.point(np.floor(cuts)))
        zero = -0.5 if grid == WHOLE_NUMBERS else 0.0
        least = max(self.bounds[0], -math.inf if self.censored.has_negatives else zero)
        edges = np.where(cuts % 1, stop, start / 2 + stop / 2).clip(least, self.bounds[1])
        before, through = (passed[np.searchsorted(cells, cuts + way)] for way in (-0.25, 0.25))
        density = (np.diff(before + through) / 2 + 1) / np.maximum(np.diff(edges), 1e-200)
        # A lesser heap on an edge drew on both bins, from a quarter of the way to their middles.
        ranks = before + (through - before) / (1 + np.pad(density[1:] / density[:-1], 1) ** 0.25)
        inner = (edges > least) & (edges < self.bounds[1])
        if grid == WHOLE_NUMBERS and self.cells % 2 == 0:  # A family for counts cannot split one.
            edges -= inner / 2
            ranks -= np.pad(np.sqrt(density[1:]) * np.sqrt(density[:-1]), 1) / 2
        ranks = np.where(inner, np.rint(ranks).clip(0), passed[-1] * (edges > least))
        # The bin beside a mass may have lost values to it, so it joins the next one.
        if -1 in self.apart:
            edges[-2], ranks[-2] = grid.edges(grid.point(cells[-1:]))[0][0], passed[-2]
        if 0 in self.apart:
            edges[1], ranks[1] = grid.edges(grid.point(cells[:1]))[1][0], passed[1]
        elif self.cells % 2 == 0 and edges[0] == zero and density[1] > _EXCESS * density[0]:
            # A rise from 0 is too curved for the slope to share out the values on that edge.
            edges, ranks = np.delete(edges, 1), np.delete(ranks, 1)
        return edges, np.diff(np.maximum.accumulate(ranks))

    def _in_bins(self) -> Observations:
        sample, (edges, held), (low, high) = self.censored, self._bins(), self.censored.bounds
        seen = np.flatnonzero(low == high)
        # A bin with a limit in it is open, unless values were seen beyond that limit.
        floor = high[np.isinf(low) & (high <= low[seen].min())].max(initial=-np.inf)
        ceiling = low[np.isinf(high) & (low >= low[seen].max())].min(initial=np.inf)
        ends, counts = np.array([low, high]), sample.counts
        if counts is None:
            ends[:, seen[np.argsort(low[seen], kind="stable")]] = edges[:-1].repeat(
                held.astype(int)
            )
        else:
            ends = np.hstack([ends[:, low < high], [edges[:-1], edges[:-1]]])
            counts = np.append(counts[low < high], held)
        rows = Intervals(ends[0], ends[1])
        moved = Observations(
            rows.values, counts, rows, ordered=sample.ordered, thinning=sample.thinning
        )
        return in_bins(moved, edges[(edges > floor) & (edges < ceiling)])


def allowances(x: Data, resolution: Resolution = "auto") -> tuple[Finding, ...]:
    """Return what a verdict on all these values allows for, each with the choice that undoes it."""
    return allowance_for(as_sample(x), resolution).findings


def allowance_for(
    sample: Observations,
    resolution: Resolution,
    xmin: float | None = None,
    xmax: float | None = None,
    expected: Collection[float] = (),
) -> Allowance:
    """Return the piles and heaps from xmin to xmax. A pile on an `expected` value is none."""
    if resolution == 0 or sample.seen_tally[1].max(initial=0) <= 2:
        return Allowance(sample)
    if sample.is_weighted:  # The rows show any pile, and with no test, heaps do no harm.
        rows = allowance_for(sample.unweighted, resolution, xmin, xmax, expected)
        return Allowance(sample, rows.piles)
    window = Window.of(sample, grid_for(sample, resolution, xmin), xmax)
    window = window if xmin is None else window.above(xmin)
    seen = window.taking(window.intervals.is_point) if window.intervals else window
    values, counts, grid = seen.values, seen.counts, window.rounding
    least = noticeable_tie(window.n)
    is_scale = values.size <= SCALE_POINTS and 3 * values.size < window.n
    if values.size < 3 or is_scale or counts.max() <= least:
        return Allowance(sample)
    fine = grid or Steps(10.0 ** math.floor(math.log10(spread_of(seen.bulk)) - 4))
    cells = fine.number(values)
    # Part of the data may be too few to show what all of them do.
    whole = allowance_for(sample, resolution) if window.n < sample.size else Allowance(sample)
    countable = np.abs(cells).max() < _MOST_CELLS
    width = _heaps(cells, counts, least, whole.cells * (whole.grid == fine)) if countable else 0
    heaped = counts[1:-1][cells[1:-1] % width == 0] if width else np.zeros(0)
    # Nothing lies below a count of 1, and shares that reach 0 can reach 1.
    natural = {0.0, float(grid == WHOLE_NUMBERS or values[0] == 0), *expected}
    piles, apart, (starts, stops) = list[Pile](), [], seen.uncut_bounds
    for end, is_open in ((0, window.xmin < starts[0]), (-1, window.xmax > stops[-1])):
        value, order = float(sample.seen_tally[0][end]), slice(None, None, end or 1)
        if not starts[end] <= value <= stops[end]:
            continue
        if value in natural:
            inwards = np.abs(cells - cells[end])[order], counts[order]
            apart += [end] * bool(width and _is_a_mass(*inwards, width))
        elif is_open and counts[end] > max(least, *heaped[order][:1], 0):
            pile = _pile(value, values[order], counts[order], grid, least)
            piles += filter(None, [pile])
            apart += [end] * bool(pile and pile.limit is None)
    least_value, most_value = sample.tally[0][[0, -1]]
    bounds = (
        xmin if xmin is not None and xmin <= least_value else -math.inf,
        xmax if xmax is not None and xmax >= most_value else math.inf,
    )
    return Allowance(sample, tuple(piles), fine, width, tuple(apart), bounds)


def with_limits(
    sample: Observations, low: float | None = None, high: float | None = None
) -> Observations:
    """The data with values at or below `low`, and at or above `high`, censored there."""
    starts, stops = sample.bounds
    if low is not None:
        starts, stops = np.where(stops <= low, -np.inf, starts), np.maximum(stops, low)
    if high is not None:
        starts, stops = np.minimum(starts, high), np.where(starts >= high, np.inf, stops)
    return sample.with_entries(Intervals(starts, stops))


def in_bins(sample: Observations, edges: ArrayLike) -> Observations:
    """The data in bins, in their own order. Values beyond the edges fall in open bins."""
    bins = Intervals.of_bins(np.asarray(edges, np.float64))
    low, high = sample.bounds
    first = np.searchsorted(bins.low, low, side="right") - 1
    last = np.maximum(np.searchsorted(bins.low, high) - 1, first)
    edges = bins.bin_edges if (first == last).all() else ()
    return sample.with_entries(Intervals(bins.low[first], bins.high[last], edges))


def _chance_of(count: float, others: float, odds: float) -> float:
    """The chance that a cell with these odds against others gets `count` or more of their total."""
    return float(betainc(count, others + 1, odds / (1 + odds))) if count > 0 else 1.0


def _pile(
    value: float, values: Floats, counts: Floats, grid: Rounding | None, least: float
) -> Pile | None:
    """The pile on the first of `values`, which run inwards from one end, if it has one."""
    count, is_low, passed = float(counts[0]), bool(values[0] < values[1]), np.cumsum(counts[1:])
    if count <= _EXCESS * (counts[1:4].mean() if grid else counts[1:-1][:_NEIGHBOURS].max()):
        return None
    reach, as_many = np.minimum(np.searchsorted(passed, [_NEIGHBOURS, count]), passed.size - 1)
    places = values if grid is None else grid.number(values)
    away, start = np.abs(places[1:] - places[0]), float(values[1])
    if grid is not None:
        inner = max(reach, min(as_many, int(np.searchsorted(passed, passed[-1] / 4))))
        cells, near = max(away[inner], 1), passed[inner]
        further = passed[np.searchsorted(away, 3 * cells, side="right") - 1] - near
        # A density may soar towards an end, and as a power of the distance from 0.
        growth = max(2 * near / (further + 1), 1.0)
        first = abs(values[0]) / float(grid.widths(values[:1])[0])
        middles = np.log(
            [max(first - 0.25, 0.15), first + (cells + 1) / 2, first + 2 * cells + 0.5]
        )
        rises = np.maximum(np.diff(middles), 1e-12)
        odds = _EXCESS * growth ** min(rises[0] / rises[1], 5) / cells
        if count - odds * near <= least or _chance_of(count, near, odds) >= _LEVEL:
            return None
        start = float(grid.edges(values[1])[0])
    limit: float | None = value
    gap = (away[0] - bool(grid)) / max(away[reach] - away[0], float(bool(grid)), 1e-300)
    if gap > 1 and is_low and 0 < start < 2.5 * value:
        # Values under a limit are often written as half of it, which leaves a gap.
        limit = math.nextafter(start, 0)
    # Beside a cut tail the density is at least a fifth of its mean over as many values again.
    outer = passed[np.searchsorted(away, away[0] + (away[as_many] - away[0]) / 5, "right") - 1]
    is_apart = limit == value and gap > 3
    if is_apart or _chance_of(passed[as_many] - outer, outer, 5 * 5 - 1) < _LEVEL:
        limit = None
    return Pile("low" if is_low else "high", value, int(count), limit)


def _heaps(cells: Floats, counts: Floats, least: float, known: int) -> int:
    """The cells from one heap to the next, or 0 if there are no heaps.

    Multiples of a unit are set against the multiples of the last unit beside them. The fullest is
    left out, since a lone spike is no rounding, and so are the ends and 0, which may be piles.
    A `known` unit needs no evidence, but only to matter here.
    """
    others = counts * (cells != 0)

    def count_of(wanted: Floats) -> Floats:
        places = np.minimum(np.searchsorted(cells, wanted), cells.size - 1)
        return np.asarray(counts[places] * (cells[places] == wanted))

    def clumping_off(unit: int) -> float:
        """How much more neighbours differ than by chance, as they do where rows are repeated."""
        off = cells[cells % unit != 0]
        one, next_one = count_of(off), count_of(off + 1 + ((off + 1) % unit == 0))
        typical = np.median((one - next_one) ** 2 / (one + next_one)) if off.size else 1
        # A large tie by itself between the multiples shows that those on them may be coincidences.
        alone = one[(next_one == 0) & (count_of(off - 1) == 0)][1:-1]
        clumped = alone @ alone / alone.sum() if alone.max(initial=0) > _LONE_TIE else 1
        return float(max(typical, clumped, 1))

    def chance(last: int, factor: int, clumping: float) -> float:
        unit, on = last * factor, cells[cells % last == 0]
        heaps = unit * np.unique(np.rint(np.add.outer(on, [-last / 4, last / 4]) / unit))
        heaps = heaps[(heaps - last > cells[0]) & (heaps + last < cells[-1]) & (heaps != 0)]
        own = count_of(heaps)
        near, far = (count_of(heaps - k * last) + count_of(heaps + k * last) for k in (1, 2))
        fullest = np.bincount(
            np.unique(np.rint(cells / unit), return_inverse=True)[1], others
        ).max()
        if heaps.size < 2 or (own - near / 2).max() <= least or fullest > _FULLEST * others.sum():
            return 1.0
        rest = np.arange(heaps.size) != (own - near / 2).argmax()
        count, beside, beyond = (each[rest].sum() / clumping for each in (own, near, far))
        if factor == 2:  # Each neighbour lies beside two heaps.
            return _chance_of(count, beside / 2, _CURVATURE)
        # Narrow humps on round numbers raise the cells beside them too, as heaps do not.
        return _chance_of(count, beside, _CURVATURE * math.sqrt(max(beside / (beyond + 1), 1)) / 2)

    width, level, clumpings = 1, _LEVEL / len(_FACTORS), {f: clumping_off(f) for f in _FACTORS}
    if known and chance(1, known, 1) < 1:
        width, level = known, _FURTHER_LEVEL / len(_FACTORS)
    while (best := min((chance(width, f, clumpings[f]), f) for f in _FACTORS))[0] < level:
        factor = best[1]
        width, level = width * factor, _FURTHER_LEVEL / len(_FACTORS)
        clumpings = dict.fromkeys(_FACTORS, clumpings[factor])
    # Bins that would merge next to no values only show a finer grid, which does no harm.
    return width * (np.unique(np.rint(cells / width)).size < 0.9 * cells.size)


def _is_a_mass(cells: Floats, counts: Floats, width: int) -> bool:
    """Whether the end at cell 0 is too full for a heap, by the share that the others take."""
    away, first_bin = np.abs(cells - width * np.rint(cells / width)), cells < width / 2
    within = (away > 0) & (away < width / 2)
    first, second = (counts[within & (np.rint(cells / width) == k)].sum() for k in (0, 1))
    odds = counts[(away == 0) & ~first_bin].sum() / (counts[within & ~first_bin].sum() + 1)
    odds *= max(2 * first / (second + 1), 1)  # A density may soar towards its end.
    return _chance_of(counts[0], first, _EXCESS * odds) < _LEVEL
