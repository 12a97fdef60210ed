"""What the data say about a claim, under a family: above one cutoff, or several."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Observations, Resolution, Window, at_or_above, in_series, size_at
from surrogate_core.families import limits_on
from surrogate_core.fitting import Candidates, Fit, FitSurface, fit_window, take_window
from surrogate_core.inference.cutoff_stability import bootstrap_cutoff
from surrogate_core.inference.intervals.quantities import (
    ChanceAtMost,
    Claim,
    LargestAtMost,
    MeanAtMost,
    OutsideAtMost,
    ParameterAtMost,
)
from surrogate_core.inference.intervals.z_values import Pivotal, Profiled, lattice
from surrogate_core.runtime import Computation, InputError, lazy

_RIVALS = 8
_RESAMPLES = 100
_RESAMPLED_VALUES = 2_000_000
"""Long data get fewer resamples, down to four for each alternative cutoff."""


class Evidence:
    """Above a fixed cutoff the family speaks. Below it, the values are only counted."""

    def __init__(self, fit: Fit, whole: Window) -> None:
        """`whole` holds all the data, those below the cutoff too."""
        self.fit, self.whole, inside = fit, whole, fit.window.total
        self.below = whole.total - inside if whole.n > fit.n else 0.0
        if self.below and whole.is_censored:
            # A value that was censored below the cutoff may yet lie above it. The share is then
            # Turnbull's, and as sure as if it came from a sample with this many in the tail.
            under = min(float(whole.turnbull.share_below(fit.window.xmin)), 1 - 1 / whole.n)
            self.below = round(inside * under / (1 - under))
        self.total = inside + self.below
        self.share = inside / self.total
        # Pivots hold only for independent values that count alike.
        draws = fit.family.fiducial_draws(fit.window, lattice()[:5]) if whole.is_plain else None
        self.members = draws

    @lazy
    def surface(self) -> FitSurface:
        return FitSurface(self.fit.family, self.fit.window, self.fit)

    @lazy
    def _source(self) -> Pivotal | Profiled:
        if self.members is not None:
            return Pivotal(self.members, self.fit.window, self.below)
        family, window, limits = self.fit.family, self.fit.window, []
        for limit in limits_on(family, window):
            if limit.family.regular:
                with suppress(InputError):
                    limits.append((limit, FitSurface(limit.family, window)))
        squares_below = float(self.whole.squares.sum() - window.squares.sum())
        return Profiled(self.surface, limits, self.below, squares_below)

    def counted_share(self, level: float) -> float:
        """The share of the data above a level."""
        return float(self.whole.turnbull.share_from(np.nextafter(level, math.inf)))

    def is_counted(self, level: float) -> bool:
        return self.below > 0 and level < self.fit.window.xmin

    def z_value(self, claim: Claim) -> float:
        if isinstance(claim, ParameterAtMost | MeanAtMost) or not self.is_counted(claim.level):
            return self._source.z_value(claim)
        # Inside a bin the share is known only between two bounds. No value there is ruled out.
        shares = self.whole.turnbull.shares_above(claim.level)
        return sorted([0.0, *(self._binomial_z(claim, share) for share in shares)])[1]

    def size_for(self, claim: Claim) -> float:
        """Return how many independent, unweighted values would say as much about the claim."""
        if not isinstance(claim, ParameterAtMost | MeanAtMost) and self.is_counted(claim.level):
            return size_at(self.whole, claim.level)
        values = self.fit.window if isinstance(claim, ParameterAtMost) else self.whole
        effect = self._source.design_effect(claim) if isinstance(self._source, Profiled) else 1.0
        return values.effective_size / effect

    def _binomial_z(
        self, claim: ChanceAtMost | LargestAtMost | OutsideAtMost, share: float
    ) -> float:
        """The z-value from the counted share alone, by Jeffreys's interval."""
        size = self.total * (size_at(self.whole, claim.level) / self.whole.total)
        a, b = share * size + 0.5, (1 - share) * size + 0.5
        if isinstance(claim, LargestAtMost):
            confidence = math.exp(special.betaln(a, b + claim.count) - special.betaln(a, b))
        else:
            confidence = float(special.betainc(a, b, claim.chance))
        return float(special.ndtri(confidence))


def averaged_z(alternatives: Sequence[tuple[Evidence, float]], claim: Claim) -> float:
    """The z-value of the mean confidence, for evidence with weights that add up to 1."""
    z_values = np.array([evidence.z_value(claim) for evidence, _ in alternatives])
    if z_values.size == 1:
        return float(z_values[0])
    logs = np.log([weight for _, weight in alternatives])
    under, over = (np.logaddexp.reduce(logs + special.log_ndtr(way * z_values)) for way in (1, -1))
    return float(special.ndtri_exp(under) if under < over else -special.ndtri_exp(over))


def other_cutoffs(
    sample: Observations, fit: Fit, xmax: float | None, resolution: Resolution, rng: Any
) -> Computation[list[float]]:
    """Equally likely cutoffs that other data like these might have led to.

    A fast search is repeated on resamples. Any other choice is stood in for by itself and the next
    two candidate cutoffs, since a family that holds above one cutoff holds above those too.
    """
    if fit.cutoff is not None:
        cutoff = fit.cutoff
        candidates = Candidates.of(sample, cutoff.family, cutoff.min_tail, xmax, resolution)
        if candidates.rule.is_fast:
            resamples = min(
                max(_RESAMPLED_VALUES // candidates.values.size, 4 * _RIVALS), _RESAMPLES
            )
            spread = yield from bootstrap_cutoff(candidates, rng, resamples)
            middles = (np.arange(_RIVALS) + 0.5) / _RIVALS
            return list(np.quantile(spread.xmins, middles, method="nearest").tolist())
    window = fit.window
    sizes = np.maximum(window.n * np.sqrt([0.5, 0.25]), min(window.n, 20))
    places = np.searchsorted(-at_or_above(window.frequencies), -sizes, side="right") - 1
    return [
        window.value_range[0],
        *np.maximum(window.values[places], window.value_range[0]).tolist(),
    ]


def evidence_of(sample: Observations, fit: Fit, xmax: float | None) -> Evidence:
    # The tail's rounding may be coarser than that of the values below it.
    return Evidence(fit, in_series(Window.unrounded(sample, fit.window.grid, xmax), sample))


def evidence_above(
    chosen: Evidence,
    sample: Observations,
    xmins: Sequence[float],
    xmax: float | None,
    resolution: Resolution,
) -> list[tuple[Evidence, float]]:
    """The evidence at each cutoff, with its weight. One with no fit is left out."""
    family, found = chosen.fit.family, []
    for xmin in sorted(set(xmins)):
        with suppress(InputError):
            window = take_window(sample, family, xmin, xmax, resolution)
            same = window.xmin == chosen.fit.window.xmin
            fit = chosen.fit if same else fit_window(window, family, near=chosen.fit)
            found.append((chosen if same else Evidence(fit, chosen.whole), xmins.count(xmin)))
    total = sum(count for _, count in found)
    return [(evidence, count / total) for evidence, count in found] or [(chosen, 1.0)]
