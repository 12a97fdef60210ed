"""The part of the data that a family can be fitted to."""

import math
from dataclasses import replace

import numpy as np

from surrogate_core.data import (
    WHOLE_NUMBERS,
    Grid,
    Observations,
    Recording,
    Resolution,
    Window,
    are_whole,
    check_enough,
    grid_for,
    in_series,
)
from surrogate_core.families import ExcessDistribution, Family
from surrogate_core.runtime import Flags, Floats, InputError, finite_number, number


class OutsideSupportError(InputError):
    """Some values are impossible under a family. `xmin` and `xmax` would leave just them out."""

    def __init__(
        self, message: str, count: int = 0, xmin: float | None = None, xmax: float | None = None
    ) -> None:
        super().__init__(message)
        self.count, self.xmin, self.xmax = count, xmin, xmax


def compiled_for(family: Family, window: Window) -> ExcessDistribution | None:
    """The compiled distribution for this window, or None. Kernels take no bins or censoring."""
    return None if window.intervals else family.compiled_member(window.xmin, window.xmax)


def grid_under(
    family: Family, sample: Observations, resolution: Resolution, xmin: float | None = None
) -> Grid | None:
    grid = grid_for(sample, resolution, xmin)
    if not family.whole_numbers:
        return grid
    values = sample.seen_tally[0]
    if isinstance(grid, Recording):
        whole = grid.for_whole_numbers()
        low, high = whole.bounds(sample.rows[0])
        if (low < high).all() and (values.size == 0 or are_whole(values)):
            return whole
    elif are_whole(values):
        return WHOLE_NUMBERS
    raise InputError(
        f"The {family.in_prose} family is for whole numbers below about 10¹⁵, and these "
        "data are not. Choose a continuous family."
    )


def natural_bound(family: Family, sample: Observations) -> float:
    """The least true value: 0 if none is negative, since a recorded 0 is then a small amount."""
    return -math.inf if sample.has_negatives or family.whole_numbers else 0.0


def take_window(
    sample: Observations,
    family: Family,
    xmin: float | None,
    xmax: float | None,
    resolution: Resolution,
) -> Window:
    """The values from xmin to xmax; with no xmin, all of them."""
    if xmin is not None:
        xmin = finite_number(xmin, 'xmin, unless it is "auto" or None,')
    grid = grid_under(family, sample, resolution, xmin)
    whole = in_series(Window.of(sample, grid, xmax), sample)
    values = whole.values
    if xmin is None:
        return all_values(whole, family)
    if xmax is not None and xmax <= xmin:
        raise InputError(f"xmax ({number(xmax, 6)}) must be above xmin ({number(xmin, 6)}).")
    window = whole.above(xmin)
    edge = window.xmin
    if xmin >= natural_bound(family, sample) > edge:
        edge = natural_bound(family, sample)
    if min(xmin, edge) <= family.start.floor:
        raise InputError(
            f"The {family.in_prose} family needs a cutoff (xmin) above "
            f"{number(family.start.floor, 6)}, "
            f"and it is {number(min(xmin, edge), 6)}. Raise the cutoff, or choose a family that "
            "allows it, "
            "such as the exponential."
        )
    if window.values.size == 0:
        raise InputError(
            f"The cutoff xmin ({number(xmin, 6)}) is above the largest value "
            f"({number(values[-1], 6)}). Lower it."
        )
    is_all = window.values.size == values.size
    check_enough(
        window.values, window.frequencies, f"at or above xmin ({number(xmin, 6)})", not is_all
    )
    if edge <= family.support[0]:
        return inside(replace(window, xmin=edge, start="support"), family, family.support[0])
    if is_all and grid is not None and not family.whole_numbers and xmin > edge:
        window = replace(window, bound=xmin if xmin < window.bounds[1].min() else None)
    return inside(replace(window, xmin=edge), family, edge)


def all_values(whole: Window, family: Family) -> Window:
    """These values under a family with no cutoff, which starts where it naturally does."""
    check_enough(whole.values, whole.frequencies, "in the data", more_below=False)
    whole = replace(whole, xmin=-math.inf, start="support", bound=None)
    if family.start.from_data is None:
        return inside(whole, family, family.natural_start)
    start = family.start.from_data(whole)
    (low, high), floor = whole.bounds, family.start.floor
    _refuse_outside(whole, family, (high if whole.intervals else low) <= floor, floor)
    if whole.intervals:
        start = float(low[high.argmin()])
        if start <= floor:  # Only a first guess: the fit moves it.
            start = floor + 0.5 if family.whole_numbers else (floor + float(high.min())) / 2
        if not math.isfinite(start):
            raise InputError(
                f"The {family.in_prose} has no natural start, and the lowest values are known only "
                "to lie below a limit. Give the least that they could be as the cutoff (xmin)."
            )
    return replace(whole, xmin=start, start="data")


def inside(window: Window, family: Family, start: float) -> Window:
    """The tail with its range cut to the family's support, which must hold every value."""
    low, high = window.bounds
    too_low = high <= start
    if family.start.included or window.start == "cutoff":
        # An exact value may lie on the start.
        too_low &= (high < start) | np.less(*window.uncut_bounds)
    plain = ~np.isin(window.values, family.masses)
    _refuse_outside(window, family, too_low & plain, start, (low >= family.support[1]) & plain)
    return replace(window, xmin=start, xmax=min(window.xmax, family.support[1]))


def _refuse_outside(
    window: Window, family: Family, too_low: Flags, start: float, too_high: Flags | None = None
) -> None:
    too_high = np.zeros_like(too_low) if too_high is None else too_high
    if not (too_low.any() or too_high.any()):
        return
    found = []
    if too_low.any():
        nearest = window.values[too_low][-1]
        start = math.ceil(start) if family.whole_numbers and nearest < start else start
        found.append(
            (
                too_low,
                f"{number(start, 6)} or less" if nearest >= start else f"below {number(start, 6)}",
            )
        )
    if too_high.any():
        found.append((too_high, f"{number(family.support[1], 6)} or more"))
    counts = [int(window.frequencies[which].sum()) for which, _ in found]
    listed = " and ".join(
        f"{count:,} {'is' if count == 1 else 'are'} {where}"
        for count, (_, where) in zip(counts, found, strict=True)
    )
    rest: Floats = window.values[~(too_low | too_high)]
    xmin = float(rest[0]) if rest.size and too_low.any() else None
    xmax = float(rest[-1]) if rest.size and too_high.any() else None
    remedy = "Leave them out, or choose" if rest.size else "Choose"
    raise OutsideSupportError(
        f"Of the {window.n:,} values, {listed}, which the {family.in_prose} cannot give. {remedy} "
        "another family.",
        sum(counts),
        xmin,
        xmax,
    )
