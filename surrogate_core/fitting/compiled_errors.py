"""Standard errors of a fit by compiled kernels, which find the peak but not its curvature."""

import numpy as np

from surrogate_core.data import Window
from surrogate_core.families import REAL, Axis, ExcessDistribution
from surrogate_core.fitting.newton import peak_at
from surrogate_core.fitting.surface import Surface
from surrogate_core.fitting.transform import Transform
from surrogate_core.runtime import Floats

_STAND_INS = 4000


def compiled_errors(fitted: ExcessDistribution, window: Window) -> dict[str, float]:
    """Each fitted parameter's standard error, given the cutoff; NaN where there is none."""
    family, exceedance, few = fitted.family, fitted.exceedance, window.condensed(_STAND_INS)
    if (edge_errors := family.edge_errors(exceedance, window.n)) is not None:
        return dict(edge_errors)
    params, limit = fitted.describe()
    names = [name for name in params if limit or name not in family.known]

    def members(thetas: Floats) -> list[ExcessDistribution]:
        return [
            fitted.having(rate=rate, curvature=curvature) for rate, curvature in thetas.tolist()
        ]

    def likelihood(thetas: Floats) -> Floats:
        masses = [each.log_masses(few) for each in members(thetas)]
        return np.asarray(np.array(masses) @ few.counts / window.n)

    def reported(thetas: Floats) -> Floats:
        return np.array([[each.params.get(k, np.nan) for k in names] for each in members(thetas)])

    mean_excess = few.counts @ fitted.coordinate.excess(few.values, window.xmin) / window.n
    axes = {0: Axis(REAL, exceedance.rate, abs(exceedance.rate) + 1 / float(mean_excess))}
    if exceedance.curvature:
        axes[1] = Axis(REAL, exceedance.curvature, exceedance.curvature)
    surface = Surface(
        likelihood, Transform(np.array([exceedance.rate, exceedance.curvature]), axes)
    )
    with np.errstate(all="ignore"):
        peak = peak_at(surface, surface.transform.zero)
        if not peak.converged or (exceedance.rate == 0 and limit):
            return dict.fromkeys(names, np.nan)
        errors = surface.standard_errors(peak, window.n, peak.curvatures > 0, reported)
    return dict(zip(names, errors.tolist(), strict=True))
