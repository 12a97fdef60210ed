"""Mixtures of two families, and the mixtures of two Gaussians that their searches start from."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from surrogate_core.data import runs_of
from surrogate_core.families.base import SHARE, Family, Start, Subfamily, WholeNumberFamily
from surrogate_core.families.composed import Part, around_middle, spelled
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError

MOST_SPREAD_RATIO = 10.0
"""With no bound, one part would shrink onto a single value, where the likelihood is infinite."""
_STIFFNESS = 1e3
"""Of the wall beyond the bound, which the likelihood can then push in by at most 2%."""
_BELL = ndtri((np.arange(200) + 0.5) / 200)
_BELL /= _BELL.std()


class Mixture(Family):
    def __init__(self, first: Family, second: Family) -> None:
        one, two = self._parts = Part(first, "mixed"), Part(second, "mixed")
        self.parts, self.name = (first, second), f"mixture({spelled(first)}, {spelled(second)})"
        self.domains = {"weight": SHARE}
        for place, part in enumerate(self._parts, 1):
            self.domains |= {f"{name}_{place}": domain for name, domain in part.domains.items()}
        self.support = min(one.range[0], two.range[0]), max(one.range[1], two.range[1])
        self.start = Start(included=first.start.included or second.start.included)
        self.special_cases = tuple(map(Subfamily, dict.fromkeys(self.parts)))
        self.may_have_corners = first.may_have_corners or second.may_have_corners
        self._by_ratio = self.support[0] >= 0
        self.words = _wording(first, second)

    @property
    def example_params(self) -> dict[str, float]:  # type: ignore[override]
        """The second part's values are about three times as far out as the first's."""
        one, two = self._parts
        x = np.sort(self.parts[1].example(200, rng=0))
        further = 4 * x if self.support[0] > -math.inf else x + 5 * x.std()
        second = next(iter(two.first_guesses(further)), two.example)
        return dict(zip(self.domains, map(float, [0.4, *one.example, *second]), strict=True))

    def shares_and_parts(self, *theta: Any) -> list[tuple[Any, Family, dict[str, Any]]]:
        """The weight, the family and the parameters of each part of a member."""
        return [
            (weight, family, dict(zip(part.domains, inner, strict=True)))
            for family, (weight, part, inner) in zip(self.parts, self._each(theta), strict=True)
        ]

    def _each(self, theta: Sequence[Any]) -> list[tuple[Any, Part, Sequence[Any]]]:
        one, two = self._parts
        end = 1 + len(one.domains)
        return [(theta[0], one, theta[1:end]), (1 - theta[0], two, theta[end:])]

    def _mixed(self, function: Any, x: Floats, theta: Sequence[Any]) -> Any:
        logs = (np.log(w) + function(part, x, *inner) for w, part, inner in self._each(theta))
        return np.logaddexp(*logs)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return self._mixed(Part.log_density, x, theta)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        pairs = [(w, part.log_survival(x, *inner)) for w, part, inner in self._each(theta)]
        below = -sum(weight * np.expm1(logs) for weight, logs in pairs)
        above = np.logaddexp(*(np.log(weight) + logs for weight, logs in pairs))
        return np.where(below < 0.5, np.log1p(-below), above)

    @property
    def has_survival(self) -> bool:
        return all(part.has_survival for part in self.parts)

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        one, two = (part.support_of(*inner) for _, part, inner in self._each(theta))
        return np.minimum(one[0], two[0]), np.maximum(one[1], two[1])

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """Each part's own guess, for values that lie as one of two Gaussians does."""
        forward, back = self._working_scale
        guesses = []
        for weight, means, deviations in two_parts(forward(x), MOST_SPREAD_RATIO):
            groups = [back(mean + sd * _BELL) for mean, sd in zip(means, deviations, strict=True)]
            for turn in (1,) if self.parts[0] == self.parts[1] else (1, -1):
                one, two = map(Part.first_guesses, self._parts, groups[::turn])
                share = weight if turn > 0 else 1 - weight
                guesses += [[share, *a, *b] for a in one[:1] for b in two[:1]]
        return guesses

    @property
    def _working_scale(self) -> tuple[Any, Any]:
        """To a scale on which the parts are roughly Gaussian, and back."""
        if self.whole_numbers:
            return lambda x: np.sqrt(x + 0.5), lambda y: np.sort(y * y) - 0.49
        if self._by_ratio:
            return lambda x: np.log(np.maximum(x, x[x > 0][0] / 2)), np.exp
        return np.asarray, np.asarray

    def penalty(self, *theta: Any) -> Any:
        """Zero while the spreads are within their bound. Positive values spread by ratio."""
        each = self._each(theta)
        total = sum(part.penalty(*inner) for _, part, inner in each)
        if self.whole_numbers:  # A probability is at most 1, so nothing can run away.
            return total
        pairs = (part.middle_and_spread(*inner) for _, part, inner in each)
        one, two = (spread / middle if self._by_ratio else spread for middle, spread in pairs)
        excess = np.fmax(np.abs(np.log(one / two)) - math.log(MOST_SPREAD_RATIO), 0.0)
        return total + _STIFFNESS * excess**3

    def in_order(self, theta: tuple[float, ...]) -> tuple[float, ...]:
        """Of two parts of one family, the lower comes first."""
        (_, part, one), (other, _, two) = self._each(theta)
        swap = self.parts[0] == self.parts[1] and not self.given
        if swap and part.middle_and_spread(*one)[0] > part.middle_and_spread(*two)[0]:
            return other, *two, *one
        return theta

    def landmarks(self, *theta: float) -> Floats:
        each = self._each(theta)
        marks = [part.landmarks(*inner) for _, part, inner in each]
        for _, family, params in self.shares_and_parts(*theta):
            marks.append(around_middle(family, *map((params | family.known).get, family.domains)))
        return np.concatenate(marks)

    @property
    def _identity(self) -> Hashable:
        return type(self), self.parts


