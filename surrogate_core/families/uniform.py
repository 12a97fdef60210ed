"""The uniform family, whose likelihood is fixed by the largest value."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import Linear, Window
from surrogate_core.families.base import Start
from surrogate_core.families.distribution import Description
from surrogate_core.families.domains import LOCATION
from surrogate_core.families.excess import ExcessFamily
from surrogate_core.families.pivots import FiducialDraws, gamma_at, is_exact
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.flat import Flat
from surrogate_core.runtime import Floats
from surrogate_core.sampling import FixedMaximum


def _lower_end(whole: Window) -> float:
    """The fitted start. On a grid it makes the first cell as dense as the inner ones, if it can."""
    low, high = whole.bounds
    if whole.values.size < 3 or whole.intervals:
        return float(low[0])
    density = whole.counts[1:-1].sum() / (low[-1] - high[0])
    return float(max(low[0], high[0] - whole.counts[0] / density))


class Uniform(ExcessFamily):
    name = "uniform"
    words = Wording(
        "Uniform",
        "p(x) is constant up to upper",
        "Every value between two ends as likely as any other: angles, random numbers.",
        Group.BELL,
        is_adjective=True,
    )
    domains = {"upper": LOCATION}
    example_params = {"upper": 9.0}
    regular = False
    start = Start(from_data=_lower_end, parameter="lower")
    coordinate = Linear()
    constraint_on_excess = FixedMaximum(coordinate, "the largest value")

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return np.where(x <= theta[0], -np.log(theta[0] - self.origin), -np.inf)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return np.log1p((self.origin - x) / (theta[0] - self.origin))

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        return self.origin, theta[0]

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x[-1] + (x[-1] - x[0]) * share] for share in (0.01, 1.0)]

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        """The gaps between neighbouring values, and out to the ends, are exponential alike.

        An extreme that was rounded lies as many gaps into its cell as the cell has values, or
        else at the cell's far edge.
        """
        low, high = window.bounds
        if (
            self.given
            or not np.isfinite(high[-1])
            or (high[:-1] > low[1:] + 1e-9 * (high - low)[1:]).any()
        ):
            return None
        exact, from_data = is_exact(window), window.start == "data"
        start = high[0] if from_data else window.xmin
        gaps = window.n - (from_data if exact else window.counts[-1] + from_data * window.counts[0])
        if gaps < 1 or not low[-1] > start:
            return None
        gap = (low[-1] - start) / gamma_at(gaps, normals[1])

        def reach(place: int, outer: Floats, inner: Floats) -> Floats:
            within = np.minimum(
                gap * gamma_at(window.counts[place], inner), high[place] - low[place]
            )
            return np.asarray(within + gap * gamma_at(1, outer))

        upper = np.minimum(low[-1] + reach(-1, normals[0], normals[2]), window.xmax)
        lower = start - from_data * reach(0, normals[3], normals[4])
        return FiducialDraws(
            {"lower": lower, "upper": upper},
            lambda x: np.log(np.clip((upper - x) / (upper - lower), 0, 1)),
            exact and window.xmax == math.inf,
        )

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"max", "kth_largest:1"})

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return Flat()

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"upper": xmin + exceedance.top})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"top": params["upper"] - xmin}

    def edge_errors(self, exceedance: Exceedance, n: int) -> dict[str, float]:
        # The standard deviation of the largest of n uniform values.
        return {"upper": exceedance.top * math.sqrt(n / (n + 2)) / (n + 1)}
