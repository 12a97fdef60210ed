"""The maximum-likelihood fit of a family to a window, by compiled kernels or by a search.

A family with point masses is fitted in two steps: count the values on each mass, then fit the rest.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from surrogate_core.data import Window, centred, check_enough, size_for
from surrogate_core.families import (
    Distribution,
    ExcessDistribution,
    Family,
    MassDistribution,
    limits_on,
)
from surrogate_core.fitting import caveats
from surrogate_core.fitting.general import HeadsForLimitError, Optimum, optimum
from surrogate_core.fitting.ranges import all_values, compiled_for, inside
from surrogate_core.fitting.results import Cutoff, Fit, Held
from surrogate_core.fitting.tallies import Tallies, ks_distance
from surrogate_core.kernels.exceedance.tails import fit_tails, scratch
from surrogate_core.runtime import Caveat, Flags, Floats, InputError, number

_AS_GOOD = 1e-8
"""In log-likelihood per value: a limit this close to the best member is where it was heading."""
_CLEARLY_BETTER = 1.92
"""In log-likelihood: half the 95% point of χ² with one degree of freedom."""
_UNNOTICED = 0.1
"""In values: a gap at the start that is expected to hold fewer changes no statistic."""
_MOST_STARTS = 30


def fit_window(
    window: Window, family: Family, cutoff: Cutoff | None = None, near: Fit | None = None
) -> Fit:
    """The maximum-likelihood fit. A search may start from `near`, a fit to similar data."""
    _refuse_if_one_sided(window)
    if family.masses:
        return replace(_with_masses(window, family), cutoff=cutoff)
    fitted = _in_range(
        replace(window, bound=None) if window.bound is not None else window, family, near
    )
    if window.bound is not None:
        fitted = _or_from_bound(fitted, window.bound)
    elif window.start == "data" and family.start.floor > -math.inf:
        fitted = fitted if family.whole_numbers else _with_best_start(fitted)
    window, params, found = fitted.window, fitted.params, fitted.caveats
    if window.start == "cutoff":
        across = ~window.entries.is_point & (window.uncut_bounds[0] < window.xmin)
        if count := round(window.frequencies[across].sum()):
            found += (caveats.AcrossCutoff(count, window.xmin),)
    if fitted.limit_family:
        found += (caveats.AtLimit(family, fitted.limit_family),)
    if window.start == "data":
        if family.start.parameter:
            params = {family.start.parameter: window.xmin, **params}
        estimated = window.has_fitted_start or not window.entries.is_point[0]
        start = window.xmin if estimated else float(window.values[0])
        found += (caveats.StartsAtData(family, start, estimated),)
    return replace(fitted, params=params, cutoff=cutoff, caveats=found)


def fit_alike(window: Window, family: Family, near: Fit | None = None) -> Fit:
    """Fit a window that was made for another fit. With no cutoff, its start is estimated anew."""
    return fit_window(
        window if window.start == "cutoff" else all_values(window, family), family, near=near
    )


def _refuse_if_one_sided(window: Window) -> None:
    for side, ends in (("below", window.entries.low), ("above", window.entries.high)):
        if math.isinf(ends[0]) and np.isinf(ends).all():
            raise InputError(
                f"All {window.n:,} values are known only to lie {side} a limit, so nothing says "
                "how far, and no family has a best fit."
            )


def _refuse_if_constant(window: Window, family: Family) -> None:
    """Refuse intervals that all share a point, onto which a fitted spread would collapse."""
    low, high = window.bounds
    overlap = family.n_fitted > 1 and low.max() < high.min()
    if overlap or np.ptp(window.middles) == 0:
        raise InputError(
            f"All these values could be the same ({number(low.max() / 2 + high.min() / 2, 6)}), "
            "and no "
            "distribution can be fitted to a constant."
        )


def _in_range(window: Window, family: Family, near: Fit | None) -> Fit:
    compiled = compiled_for(family, window)
    return _by_kernels(window, compiled) if compiled else _by_search(window, family, near)


def _or_from_bound(whole_cell: Fit, bound: float) -> Fit:
    """The likelier of the fits that start at the first cell's edge and at `bound` inside it.

    Values from 1.0 kept to 0.1 fill half their first cell; those picked after rounding, all of it.

    The likelier start is taken even on slight evidence, since some statistics notice a single
    value that is missing at an end.
    """
    window = whole_cell.window
    if window.total * whole_cell.distribution.cdf([bound])[0] < _UNNOTICED:
        return whole_cell
    with suppress(InputError):
        cut = _in_range(replace(window, xmin=bound), whole_cell.family, whole_cell)
        gain = cut.log_likelihood - whole_cell.log_likelihood
        note = caveats.StartsInCell(bound, window.xmin)
        if gain > 0:
            return replace(cut, caveats=cut.caveats + (note,) * (gain > _CLEARLY_BETTER))
    return whole_cell


def _with_best_start(fitted: Fit) -> Fit:
    """Refit with the start that gives the first cell its observed share, which is the likeliest.

    The search is by secants, in the logarithm of how far the start lies below that cell's end.
    """
    window, family, floor = fitted.window, fitted.family, fitted.family.start.floor
    low, high = window.uncut_bounds
    first = int(high.argmin())
    end, lowest = float(high[first]), float(low[first])
    if lowest == end or not 0 < (share := window.turnbull.shares[0]) < 1:
        return fitted
    wanted, tolerance = -math.log1p(-share), 0.01 * math.sqrt(share / window.n)
    deepest = math.log((end - floor) / (lowest - floor)) if lowest > floor else 30.0
    depth, before = math.log((end - floor) / (window.xmin - floor)), (0.0, 0.0)
    with suppress(InputError):
        for _ in range(_MOST_STARTS):
            hazard = -float(fitted.distribution.logsf(end))
            slope = (hazard - before[1]) / (depth - before[0])
            # A density that stays finite at the floor gains nothing from a still earlier start.
            stalled = depth > 2 * before[0] > 0 and hazard - before[1] < tolerance
            if abs(hazard - wanted) < tolerance or stalled or not slope > 0:
                break
            step = min(max(depth + (wanted - hazard) / slope, depth / 20), 4 * depth, deepest)
            if abs(step - depth) < 1e-9 * depth:
                break
            before, depth = (depth, hazard), step
            start = max(floor + (end - floor) * math.exp(-depth), lowest)
            fitted = _in_range(replace(window, xmin=start), family, fitted)
    return fitted


def _by_kernels(window: Window, unfitted: ExcessDistribution) -> Fit:
    family, coordinate = unfitted.family, unfitted.coordinate
    if not 1e-140 < coordinate.length(window.xmin, window.values[-1]) < 1e140:
        raise InputError(
            f"These values are too extreme for the arithmetic of the {family.in_prose} "
            "family. Change their units, or choose another family."
        )
    rows = Tallies.of_window(window).in_coordinate(unfitted, window.rounding)
    first = np.zeros(1, np.int64)
    found = fit_tails(unfitted.exceedance, rows, scratch(rows), first, first, np.zeros(1), True)
    rate, curvature, top, ks = found[0].tolist()
    if not all(map(math.isfinite, (rate, curvature, ks))):
        raise InputError(
            f"The {family.in_prose} has no best fit here: its likelihood keeps growing as a "
            "parameter runs off to an extreme. Try another cutoff or another family."
        )
    member = unfitted.having(rate=rate, curvature=curvature, top=top)
    # The log-density is then a difference of terms this large, and keeps too few digits.
    if (
        not member.fits_from_sums
        and abs(rate) * coordinate.length(window.xmin, window.values[0]) > 1e12
    ):
        raise InputError(
            f"These values lie too close together, and too far from the cutoff, for the arithmetic "
            f"of the {family.in_prose}. Raise the cutoff, or choose another family."
        )
    return Fit(family, *member.describe(), window.n, ks, member, window)


def fits_of_limits(family: Family, window: Window) -> list[Fit]:
    """The fits, on the same range, of the families that this one turns into."""
    same_range = replace(
        window, start="cutoff" if window.start == "data" else window.start, bound=None
    )
    found = []
    for limit in limits_on(family, window):
        with suppress(InputError):
            kind = limit.family if family.uses_slow_kernels else limit.family.without_slow_kernels()
            found.append(fit_window(same_range, kind))
    return [fit for fit in found if math.isfinite(fit.log_likelihood)]


def _by_search(window: Window, family: Family, near: Fit | None) -> Fit:
    """The best member, or else a limit of members that is at least as good."""
    _refuse_if_constant(window, family)
    limit = max(fits_of_limits(family, window), key=lambda fit: fit.log_likelihood, default=None)
    start = (
        list(near.params.values())
        if near and not (near.limit or near.at_edge) and window.start != "data"
        else None
    )
    try:
        inner = _best_member(family, window, start, limit.distribution if limit else None)
        if limit is None or inner.log_likelihood > limit.log_likelihood + _AS_GOOD * window.total:
            return inner
    except HeadsForLimitError:
        assert limit is not None
    except InputError:
        if limit is None or window.frequencies.max() > 1:  # Ties can make a likelihood unbounded.
            raise
    reached = limit.limit_family or limit.family
    return replace(limit, family=family, limit_family=reached, window=window, caveats=())


def _best_member(
    family: Family, window: Window, start: list[float] | None, limit: Distribution | None
) -> Fit:
    """The fit by search or, where the likelihood is unbounded, with the family's `stand_ins`."""
    if not window.is_exact.all() or not (stand_ins := family.stand_ins(window.values)):
        return _as_fit(optimum(family, window, start, limit), family, window)
    fits = []
    with suppress(InputError):
        fits.append(_as_fit(optimum(family, window, start), family, window))
    if not (fits and fits[0].is_interior):
        fits.append(_with_stand_ins(family, window, stand_ins))
    return max(fits, key=lambda fit: fit.log_likelihood)


