"""From null distributions to p-values, and from several p-values to one verdict on a family."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from surrogate_core.data import tie_warning
from surrogate_core.families import Family
from surrogate_core.inference import pvalues
from surrogate_core.inference.nulls import NullDistributions
from surrogate_core.inference.schemes import MODEL_FREE, Scheme, rounds_approximately
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import Floats, InputError, one_of, significance_level
from surrogate_core.sampling import Mixing, check_mixing


@dataclass(frozen=True)
class Basis:
    """Whether the chance of ruling out a true family is exactly the level, and why or why not."""

    exact: bool
    reason: str


@dataclass(frozen=True)
class SurrogateTest:
    statistic: float
    pvalue: float
    null_distribution: Floats = field(repr=False)
    informative: bool
    """False if the surrogates cannot differ from the data in this statistic; p is then 1."""
    warnings: tuple[str, ...]
    alternative: str
    exact: bool
    basis: str
    xmin: float
    n: int
    surrogates_key: Hashable = field(repr=False)
    """Equal for tests on the same surrogates."""


@dataclass(frozen=True)
class Verdict:
    """One family, judged by several statistics on the same surrogates."""

    nulls: NullDistributions = field(repr=False)
    tests: dict[str, SurrogateTest]
    skipped: dict[str, str]
    alpha: float
    pvalue: float
    """Allows for the number of statistics tried."""
    strongest: str | None
    """The statistic with the smallest p-value; None if none is informative."""
    basis: Basis
    warnings: tuple[str, ...]
    mixing: Mixing | None

    @property
    def ruled_out(self) -> bool:
        return pvalues.rejects(self.pvalue, self.alpha)

    @property
    def borderline(self) -> bool:
        return self.strongest is not None and self.is_borderline(self.pvalue)

    def is_borderline(self, p: float, two_sided: bool = False) -> bool:
        """Whether p is within two Monte Carlo errors of the level, so that a seed may flip it."""
        count = self.mixing.effective_surrogates if self.mixing else self.nulls.largest.size
        return abs(p - self.alpha) <= 2 * math.sqrt(
            self.alpha * (1 + two_sided - self.alpha) / count
        )


def fixed_by_family(family: Family, scheme: Scheme, name: str) -> bool:
    return scheme.method == "constrained" and name in family.fixes


def is_fixed(nulls: NullDistributions, name: str) -> bool:
    """Whether the surrogates share the data's value of this statistic by construction."""
    if fixed_by_family(nulls.fit.family, nulls.scheme, name):
        return True
    null = nulls.values[name]
    return pvalues.tally(nulls.observed[name], null)[1] == null.size


def mixing_of(nulls: NullDistributions, names: Sequence[str]) -> Mixing | None:
    free = [nulls.values[name] for name in names if not is_fixed(nulls, name)]
    return check_mixing(nulls.parents, [nulls.largest, *free])


def warnings_for(nulls: NullDistributions, mixing: Mixing | None) -> tuple[str, ...]:
    tail = nulls.fit.tail
    found = [tie_warning(tail.values, tail.counts, tail.grid), mixing and mixing.warning]
    could_move = tail.grid is None and tail.values[-1] < tail.xmax and nulls.largest.size > 10
    if nulls.parents is not None and could_move and np.ptp(nulls.largest) == 0:
        found.append(
            "The chain never moved the largest value, so it has mixed poorly. A rejection still "
            "stands, but a misfit may be missed. Use more transitions."
        )
    return tuple(warning for warning in found if warning)


