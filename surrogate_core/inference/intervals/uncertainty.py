"""All the intervals of one fit, and `interval`, which gives one of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import (
    Data,
    Observations,
    RealLine,
    Resolution,
    Thin,
    Window,
    moments_of,
    separate_chances,
    spread_of,
    thinned,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference import caveats
from surrogate_core.inference.intervals.evidence import (
    Evidence,
    averaged_z,
    evidence_above,
    evidence_of,
    other_cutoffs,
)
from surrogate_core.inference.intervals.quantities import (
    BY_BOUNDS,
    ChanceAtMost,
    Ends,
    Misses,
    Possible,
    Quantity,
    checked_bounds,
    missed_at_each_end,
)
from surrogate_core.inference.intervals.record import Record
from surrogate_core.inference.intervals.z_values import crossing
from surrogate_core.runtime import (
    Caveat,
    Computation,
    Floats,
    InputError,
    Progress,
    Result,
    documented,
    finish,
    lazy,
    worded,
)

_PARAMETER_REACH = 12.0
_REACH = 60.0
"""In powers of e: an end farther than this from the estimate is no end."""
_RAREST_START = 100
"""The search for a tiny chance's upper end starts at one value in so many times the sample."""
_ANY_VALUE = Possible()


@dataclass(frozen=True, repr=False)
class Interval(Result):
    """An estimate, and the range of values that the data do not rule out.

    Attributes
    ----------
    quantity : str
    estimate : float
        That of the best fit; for `largest_of`, the median. Infinite or 0 for a parameter that runs
        to an edge.
    low, high : float
        Each misses the truth with chance (1 - level) / 2, and a single bound with 1 - level. An
        end that is not asked for, or that the data do not set, is the edge of what is possible.
    level : float
    side : str
    assumes_family : bool
        False if it allows for not knowing the family.
    exact : bool
        Whether theory gives that chance at any sample size.
    method : str
    effective_size : float
        How many independent, unweighted values would answer this question as well.
    notes : tuple of str
        What the values are worth for this question, if neighbours resemble each other.
    warnings : tuple of str

    Examples
    --------
    >>> import surrogate_core as sc
    >>> found = sc.interval([1.0, 2.0, 3.0, 6.0], "exponential", None, "rate", resolution=0)
    >>> round(found.low, 3), round(found.high, 3), found.exact
    (0.091, 0.731, True)
    """

    quantity: str
    estimate: float
    low: float
    high: float
    level: float
    exact: bool
    method: str
    fit: Fit
    caveats: tuple[Caveat, ...] = ()
    side: str = "both"
    assumes_family: bool = True
    effective_size: float = math.nan

    @property
    def notes(self) -> tuple[str, ...]:
        return (worded(self, "worth"),) if self.allows_for_dependence else ()

    @property
    def allows_for_dependence(self) -> bool:
        return self.fit.window.order is not None and self.method != BY_BOUNDS


def largest_in_series(
    whole: Window, ends: Callable[[Quantity, Misses], Ends], quantity: Quantity, misses: Misses
) -> Ends:
    """Return the ends for the largest of new values that come in clusters.

    Clusters only lower the largest, so the upper end is that of independent values.
    """

    def among(share: float) -> Quantity:
        return replace(quantity, number=separate_chances(whole, quantity.number, share))

    low = ends(among(misses[0] or 0.5), (misses[0], 0.0))[0]
    middle, high = ends(among(0.5), (0.0, 0.0))[1], ends(quantity, (0.0, misses[1]))[2]
    return min(low, middle), middle, max(high, middle)


