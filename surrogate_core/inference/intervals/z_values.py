"""Z-values from a family's pivots or its profile likelihood, and where they reach a target.

The signed root r of the likelihood ratio is standard normal in long samples, but biased in short
ones. So the z-value is Barndorff-Nielsen's r* = r + log(q / r) / r, with Severini's (1999) q from
the values' own slopes, which needs nothing but each value's likelihood.

The tail's share of the data, and the normal score of a largest value still to come, are further
coordinates with likelihoods of their own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import linalg, special

from surrogate_core.data import Outside, Window, design_effect, general_effect
from surrogate_core.families import FiducialDraws, Limit
from surrogate_core.fitting import FitSurface, MeanRule, Objective, Peak, climb
from surrogate_core.inference.intervals.quantities import (
    Claim,
    LargestAtMost,
    MeanAtMost,
    OutsideAtMost,
    ParameterAtMost,
)
from surrogate_core.runtime import Floats, lazy

_MEMBERS = 2**15
_TRUSTED = 3.5
"""Beyond this z few members are left, and a parameter's z-value goes on in a straight line."""
_KNOTS = np.linspace(-5, 5, 201)


@cache
def lattice() -> Floats:
    """Six rows of normal scores that fill their space evenly: a quadrature, not a simulation."""
    steps = np.array([1 / _MEMBERS, (5**0.5 - 1) / 2, *np.sqrt([2, 3, 7, 11])])
    return np.asarray(special.ndtri(steps[:, None] * (np.arange(_MEMBERS) + 0.5) % 1))


class Pivotal:
    def __init__(self, members: FiducialDraws, window: Window, below: float) -> None:
        """Of the data, `below` lie under the tail's cutoff."""
        self.members, self._window, self._n, self._below = members, window, window.n, below
        self._sorted: dict[str, Floats] = {}

    @lazy
    def _log_shares(self) -> Floats | float:
        if not self._below:
            return 0.0
        shares = special.betaincinv(self._n + 0.5, self._below + 0.5, special.ndtr(_KNOTS))
        return np.asarray(np.interp(lattice()[5], _KNOTS, np.log(shares)))

    @lazy
    def _means(self) -> Floats:
        with np.errstate(all="ignore"):
            return MeanRule(self._window, False).of_members(self.members.log_survival)

    def z_value(self, claim: Claim) -> float:
        if isinstance(claim, ParameterAtMost):
            return self._of_parameter(claim)
        if isinstance(claim, MeanAtMost):
            return float(special.ndtri(np.mean(self._means <= claim.value)))
        with np.errstate(divide="ignore"):
            chances = self.members.log_survival(claim.level) + self._log_shares
            if isinstance(claim, OutsideAtMost):
                under = -np.expm1(self.members.log_survival(claim.low) + self._log_shares)
                chances = np.log(np.exp(chances) + under)
            if isinstance(claim, LargestAtMost):
                # Given a member, the chance that none passes is known.
                none_passes = np.exp(claim.count * np.log1p(-np.exp(chances)))
                return float(special.ndtri(none_passes.mean()))
            return float(special.ndtri(np.mean(chances <= np.log(claim.chance))))

    def _of_parameter(self, claim: ParameterAtMost) -> float:
        if claim.name not in self._sorted:
            self._sorted[claim.name] = np.sort(self.members.params[claim.name])
        values, z_values = self._sorted[claim.name], lattice()[0]
        low, middle, high = np.interp([-_TRUSTED, 0, _TRUSTED], z_values, values)
        if low < claim.value < high:
            return float(np.interp(claim.value, values, z_values))
        reach = middle - low if claim.value <= low else high - middle
        return float(_TRUSTED * (claim.value - middle) / max(reach, 1e-300))


_STIFFNESS = 50.0
"""How much harder the penalty on a missed claim curves than the likelihood does."""
_ROUNDS = 6
_STEP = 1e-3
"""For slopes, in standard errors."""
_NEAR_PEAK = 0.2
"""Below this r, the correction is a ratio of two rounding errors."""
_LARGEST_CORRECTION = 1.0
_LOOSE = 3.0
"""In the surface's coordinates: a standard error this large is a factor of 20 or more."""
_MOST_FOR_PREDICTION = 100_000
"""With more, a new value's scatter dwarfs the fit's so much that no search resolves both."""
_AS_GOOD = 0.01
"""In log-likelihood: a member this close to a limit is on its way there."""


@dataclass(frozen=True)
class Root:
    """The best fit under a claim."""

    sign: float
    log_likelihood: float
    """Up to a constant of the data."""
    correction: float = 0.0