def basis_of(nulls: NullDistributions) -> Basis:
    fit, method, tail = nulls.fit, nulls.scheme.method, nulls.fit.tail
    if method in MODEL_FREE:
        return Basis(
            method == "shuffle", f"{method} surrogates reuse the data and do not test the family"
        )
    reasons = []
    if method == "typical":
        reasons.append("typical surrogates assume the fitted parameters")
    if tail.grid is not None and rounds_approximately(fit.family, tail):
        reasons.append(f"the values are rounded to {tail.grid.describe()}, as are the surrogates")
    if tail.grid is None and tail.values.size < tail.n:
        reasons.append("some values are tied but all are treated as exact")
    if nulls.searched and fit.cutoff is not None:
        searcher = fit.cutoff.family
        under = "" if searcher == fit.family else f" under the {searcher.in_prose}"
        reasons.append(f"the cutoff was chosen from the data{under}, and again on each surrogate")
    if reasons:
        return Basis(False, "; ".join(reasons))
    return Basis(True, "constrained surrogates, with a cutoff that was fixed beforehand")


def tests_of(
    nulls: NullDistributions, names: Sequence[str], alternative: str | None
) -> tuple[dict[str, SurrogateTest], Mixing | None]:
    """A test for each named statistic that is defined. None is each one's default direction."""
    usable = [name for name in names if name in nulls.values]
    mixing, basis = mixing_of(nulls, usable), basis_of(nulls)
    warnings, tests = warnings_for(nulls, mixing), {}
    for name in usable:
        observed, null = nulls.observed[name], nulls.values[name]
        direction = direction_of(nulls.statistics[name], alternative)
        informative = not is_fixed(nulls, name)
        tests[name] = SurrogateTest(
            statistic=observed,
            pvalue=pvalues.pvalue(observed, null, direction) if informative else 1.0,
            null_distribution=null,
            informative=informative,
            warnings=warnings if informative else (*warnings, _uninformative(nulls, name)),
            alternative=direction,
            exact=basis.exact,
            basis=basis.reason,
            xmin=nulls.fit.xmin,
            n=nulls.fit.n,
            surrogates_key=(nulls.seed, nulls.fit.family, nulls.scheme, nulls.fit.ks),
        )
    return tests, mixing


def direction_of(statistic: Statistic, alternative: str | None) -> str:
    if alternative is None:
        return statistic.default_alternative
    return one_of(alternative, "alternative", pvalues.ALTERNATIVES)


def combined_pvalue(tests: Iterable[SurrogateTest]) -> float:
    """One p-value for several tests of a family, allowing for their number (a min-p test).

    The tests must share their surrogates: the same arguments and seed, but for the statistic.
    """
    telling = [test for test in tests if test.informative]
    if len({(test.surrogates_key, test.null_distribution.size) for test in telling}) > 1:
        raise InputError(
            "These tests used different surrogates. Give each the same data, family, cutoff, "
            "settings and whole-number seed (rng)."
        )
    smallest = min((test.pvalue for test in telling), default=1.0)
    if len(telling) < 2:
        return smallest
    ranked = [(test.statistic, test.null_distribution, test.alternative) for test in telling]
    return max(smallest, pvalues.smallest_pvalue_test(ranked))


def verdict_from(
    nulls: NullDistributions, names: Sequence[str], alternative: str | None, alpha: float
) -> Verdict:
    """The verdict at level `alpha`; refused if there are too few surrogates to reach it."""
    alpha = significance_level(alpha)
    tests, mixing = tests_of(nulls, names, alternative)
    telling = {name: test for name, test in tests.items() if test.informative}
    directions = [test.alternative for test in telling.values()]
    pvalues.check_level_is_reachable(nulls.largest.size, alpha, directions)
    strongest = min(telling, key=lambda name: telling[name].pvalue, default=None)
    overall = combined_pvalue(telling.values())
    skipped = {name: nulls.skipped[name] for name in names if name in nulls.skipped}
    basis, warnings = basis_of(nulls), warnings_for(nulls, mixing)
    return Verdict(nulls, tests, skipped, alpha, overall, strongest, basis, warnings, mixing)


def _uninformative(nulls: NullDistributions, name: str) -> str:
    return (
        f"{nulls.statistics[name].label} is the same in these surrogates as in the data, so it "
        "cannot tell them apart. Choose another statistic."
    )