@dataclass(frozen=True)
class ReturnLevels:
    """The values that are passed once in `periods` values, with each one's interval."""

    periods: Floats
    estimate: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Uncertainty:
    """Not for two threads at once: each answer starts from the fits of those before it."""

    chosen: Evidence
    alternatives: list[tuple[Evidence, float]]
    """For a cutoff that was chosen from the data: the evidence above others, with weights."""
    left_out: int
    """How many values lie above xmax."""
    known: Possible = _ANY_VALUE
    """What is known of the values, whatever their family."""

    @classmethod
    def of(
        cls,
        sample: Observations,
        fit: Fit,
        xmax: float | None = None,
        resolution: Resolution = "auto",
        rng: Any = None,
        chosen_from_data: bool = False,
        known: Possible = _ANY_VALUE,
    ) -> Computation["Uncertainty"]:
        """`chosen_from_data` is for a cutoff that was chosen other than by `select_xmin`."""
        chosen, alternatives = evidence_of(sample, fit, xmax), []
        if fit.cutoff is not None or (chosen_from_data and chosen.below):
            xmins = yield from other_cutoffs(sample, fit, xmax, resolution, rng)
            alternatives = evidence_above(chosen, sample, xmins, xmax, resolution)
        known = known.within(0.0, math.inf) if sample.are_censored_lives else known
        return cls(chosen, alternatives, sample.size - chosen.whole.n, known)

    @property
    def fit(self) -> Fit:
        return self.chosen.fit

    @property
    def parameters(self) -> tuple[str, ...]:
        """The fitted parameters, which are those that have an interval."""
        family = self.fit.family
        names = family.parameters if self.chosen.members is None else self.fit.params
        return tuple(name for name in names if name not in family.known)

    @property
    def share(self) -> float:
        """The share of the data that the family describes."""
        return self.chosen.share

    @lazy
    def possible(self) -> Possible:
        """The values that are known to be possible and that the family can give."""
        chosen, window, family = self.chosen, self.fit.window, self.fit.family
        least = window.xmin
        if (
            chosen.below
            or self.alternatives
            or (window.start == "data" and chosen.members is not None)
        ):
            least = 0.0 if chosen.whole.values[0] >= 0 else -math.inf
        least, most = min([least, *family.masses]), max([window.xmax, *family.masses])
        return self.known.within(least, most, family.whole_numbers)

    def quantity(self, text: str) -> Quantity:
        if isinstance(text, str) and text in self.fit.family.known:
            raise InputError(f"The {text} was given as known, so it has no interval.")
        return Quantity.parse(text, self.parameters)

    def averaged_z(self, quantity: Quantity, value: float) -> float:
        """The z-value of a value, averaged over cutoffs; standard normal at the true one.

        A whole-number family's value is taken before rounding.
        """
        return averaged_z(self._cutoffs_for(quantity), quantity.at_most(value))

    def z_value(self, quantity: Quantity, value: float) -> float:
        """The z-value that an interval uses: doubt about the cutoff never rules a value out."""
        averaged = self.averaged_z(quantity, value)
        if self._cutoffs_for(quantity) is not self.alternatives:
            return averaged
        return sorted([averaged, 0.0, self.chosen.z_value(quantity.at_most(value))])[1]

    def _is_tied_to_cutoff(self, quantity: Quantity) -> bool:
        domain = self.fit.family.domains.get(quantity.name)
        return domain is not None and domain.tied_to_cutoff

    def _cutoffs_for(self, quantity: Quantity) -> list[tuple[Evidence, float]]:
        if self.alternatives and not (self._is_tied_to_cutoff(quantity) or quantity.kind == "mean"):
            return self.alternatives
        return [(self.chosen, 1.0)]

    def interval(self, text: str, level: float = 0.95, side: str = "both") -> Interval:
        quantity = self.quantity(text)
        misses, whole = missed_at_each_end(level, side), self.chosen.whole
        if quantity.kind == "largest_of" and whole.order:
            low, estimate, high = largest_in_series(whole, self.ends, quantity, misses)
        else:
            low, estimate, high = self.ends(quantity, misses)
        how = level, *self._method(quantity, estimate), self.fit, self._caveats(quantity, estimate)
        return Interval(text, estimate, low, high, *how, side, True, self._size(quantity, estimate))

    def _size(self, quantity: Quantity, estimate: float) -> float:
        """Return the number of independent values that would answer as well."""
        whole, fitted = self.chosen.whole, self.fit.window
        if whole.is_plain or self.possible.settled(quantity) is not None:
            return (fitted if quantity.kind == "parameter" else whole).effective_size
        if quantity.kind == "mean" and self.chosen.below and (found := moments_of(whole)):
            return found.size
        if quantity.is_point or quantity.kind == "chance_below":
            # A new value's own scatter says nothing of what the data are worth.
            level = estimate if quantity.is_point else quantity.number
            return self.chosen.size_for(ChanceAtMost(level, 0.5))
        return self.chosen.size_for(quantity.at_most(estimate))

    def ends(self, quantity: Quantity, misses: Misses) -> Ends:
        possible = self.possible
        if (chance := possible.settled(quantity)) is not None:
            return chance, chance, chance
        if quantity.is_chance:
            found = np.minimum(self._chance(quantity, misses), 1)
        elif quantity.is_point:
            found = possible.nearest(self._searched(quantity, misses))
        elif quantity.kind == "mean":
            found = np.clip(self._mean(quantity, misses), possible.least, possible.most)
        else:
            return self._searched(quantity, misses)
        low, estimate, high = found.tolist()
        return low, estimate, high

    def _chance(self, quantity: Quantity, misses: Misses) -> Floats:
        lower, upper = self.possible.limits(quantity)
        below = math.nextafter(lower, -math.inf)  # A value on the limit itself is not below it.
        if math.isfinite(upper - lower) and not self.chosen.below:
            return np.array(self._searched(replace(quantity, number=upper, lower=below), misses))
        # With a cutoff, the two sides rest on different values, and their ends are added.
        total, above = np.zeros(3), replace(quantity, kind="chance_above")
        if math.isfinite(upper):
            total += self._searched(replace(above, number=upper), misses)
        if math.isfinite(lower):
            total += 1 - np.flip(self._searched(replace(above, number=below), misses[::-1]))
        return total

    def _mean(self, quantity: Quantity, misses: Misses) -> Ends:
        """Below a cutoff the values are averaged, and their error is added in quadrature."""
        whole, window = self.chosen.whole, self.fit.window
        if math.isinf(self.fit.distribution.mean):
            return whole.values[0] if window.xmin > -math.inf else -math.inf, math.inf, math.inf
        low, mean, high = self._searched(quantity, misses)
        if not self.chosen.below:
            return low, mean, high
        if (moments := moments_of(whole, self.chosen.below, mean)) is None:
            raise InputError("A mean of binned or censored values needs a fit with no cutoff.")
        total, error = moments.mean, moments.sd / math.sqrt(moments.size)
        of_tail = self.share * (np.array([low, high]) - mean)
        down, up = np.hypot(of_tail, error * special.ndtri(misses))
        return total - down, total, total + up

    def _searched(self, quantity: Quantity, misses: Misses) -> Ends:
        estimate, line = self.estimate(quantity), self.line(quantity)
        is_parameter = quantity.kind == "parameter"
        on_mass = quantity.is_point and estimate in self.fit.distribution.masses
        place = float(np.clip(line.place(np.array([estimate]))[0], *line.reach))

        def value(place: float) -> float:
            if math.isinf(place):
                return line.low if place < 0 else line.high
            return float(line.restore(np.array([place]))[0])

        def z_at(place: float) -> float:
            return self.z_value(quantity, value(place))

        def end(way: int, miss: float) -> float:
            if not miss or (quantity.is_chance and way * place > _REACH / 2):
                return value(way * math.inf)
            z = max(-float(special.ndtri(miss)), 1e-6)
            if on_mass and self._mass_holds(quantity, estimate, way * z):
                return estimate
            # No search can set out from a mass, nor from a chance so small that the level may lie
            # at the very end of the fitted range. The z-value elsewhere is not 0, and is measured.
            start = place
            if on_mass:
                start = float(np.clip(place, *line.place(self.fit.moving.window.bulk[[0, -1]])))
            elif quantity.is_chance:
                start = way * max(way * place, -math.log(_RAREST_START * self.chosen.total))
            offset = float(np.clip(z_at(start), -2 * z, 2 * z)) if start != place else 0.0
            reach = _PARAMETER_REACH if is_parameter else _REACH
            # An estimate on an edge is far from where the likelihood begins to fall.
            if is_parameter:
                reach += max(way * (self._centre(quantity, line) - start), 0)
            step = z * self._spread_on(line, quantity) / math.sqrt(self.fit.effective_size)
            return value(crossing(lambda t: z_at(t) - offset, way * z - offset, start, step, reach))

        low, high = map(end, (-1, 1), misses)
        if is_parameter and (self.fit.limit or self.fit.at_edge) and self.chosen.members is None:
            leaning = place - self._centre(quantity, line)
            estimate = low if leaning < 0 and low == line.low else estimate
            estimate = high if leaning > 0 and high == line.high else estimate
        if quantity.is_point:
            low, high = map(self._on_a_mass_if_near, (low, high))
        return min(low, estimate), estimate, max(high, estimate)

    def _mass_holds(self, quantity: Quantity, mass: float, target: float) -> bool:
        """Whether the z-value, which jumps at a mass, passes the target in that jump."""
        if target > 0:
            return mass >= self.possible.most or self.z_value(quantity, mass) >= target
        below = math.nextafter(mass, -math.inf)
        return mass <= self.possible.least or self.z_value(quantity, below) <= target

    def _on_a_mass_if_near(self, end: float) -> float:
        """A search stops just beside a jump, or at the edge of the cell that a mass fills."""
        window, rest = self.fit.window, self.fit.moving.window
        for mass in self.fit.distribution.masses:
            beyond = mass <= end <= rest.xmin or rest.xmax <= end <= mass
            if beyond or abs(end - mass) < 1e-3 * spread_of(rest.bulk) / math.sqrt(window.n):
                return mass
        return end

    def return_levels(self, periods: Floats, level: float = 0.95) -> Computation[ReturnLevels]:
        found: list[tuple[float, float, float]] = []
        for period in periods.tolist():
            yield Progress(len(found) / periods.size)
            each = self.interval(f"once_in:{period!r}", level)
            found.append((each.estimate, each.low, each.high))
        return ReturnLevels(periods, *np.array(found).reshape(-1, 3).T)

    def estimate(self, quantity: Quantity) -> float:
        fit, chosen = self.fit, self.chosen
        if quantity.kind == "parameter":
            if not (fit.limit or fit.at_edge) or chosen.members is not None:
                return fit.params[quantity.name]
            return float(chosen.surface.best[fit.family.parameters.index(quantity.name)])
        if quantity.kind == "mean":
            return fit.distribution.mean
        if quantity.kind == "chance_outside":
            return float(
                fit.distribution.cdf(quantity.lower) + fit.distribution.sf(quantity.number)
            )
        if quantity.kind == "chance_above":
            if chosen.is_counted(quantity.number):
                return chosen.counted_share(quantity.number)
            return self.share * float(fit.distribution.sf(quantity.number))
        if quantity.chance < self.share:
            return float(fit.distribution.isf(quantity.chance / self.share))
        return float(chosen.whole.turnbull.level_passed_by(np.array([quantity.chance]))[0])

    def line(self, quantity: Quantity) -> RealLine:
        """The quantity's range, stretched so that its z-value is nearly straight."""
        window = self.fit.window
        if quantity.is_chance:
            return RealLine(0.0, 1.0)
        bulk = self.fit.moving.window.quantiles(20)
        if quantity.is_value:
            low = window.xmin if window.start == "support" else -math.inf
            if window.start != "support" and self.chosen.whole.values[0] > 0:
                low = 0.0
            return RealLine(low, window.xmax, float(np.median(bulk)), spread_of(bulk))
        if self.chosen.members is not None:
            low, middle, high = np.quantile(
                self.chosen.members.params[quantity.name], [0.1, 0.5, 0.9]
            )
            return RealLine(-math.inf, math.inf, middle, (high - low) * math.sqrt(window.n) or 1.0)
        axis = self.chosen.surface.axes[quantity.name]
        return RealLine(axis.domain.low, axis.domain.high, axis.origin, axis.unit)

    def _spread_on(self, line: RealLine, quantity: Quantity) -> float:
        """The spread of the data along a value's line, up to 1. Far from 0 it is much less."""
        if not quantity.is_value:
            return 1.0
        spread = spread_of(line.place(self.fit.moving.window.quantiles(20)))
        return spread if 0 < spread < 1 else 1.0

    def _centre(self, quantity: Quantity, line: RealLine) -> float:
        """The place of a moderate value of a parameter."""
        if self.chosen.members is not None:
            return 0.0
        place = self.fit.family.parameters.index(quantity.name)
        return float(line.place(self.chosen.surface.moderate[[place]])[0])

    def _is_counted(self, quantity: Quantity, estimate: float) -> bool:
        level = estimate if quantity.is_value else quantity.number
        return quantity.kind not in ("parameter", "mean") and self.chosen.is_counted(level)

    def _method(self, quantity: Quantity, estimate: float) -> tuple[bool, str]:
        members = self.chosen.members
        if self.possible.settled(quantity) is not None:
            return True, BY_BOUNDS
        if self._is_counted(quantity, estimate):
            return False, "counting"
        method = "profile likelihood" if members is None else "pivots"
        if self._cutoffs_for(quantity) is self.alternatives:
            return False, f"{method}, averaged over cutoffs"
        if quantity.kind != "parameter" and self.chosen.below:
            return False, f"{method}, with the tail's share"
        # Pivots are exact for what one of them sets, which a mean or two limits need not be.
        single = quantity.kind not in ("mean", "chance_outside")
        return members is not None and members.exact and single, method

    def _caveats(self, quantity: Quantity, estimate: float) -> tuple[Caveat, ...]:
        found = list(self.fit.caveats)
        if self.left_out and quantity.kind != "parameter":
            found.append(caveats.LeftOut(self.left_out))
        if self.possible.settled(quantity) is not None:
            return tuple(found)
        if self._is_counted(quantity, estimate):
            found.append(caveats.Counted())
        elif quantity.kind in ("quantile", "once_in", "chance_above", "chance_below"):
            found += self._if_rounding_shows(estimate if quantity.is_value else quantity.number)
        if not self._is_counted(quantity, estimate):
            record = Record(self.chosen.whole, self.possible, self.fit.family.masses)
            found += record.contradiction(quantity, estimate)
        if quantity.kind == "mean" and math.isinf(estimate):
            found.append(caveats.NoFiniteMean())
        if self.alternatives and self._is_tied_to_cutoff(quantity):
            found.append(caveats.TiedToCutoff(quantity.name))
        return tuple(found)

    def _if_rounding_shows(self, level: float) -> list[Caveat]:
        """A warning if a count of the recorded values would contradict the chance to pass a level.

        That takes two standard errors of the count, and a tenth of the chance.
        """
        grid = self.fit.window.rounding
        if grid is None or self.possible.whole_numbers:
            return []
        edge = grid.edges(np.array([grid.point_up_to(level)]))[1][0]
        true, recorded = (self.share * self.fit.distribution.sf([level, edge])).tolist()
        error = math.sqrt(max(true, recorded) * (1 - min(true, recorded)) / self.chosen.total)
        if abs(recorded - true) <= max(2 * error, min(true, 1 - true) / 10):
            return []
        return [caveats.RoundingShows(grid, recorded)]


