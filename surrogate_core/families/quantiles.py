"""The survival function and the quantiles of any density, by quadrature."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from surrogate_core.data import RealLine
from surrogate_core.kernels.tables.hermite import hermite_pieces, interpolate
from surrogate_core.runtime import Floats, InputError

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_DEPTH = 46.0
"""The table ends where the density has fallen by e to this power: a chance of about 10⁻²⁰."""
_NORMAL_SCORES = np.linspace(-8.5, 8.5, 545)
_MOST_ZOOMS = 12
_SURVEY = np.linspace(0, 1, 257)


@dataclass(frozen=True)
class QuantileTable:
    """Cubic pieces, good to about eight digits, in the coordinate t of `line`."""

    line: RealLine
    log_mass: float
    """The log of the density's integral."""
    places: Floats
    hazard_pieces: Floats
    normal_scores: Floats
    place_pieces: Floats

    @classmethod
    def of(
        cls,
        log_density: Callable[[Floats], Floats],
        line: RealLine,
        typical: Floats | None,
        marks: Floats | None = None,
    ) -> "QuantileTable":
        """`typical` is a lower and a higher value in the bulk, if known. It also visits `marks`."""

        def log_density_at(t: Floats) -> Floats:
            logs = log_density(line.restore(t)) + line.log_slope(t)
            return np.where(logs < np.inf, logs, -np.inf)

        with np.errstate(all="ignore"):
            survey, logs = _survey(log_density_at, line, typical)
            if marks is not None and marks.size:
                places = line.place(marks[(marks > line.low) & (marks < line.high)])
                survey = np.union1d(survey, np.clip(places, *line.reach))
                survey, logs = _trimmed(survey, log_density_at)
            peak = float(logs.max())
            trapezia = np.diff(survey) * (np.exp(logs[1:] - peak) + np.exp(logs[:-1] - peak))
            rough = _normal_scores(*_chances(trapezia, 1e-300, 1e-300))
            t = np.union1d(survey, np.interp(_NORMAL_SCORES, rough, survey))
            halves = np.diff(t)[:, None] / 2
            nodes = np.exp(log_density_at(t[:-1, None] + halves * (1 + _NODES)) - peak)
            panels, densities = (nodes * halves) @ _WEIGHTS, np.exp(log_density_at(t) - peak)
            rests = (
                _rest(survey[:2], logs[:2] - peak),
                _rest(survey[:-3:-1], logs[:-3:-1] - peak),
            )
            total = panels.sum() + sum(rests)
            if not 0 < total < math.inf:
                raise InputError("The density has no finite integral with these parameters.")
            below, above = _chances(panels, *rests)
            v, densities = _normal_scores(below, above), densities / total
            kept = np.isfinite(v) & (densities > 0)
            kept[1:] &= np.diff(v) > 1e-9
            t, v, below, above, densities = (a[kept] for a in (t, v, below, above, densities))
            hazards = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
            slopes = np.exp(-0.5 * v * v) / math.sqrt(2 * math.pi) / densities
        return cls(
            line,
            math.log(total) + peak,
            t,
            _monotone_pieces(t, hazards, densities / above),
            v,
            _monotone_pieces(v, t, slopes),
        )

    def hazard(self, x: Floats) -> Floats:
        """-log(survival). Beyond the table it is extrapolated, and only surely extreme."""
        t = self.line.place(x).reshape(-1)
        return interpolate(self.places, self.hazard_pieces, t, True).reshape(x.shape)

    def place_at(self, v: Floats) -> Floats:
        """t at these normal scores."""
        found = interpolate(self.normal_scores, self.place_pieces, v.flatten(), False)
        return found.reshape(v.shape)


def normal_score(hazards: Floats) -> Floats:
    return _normal_scores(-np.expm1(-hazards), np.exp(-hazards))


def _normal_scores(below: Floats, above: Floats) -> Floats:
    return np.asarray(np.copysign(ndtri(np.minimum(below, above)), below - above))


def _chances(panels: Floats, before: float, after: float) -> tuple[Floats, Floats]:
    """The chances below and above each knot, each summed from its own end to keep its digits."""
    below = np.cumsum(np.append(before, panels))
    above = np.cumsum(np.append(after, panels[::-1]))[::-1]
    return below / (below[-1] + after), above / (below[-1] + after)


def _rest(t: Floats, logs: Floats) -> float:
    """The mass beyond t[0], where the log-density goes on as it does from t[1]."""
    if logs[0] < -_DEPTH / 2 and not logs[1] > logs[0] > -np.inf:
        return 0.0
    fall = (logs[1] - logs[0]) / abs(t[1] - t[0])
    return float(np.exp(logs[0]) / fall) if fall > 0 else math.inf


def _survey(
    log_density_at: Callable[[Floats], Floats], line: RealLine, typical: Floats | None
) -> tuple[Floats, Floats]:
    """Places that cover all the mass, close together in the bulk, and the log-densities there."""
    first, last = line.reach
    if typical is not None and np.isfinite(ends := line.place(typical)).all() and ends[1] > ends[0]:
        centre, width = float(ends.mean()), float(ends[1] - ends[0]) / 2
    else:
        low, high = first, last
        for _ in range(_MOST_ZOOMS):
            t, logs = _trimmed(low + (high - low) * _SURVEY, log_density_at)
            low, high = t[0], t[-1]
            if t.size > _SURVEY.size // 4:
                break
        centre = float(t[logs.argmax()])
        width = float(np.exp(logs - logs.max()).sum() * (t[1] - t[0])) / 4
    for count in range(_MOST_ZOOMS):
        low, high = math.asinh((first - centre) / width), math.asinh((last - centre) / width)
        t, logs = _trimmed(centre + width * np.sinh(low + (high - low) * _SURVEY), log_density_at)
        first, last = t[0], t[-1]
        if count and t.size > _SURVEY.size // 2:
            break
    return t, logs


def _trimmed(t: Floats, log_density_at: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    logs = log_density_at(t)
    matter = np.flatnonzero(logs > logs.max() - _DEPTH)
    if matter.size == 0:
        raise InputError("The density is zero or undefined everywhere with these parameters.")
    span = slice(max(matter[0] - 1, 0), matter[-1] + 2)
    return t[span], logs[span]


def _monotone_pieces(knots: Floats, values: Floats, slopes: Floats) -> Floats:
    """A cubic rises throughout if its slopes are within three chords (Fritsch and Carlson)."""
    most = 3 * np.diff(values) / np.diff(knots)
    most = np.minimum(np.append(most, np.inf), np.append(np.inf, most))
    return hermite_pieces(knots, values, np.minimum(slopes, most))