class Profile:
    """One family's surface, with the share and the largest value as needed."""

    def __init__(
        self, surface: FitSurface, n: float, below: float, predicts: bool, at_a_limit: bool
    ) -> None:
        self.surface, self.n, self._below, self._predicts = surface, n, below, predicts
        self._has_peak = surface.peak.converged and not (at_a_limit or surface.on_bound)
        self._d = len(surface.axes)
        # Each further coordinate is scaled to a curvature, for each value, of about 1.
        self._share_unit = math.sqrt(1 + self.n / below) if below else 0.0
        extra, peak = bool(below) + predicts, surface.peak
        self.peak = Peak(
            np.append(peak.point, np.zeros(extra)),
            peak.log_likelihood,
            linalg.block_diag(peak.axes, np.eye(extra)).reshape((self._d + extra,) * 2),
            np.append(peak.curvatures, np.ones(extra)),
            peak.converged,
        )
        # A search cannot leave a corner, whose curvature says nothing of the surface around it.
        size = self.peak.point.size
        moderate = Peak(np.zeros(size), 0.0, np.eye(size), np.ones(size), False)
        home = self._home = moderate if surface.on_bound else self.peak
        self._errors: Floats = home.axes / np.sqrt(np.maximum(self.n * home.curvatures, 1))[:, None]
        self._solved: list[Peak] = []

    def _log_odds_of_tail(self, points: Floats) -> Floats:
        return math.log(self.n / self._below) + self._share_unit * points[:, self._d]

    def _log_likelihoods(self, points: Floats) -> Floats:
        values = self.surface.log_likelihood(points[:, : self._d])
        if self._below:
            odds, total = self._log_odds_of_tail(points), self.n + self._below
            values += special.log_expit(odds) - math.log(self.n / total)
            values += (
                self._below / self.n * (special.log_expit(-odds) - math.log1p(-self.n / total))
            )
        return values - points[:, -1] ** 2 / 2 if self._predicts else values

    def _gap(self, claim: Claim) -> Objective:
        """A function of points that is negative where the claim holds."""
        if isinstance(claim, ParameterAtMost):
            target = self.surface.axes[claim.name].coordinate(claim.value)
            return lambda points: self.surface.along(claim.name, points[:, : self._d]) - target
        if isinstance(claim, MeanAtMost):
            mean, spread = self.surface.mean, self.surface.spread
            return lambda points: np.arcsinh((mean(points) - claim.value) / spread)
        survival = self.surface.survival(claim.level)
        at_low = self.surface.survival(claim.low) if isinstance(claim, OutsideAtMost) else None

        def gap(points: Floats) -> Floats:
            logs = survival(points[:, : self._d])
            if at_low:
                logs = np.log(np.exp(logs) - np.expm1(at_low(points[:, : self._d])))
            if self._below:
                logs = logs + special.log_expit(self._log_odds_of_tail(points))
            if isinstance(claim, LargestAtMost):
                return _logit(logs) - _logit(claim.log_chance(math.sqrt(self.n) * points[:, -1]))
            return _logit(logs) - float(special.logit(claim.chance))

        return gap

    def design_effect(self, claim: Claim, squares_below: float) -> float:
        """How many times the variance of the claim's quantity exceeds what Kish's size gives it.

        `squares_below` is the sum of the squared weights below the cutoff.
        """
        peak, window = self.peak, self.surface.window
        steps = peak.axes / np.sqrt(np.maximum(peak.curvatures, 1e-3))[:, None]
        if not steps.size:
            return 1.0
        # In these units each coordinate adds the square of its slope to the variance.
        slopes = _slopes(self._gap(claim), peak.point, steps / math.sqrt(self.n))
        own, effects = slopes[: self._d], np.ones(slopes.size)
        influence = own @ self.surface.scores / 2 if self._d else np.zeros(window.values.size)
        outside = None
        if self._below:
            share = self.n / (self.n + self._below)
            move = slopes[self._d] * self._share_unit
            influence = influence + move * (1 - share)
            outside = Outside(-move * share, window.total * self._below / self.n, squares_below)
        # A new value's own scatter does not depend on how the data were gathered.
        effects[: slopes.size - self._predicts] = design_effect(window, influence, outside)
        found = float(effects @ slopes**2 / (slopes @ slopes))
        return found if math.isfinite(found) else general_effect(window)

    def root(self, claim: Claim) -> Root:
        gap = self._gap(claim)
        sign = -1.0 if gap(self.peak.point[None])[0] > 0 else 1.0
        start = self._start(gap) if self.peak.point.size else None
        found = None if start is None else self._constrained(gap, start)
        if found is None:
            return Root(sign, -math.inf)
        peak, value = found
        self._solved = [*self._solved[-15:], peak]
        r = math.sqrt(2 * self.n * max(self.peak.log_likelihood - value, 0))
        return Root(sign, self.n * value, self._correction(gap, peak, r))

    def _start(self, gap: Objective) -> Peak | None:
        """The nearest solution short of the claim, or else a likely point with it in reach.

        One from beyond the claim may have slipped off the ridge that leads there.
        """
        known = [self._home] if self.surface.on_bound else [self.peak, *self._solved]
        gaps = gap(np.array([each.point for each in known]))
        gaps = np.where(gaps * np.sign(gaps[0]) >= 0, np.abs(gaps), np.inf)
        if gaps.min() < np.inf:
            return known[int(gaps.argmin())]
        points, values = self._cloud
        gaps = np.abs(gap(points))
        merits = np.where(np.isfinite(gaps), self.n * values - np.log1p(gaps), -np.inf)
        return (
            replace(self._home, point=points[merits.argmax()]) if merits.max() > -np.inf else None
        )

    @lazy
    def _cloud(self) -> tuple[Floats, Floats]:
        steps = np.random.default_rng(0).standard_normal((200, self.peak.point.size))
        points = self._home.point + steps * np.linspace(0.5, 4, len(steps))[:, None] @ self._errors
        return points, self._log_likelihoods(points)

    def _constrained(self, gap: Objective, near: Peak) -> tuple[Peak, float] | None:
        """The highest point with no gap, and its log-likelihood, by the method of multipliers."""
        error = float(np.linalg.norm(_slopes(gap, near.point, self._errors)))
        if not 0 < error < math.inf:
            error = 1.0
        weight, aim = _STIFFNESS / (self.n * error**2), 0.0
        for _ in range(_ROUNDS):

            def penalised(points: Floats, weight: float = weight, aim: float = aim) -> Floats:
                values = self._log_likelihoods(points) - weight / 2 * (gap(points) - aim) ** 2
                return np.where(np.isnan(values), -np.inf, values)

            near = climb(penalised, near.point, near, precise=False)
            missed = float(gap(near.point[None])[0])
            if not math.isfinite(missed + near.log_likelihood):
                return None
            # What is left of the way is covered along the profile's slope, which is known here.
            slope, value = (
                weight * (missed - aim),
                float(self._log_likelihoods(near.point[None])[0]),
            )
            fall = self.peak.log_likelihood - value
            if abs(slope * missed) < 0.05 * fall + 1e-3 / self.n:
                second_order = (slope * missed) ** 2 / (4 * fall) if fall > 1e-3 / self.n else 0.0
                return near, value - slope * missed - second_order
            weight, aim = 4 * weight, (aim - missed) / 4
        return near, value - slope * missed

    def _canonical(self, points: Floats) -> Floats:
        """The parameters in which the likelihood is closest to an exponential family's."""
        surface = self.surface
        terms = surface.terms(points[:, : self._d]) @ (surface.scores * surface.window.counts).T
        return np.hstack([terms / self.n, points[:, self._d :]])

    @lazy
    def _at_peak(self) -> tuple[Floats, float]:
        """The canonical parameters, and the root of their information's determinant."""
        peak = self.peak
        slopes = _slopes(self._canonical, peak.point, self._errors)
        information = _information(peak, self.n, self._errors)
        volume = np.sqrt(np.linalg.det(information)) / abs(np.linalg.det(slopes))
        return self._canonical(peak.point[None])[0], float(volume)

    def _correction(self, gap: Objective, found: Peak, r: float) -> float:
        """What r* adds to the size of r.

        Its theory needs a peak that pins each parameter down, so it fades out as a standard error
        passes `_LOOSE`, which happens on the way to an edge.
        """
        if r < _NEAR_PEAK or not (self._has_peak and found.converged):
            return 0.0
        normal = _slopes(gap, found.point, self._errors)
        if not np.isfinite(normal).all() or not normal.any():
            return 0.0
        along = np.linalg.svd(normal[None])[2][1:] @ self._errors
        information = _information(found, self.n, along)
        top, volume = self._at_peak
        rows = top - self._canonical(found.point[None])
        if along.size:
            rows = np.vstack([rows, _slopes(self._canonical, found.point, along)])
        q = abs(np.linalg.det(rows)) * volume / np.sqrt(np.linalg.det(information))
        if not 0 < q < math.inf:
            return 0.0
        least = min(self.peak.curvatures.min(), found.curvatures.min())
        firmness = min(1.0, self.n * least * _LOOSE**2)
        size = min(max(math.log(q / r) / r, -_LARGEST_CORRECTION), _LARGEST_CORRECTION)
        return float(max(firmness, 0.0) * size)


