"""Exact intervals, from functions of data and parameters whose distribution is known.

Solving such pivots for the parameters turns their distribution into one of members of the family.
The middle 95% of any quantity over those members is then a 95% confidence interval (Weerahandi's
generalised pivots). It is exact because the families that have them are groups of transformations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from surrogate_core.data import Window
from surrogate_core.runtime import Floats

_KNOTS = np.linspace(-5, 5, 401)


class FiducialDraws(NamedTuple):
    """Parameter vectors drawn from the fiducial distribution, by solving pivots."""

    params: dict[str, Floats]
    log_survival: Callable[[float], Floats]
    """The log survival function at a level, for each parameter vector."""
    exact: bool = True


def is_exact(window: Window) -> bool:
    low, high = window.bounds
    return bool((low == high).all())


def gamma_at(shape: float, normals: Floats) -> Floats:
    """The standard gamma variables that have these normal scores."""
    logs = np.log(special.gammaincinv(shape, special.ndtr(_KNOTS)))
    return np.exp(np.interp(normals, _KNOTS, logs))