class CountMixture(Mixture, WholeNumberFamily):
    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return self._mixed(Part.log_pmf, k, theta)


def mixture_of(first: Family, second: Family) -> Mixture:
    counts = [each for each in (first, second) if each.whole_numbers]
    if len(counts) == 1:
        raise InputError(
            f"The {counts[0].in_prose} is for whole numbers, so it can be mixed only with another "
            "such family."
        )
    for each in counts:
        if not isinstance(each, WholeNumberFamily):
            raise InputError(
                f"The {each.in_prose} cannot be mixed. The Poisson, the binomial and the negative "
                "binomial can; with size 1 the last is the geometric."
            )
    return (CountMixture if counts else Mixture)(first, second)


def _wording(first: Family, second: Family) -> Wording:
    if first == second:
        label, bracket, known = first.in_prose.partition(" (")
        simple = first.words.group is not Group.COMPOSED and "out of" not in label
        plural = f"{label}{'s' if simple else ' parts'}{bracket}{known}"
        title, prose = f"Two {plural}", f"mixture of two {plural}"
    else:
        title = f"{first.title} and {second.in_prose}"
        prose = f"mixture of the {first.in_prose} and the {second.in_prose}"

    def parameters(cut: bool) -> dict[str, str]:
        return {"weight": "first part's share"} | {
            f"{name}_{place}": f"{ordinal} {part.words.parameter(name, cut=cut)}"
            for place, ordinal, part in ((1, "first", first), (2, "second", second))
            for name in part.domains
        }

    return Wording(
        title,
        "p(x) = weight·p₁(x) + (1 − weight)·p₂(x)",
        "Two groups in one column, or a shape that no single family has.",
        Group.COMPOSED,
        prose=prose,
        spelt=parameters(cut=True),
        spoken=parameters(cut=False),
        note="A mixture that fits is no proof of two groups.",
        bound=f"one part is {MOST_SPREAD_RATIO:g} times as wide as the other",
    )


_EDGES = np.array([0, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 1])
"""Each stretch between two of these shares of the data starts as one part."""
_SLIVERS = np.array([0.001, 0.003, 0.01])
"""So does each of these shares at either end, where a small part can stand out."""
_MOST_POINTS = 200
_ROUNDS = 25
_MOST_KEPT = 3
_ALIKE = 0.15
"""Two starts agree if on average their chances that a value is in a part differ by less than
this much of the smaller part's weight."""


class TwoParts(NamedTuple):
    weight: float
    """Of the first, which has the lower mean."""
    means: Floats
    deviations: Floats


def two_parts(y: Floats, most_ratio: float) -> list[TwoParts]:
    """The likeliest distinct results for ascending values, with the SDs within a ratio."""
    centre, unit = y.mean(), y.std()
    starts, middles = runs_of(y.size, _MOST_POINTS)
    counts = np.diff(starts, append=y.size)
    z, ranks = (y[middles] - centre) / unit, (middles + 0.5) / y.size
    low, high = (_EDGES[k][:, None] for k in np.triu_indices(_EDGES.size - 1, 1))
    cuts = np.append(_SLIVERS, 1 - _SLIVERS)[:, None]
    inside = np.vstack([(ranks > low) & (ranks < high), ranks < cuts])
    inside = inside[inside.any(axis=1) & ~inside.all(axis=1)]
    belongs = np.stack([inside, ~inside]) + 0.0
    powers = np.stack([counts, counts * z, counts * z * z], axis=1)
    for _ in range(_ROUNDS):
        sums = belongs @ powers + 1e-12
        sizes, means = sums[..., 0], sums[..., 1] / sums[..., 0]
        variances = _within(sums[..., 2] / sizes - means**2 + 1e-12, sizes, most_ratio**2)
        logs = np.log(sizes**2 / variances)[..., None] / 2
        logs = logs - (z - means[..., None]) ** 2 / (2 * variances[..., None])
        totals = np.logaddexp(*logs)
        belongs = np.exp(logs - totals)
    found, seen = [], list[Floats]()
    for start in np.argsort(-totals @ counts).tolist():
        order = np.argsort(means[:, start])
        chances, weights = belongs[order[0], start], sizes[order, start] / y.size
        gaps = [np.abs(each - c) @ counts for each in seen for c in (chances, 1 - chances)]
        if min(gaps, default=np.inf) > _ALIKE * sizes[:, start].min():
            seen.append(chances)
            deviations = unit * np.sqrt(variances[order, start])
            found.append(
                TwoParts(float(weights[0]), centre + unit * means[order, start], deviations)
            )
        if len(found) == _MOST_KEPT:
            break
    return found


def _within(variances: Floats, sizes: Floats, most: float) -> Floats:
    """The likeliest pairs of variances whose ratio is at most `most` (Hathaway, 1985)."""
    factors = np.where(variances > variances[::-1], most, 1.0)
    smaller = (sizes * variances / factors).sum(axis=0) / sizes.sum(axis=0)
    too_far = variances.max(axis=0) > most * variances.min(axis=0)
    return np.where(too_far, smaller * factors, variances)
