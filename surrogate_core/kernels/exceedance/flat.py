"""A constant density from 0 to `top`, which is itself the fitted parameter."""

import math
from typing import NamedTuple

from surrogate_core.kernels.bits import Word, unit
from surrogate_core.kernels.exceedance import base
from surrogate_core.kernels.exceedance.base import Cells, Exceedance
from surrogate_core.kernels.jit import implements


class _Fields(NamedTuple):
    rate: float = 0.0
    curvature: float = 0.0
    top: float = math.inf
    log_norm: float = 0.0


class Flat(_Fields, Exceedance):
    """Only `top` has a meaning."""


@implements(base.fit_cells, Flat)
def _fit_cells(dist: Flat, cells: Cells, first: int, cut: float, top: float) -> Flat:
    # The likelihood is largest when the last cell, cut short if need be, is as dense as the rest.
    last = cells.counts.size - 1
    reach = cells.high[last] - cut
    if cells.rounded and first < last:
        n = cells.above[first]
        reach = min(reach, (cells.low[last] - cut) * n / (n - cells.counts[last]))
    return Flat(0.0, 0.0, reach, 0.0)


@implements(base.normalised, Flat)
def _normalised(dist: Flat, rate: float, curvature: float, top: float) -> Flat:
    return Flat(0.0, 0.0, top, 0.0)


@implements(base.log_sf, Flat)
def _log_sf(dist: Flat, y: float) -> float:
    return math.log1p(-y / dist.top) if y < dist.top else -math.inf


@implements(base.log_pdf, Flat)
def _log_pdf(dist: Flat, y: float) -> float:
    return -math.log(dist.top)


@implements(base.draw, Flat)
def _draw(dist: Flat, seed: Word) -> float:
    return dist.top * unit(seed)
