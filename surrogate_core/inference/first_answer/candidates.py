"""Which fits may describe all the values, and how much each is expected beforehand."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from surrogate_core.data import (
    WHOLE_NUMBERS,
    Allowance,
    Observations,
    Resolution,
    allowance_for,
    are_whole,
    dependence_in,
    grid_for,
    rounding_of,
    time_of_shape,
)
from surrogate_core.families import (
    FAMILIES,
    MOST_TRIALS,
    Family,
    as_family,
    stretched,
    with_mass,
)
from surrogate_core.inference.intervals.quantities import checked_bounds
from surrogate_core.runtime import InputError, lazy, one_of

TREATMENTS = ("measurements", "counts", "lifetimes", "maxima", "minima")

FIRST, EVERYDAY, RARE, ODD = 5.0, 1.0, 0.1, 0.01
"""Prior weights. A factor of 10 is worth 4.6 in BIC, which is one parameter at 100 values.

Mixtures are odd, and so are the families for extremes unless the values are said to be such.
"""
UNLIKELY = 1e-3
"""For what needs a reason that nobody gave: a start at the smallest value,
or a family that ignores what the user says of the values."""
_USUAL = {"gaussian": FIRST, "poisson": FIRST} | dict.fromkeys(
    ("lognormal", "gamma", "exponential", "weibull", "negative_binomial"), EVERYDAY
)
_EXPECTED = {
    "lifetimes": {"weibull": FIRST, "shifted(weibull)": RARE, "gaussian": RARE}
    | {"loglogistic": EVERYDAY},
    "maxima": {"gev": FIRST, "gumbel": EVERYDAY},
    "minima": {"mirrored(gev)": FIRST, "mirrored(gumbel)": EVERYDAY},
}
_HEAP = 0.05
_SMALL_COUNTS = 20
"""Whole numbers with a larger median, and no zeros, are more often rounded measurements."""


@dataclass(frozen=True)
class Candidate:
    family: Family
    weight: float
    xmin: float | None = None


@dataclass(frozen=True)
class Variable:
    """A sample, with what the user says of the variable: its rounding, its kind and its bounds."""

    sample: Observations
    resolution: Resolution = "auto"
    treat_as: str | None = None
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def of(
        cls, sample: Observations, resolution: Resolution, treat_as: str | None, bounds: Any
    ) -> "Variable":
        kind = None if treat_as is None else one_of(treat_as, "treat_as", TREATMENTS)
        variable, values = (
            cls(sample, resolution, kind, *checked_bounds(bounds, sample)),
            sample.tally[0],
        )
        if kind == "counts" and not variable.are_whole:
            raise InputError("Counts are whole numbers from 0 up, and these values are not.")
        if kind == "lifetimes" and values[0] < 0:
            raise InputError("Lifetimes cannot be negative, and some of these values are.")
        return variable

    @property
    def xmax(self) -> float | None:
        return self.high if self.high < math.inf else None

    @lazy
    def allowance(self) -> Allowance:
        """The piles and heaps among all the values. A pile on a known bound is a mass."""
        return allowance_for(self.sample, self.resolution, expected=(self.low, self.high))

    @lazy
    def time(self) -> float:
        """The autocorrelation time: so many values are worth one independent one."""
        return found.time if (found := dependence_in(self.sample)) else 1.0

    @lazy
    def time_of_shape(self) -> float:
        """The same for a question of shape, such as which family is best."""
        return time_of_shape(self.sample)

    def xmax_under(self, family: Family) -> float | None:
        """The upper bound, if the family must be cut off there."""
        return self.high if self.high < family.support[1] - family.whole_numbers else None

    @lazy
    def are_whole(self) -> bool:
        """Whether the values could be counts."""
        values, grid = self.sample.tally[0], grid_for(self.sample, self.resolution)
        said = self.treat_as == "counts"
        if values[0] < 0 or not (said or rounding_of(grid) in (None, WHOLE_NUMBERS)):
            return False
        # The edges of bins are whole for measurements too, so only exact values show counts.
        values = self.sample.seen_tally[0]
        return are_whole(values) if values.size else said

    @lazy
    def are_counts(self) -> bool:
        """As the user says, or else as the values suggest."""
        if self.treat_as is not None or not self.are_whole:
            return self.treat_as == "counts"
        has_zeros = self.sample.tally[0][0] == 0 and self.xmax is None
        return bool(has_zeros or self.quantile(0.5) < _SMALL_COUNTS)

    def quantile(self, share: float) -> float:
        values, counts = self.sample.tally
        return float(values[np.searchsorted(np.cumsum(counts), share * counts.sum())])

    def suits(self, family: Family) -> bool:
        """A power law is tried on the upper tail of any data that have one above zero."""
        values, (low, high) = self.sample.tally[0], family.support
        if family.whole_numbers:
            return self.are_whole and self.treat_as in (None, "counts")
        return bool(values[-1] <= high and (values[0] >= low or family.scale_free))

    def weight(self, family: Family) -> float:
        expected = _EXPECTED.get(self.treat_as or "", {})
        if family.name in expected:
            return expected[family.name]
        weight = _USUAL.get(family.name, RARE)
        if family.parts or family.name in _EXPECTED["maxima"]:
            weight = ODD
        elif family.start.from_data and family.n_fitted > 1:
            weight = UNLIKELY
        if self.treat_as in ("maxima", "minima") or math.isfinite(self.high - self.low):
            weight *= UNLIKELY
        if family.whole_numbers != self.are_counts and self.are_whole:
            weight *= ODD if self.treat_as == "counts" else RARE
        return weight


def chosen_families(variable: Variable, families: Iterable[str | Family] | None) -> list[Family]:
    """Those that get a row of their own."""
    if families is None:
        return [family for family in FAMILIES.values() if variable.suits(family)]
    given = [families] if isinstance(families, str | Family) else families
    chosen = list(dict.fromkeys(map(as_family, given)))
    if not chosen:
        raise InputError("Give at least one family, or None for all that suit the data.")
    return chosen


def candidates(variable: Variable, families: Sequence[Family], compose: bool) -> list[Candidate]:
    """`compose` adds families that are built from these, where the data give cause."""
    found = [Candidate(family, variable.weight(family)) for family in families]
    if compose:
        found += [Candidate(each, variable.weight(each)) for each in _composed(variable)]
        between = _between_bounds(variable)
        found = [each for each in found if each.family not in [c.family for c in between]] + between
    found = [_from_bound(each, variable.low) for each in found]
    cut = _cut_at_smallest(variable, found, every=not compose)
    return [*found, *cut, *(_with_masses(variable, found, cut) if compose else [])]


def _composed(variable: Variable) -> Iterator[Family]:
    names = ["mixture(poisson, poisson)"] * variable.are_counts
    if variable.treat_as != "counts":
        names += ["mixture(gaussian, gaussian)"]
        names += ["mixture(lognormal, lognormal)"] * bool(variable.sample.tally[0][0] >= 0)
    names += [name for name in _EXPECTED.get(variable.treat_as or "", {}) if name not in FAMILIES]
    return map(as_family, names)


def _between_bounds(variable: Variable) -> list[Candidate]:
    low, high = variable.low, variable.high
    if variable.treat_as == "counts":
        low = max(low, 0)
    if not math.isfinite(high - low):
        return []
    beta = FAMILIES["beta"] if (low, high) == (0, 1) else stretched("beta", low, high)
    found = [Candidate(beta, RARE if variable.are_counts else FIRST)]
    if variable.suits(FAMILIES["poisson"]) and low == 0 and high == round(high) <= MOST_TRIALS:
        weight = FIRST if variable.are_counts else ODD
        found.append(Candidate(as_family(f"binomial(trials={high:.0f})"), weight))
        found.append(Candidate(as_family(f"beta_binomial(trials={high:.0f})"), weight / FIRST))
    return found[variable.treat_as == "counts" :]


def _from_bound(candidate: Candidate, low: float) -> Candidate:
    """A known bound cuts a family off at no cost, since the data did not choose it."""
    family = candidate.family
    start = family.natural_start + 0.5 * family.whole_numbers
    if low > start and low > family.start.floor:
        return replace(candidate, xmin=low)
    return candidate


def _with_masses(
    variable: Variable, found: Sequence[Candidate], cut: Sequence[Candidate]
) -> list[Candidate]:
    """At a bound that some values lie on, at 0 if that is the least or is common, at the least
    count, or at a pile that is no tail."""
    values, counts = variable.sample.tally
    points = [end for end in (variable.low, variable.high) if end in values[[0, -1]]]
    if not points and (values[0] == 0 or counts[values == 0].sum() > _HEAP * counts.sum()):
        points = [0.0, 1.0] if values[-1] == 1 and counts[-1] > 1 else [0.0]
    if not points and variable.are_counts and values[0] == 1:
        points, found = [1.0], [each for each in cut if each.family.whole_numbers]
    points += [
        at for at in variable.allowance.masses if counts[values == at] > _HEAP * counts.sum()
    ]
    if not points:
        return []
    return [
        replace(each, family=with_mass(each.family, *sorted(points)), weight=each.weight * RARE)
        for each in found
        if _is_everyday(each, variable) or each.family.parts or each.family.support[1] < math.inf
    ]


def _is_everyday(candidate: Candidate, variable: Variable) -> bool:
    name = candidate.family.name
    return name in _USUAL or name in _EXPECTED.get(variable.treat_as or "", {})


def _cut_at_smallest(
    variable: Variable, found: Sequence[Candidate], every: bool
) -> list[Candidate]:
    """Only for values that begin abruptly: the lowest twentieth lie about as close as the next."""
    least = float(variable.sample.entries.low.min())
    first, second = variable.quantile(0.05), variable.quantile(0.1)
    from_one = variable.are_counts and least == 1
    if not (every or from_one or first - least <= 2 * (second - first)):
        return []

    def weight(each: Candidate) -> float:
        # Counts that begin at 1 often could not have been 0, as with days in hospital.
        return min(each.weight, EVERYDAY) * (
            RARE if from_one and each.family.whole_numbers else UNLIKELY
        )

    return [
        Candidate(each.family, weight(each), least)
        for each in found
        if each.xmin is None and least > each.family.natural_start + each.family.whole_numbers
        if not each.family.start.from_data
        if every or _is_everyday(each, variable) or each.family.name == "gpd"
    ]
