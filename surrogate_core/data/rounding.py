"""Finding the grid that the tested values were recorded on."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from surrogate_core.data.grid import Digits, Rounding, Steps
from surrogate_core.data.recording import Grid, MovedLimit, Recording
from surrogate_core.data.sample import Observations, at_or_above
from surrogate_core.runtime import Flags, Floats, InputError, Ints, finite_number

Resolution: TypeAlias = float | str

_FIRST_LOOK = 64
"""Most wrong guesses fail on the first few values, which spares a pass over all of them."""
_ENOUGH_DISTINCT = 8
"""Fewer distinct values say little of their digits."""
_BEYOND_LUCK = math.log(1e4)
"""The evidence that a lattice needs. Some ten guesses are made, so 1 in 1,000 passes by luck."""
_RUNS = (1, 4, 16)
_LOOSE = 0.02
"""In steps: how far from its point a value may lie, having been rounded again for printing."""
_NEGLIGIBLE = 1e-6
"""Without ties, a step this small beside the spread of the data changes nothing."""
_MOST_DIGITS = 5
"""Ties among values with more digits than this are too rare to matter."""
_BEYOND_CHANCE = math.log(1e5)
"""Values lie on a coarser grid by design if by chance they would do so this rarely."""
_STRAYS = 0.05
"""Up to this share of finer values are rounded like the rest."""


@dataclass(frozen=True)
class _Found:
    """The rounding of all the values, and a coarser one that holds above some value."""

    everywhere: Rounding | None
    upper: Rounding | None = None
    upper_above: float = math.inf


_found: WeakKeyDictionary[Observations, _Found] = WeakKeyDictionary()


def grid_for(
    sample: Observations, resolution: Resolution, xmin: float | None = None
) -> Grid | None:
    """The grid that a `resolution` argument asks for, from xmin up; None means exact values."""
    intervals = sample.intervals
    if isinstance(resolution, str) and resolution == "auto":
        found = _rounding_in(sample)
        upper = xmin is not None and xmin > found.upper_above
        rounding = found.upper if upper else found.everywhere
    else:
        rounding = _declared(sample.seen_tally[0], resolution)
    if intervals is None:
        return rounding
    if intervals.binned or rounding is None:
        return Recording(intervals.bin_edges)
    floor, ceiling = (_moved_limit(sample, rounding, side) for side in (0, 1))
    return Recording((), rounding, floor, ceiling)


def find_grid(sample: Observations) -> Grid | None:
    """The coarsest grid that all the values lie on, but for a few strays."""
    return grid_for(sample, "auto")


def coarser_above(sample: Observations, resolution: Resolution) -> float | None:
    """The value above which the data are rounded more coarsely than below it, if there is one."""
    found = _rounding_in(sample) if resolution == "auto" and not sample.intervals else None
    return found.upper_above if found and found.upper else None


def _declared(values: Floats, resolution: Resolution) -> Rounding | None:
    kind, size = "nearest", resolution
    if isinstance(resolution, str):
        kind, _, text = resolution.partition(":")
        try:
            size = float(text)
        except ValueError:
            size = math.nan
        if kind not in ("significant", "down", "up") or not 0 < size < math.inf:
            raise InputError(
                'resolution must be "auto", a step, 0 for exact values, or of the form '
                f'"significant:2", "down:1" or "up:0.5", not {resolution!r}.'
            )
    step = finite_number(size, 'resolution, unless it is "auto",')
    if kind == "significant":
        if step not in range(1, 11):
            raise InputError(f"The resolution must have 1 to 10 significant digits, not {step:g}.")
        return _digits(values, int(step))
    if step < 0:
        raise InputError(f"resolution must be 0 (exact values) or a positive step, not {step:g}.")
    if step == 0 or values.size == 0:
        return None
    if step < 1e-15 * np.abs(values[values.size // 2]):
        raise InputError(f"A resolution of {step:g} is too fine for these values. Use 0 for exact.")
    grid = Steps(step, direction="down" if kind == "down" else "up" if kind == "up" else "nearest")
    if not _on_grid(values, step, _LOOSE) and _on_grid(values - values[0], step, _LOOSE):
        return replace(grid, offset=float(values[0] % step))
    return grid


def _moved_limit(sample: Observations, rounding: Rounding, side: int) -> MovedLimit | None:
    """The limit below (side 0) or above (1) all seen values, if it must take in its whole cell.

    Values may have been rounded before or after they met it. If that decides the place of a
    noticeable number, the whole cell is right either way. Otherwise the limit stays as given.
    """
    (rows, counts), (seen, times) = sample.rows, sample.seen_tally
    noticeable = noticeable_tie(sample.size)
    piles = rows.values[(counts > noticeable) & np.isinf(rows.high if side else rows.low)]
    if not (piles.size and seen.size):
        return None
    limit = float(piles.max() if side else piles.min())
    cell = rounding.edges(rounding.snap(np.array(limit)))
    outermost = seen[-1] < cell[1] if side else seen[0] > cell[0]
    if outermost and isinstance(rounding, Steps) and rounding.logarithmic and limit in seen:
        return MovedLimit(limit, float(cell[side]))  # Among dilutions, "> 4" is the next step on.
    width, edge = cell[1] - cell[0], float(cell[1 - side])
    neighbours = times[np.abs(seen - edge) <= width].max(initial=0)
    part = abs(limit - edge) / width
    matters = outermost and part < 1 - 1e-6 and part * neighbours > noticeable
    return MovedLimit(limit, edge) if matters else None


def noticeable_tie(n: float) -> float:
    """A tie of m values is a step of m/n in the distribution, and chance moves KS by about 1/√n."""
    return max(0.25 * math.sqrt(n), 2)


def _rounding_in(sample: Observations) -> _Found:
    if sample not in _found:
        values, counts = sample.seen_tally
        has_ties = values.size < counts.sum()
        few = bool(sample.intervals) and 0 < values.size < _ENOUGH_DISTINCT
        # Tied whole numbers in a row show their own grid, though a limit lies halfway between two.
        if few and not (has_ties and are_whole(values) and (np.diff(values)[:2] == 1).all()):
            low, high = sample.bounds
            ends = np.append(low, high[low < high])
            found = _Found(_find_grid(*np.unique(ends[np.isfinite(ends)], return_counts=True)))
        else:
            found = _Found(_find_grid(values, counts))
            if has_ties:
                found = _with_upper(values, counts, _or_digits(values, found.everywhere))
        _found[sample] = found
    return _found[sample]


def _evidence(values: Floats, coarse: Rounding, fine: Rounding | None) -> float:
    """-log of the chance that distinct values of the fine grid all lie on the coarse one.

    No one value counts for much, since a single round outlier is common.
    """
    if fine is None:
        return math.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(
            np.nansum(np.log(np.minimum(coarse.widths(values) / fine.widths(values), 100)))
        )


def _lie_on(values: Floats, grid: Rounding, slack: float) -> Flags:
    position = grid.position(values)
    return np.abs(position - np.rint(position)) <= slack


def _or_digits(values: Floats, even: Rounding | None) -> Rounding | None:
    """Significant digits, if they explain more of the values than even steps do."""
    few = values[np.linspace(0, values.size - 1, min(values.size, _FIRST_LOOK)).astype(np.int64)]
    few = np.abs(few[np.abs(few) > 1e-290])
    leading = few / 10 ** np.floor(np.log10(few))
    shifted = np.multiply.outer(10.0 ** np.arange(_MOST_DIGITS), leading)
    fitting = (np.abs(shifted - np.rint(shifted)) < 2e-7 * shifted).all(axis=1)
    if values.size < _ENOUGH_DISTINCT or not fitting.any():
        return even
    for digits in range(int(fitting.argmax()) + 1, _MOST_DIGITS + 1):
        if isinstance(even, Steps) and few.max() <= even.step * 10**digits and not even.logarithmic:
            break  # Every value has room for all its digits.
        if _lie_on(values, Digits(digits), 2e-7 * 10**digits).all():
            grid = _digits(values, digits)
            # Values that all lie close to one round number are one piece of evidence, not many.
            points = np.unique(grid.snap(values))
            enough = points.size >= _ENOUGH_DISTINCT
            return grid if enough and _evidence(points, grid, even) > _BEYOND_CHANCE / 2 else even
    return even


def _digits(values: Floats, digits: int) -> Digits:
    """The grid of so many digits, with a finest step if small values or a 0 show one."""
    sizes = np.abs(values[values != 0])
    if sizes.size == 0:
        return Digits(digits)
    power = finest = max(math.floor(math.log10(sizes.min()) + 1e-9) - digits + 1, -300)
    while power < finest + digits - 1 and _on_grid(sizes, 10.0 ** (power + 1), 1e-7, 1.2e-7):
        power += 1
    limited = Digits(digits, power)
    if sizes.size < values.size or _evidence(sizes, limited, Digits(digits)) > _BEYOND_CHANCE / 2:
        return limited
    return Digits(digits)


def _with_upper(values: Floats, counts: Ints, everywhere: Rounding | None) -> _Found:
    """The largest values suggest a grid, which then holds as far down as strays are few."""
    for size in (2 * _ENOUGH_DISTINCT, _ENOUGH_DISTINCT):
        grid = _find_grid(values[-size:], counts[-size:]) if size < values.size else None
        if grid is None or grid == everywhere:
            continue
        on = _lie_on(values, grid, 1e-6 if everywhere is None else _LOOSE)
        unbroken = values[np.flatnonzero(~on).max(initial=-1) + 1 :]
        if _evidence(unbroken, grid, everywhere) < _BEYOND_CHANCE:
            continue
        failing = np.flatnonzero(at_or_above(counts * ~on) > _STRAYS * at_or_above(counts))
        start = failing[-1] + 1 if failing.size else 0
        if not on.all() and (counts[start:] * on[start:]).max(initial=0) > 1:
            return _Found(everywhere, grid, float(values[start - 1])) if start else _Found(grid)
    return _Found(everywhere)


def are_whole(values: Floats) -> bool:
    """Whether the values are whole numbers, and not merely too large to have a fraction."""
    typical = abs(values[values.size // 2])
    return bool(typical < 2**49 and _passes(values, lambda x: x == np.rint(x)))


def _find_grid(values: Floats, counts: Ints) -> Steps | None:
    """The coarsest lattice, in x or log x, that the values lie too near for luck to explain.

    The search starts from their last digit, and each lattice is judged against the one before.
    """
    if values.size < 2:
        return None
    unit, tied = _last_digit(values), counts > 1
    best = Steps(unit) if unit else None
    few = np.linspace(0, values.size - 1, min(values.size, 4 * _FIRST_LOOK)).astype(np.int64)
    for logarithmic in (False, True)[: (values.size > 2) * (1 + (tied.any() and values[0] > 0))]:
        t = np.log10(values) if logarithmic else values
        blur = np.maximum(best.step if best else 0, 1e-14 * np.abs(values[few]))
        blur /= values[few] * math.log(10) if logarithmic else 1
        steps = {_fitted_step(t, run, blur) for run in _RUNS if run < t.size}
        if unit and not logarithmic:  # Sparse multiples may have no two neighbours.
            whole = np.rint(values[np.abs(values) < 2**50 * unit] / unit).astype(np.int64)
            steps.add(unit * int(np.gcd.reduce(np.diff(whole))))
        for step in sorted(steps):
            if step > 1.2 * blur.min():
                evidence, lattice = _simplest(step, t[few], blur, tied[few], logarithmic)
                if evidence > _BEYOND_LUCK:
                    best, blur = lattice, np.maximum(blur, lattice.step)
    spread = values[values.size // 2] - values[0]
    return best if best and (tied.any() or best.step > _NEGLIGIBLE * spread) else None


def _fitted_step(t: Floats, run: int, blur: Floats) -> float:
    """The step of a lattice that all of `t` lie near, or 0 if there is none.

    The densest `run` of gaps is taken for single steps, and the line is refitted as it widens.
    """
    start = int((t[run:] - t[:-run]).argmin())
    origin, step, reach = t[start], (t[start + run] - t[start]) / run, run
    if step < max(1.2 * blur.min(), 1e-9 * (t[-1] - t[0])):
        return 0.0
    while reach < 2 * t.size:
        part = t[max(start + run - reach, 0) : start + reach + 1] - origin
        places = np.rint(part / step)
        centred = places - places.mean()
        if not np.diff(places).all():
            return 0.0
        step = centred @ part / (centred @ centred)
        misses = part - step * places
        if np.ptp(misses) > 0.8 * step:
            return 0.0
        origin, reach = origin + misses.mean(), 2 * reach
    return float(step)


def _simplest(
    step: float, t: Floats, blur: Floats, tied: Flags, logarithmic: bool
) -> tuple[float, Steps]:
    """The lattice of about this step with the most evidence, and that evidence.

    By luck a value lies as near a point as all do, or within its last digit (`blur`) of one, with
    the chance width / step. The evidence is -log of the product of these chances, less the log of
    the number of lattices that are as simple: a step pays for its digits, and an offset costs one
    value. Tied values show that the gaps between exact points are truly empty, so they count
    twice, and twice again if they skip no point.
    """
    options = [(float(f"{step:.{n}g}"), _mantissa(step, n)) for n in (1, 2, 3, 4, 5, 6, 10, 16)]
    if logarithmic and 0.2 < step < 3:  # A whole ratio, as in dilutions.
        options.append((math.log10(ratio := round(10**step)), ratio))
    places, found = np.rint((t - t[t.size // 2]) / step), []
    sureness = 1 if tied.mean() < 0.5 else 2 if np.diff(places).max() > 1 else 4
    for size, tried in options:
        misses = t - size * places
        centre = (misses.max() + misses.min()) / 2
        offset = float(centre - size * np.rint(centre / size))
        offset *= abs(offset) > max(np.ptp(misses), 1e-3 * blur.min(), 1e-9 * size)
        width = 2 * np.abs(misses - offset - size * np.rint((centre - offset) / size)).max()
        each = -np.log(np.minimum(np.maximum(width, blur) / size, 1))
        evidence = each.sum() - math.log(tried) - each.max() * bool(offset)
        # A second rounding moves many values past their last digit. If few are, they are finer.
        if width > max(1.01 * blur.max(), 2 * _LOOSE * size) and not logarithmic:
            evidence *= np.mean(np.abs(misses - np.median(misses)) > width / 8) > 0.25
        evidence *= sureness if width < 1e-3 * blur.min() else 1
        found.append((float(evidence), Steps(size, float(f"{offset % size:.9g}"), logarithmic)))
    return max(found, key=lambda option: option[0])


def _mantissa(x: float, digits: int) -> int:
    """The first digits of x as a whole number, which is how many steps are as simple as x."""
    return int(f"{x:.{digits - 1}e}".partition("e")[0].replace(".", ""))


def _passes(values: Floats, test: Callable[[Floats], Flags]) -> bool:
    return bool(test(values[:_FIRST_LOOK]).all() and test(values).all())


def _on_grid(values: Floats, step: float, slack: float, precision: float = 1e-15) -> bool:
    def close(x: Floats) -> Flags:
        position = x / step
        return np.abs(position - np.rint(position)) <= slack + precision * np.abs(position)

    return _passes(values, close)


def _last_digit(values: Floats) -> float:
    """The largest power of ten, up to 1, that divides every value; 0 if they have all digits."""
    magnitudes = np.abs(values[values != 0])
    typical = float(np.median(magnitudes[:: max(1, magnitudes.size // 1000)]))
    with np.errstate(over="ignore"):
        single = not are_whole(values) and _passes(values, lambda x: x.astype(np.float32) == x)
    # Values saved in single precision sit only that close to their points.
    precision, digits = (1.2e-7, 5) if single else (1e-15, 13)
    coarsest = math.floor(math.log10(min(np.diff(values).min(), magnitudes.min())) + 1e-3)
    finest = max(math.floor(math.log10(typical)) - digits, -300)
    for power in range(min(coarsest, max(finest, 0)), finest - 1, -1):
        if _on_grid(values, unit := float(f"1e{power}"), 1e-7, precision):
            return unit
    return 0.0


def snapped_tally(values: Floats, counts: Floats, grid: Rounding | None) -> tuple[Floats, Floats]:
    """Ascending values moved to their grid points, and merged where they then coincide."""
    if grid is None:
        return values, counts
    points = grid.snap(values)
    starts = np.flatnonzero(np.diff(points, prepend=-np.inf))
    return points[starts], np.add.reduceat(counts, starts)