def _with_stand_ins(family: Family, window: Window, stand_ins: Mapping[str, float]) -> Fit:
    # With the start of the range there too, its steep density is not taken for a collapse.
    found = optimum(family.knowing(**stand_ins), replace(window, xmin=min(stand_ins.values())))
    found = replace(
        found, distribution=replace(found.distribution, family=family, xmin=window.xmin)
    )
    note = caveats.Unbounded(family, tuple(stand_ins))
    return replace(_as_fit(found, family, window), caveats=(note,), errors_found={}, smooth=False)


def _as_fit(found: Optimum, family: Family, window: Window) -> Fit:
    noted: list[Caveat] = []
    with np.errstate(all="ignore"):
        if family.penalty(*found.distribution.theta) > 0:
            noted.append(caveats.OnBound(family))
    if found.at_edge:
        noted.append(caveats.AtEdge(family, found.at_edge))
    elif not found.smooth:
        noted.append(caveats.NoPeak(family))
    distribution = found.distribution
    return Fit(
        family,
        distribution.params,
        None,
        window.n,
        ks_distance(distribution, window),
        distribution,
        window,
        caveats=tuple(noted),
        errors_found=found.errors,
        at_edge=found.at_edge,
        smooth=found.smooth,
    )


_MOST_ROUNDS = 30
_SETTLED = 0.01
"""In values."""


