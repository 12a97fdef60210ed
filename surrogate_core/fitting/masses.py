"""A family with masses is fitted in two steps: count the values on each mass, then fit the rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from surrogate_core.data import Intervals, Recording, Window, check_enough
from surrogate_core.families import Family, MassDistribution, WithMass
from surrogate_core.fitting.likelihood import Likelihood
from surrogate_core.fitting.newton import Objective
from surrogate_core.fitting.ranges import all_values, inside
from surrogate_core.fitting.results import Fit, Held
from surrogate_core.runtime import Flags, Floats, Ints

_MOST_ROUNDS = 30


def fit_with_masses(window: Window, family: Family, fit: Callable[[Window, Family], Fit]) -> Fit:
    """Fit the point masses by counting, and the other values with the function `fit`."""
    points, bins, (low, high) = _cells(window, np.array(family.masses, np.float64))
    on_mass = window.values[:, None] == points
    if window.intervals and not window.intervals.binned:
        on_mass &= window.intervals.is_point[:, None]
    on_mass &= np.cumsum(on_mass, axis=1) == 1  # Two masses may share a cell.
    found, others = (
        window.counts @ on_mass,
        _rest_of(window, family, on_mass.any(axis=1), low, high),
    )
    shared = (low < high) & (low < others.xmax) & (high > others.xmin)
    held, rest = found, fit(others, family.rest)
    # Where the rest reaches into a mass's cell, it keeps as many there as it expects: EM.
    for _ in range(_MOST_ROUNDS * shared.any()):
        chances = shared * (rest.distribution.sf(low) - rest.distribution.sf(high))
        expected = np.round(others.n * chances / max(1 - chances.sum(), 1e-9))
        held, before = np.maximum(found - expected, 0), held
        if (held == before).all():
            break
        in_range = replace(
            window, xmin=others.xmin, xmax=others.xmax, start=others.start, bound=None
        )
        rest = fit(in_range.with_counts(window.counts - on_mass @ held), family.rest)
    return _joined(window, family, rest, Held(points, held, bins))


def _cells(window: Window, masses: Floats) -> tuple[Floats, Ints, tuple[Floats, Floats]]:
    """The value that each mass is recorded as, its bin if any, and the ends of its cell."""
    grid, bins = window.grid, np.full(masses.size, -1)
    if not isinstance(grid, Recording):
        points = masses if grid is None else grid.snap(masses)
        return points, bins, window.bounds_of(points)
    rows = grid.rounded(Intervals(masses, masses))
    if grid.binned:
        rows = grid.bins.taking(bins := grid.bin_of(masses))
    return rows.values, bins, window.bounds_of(rows)


def _rest_of(window: Window, family: Family, on_mass: Flags, low: Floats, high: Floats) -> Window:
    """The values on no mass. The range leaves out a mass's cell if that lies at an end."""
    rest, base = window.with_counts(window.counts * ~on_mass), family.rest
    where = " or ".join(f"{point:g}" for point in family.masses)
    check_enough(rest.values, rest.counts, f"not {where}", more_below=False)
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
    shares = held.counts / window.n
    member = MassDistribution(family, shares, rest.distribution, window.xmin, window.xmax)
    names = family.parameters[: shares.size]
    errors = np.where(shares > 0, np.sqrt(shares * (1 - shares) / window.n), np.nan)
    return Fit(
        family,
        member.params | rest.params if rest.window.start == "data" else member.params,
        rest.limit_family,
        window.n,
        rest.ks * rest.n / window.n,  # The masses are matched exactly, so only the rest can be off.
        member,
        window,
        warnings=rest.warnings,
        errors_found=dict(zip(names, errors.tolist(), strict=True)) | rest.standard_errors,
        at_edge=(*rest.at_edge, *np.array(names)[shares == 0].tolist()),
        smooth=rest.smooth,
        rest=rest,
        held=held,
    )


class MassLikelihood(Likelihood):
    """The joint log-likelihood of the masses' shares and the other parameters."""

    def __init__(self, fit: Fit, most_values: int) -> None:
        """The rest is condensed to `most_values`."""
        assert isinstance(fit.family, WithMass)
        assert fit.held is not None
        whole = fit.moving.window
        rest = whole if whole.intervals else whole.condensed(most_values)
        self._rest = Likelihood(fit.family.base, rest, whole.bulk)
        self._whole, self._held = fit.family.starting_at(rest.xmin), fit.held
        self._range = rest.xmin, rest.xmax
        self.family, self.n = self._whole, fit.n
        self.spread, self.with_extremes = self._rest.spread, self._rest.with_extremes
        held = fit.held
        values, counts = np.append(held.points, rest.values), np.append(held.counts, rest.counts)
        order = np.argsort(values, kind="stable")
        self._order = order[counts[order] > 0]
        self.window = Window(values[self._order], counts[self._order], rest.xmin, rest.xmax, None)
        """Names the columns of `terms`, and says how often each occurs."""

    def __call__(self, thetas: Floats) -> Floats:
        shares, log_left, inner = self._parted(thetas)
        with np.errstate(all="ignore"):
            total = xlogy(self._held.counts, shares).sum(axis=1)
            total = (total + self._rest.n * (log_left + self._rest(inner))) / self.n
        return np.where(np.isfinite(total), total, -np.inf)

    def terms(self, thetas: Floats) -> Floats:
        shares, log_left, inner = self._parted(thetas)
        with np.errstate(all="ignore"):
            logs = np.hstack([np.log(shares), log_left[:, None] + self._rest.terms(inner)])
        return logs[:, self._order]

    def survival(self, level: float) -> Objective:
        low, high = self._range
        of_rest = self._rest.survival(level) if low < level < high else None

        def log_chances(thetas: Floats) -> Floats:
            shares, log_left, inner = self._parted(thetas)
            logs = of_rest(inner) if of_rest else 0.0 if level <= low else -np.inf
            with np.errstate(all="ignore"):
                beyond = np.log(shares @ np.greater(self._whole.masses, level))
                return np.asarray(np.logaddexp(log_left + logs, beyond))

        return log_chances

    def mean(self) -> Objective:
        of_rest = self._rest.mean()

        def means(thetas: Floats) -> Floats:
            shares, log_left, inner = self._parted(thetas)
            return np.asarray(np.exp(log_left) * of_rest(inner) + shares @ self._whole.masses)

        return means

    def _parted(self, thetas: Floats) -> tuple[Floats, Floats, Floats]:
        """The shares, the log of the share that is left, and the parameters of the rest."""
        shares, inner = self._whole.parted(list(thetas.T))
        with np.errstate(all="ignore"):
            log_left = np.log1p(-np.sum(shares, axis=0))
        return np.column_stack(shares), log_left, np.column_stack(np.broadcast_arrays(*inner))
