"""The surface around a fit, in coordinates that reach every edge of its family."""

import math
from typing import cast

import numpy as np
from scipy.special import xlogy

from surrogate_core.data import Window
from surrogate_core.families import Axis, Family, WithMass
from surrogate_core.fitting.likelihood import Likelihood, Surface, Transform, starting_points
from surrogate_core.fitting.newton import Objective, Peak, climb
from surrogate_core.fitting.results import Fit
from surrogate_core.runtime import Floats, InputError, lazy

_STAND_INS = 2000
"""More values are condensed to this many, which moves an end by under 1% of its distance."""
_PULL = 1e-4
"""The weight of the ridge penalty on the total log-likelihood; see `Surface.pull`."""
_SCORE_STEP = 1e-3


class FitSurface:
    def __init__(self, family: Family, window: Window, fit: Fit | None = None) -> None:
        """Set up the log-likelihood of `window`. An interior `fit` saves searching for its peak."""
        self.family, self.n = family, window.total
        if fit is not None and fit.rest:
            both = _MassLikelihood(fit, _STAND_INS)
            self.window, self._likelihood = both.window, cast(Likelihood, both)
        else:
            self.window = window.condensed(_STAND_INS)
            self._likelihood = Likelihood(family, self.window, window.bulk)
        origin = self.moderate = starting_points(self._likelihood)[0]
        """Parameters that suit the data and lie near no edge."""
        if fit is not None and fit.is_interior:
            origin = np.array([fit.params[name] for name in family.domains])
        if self._likelihood(origin[None])[0] == -np.inf:
            raise InputError(
                f"The likelihood of the {family.in_prose} is too irregular here to give an "
                "interval. Try another cutoff or another family."
            )
        # A location that lies far from the cutoff moves in steps of that distance.
        locations = origin[[domain.is_location for domain in family.domains.values()]]
        distances = np.abs(locations - window.xmin) if window.xmin > -math.inf else []
        transform = Transform.around(family, origin, max([self._likelihood.spread, *distances]))
        self.log_likelihood = Surface(self._likelihood, transform, _PULL / self.n)
        self._thetas = transform.thetas
        self.axes: dict[str, Axis] = {family.parameters[k]: a for k, a in transform.axes.items()}

    def terms(self, points: Floats) -> Floats:
        """The log-likelihood of each value of `window`, as columns."""
        return self._likelihood.terms(self._thetas(points))

    def along(self, name: str, points: Floats) -> Floats:
        """A parameter's coordinate once a mixture's parts are in order, so that none can swap."""
        found = points[:, list(self.axes).index(name)].copy()
        for row, theta in enumerate(map(tuple, self._thetas(points))):
            if (ordered := self.family.in_order(theta)) != theta:
                found[row] = self.axes[name].coordinate(ordered[self.family.parameters.index(name)])
        return found

    def survival(self, level: float) -> Objective:
        """A function from points to the log survival function at `level`, within the range."""
        of_thetas = self._likelihood.survival(level)
        return lambda points: of_thetas(self._thetas(points))

    @lazy
    def mean(self) -> Objective:
        """A function from points to the mean of the distribution within the range."""
        of_thetas = self._likelihood.mean()
        return lambda points: of_thetas(self._thetas(points))

    @property
    def spread(self) -> float:
        return self._likelihood.spread

    @lazy
    def peak(self) -> Peak:
        with np.errstate(all="ignore"):
            return climb(self.log_likelihood, np.zeros(len(self.axes)), precise=False)

    @property
    def best(self) -> Floats:
        """The parameters at the peak."""
        return self._thetas(self.peak.point)

    @lazy
    def on_bound(self) -> bool:
        """Whether the peak has a parameter on a bound where the likelihood is still rising."""
        return bool(self.log_likelihood.transform.on_bound(self.best).any())

    @lazy
    def scores(self) -> Floats:
        """The score of each value at the peak, with a row for each principal axis."""
        peak = self.peak
        steps = _SCORE_STEP * peak.axes / np.sqrt(np.maximum(peak.curvatures, 1e-3))[:, None]
        with np.errstate(all="ignore"):
            return (self.terms(peak.point + steps) - self.terms(peak.point - steps)) / _SCORE_STEP


class _MassLikelihood(Likelihood):
    """The joint log-likelihood of the masses' shares and the other parameters."""

    def __init__(self, fit: Fit, most_values: int) -> None:
        """The rest is condensed to `most_values`."""
        assert isinstance(fit.family, WithMass)
        assert fit.held is not None
        whole = fit.moving.window
        rest = whole.condensed(most_values)
        self._rest = Likelihood(fit.family.base, rest, whole.bulk)
        self._whole, self._held = fit.family.starting_at(rest.xmin), fit.held
        self._range = rest.xmin, rest.xmax
        self.family, self.n = self._whole, fit.window.total
        self.spread, self.with_extremes = self._rest.spread, self._rest.with_extremes
        held = fit.held
        values, counts = np.append(held.points, rest.values), np.append(held.counts, rest.counts)
        order = np.argsort(values, kind="stable")
        self._order = order[counts[order] > 0]
        design, series, on_mass = None, None, fit.window.values[:, None] == held.points
        if rest.design is not None and (of_all := fit.window.design) is not None:
            design = np.hstack([of_all @ on_mass, rest.design])[:, self._order]
        if rest.order and fit.window.order:
            ranks, k = np.cumsum(counts[order] > 0)[order.argsort()] - 1, held.points.size
            of_masses = fit.window.order.renumbered(on_mass @ (ranks[:k] + 1) - 1)
            places = np.maximum(of_masses.places, rest.order.renumbered(ranks[k:]).places)
            series = of_masses._replace(places=places)
        entries = values[self._order], counts[self._order]
        self.window = Window(*entries, rest.xmin, rest.xmax, None, design=design, order=series)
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