def _with_masses(window: Window, family: Family) -> Fit:
    """Fit the point masses by counting, and the other values by the family `rest`."""
    cells = window.recording.rows_of(np.array(family.masses, np.float64))
    low, high = window.bounds_of(cells)
    on_mass = (window.values[:, None] == cells.values) & ~window.entries.is_censored[:, None]
    on_mass &= np.cumsum(on_mass, axis=1) == 1  # Two masses may share a cell.
    found, others = (
        window.counts @ on_mass,
        _rest_of(window, family, on_mass.any(axis=1), low, high),
    )
    shared = (low < high) & (low < others.xmax) & (high > others.xmin)
    held, rest = found, fit_window(others, family.rest)
    # Where the rest reaches into a mass's cell, it keeps as many there as it expects: EM.
    for _ in range(_MOST_ROUNDS * shared.any()):
        chances = shared * (rest.distribution.sf(low) - rest.distribution.sf(high))
        expected = others.total * chances / max(1 - chances.sum(), 1e-9)
        expected = expected if window.is_weighted else np.round(expected)
        held, before = np.maximum(found - expected, 0), held
        if np.abs(held - before).max() < _SETTLED:
            break
        in_range = replace(
            window, xmin=others.xmin, xmax=others.xmax, start=others.start, bound=None
        )
        rest = fit_window(in_range.with_counts(window.counts - on_mass @ held), family.rest)
    return _joined(window, family, rest, Held(cells, held))


def _rest_of(window: Window, family: Family, on_mass: Flags, low: Floats, high: Floats) -> Window:
    """The values on no mass. The range leaves out a mass's cell if that lies at an end."""
    rest, base = window.with_counts(window.counts * ~on_mass), family.rest
    where = " or ".join(f"{point:g}" for point in family.masses)
    check_enough(rest.values, rest.frequencies, f"not {where}", more_below=False)
    if window.start == "support" or window.xmin <= base.support[0]:
        rest = all_values(rest, base)
    else:
        rest = inside(replace(rest, bound=None), base, window.xmin)
    firsts, lasts = rest.bounds
    for start, end in zip(low.tolist(), high.tolist(), strict=True):
        if start <= rest.xmin < end < lasts.min():
            rest = replace(rest, xmin=end, start="cutoff")
    for start, end in zip(low[::-1].tolist(), high[::-1].tolist(), strict=True):
        if firsts.max() < start < rest.xmax <= end:
            rest = replace(rest, xmax=start)
    return rest


def _joined(window: Window, family: Family, rest: Fit, held: Held) -> Fit:
    shares = held.counts / window.total
    member = MassDistribution(family, shares, rest.distribution, window.xmin, window.xmax)
    names = family.parameters[: shares.size]
    sizes = [size_for(window, centred(window, 1.0 * (window.values == at))) for at in held.points]
    errors = np.where(shares > 0, np.sqrt(shares * (1 - shares) / sizes), np.nan)
    return Fit(
        family,
        member.params | rest.params if rest.window.start == "data" else member.params,
        rest.limit_family,
        window.n,
        # The masses are matched exactly, so only the rest can be off.
        rest.ks * rest.window.total / window.total,
        member,
        window,
        caveats=rest.caveats,
        errors_found=dict(zip(names, errors.tolist(), strict=True)) | rest.standard_errors,
        at_edge=(*rest.at_edge, *np.array(names)[shares == 0].tolist()),
        smooth=rest.smooth,
        rest=rest,
        held=held,
    )
