"""Whether groups, each with a cutoff and other parameters of its own, agree on one quantity."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from surrogate_core.inference.intervals.uncertainty import Uncertainty

_FARTHEST_Z = 1e3


def pvalue_of_common(groups: Sequence[Uncertainty], parameter: str) -> float:
    """The p-value for a common value, at which each group's z-value is standard normal.

    The least sum of their squares is then chi-squared, with one degree of freedom spent on the
    value. It is the likelihood ratio test, with each group's own correction for its size.
    """
    from scipy.optimize import minimize_scalar  # Slow to import.

    quantity = groups[0].quantity(parameter)
    estimates = np.array([group.estimate(quantity) for group in groups])
    line = groups[0].line(quantity)
    places = np.clip(line.place(estimates), *line.reach)

    def squares(place: float) -> float:
        value = float(line.restore(np.array([place]))[0])
        z_values = [group.averaged_z(quantity, value) for group in groups]
        return float((np.minimum(np.abs(z_values), _FARTHEST_Z) ** 2).sum())

    # A corrected z-value is 0 a little way from the estimate, so the search looks beyond those.
    margin = 1 / np.sqrt(min(group.fit.n for group in groups))
    bounds = float(places.min() - margin), float(places.max() + margin)
    precision = 0.01 / np.sqrt(sum(group.fit.n for group in groups))
    least = minimize_scalar(squares, bounds=bounds, method="bounded", options={"xatol": precision})
    return max(float(special.chdtrc(len(groups) - 1, least.fun)), 1e-300)