class Profiled:
    """A family together with the limits that it turns into, which may fit a claim better."""

    def __init__(
        self,
        surface: FitSurface,
        limits: list[tuple[Limit, FitSurface]],
        below: float,
        squares_below: float,
    ) -> None:
        """`below` and `squares_below` sum the weights below the cutoff, and their squares."""
        self._squares_below = squares_below
        self._surfaces, self._below = [surface, *(each for _, each in limits)], below
        self._limits = [limit for limit, _ in limits]
        self._top = max(each.peak.log_likelihood for each in self._surfaces)
        as_good = surface.peak.log_likelihood - _AS_GOOD / surface.n
        self._at_a_limit = any(each.peak.log_likelihood > as_good for _, each in limits)
        self._profiles: dict[tuple[int, type], Profile] = {}

    def _size(self, claim: Claim) -> float:
        n = self._surfaces[0].window.effective_size
        return min(n, _MOST_FOR_PREDICTION) if isinstance(claim, LargestAtMost) else n

    def _profile(self, place: int, claim: Claim) -> Profile:
        if (key := (place, type(claim))) not in self._profiles:
            below = 0 if isinstance(claim, ParameterAtMost | MeanAtMost) else self._below
            predicts = isinstance(claim, LargestAtMost)
            surface, n = self._surfaces[place], self._size(claim)
            at_a_limit = place == 0 and self._at_a_limit
            self._profiles[key] = Profile(surface, n, below * n / surface.n, predicts, at_a_limit)
        return self._profiles[key]

    def z_value(self, claim: Claim) -> float:
        n = self._size(claim)
        with np.errstate(all="ignore"):
            best = self._profile(0, claim).root(claim)
            for place, limit in enumerate(self._surfaces[1:], 1):
                if n * limit.peak.log_likelihood < best.log_likelihood - _AS_GOOD:
                    continue
                if not isinstance(claim, ParameterAtMost):
                    other = self._profile(place, claim).root(claim)
                    if other.log_likelihood > best.log_likelihood - _AS_GOOD:
                        best = replace(other, sign=best.sign)
                elif self._limits[place - 1].directions(*limit.best).get(claim.name) == best.sign:
                    # The ridge leads on to the limit, whether or not a search can follow it.
                    best = Root(best.sign, max(best.log_likelihood, n * limit.peak.log_likelihood))
        r = math.sqrt(2 * max(n * self._top - best.log_likelihood, 0))
        # With fewer values r would shrink, and its correction grow, by the root of their ratio.
        root = math.sqrt(self.design_effect(claim))
        correction = min(max(best.correction * root, -_LARGEST_CORRECTION), _LARGEST_CORRECTION)
        return best.sign * (r / root + correction)

    def design_effect(self, claim: Claim) -> float:
        if self._surfaces[0].window.is_plain:
            return 1.0
        with np.errstate(all="ignore"):
            return self._profile(0, claim).design_effect(claim, self._squares_below)


