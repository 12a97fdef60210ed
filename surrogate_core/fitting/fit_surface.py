"""The surface around a fit, in coordinates that reach every edge of its family."""

import math
from typing import cast

import numpy as np

from surrogate_core.data import Window
from surrogate_core.families import Axis, Family
from surrogate_core.fitting.likelihood import Likelihood
from surrogate_core.fitting.masses import MassLikelihood
from surrogate_core.fitting.newton import Objective, Peak, climb
from surrogate_core.fitting.results import Fit
from surrogate_core.fitting.surface import Surface, starting_points
from surrogate_core.fitting.transform import Transform
from surrogate_core.runtime import Floats, InputError, lazy

_STAND_INS = 2000
"""More values are condensed to this many, which moves an end by under 1% of its distance."""
_PULL = 1e-4
"""The weight of the ridge penalty on the total log-likelihood; see `Surface.pull`."""
_SCORE_STEP = 1e-3


class FitSurface:
    def __init__(self, family: Family, window: Window, fit: Fit | None = None) -> None:
        """Set up the log-likelihood of `window`. An interior `fit` saves searching for its peak."""
        self.family, self.n = family, window.n
        if fit is not None and fit.rest:
            both = MassLikelihood(fit, _STAND_INS)
            self.window, self._likelihood = both.window, cast(Likelihood, both)
        else:
            self.window = window if window.intervals else window.condensed(_STAND_INS)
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
