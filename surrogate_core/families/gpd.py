"""The generalised Pareto family, for what passes a threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surrogate_core.families.base import Family, Limit, Start, Subfamily
from surrogate_core.families.domains import Domain
from surrogate_core.families.exponential import Exponential
from surrogate_core.families.shifted_powerlaw import ShiftedPowerLaw
from surrogate_core.families.uniform import Uniform
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats

SHAPE = Domain(low=-1.0, margin=0.01)
"""Below -1 the density is infinite at its upper end, and so is the likelihood."""
SHAPE_NOTE = "A positive shape is a heavy tail, and a negative one has an upper end."


def log1p_over(shape: Any, z: Any) -> Any:
    """log(1 + shape·z) / shape, which is z at a shape of 0."""
    shape = np.where(shape == 0, 1e-100, shape)
    return np.log1p(shape * z) / shape


class GeneralisedPareto(Family):
    name = "gpd"
    words = Wording(
        "Generalised Pareto",
        "P(X > x) = (1 + shape·(x − xmin) / scale)^(−1 / shape)",
        "The amounts by which values pass a high threshold: losses, floods.",
        Group.EXTREMES,
        note=SHAPE_NOTE,
    )
    domains = {"shape": SHAPE, "scale": Domain(low=0.0, tied_to_cutoff=True)}
    example_params = {"shape": 0.25, "scale": 2.0}
    limits = (Limit(Uniform()),)
    special_cases = (Subfamily(Exponential()), Subfamily(ShiftedPowerLaw(), needs_cutoff=True))
    start = Start(0.0, included=True)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return (1 + shape) * self.log_survival(x, *theta) - np.log(scale)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        shape, scale = theta
        return -log1p_over(shape, (x - self.origin) / scale)

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        shape, scale = theta
        return self.origin, np.where(shape < 0, self.origin + scale / (1e-300 - shape), np.inf)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """The upper quartile of the excess is 2^shape + 1 times its median.

        Below a shape of -½ the upper end lies just beyond the data, and says more of the shape.
        """
        excess = x - self.origin
        middle = np.median(excess) or excess.mean()
        end = excess[-1] * (1 + 1 / x.size)
        if (shape := float(np.log2(1 - middle / end))) < -0.5:
            shape = max(shape, -0.9)  # A search cannot start on the bound at -1.
            return [[shape, -shape * end]]
        shape = float(np.log2(max(excess[-1 - x.size // 4] / middle - 1, 2**0.1)))
        return [[shape, middle * shape / (2**shape - 1)]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return theta[1], theta[1]
