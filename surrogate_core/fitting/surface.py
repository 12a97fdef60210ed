"""A log-likelihood as a function of coordinates. Fits, standard errors and intervals all use it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_core.fitting.likelihood import Likelihood
from surrogate_core.fitting.newton import Objective, Peak
from surrogate_core.fitting.transform import Transform
from surrogate_core.runtime import Flags, Floats, InputError

_FARTHEST = 15.0
"""Here a positive parameter is about 10¹⁰⁰ and a location 10⁶ units away. Then digits run out."""
_SLOPE_STEP = 1e-6


@dataclass(frozen=True)
class Surface:
    """The mean log-likelihood at points given as rows. Call it under `np.errstate`."""

    likelihood: Objective
    """The mean log-likelihood as a function of parameter vectors, one to a row."""
    transform: Transform
    pull: float = 0.0
    """A penalty on the squared distance from 0, which gives a ridge without end a highest point."""

    def __call__(self, points: Floats) -> Floats:
        values = self.likelihood(self.transform.thetas(points))
        if self.pull:
            values = values - self.pull * (points * points).sum(axis=1)
        return np.where((np.abs(points) <= _FARTHEST).all(axis=1), values, -np.inf)

    def standard_errors(
        self, peak: Peak, n: int, firm: Flags, report: Callable[[Floats], Floats] = np.asarray
    ) -> Floats:
        """The errors of what `report` makes of the parameters, by the delta method.

        Only the `firm` axes count.
        """
        steps = _SLOPE_STEP * peak.axes[firm]
        forward, back = (report(self.transform.thetas(peak.point + s)) for s in (steps, -steps))
        slopes = (forward - back) / (2 * _SLOPE_STEP)
        return np.asarray(np.sqrt((slopes**2 / peak.curvatures[firm, None]).sum(axis=0) / n))


def starting_points(likelihood: Likelihood, near: Sequence[float] | None = None) -> Floats:
    """The family's first guesses under which the data are possible, as rows, the likeliest first.

    `near` is one more.
    """
    family = likelihood.family
    with np.errstate(all="ignore"):
        guesses = [*family.first_guesses(likelihood.with_extremes), *([near] if near else [])]
        thetas = np.array(guesses, np.float64).reshape(-1, len(family.domains))
        for place, name in enumerate(family.domains):
            thetas[:, place] = family.known.get(name, thetas[:, place])
        values, most = likelihood(thetas), len(thetas)
        if thetas.size and values.max() == -np.inf and family.n_fitted:
            # A known parameter or a far value can put every guess out of reach: look around them.
            transform = Transform.around(family, thetas[0], likelihood.spread, keep_signs=True)
            steps = np.random.default_rng(0).standard_normal((200, family.n_fitted))
            thetas = transform.thetas(steps * np.geomspace(0.1, 6, len(steps))[:, None])
            values, most = likelihood(thetas), 1
    order = np.argsort(-values, kind="stable")[: min(most, int((values > -np.inf).sum()))]
    if order.size == 0:
        raise InputError(
            f"No member of the {family.in_prose} family was found that could give all these "
            "values. Try a cutoff, other known or starting parameters, or another family."
        )
    return np.array(list(dict.fromkeys(map(tuple, thetas[order]))))
