"""A constant density from 0 to `top`, which is itself the fitted parameter."""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word, unit
from surrogate_core.kernels.jit import implements
from surrogate_core.kernels.laws import base
from surrogate_core.kernels.laws.base import Cells, Law


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    log_norm: float = 0.0


class Flat(_Fields, Law):
    """Only `top` has a meaning."""


@implements(base.fit_cells, Flat)
def _fit_cells(law: Flat, cells: Cells, first: int, cut: float, top: float) -> Flat:
    # The likelihood is largest when the last cell, cut short if need be, is as dense as the rest.
    last = cells.counts.size - 1
    reach = cells.high[last] - cut
    if cells.rounded and first < last:
        n = cells.above[first]
        reach = min(reach, (cells.low[last] - cut) * n / (n - cells.counts[last]))
    return Flat(0.0, 0.0, reach, 0.0)


@implements(base.normalised, Flat)
def _normalised(law: Flat, rate: float, curvature: float, top: float) -> Flat:
    return Flat(0.0, 0.0, top, 0.0)


@implements(base.log_sf, Flat)
def _log_sf(law: Flat, y: float) -> float:
    return math.log1p(-y / law.top) if y < law.top else -math.inf


@implements(base.log_pdf, Flat)
def _log_pdf(law: Flat, y: float) -> float:
    return -math.log(law.top)


@implements(base.draw, Flat)
def _draw(law: Flat, seed: Word) -> float:
    return law.top * unit(seed)
