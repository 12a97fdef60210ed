"""The part of the data that a family can be fitted to."""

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
from surrogate_core.runtime import InputError, finite_number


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


def take_tail(
    sample: Sample, family: Family, xmin: float, xmax: float | None, resolution: Resolution
) -> Tail:
    xmin = edge = finite_number(xmin, 'xmin, unless it is "auto",')
    grid = grid_under(family, sample, resolution)
    values, counts, top = up_to(sample, xmax, grid)
    if xmax is not None and xmax <= xmin:
        raise InputError(f"xmax ({xmax:g}) must be above xmin ({xmin:g}).")
    if grid is not None:
        edge = float(grid.edges(np.array(grid.point_from(xmin)))[0])
    if min(xmin, edge) <= family.coordinate.floor:
        raise InputError(
            f"The {family.in_prose} family needs a cutoff (xmin) above "
            f"{family.coordinate.floor:g}, and it is {min(xmin, edge):g}. Raise the cutoff, or "
            "choose a family that allows it, such as the exponential."
        )
    start = np.searchsorted(values, edge)
    if start == values.size:
        raise InputError(
            f"The cutoff xmin ({xmin:g}) is above the largest value ({values[-1]:g}). Lower it."
        )
    tail = Tail(values[start:], counts[start:], edge, top, grid)
    check_enough(tail.values, tail.counts, f"at or above xmin ({xmin:g})", bool(start))
    return tail
