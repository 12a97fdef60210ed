"""Finding the grid that data were rounded to, and ties that no grid explains."""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from surrogate_core.data.grid import Grid
from surrogate_core.data.sample import Sample
from surrogate_core.runtime import Flags, Floats, InputError, finite_number

Resolution: TypeAlias = float | Literal["auto"]

_FIRST_LOOK = 64
"""Most wrong guesses fail on the first few values, which spares a pass over all of them."""
_ENOUGH_DISTINCT = 8
"""With fewer distinct values an offset or an inexact step could fit by chance."""
_LOOSE = 0.02
"""In steps: how far from its point a value may lie, having been rounded again for printing."""
_NEGLIGIBLE = 1e-6
"""Without ties, a step this small beside the spread of the data changes nothing."""

_found: WeakKeyDictionary[Sample, Grid | None] = WeakKeyDictionary()


def grid_for(sample: Sample, resolution: Resolution) -> Grid | None:
    """The grid that a `resolution` argument asks for; None means exact values."""
    if isinstance(resolution, str) and resolution == "auto":
        return find_grid(sample)
    step = finite_number(resolution, 'resolution, unless it is "auto",')
    if step < 0:
        raise InputError(f"resolution must be 0 (exact values) or a positive step, not {step:g}.")
    if step == 0:
        return None
    values = sample.tally[0]
    if step < 1e-15 * np.abs(values[values.size // 2]):
        raise InputError(f"A resolution of {step:g} is too fine for these values. Use 0 for exact.")
    if not _on_grid(values, step, _LOOSE) and _on_grid(values - values[0], step, _LOOSE):
        return Grid(step, float(values[0] % step))
    return Grid(step)


def find_grid(sample: Sample) -> Grid | None:
    """The coarsest even grid that the values lie on, in x or else in log x."""
    if sample not in _found:
        _found[sample] = _find_grid(sample.tally[0], has_ties=sample.tally[0].size < sample.size)
    return _found[sample]


def are_whole(values: Floats) -> bool:
    """Whether the values are whole numbers, and not merely too large to have a fraction."""
    typical = abs(values[values.size // 2])
    return bool(typical < 2**49 and _passes(values, lambda x: x == np.rint(x)))


def _find_grid(values: Floats, has_ties: bool) -> Grid | None:
    if values.size < 2:
        return None
    spread = values[values.size // 2] - values[0]
    grids = [grid for grid in (_decimal_grid(values), _any_grid(values)) if grid is not None]
    # A step that is not decimal must be clearly the coarser, for the decimal one is exact.
    best = grids[-1] if grids and grids[-1].step > 1.2 * grids[0].step else next(iter(grids), None)
    if has_ties and values[0] > 0 and values.size >= _ENOUGH_DISTINCT:
        logarithms = np.log10(values)
        grid = _any_grid(logarithms)
        if grid and (best is None or values[-1] * grid.step > 10 * best.step):
            return Grid(grid.step, grid.offset, logarithmic=True)
    return best if best and (has_ties or best.step > _NEGLIGIBLE * spread) else None


def _passes(values: Floats, test: Callable[[Floats], Flags]) -> bool:
    return bool(test(values[:_FIRST_LOOK]).all() and test(values).all())


def _on_grid(values: Floats, step: float, slack: float, precision: float = 1e-15) -> bool:
    def close(x: Floats) -> Flags:
        position = x / step
        return np.abs(position - np.rint(position)) <= slack + precision * np.abs(position)

    return _passes(values, close)


def _decimal_grid(values: Floats) -> Grid | None:
    """A power of ten, times whatever common factor the values are unlikely to share by chance."""
    magnitudes = np.abs(values[values != 0])
    typical = float(np.median(magnitudes[:: max(1, magnitudes.size // 1000)]))
    with np.errstate(over="ignore"):
        single = not are_whole(values) and _passes(values, lambda x: x.astype(np.float32) == x)
    # Values saved in single precision sit only that close to their points.
    precision, digits = (1.2e-7, 5) if single else (1e-15, 13)
    coarsest = math.floor(math.log10(min(np.diff(values).min(), magnitudes.min())) + 1e-3)
    for power in range(coarsest, max(math.floor(math.log10(typical)) - digits, -300) - 1, -1):
        unit = float(f"1e{power}")
        if _on_grid(values, unit, 1e-7, precision):
            whole = np.rint(values[np.abs(values) < 2**50 * unit] / unit).astype(np.int64)
            factor, offset = int(np.gcd.reduce(whole)), 0
            if whole.size >= _ENOUGH_DISTINCT * 2:
                factor = int(np.gcd.reduce(np.diff(whole)))
                offset = int(whole[0] % factor)
            elif factor**whole.size < 1000 or whole.size < 3:
                factor = 1
            step = float(f"{factor}e{power}")
            # Few values can all be multiples of ten by chance, too.
            return Grid(1.0 if whole.size < 3 and step > 1 else step, float(f"{offset}e{power}"))
    return None


def _any_grid(values: Floats) -> Grid | None:
    """The smallest gap as the step, as after a change of units; refined outward value by value."""
    gaps, distances = np.diff(values), values - values[0]
    step = float(gaps.min())
    if values.size < 4 or distances[values.size // 2] > 1e6 * step:
        return None
    slack = _LOOSE if values.size >= 2 * _ENOUGH_DISTINCT else 1e-7
    known = 2
    while known < 2 * values.size:
        part = distances[:known]
        places = np.rint(part / step)
        step = float(places @ part / (places @ places))
        if not _on_grid(part, step, slack):
            return None
        known *= 2
    rounded = float(f"{step:.10g}")
    step = rounded if abs(rounded - step) * distances[-1] < 1e-7 * step * step else step
    if _on_grid(values, step, slack):
        return Grid(step)
    return Grid(step, float(values[0] % step)) if values.size >= _ENOUGH_DISTINCT else None


def rounding_warning(sample: Sample, grid: Grid | None) -> str | None:
    """A warning if the data have heavy ties that `grid` does not account for."""
    values, counts = sample.tally
    return tie_warning(*snapped_tally(values, counts.astype(np.float64), grid), grid)


def snapped_tally(values: Floats, counts: Floats, grid: Grid | None) -> tuple[Floats, Floats]:
    """Ascending values moved to their grid points, and merged where they then coincide."""
    if grid is None:
        return values, counts
    points = grid.snap(values)
    starts = np.flatnonzero(np.diff(points, prepend=-np.inf))
    return points[starts], np.add.reduceat(counts, starts)


def tie_warning(values: Floats, counts: Floats, grid: Grid | None) -> str | None:
    # A tie of m values is a step of m/n in the distribution, and chance moves KS by about 1/√n.
    noticeable = 0.25 * math.sqrt(counts.sum())
    if counts.max() <= max(noticeable, 2):
        return None
    if grid is None:
        return (
            f"The value {values[counts.argmax()]:,.6g} occurs {counts.max():,.0f} times, but the "
            "values are treated as exact. Ties alone can rule out a true family, so the verdict "
            "is unreliable. Give the step that the data were rounded to, if there is one."
        )
    low, high = grid.edges(values)
    touching = low[1:] - high[:-1] < 0.5 * (high - low)[1:]
    before, after = (counts[:-1] * touching)[:-1], (counts[1:] * touching)[1:]
    neighbour = np.maximum(before, after)
    excess = np.where(counts[1:-1] > 2 * neighbour + 4, counts[1:-1] - neighbour, 0)
    excess[excess < 3.5 * np.sqrt(neighbour)] = 0
    if values.size < 10 or excess.max() <= noticeable:
        return None
    heap = 1 + int(excess.argmax())
    return (
        f"Values pile up on some numbers: {values[heap]:,.6g} occurs {counts[heap]:,.0f} times, "
        f"far more than its neighbours among the {grid.describe()}. Uneven rounding can rule out "
        "a true family, so the verdict is unreliable. Try a coarser step or a higher cutoff."
    )
