"""The part of the data that a family can be fitted to."""

import math
from dataclasses import replace

import numpy as np

from surrogate_core.data import (
    WHOLE_NUMBERS,
    Grid,
    Resolution,
    Sample,
    Tail,
    are_whole,
    check_enough,
    grid_for,
    up_to,
)
from surrogate_core.families import Family
from surrogate_core.runtime import Flags, Floats, InputError, finite_number


class OutsideSupportError(InputError):
    """Some values are impossible under a family. `xmin` and `xmax` would leave just them out."""

    def __init__(
        self, message: str, count: int = 0, xmin: float | None = None, xmax: float | None = None
    ) -> None:
        super().__init__(message)
        self.count, self.xmin, self.xmax = count, xmin, xmax


def grid_under(family: Family, sample: Sample, resolution: Resolution) -> Grid | None:
    grid = grid_for(sample, resolution)
    if not family.whole_numbers:
        return grid
    if not are_whole(sample.tally[0]):
        raise InputError(
            f"The {family.in_prose} family is for whole numbers below about 10¹⁵, and these "
            "data are not. Choose a continuous family."
        )
    return WHOLE_NUMBERS


def natural_bound(family: Family, sample: Sample) -> float:
    """Where no value is negative, a recorded 0 stands for a small amount and not for less."""
    return 0.0 if sample.tally[0][0] >= 0 and not family.whole_numbers else -math.inf


def take_tail(
    sample: Sample, family: Family, xmin: float | None, xmax: float | None, resolution: Resolution
) -> Tail:
    """The values from xmin to xmax; with no xmin, all of them."""
    if xmin is not None:
        xmin = finite_number(xmin, 'xmin, unless it is "auto" or None,')
    grid = grid_under(family, sample, resolution)
    values, counts, top = up_to(sample, xmax, grid)
    whole = Tail(values, counts, -math.inf, top, grid, "support")
    if xmin is None:
        return all_values(whole, family)
    if xmax is not None and xmax <= xmin:
        raise InputError(f"xmax ({xmax:g}) must be above xmin ({xmin:g}).")
    edge = xmin if grid is None else float(grid.edges(np.array(grid.point_from(xmin)))[0])
    start = int(np.searchsorted(values, edge))
    if xmin >= natural_bound(family, sample) > edge:
        edge = natural_bound(family, sample)
    if min(xmin, edge) <= family.cutoff_floor:
        raise InputError(
            f"The {family.in_prose} family needs a cutoff (xmin) above {family.cutoff_floor:g}, "
            f"and it is {min(xmin, edge):g}. Raise the cutoff, or choose a family that allows it, "
            "such as the exponential."
        )
    if start == values.size:
        raise InputError(
            f"The cutoff xmin ({xmin:g}) is above the largest value ({values[-1]:g}). Lower it."
        )
    check_enough(values[start:], counts[start:], f"at or above xmin ({xmin:g})", bool(start))
    tail = Tail(values[start:], counts[start:], edge, top, grid)
    if edge <= family.support[0]:
        return _inside(replace(tail, start="support"), family, family.support[0])
    return _inside(tail, family, edge)


def all_values(whole: Tail, family: Family) -> Tail:
    """These values under a family with no cutoff, which starts where it naturally does."""
    check_enough(whole.values, whole.counts, "in the data", more_below=False)
    whole = replace(whole, xmin=-math.inf, start="support")
    start = family.start_for(whole)
    if start is None:
        return _inside(whole, family, family.natural_start)
    _refuse_outside(
        whole, family, whole.edges(whole.values)[0] <= family.cutoff_floor, family.cutoff_floor
    )
    return replace(whole, xmin=start, start="data")


def _inside(tail: Tail, family: Family, start: float) -> Tail:
    """The tail with its range cut to the family's support, which must hold every value."""
    low, high = tail.edges(tail.values)
    closed = tail.grid is None and (family.includes_start or tail.start == "cutoff")
    _refuse_outside(
        tail, family, high < start if closed else high <= start, start, low >= family.support[1]
    )
    return replace(tail, xmin=start, xmax=min(tail.xmax, family.support[1]))


def _refuse_outside(
    tail: Tail, family: Family, too_low: Flags, start: float, too_high: Flags | None = None
) -> None:
    too_high = np.zeros_like(too_low) if too_high is None else too_high
    if not (too_low.any() or too_high.any()):
        return
    found = []
    if too_low.any():
        nearest = tail.values[too_low][-1]
        start = math.ceil(start) if family.whole_numbers and nearest < start else start
        found.append((too_low, f"{start:g} or less" if nearest >= start else f"below {start:g}"))
    if too_high.any():
        found.append((too_high, f"{family.support[1]:g} or more"))
    counts = [int(tail.counts[which].sum()) for which, _ in found]
    listed = " and ".join(
        f"{count:,} {'is' if count == 1 else 'are'} {where}"
        for count, (_, where) in zip(counts, found, strict=True)
    )
    rest: Floats = tail.values[~(too_low | too_high)]
    xmin = float(rest[0]) if rest.size and too_low.any() else None
    xmax = float(rest[-1]) if rest.size and too_high.any() else None
    remedy = "Leave them out, or choose" if rest.size else "Choose"
    raise OutsideSupportError(
        f"Of the {tail.n:,} values, {listed}, which the {family.in_prose} cannot give. {remedy} "
        "another family.",
        sum(counts),
        xmin,
        xmax,
    )
