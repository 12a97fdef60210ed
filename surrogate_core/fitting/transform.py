"""From the coordinates of a search to a family's parameters. Each domain gives its own axis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from surrogate_core.families import NEGATIVE, POSITIVE, Axis, Family
from surrogate_core.runtime import Flags, Floats

_NEAR = 0.3
"""In spreads of the data: an end of the support this close to them is a wall."""


class SupportGap(NamedTuple):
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
        return np.asarray(self.family.support_of(*thetas.T)[self.side]).T


@dataclass(frozen=True)
class Transform:
    origin: Floats
    """Every parameter, at the point 0."""
    axes: Mapping[int, Axis]
    """The axis of each fitted parameter, keyed by its position in the parameter vector."""
    gap: SupportGap | None = None

    @classmethod
    def around(
        cls, family: Family, theta: Floats, spread: float, keep_signs: bool = False
    ) -> "Transform":
        """Axes centred on theta. With `keep_signs` an undeclared parameter moves by ratio."""
        axes = {}
        for place, (name, domain) in enumerate(family.domains.items()):
            if keep_signs and domain.is_undeclared and theta[place]:
                domain = POSITIVE if theta[place] > 0 else NEGATIVE
            if name not in family.known:
                axes[place] = domain.axis(float(theta[place]), spread)
        return cls(theta, axes)

    @property
    def zero(self) -> Floats:
        return np.zeros(len(self.axes))

    def thetas(self, points: Floats) -> Floats:
        thetas = np.empty((*points.shape[:-1], self.origin.size))
        thetas[...] = self.origin
        for column, (place, axis) in enumerate(self.axes.items()):
            thetas[..., place] = axis.value(points[..., column])
        if (gap := self.gap) is not None:
            k = gap.place
            wanted = gap.extreme + gap.gap * np.exp(points[..., list(self.axes).index(k)])
            thetas[..., k] = self.origin[k]
            moved, here = self._moved(thetas, k), gap.end(thetas)
            thetas[..., k] += (wanted - here) / (gap.end(moved) - here) * (moved - thetas)[..., k]
        return thetas

    @property
    def floor(self) -> Floats:
        """The coordinates below which a parameter is on its bound."""
        bounds = [(axis, axis.domain.low + axis.domain.margin) for axis in self.axes.values()]
        return np.array([a.coordinate(low) if a.domain.margin else -np.inf for a, low in bounds])

    def on_bound(self, theta: Floats) -> Flags:
        """Whether each fitted parameter is within its domain's margin of the lower bound."""
        domains = {place: axis.domain for place, axis in self.axes.items()}
        return np.array([theta[k] - d.low < d.margin for k, d in domains.items()], dtype=bool)

    def with_gap(self, family: Family, extremes: Floats, spread: float) -> "Transform":
        """A copy that has the gap to the support's nearer end as an axis, if that end is near."""
        domains = list(family.domains.values())
        locations = [k for k, domain in enumerate(domains) if domain.is_location]
        scales = [k for k, domain in enumerate(domains) if domain.is_positive][-1:]
        gaps = np.array(family.support_of(*self.origin), np.float64) - extremes
        for side in np.argsort(np.abs(gaps)).tolist():
            near = 0 < gaps[side] * (2 * side - 1) < _NEAR * spread
            for place in (k for k in locations + scales if near and k in self.axes):
                gap = SupportGap(family, place, side, extremes[side], gaps[side])
                if gap.end(self._moved(self.origin, place)) != gap.end(self.origin):
                    return replace(self, gap=gap)
        return self

    def widened(self, factors: Floats) -> "Transform":
        pairs = zip(self.axes.items(), factors.tolist(), strict=True)
        return replace(self, axes={k: replace(a, unit=a.unit * by) for (k, a), by in pairs})

    def _moved(self, thetas: Floats, place: int) -> Floats:
        moved = thetas.copy()
        moved[..., place] = self.axes[place].value(1.0)
        return moved
