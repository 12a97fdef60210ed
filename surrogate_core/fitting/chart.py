"""Coordinates for the fitted parameters in which a step of 1 is a large one, in any units."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from surrogate_core.families import Family
from surrogate_core.fitting.likelihood import Likelihood
from surrogate_core.fitting.newton import Objective
from surrogate_core.runtime import Flags, Floats

_NEAR = 0.3
"""In spreads of the data: an end of the support this close to them bends the likelihood sharply."""


class Tether(NamedTuple):
    """One coordinate is the log of the gap from the data to an end of the support, which moves.

    The likelihood has a curved wall there, along which Newton's method would crawl.
    """

    family: Family
    place: int
    """The parameter that is solved for: a location or a scale, in which the end is linear."""
    side: int
    extreme: float
    gap: float

    def end(self, thetas: Floats) -> Floats:
        return np.asarray(self.family.support_of(*np.moveaxis(thetas, -1, 0))[self.side])


@dataclass(frozen=True)
class Chart:
    origin: Floats
    """Every parameter, at the point 0."""
    free: Flags
    by_ratio: Flags
    units: Floats
    low: Floats
    tether: Tether | None = None

    @classmethod
    def around(cls, family: Family, theta: Floats, spread: float, by_size: bool = False) -> "Chart":
        """With `by_size` an undeclared parameter keeps its sign, and may cross powers of ten."""
        domains = list(family.domains.values())
        undeclared = np.array([domain.is_undeclared for domain in domains])
        by_ratio = np.array([d.by_ratio for d in domains]) | (undeclared & by_size & (theta != 0))
        units = np.where([domain.is_location for domain in domains], spread, 1.0)
        units = np.where(undeclared & (theta != 0), np.abs(theta), units)
        free = np.array([name not in family.known for name in family.domains])
        return cls(theta, free, by_ratio, units, np.array([domain.low for domain in domains]))

    def tethered(self, family: Family, extremes: Floats, spread: float) -> "Chart":
        """With a tether to the nearer end, if one is near and a fitted parameter moves it."""
        domains = list(family.domains.values())
        locations = [k for k, domain in enumerate(domains) if domain.is_location]
        scales = [k for k, domain in enumerate(domains) if domain.by_ratio][-1:]
        gaps = np.array(family.support_of(*self.origin), np.float64) - extremes
        for side in np.argsort(np.abs(gaps)).tolist():
            near = 0 < gaps[side] * (2 * side - 1) < _NEAR * spread
            for place in (k for k in locations + scales if near and self.free[k]):
                tether = Tether(family, place, side, extremes[side], gaps[side])
                if tether.end(self._nudged(self.origin, place)) != tether.end(self.origin):
                    return replace(self, tether=tether)
        return self

    def thetas(self, points: Floats) -> Floats:
        steps = np.zeros((*points.shape[:-1], self.origin.size))
        steps[..., self.free] = points
        ratios = np.exp(np.clip(steps, -300, 300))
        thetas = np.where(self.by_ratio, self.origin * ratios, self.origin + self.units * steps)
        if (tether := self.tether) is not None:
            k = tether.place
            thetas[..., k] = self.origin[k]
            nudged, here = self._nudged(thetas, k), tether.end(thetas)
            share = (tether.extreme + tether.gap * ratios[..., k] - here) / (
                tether.end(nudged) - here
            )
            thetas[..., k] += share * (nudged - thetas)[..., k]
        return thetas

    def objective(self, likelihood: Likelihood) -> Objective:
        def heights(points: Floats) -> Floats:
            thetas = self.thetas(points)
            allowed = (thetas >= self.low) | ~self.free
            return np.where(allowed.all(axis=1), likelihood(thetas), -np.inf)

        return heights

    def with_room(self, likelihood: Likelihood) -> "Chart":
        """A parameter near 0 is no measure of its steps: widen them until they tell."""
        chart, unit = self, np.eye(int(self.free.sum()))
        for _ in range(4):
            heights = chart.objective(likelihood)(np.vstack([0 * unit[:1], unit / 2, -unit / 2]))
            bends = np.abs((heights[1:] - heights[0]).reshape(2, -1)).sum(axis=0)
            if not (bends < 1e-3).any():
                break
            units = chart.units.copy()
            units[chart.free] *= np.where(bends < 1e-3, 30, 1)
            chart = replace(chart, units=units)
        return chart

    def _nudged(self, thetas: Floats, place: int) -> Floats:
        nudged = thetas.copy()
        nudged[..., place] += self.origin[place] if self.by_ratio[place] else self.units[place]
        return nudged