@documented
def interval(
    x: Data,
    family: str | Family,
    xmin: Xmin,
    quantity: str,
    *,
    level: float = 0.95,
    side: str = "both",
    xmax: float | None = None,
    bounds: tuple[float | None, float | None] | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
) -> Interval:
    """How sure a parameter, a quantile or a chance is, if the data follow a family.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    quantity : str
        A parameter's name; "quantile:0.99", or the same as "once_in:100"; "chance_above:100",
        "chance_below:5" or "chance_outside:5:8"; "mean"; or "largest_of:50", the largest of 50
        new values. Where "mean" is a parameter, "mean_value" is the mean of the values.
        All but a parameter refer to all the data,
        so the tail's share and its uncertainty enter them.
    level : float
        How often such intervals hold the truth, from 0.5 to 0.999.
    side : {"both", "lower", "upper"}
        "lower" or "upper" gives that one bound at the full level, as in a tolerance limit.
    %(xmax)s
    bounds : (float or None, float or None), optional
        The least and the most that a value can be. No answer passes them.
    %(resolution)s
    %(thin)s
    %(dependence)s
    rng : int or numpy.random.Generator, optional
        Used only to resample the search for an automatic cutoff.

    Returns
    -------
    Interval
        With `estimate`, `low`, `high` and `exact`. For "largest_of" it is a prediction: it holds
        the new values' own scatter as well as the uncertainty of the fit.

    Notes
    -----
    Unrounded values have exact intervals under the power law, the exponential and the uniform, and
    with no cutoff under the Gaussian and the lognormal. Elsewhere the interval is that of the
    profile likelihood, with the correction r* for short samples. An automatic cutoff is chosen
    anew in resamples, and the confidence is averaged over the cutoffs found. Where neighbours
    resemble each other, each value counts for less than one, by how much depends on the quantity.

    An interval takes the family to be true, and is no test of it: see `surrogate_test`.

    References
    ----------
    Barndorff-Nielsen (1986), Inference on full or partial parameters based on the standardized
    signed log likelihood ratio.

    Severini (1999), An empirical adjustment to the likelihood ratio statistic.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gev").example(60, rng=1)
    >>> found = sc.interval(x, "gev", None, "quantile:0.99")
    >>> found.high - found.estimate > found.estimate - found.low > 0
    True
    """
    sample = thinned(x, thin, dependence)
    fitted = fit(sample, family, xmin, xmax=xmax, resolution=resolution)
    known = Possible(*checked_bounds(bounds, sample))
    uncertainty = finish(Uncertainty.of(sample, fitted, xmax, resolution, rng, known=known))
    return uncertainty.interval(quantity, level, side)