def _logit(logs: Floats) -> Floats:
    return logs - np.log(-np.expm1(logs))


def _slopes(function: Callable[[Floats], Floats], point: Floats, steps: Floats) -> Floats:
    """The derivative along each row of `steps`."""
    values = function(point + _STEP * np.vstack([steps, -steps]))
    return (values[: len(steps)] - values[len(steps) :]) / (2 * _STEP)


def _information(peak: Peak, n: float, steps: Floats) -> Floats:
    """The observed information along the rows of `steps`.

    They are projected first, since a sum over the axes would lose a small curvature in a large one.
    """
    along = steps @ peak.axes.T
    return n * (along * peak.curvatures) @ along.T


_CLOSE = 3e-3
"""In z-value. The last secant step, which is not evaluated, leaves far less."""
_MOST_STEPS = 50


def crossing(
    z_value: Callable[[float], float], target: float, start: float, step: float, reach: float
) -> float:
    """Where the z-value reaches the target, from about 0 at `start`; infinite past `reach`."""
    way = math.copysign(1.0, target)
    goal, inner, outer = abs(target), 0.0, math.inf
    before, distance = (0.0, 0.0), step
    for _ in range(_MOST_STEPS):
        reached = way * z_value(start + way * distance)
        if reached < goal:
            if distance >= reach:
                return way * math.inf
            inner = distance
        else:
            outer = distance
        rise = (reached - before[1]) / (distance - before[0])
        guess = distance + (goal - reached) / rise if 0 < rise < math.inf else math.nan
        if abs(reached - goal) < _CLOSE:
            return start + way * (guess if inner <= guess <= outer else distance)
        if outer - inner < 1e-4 * inner:  # The z-value jumps across the target.
            break
        # A secant that has not halved the miss is creeping, and bisection takes over.
        creeping = before[0] > 0 and abs(reached - goal) > abs(before[1] - goal) / 2
        before = distance, reached
        if outer == math.inf:
            farthest = min(6 * distance, reach)
            distance = (
                min(max(guess, 1.5 * distance * creeping), farthest) if guess > inner else farthest
            )
        elif inner < guess < outer and not creeping:
            distance = guess
        else:
            distance = (inner + outer) / 2 if inner else outer / 4
    return start + way * outer
