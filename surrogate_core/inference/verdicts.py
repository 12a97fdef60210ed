"""From null distributions to p-values, and from several p-values to one verdict on a family."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from surrogate_core.data import Finding, Grid, SerialDependence, Shift, Thinning
from surrogate_core.families import Family
from surrogate_core.fitting import Fit
from surrogate_core.inference import caveats, pvalues
from surrogate_core.inference.blind_spots import held_strays
from surrogate_core.inference.caveats import Approximation, Basis
from surrogate_core.inference.schemes import MODEL_FREE, Scheme
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import (
    Caveat,
    Floats,
    InputError,
    Ints,
    Result,
    one_of,
    plotted,
    significance_level,
)
from surrogate_core.sampling import Mixing, check_mixing

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_USUAL_LEVEL = 0.1
"""Where no level is given, a p-value above this is a pass."""


@dataclass(frozen=True)
class NullDistributions:
    """Keyed by the statistics' names. A seed gives the same surrogates for any statistics."""

    fit: Fit
    drawn_from: Fit
    """The same as `fit`, unless its own surrogates would copy an outlier or a stray."""
    scheme: Scheme
    seed: int
    searched: bool
    """Whether the cutoff search was repeated on each surrogate."""
    statistics: dict[str, Statistic]
    observed: dict[str, float]
    values: dict[str, Floats] = field(repr=False)
    skipped: dict[str, str]
    """Why a statistic is not defined here."""
    largest: Floats = field(repr=False)
    """Each surrogate's largest value, which is the slowest thing for a chain to change."""
    parents: Ints | None = field(repr=False)
    ranks: Ints = field(repr=False)
    profiles: Floats = field(repr=False)
    """For up to 1,000 surrogates, the values at `ranks` counted from the top."""
    outline: Floats = field(repr=False)
    """The same of the data."""
    fixes: frozenset[str]
    """The statistics that the surrogates share with the data by construction."""
    approximations: tuple[Approximation, ...]
    far_value: float | None = None
    """A value that the fit gives next to no chance, and that a pass would overlook."""
    chosen: Fit | None = None
    """The fit at the chosen cutoff, if a fixed sequence stands in for it."""
    at_lower_cutoffs: tuple["NullDistributions", ...] = field(default=(), repr=False)
    dependence: SerialDependence | None = None
    """That between neighbours among the tested values, if it is allowed for."""
    of_subsets: dict[str, Floats] = field(default_factory=dict, repr=False)
    """For a series, each subset's statistic. `observed` and `values` are then of all together."""
    shift: Shift | None = None
    thinning: Thinning | None = None

    @property
    def at_each_cutoff(self) -> tuple["NullDistributions", ...]:
        return (self, *self.at_lower_cutoffs)

    @property
    def findings(self) -> tuple[Finding, ...]:
        of_order = (self.dependence.finding,) if self.dependence else ()
        return (*(self.chosen or self.fit).findings, *of_order)

    def with_subsets(self, parts: Sequence["NullDistributions"]) -> "NullDistributions":
        """Return a copy that stands for several subsets of a series, of which this is the first."""
        statistics = {name: each for part in parts for name, each in part.statistics.items()}
        observed, values, of_subsets = {}, {}, {}
        for name in statistics:
            usable = [part for part in parts if name in part.values]
            of_subsets[name] = np.array([part.observed[name] for part in usable])
            nulls = np.array([part.values[name] for part in usable])
            value, null = pvalues.across_subsets(of_subsets[name][:, None], nulls[..., None])
            observed[name], values[name] = float(value[0]), null[:, 0]
        outlines = np.array([part.outline for part in parts])
        outline, profiles = pvalues.across_subsets(outlines, np.array([p.profiles for p in parts]))
        return replace(
            self,
            statistics=statistics,
            observed=observed,
            values=values,
            skipped={name: why for name, why in self.skipped.items() if name not in statistics},
            outline=outline,
            profiles=profiles,
            of_subsets=of_subsets,
        )

    def joined(self, other: "NullDistributions") -> "NullDistributions":
        """A copy that also has the statistics of another run on the same surrogates."""
        names = ("statistics", "observed", "values", "skipped", "of_subsets")
        merged = {name: getattr(self, name) | getattr(other, name) for name in names}
        lower = tuple(map(NullDistributions.joined, self.at_lower_cutoffs, other.at_lower_cutoffs))
        return replace(
            self,
            **merged,
            at_lower_cutoffs=lower or self.at_lower_cutoffs or other.at_lower_cutoffs,
        )


@dataclass(frozen=True, repr=False)
class SurrogateTest(Result):
    """Where the data stand among their surrogates in one statistic.

    Attributes
    ----------
    statistic : float
        The data's value. For a series it is a middle one for its subsets, and the surrogates'
        values are narrowed as the combination of those subsets requires.
    pvalue : float
        The share of the data sets, the data included, that are at least as extreme.
    standard_error : float
        The Monte Carlo error of `pvalue`: how much another seed would move it.
    null_distribution : ndarray
        The surrogates' values.
    alternative : str
    informative : bool
        False if the test cannot tell, and the last of `warnings` then says why. Either the
        surrogates cannot differ from the data in this statistic, and p is 1; or p is above 0.1, but
        the test overlooks a far value, or its chain stayed too close to the data.
    exact : bool
        Whether a true family is ruled out with just the chance that the level says.
    basis : str
        Why the test is exact, or why not.
    warnings : tuple of str
    notes : tuple of str
        The piles, heaps and dependence that were allowed for.
    xmin : float or None
        The cutoff, as in `Fit`.
    n : int
        The number of values from there up.
    tested_from : float or None
        The cutoff that `statistic` and `null_distribution` belong to. It differs from `xmin` where
        a chosen cutoff is allowed for by testing fixed ones.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> test = sc.surrogate_test(sc.family("gamma").example(200, rng=1), "gaussian", rng=1)
    >>> test.pvalue < 0.1, test.exact
    (True, True)
    """

    statistic: float
    pvalue: float
    null_distribution: Floats
    informative: bool
    caveats: tuple[Caveat, ...]
    alternative: str
    grounds: Basis
    xmin: float | None
    n: int
    surrogates_key: Hashable
    """Equal for tests on the same surrogates."""
    family: Family
    label: str
    """The statistic's name in words."""
    grid: Grid | None
    tested_from: float | None = None
    standard_error: float = 0.0
    at_each_cutoff: tuple[tuple[float, Floats] | None, ...] = ()
    """The statistic and its null distribution at each cutoff; None where it tells nothing."""
    blind_spot: Caveat | None = None
    """Why a pass on these surrogates would mean nothing. A rejection stands all the same."""
    findings: tuple[Finding, ...] = ()
    of_subsets: Floats | None = None
    """For a series, the statistic of each of the subsets that were tested."""

    @property
    def exact(self) -> bool:
        return self.grounds.exact

    @property
    def basis(self) -> str:
        return str(self.grounds)

    @property
    def varies(self) -> bool:
        """Whether the statistic differs among the surrogates, so that p is a valid p-value."""
        return self.at_each_cutoff[0] is not None

    def plot(self, *, alpha: float = 0.1) -> "Figure":
        """The data's statistic among those of the surrogates, as on the Test page.

        Parameters
        ----------
        alpha : float
            The level: values of the statistic that would rule the family out at it are shaded.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import surrogate_core as sc
        >>> test = sc.surrogate_test(sc.family("gamma").example(200, rng=1), "gaussian", rng=1)
        >>> [trace.name for trace in test.plot().data]
        ['Misfit', 'Surrogates', 'Data']
        """
        return plotted(self, alpha=alpha)


@dataclass(frozen=True)
class Verdict:
    """One family, judged by several statistics on the same surrogates."""

    nulls: NullDistributions = field(repr=False)
    """For a fixed sequence of cutoffs, those at the one that gave the p-value."""
    tests: dict[str, SurrogateTest]
    skipped: dict[str, str]
    alpha: float
    pvalue: float
    """Allows for the number of statistics tried."""
    strongest: str | None
    """The statistic with the smallest p-value; None if the test cannot tell."""
    basis: Basis
    caveats: tuple[Caveat, ...]
    mixing: Mixing | None
    blind_spot: Caveat | None
    """Why the test cannot tell, if the family passed and that pass means nothing."""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.nulls.findings

    @property
    def ruled_out(self) -> bool:
        return pvalues.rejects(self.pvalue, self.alpha)

    @property
    def borderline(self) -> bool:
        return self.strongest is not None and self.is_borderline(self.pvalue)

    def is_borderline(self, p: float, two_sided: bool = False) -> bool:
        """Whether p is within two Monte Carlo errors of the level, so that a seed may flip it."""
        return abs(p - self.alpha) <= 2 * _error_of(self.alpha, two_sided, self.nulls, self.mixing)

    @property
    def standard_error(self) -> float:
        """The Monte Carlo error of `pvalue`."""
        return _error_of(self.pvalue, False, self.nulls, self.mixing)


def fixed_by_family(family: Family, scheme: Scheme, name: str) -> bool:
    return scheme.method == "constrained" and name in family.fixes


def is_fixed(nulls: NullDistributions, name: str) -> bool:
    """Whether the surrogates share the data's value of this statistic by construction."""
    if name in nulls.fixes:
        return True
    null = nulls.values[name]
    return pvalues.tally(nulls.observed[name], null)[1] == null.size


def mixing_of(nulls: NullDistributions, names: Sequence[str]) -> Mixing | None:
    free = [nulls.values[name] for name in names if not is_fixed(nulls, name)]
    return check_mixing(nulls.parents, [nulls.largest, *free])


def caveats_of(nulls: NullDistributions, mixing: Mixing | None) -> tuple[Caveat, ...]:
    found: tuple[Caveat, ...] = (mixing,) if mixing and mixing.poor else ()
    return (*found, nulls.shift) if nulls.shift and nulls.scheme.method != "shuffle" else found


def blind_spot_of(nulls: NullDistributions, mixing: Mixing | None) -> Caveat | None:
    """Why a pass on these surrogates would mean nothing, or None if no reason is known."""
    if nulls.far_value is not None:
        return caveats.FarValue(nulls.far_value, nulls.fit.family)
    window = nulls.fit.moving.window
    could_move = window.is_exact[-1] and window.values[-1] < window.xmax and nulls.largest.size > 10
    stuck = nulls.parents is not None and could_move and np.ptp(nulls.largest) == 0
    return caveats.StuckChain() if stuck or (mixing and mixing.poor) else None


def basis_of(nulls: NullDistributions) -> Basis:
    fit, method, window = nulls.fit, nulls.scheme.method, nulls.fit.window
    if method in MODEL_FREE:
        return Basis(method == "shuffle", method, window.start == "cutoff")
    reasons = list(nulls.approximations)
    if nulls.drawn_from is not fit:
        kept = held_strays(nulls.drawn_from)
        reasons += [caveats.StrayOnCutoff(x) for x in held_strays(fit) if x not in kept]
    if (window.counts[window.is_exact] > 1).any():
        reasons.append("ties")
    if nulls.dependence or nulls.shift:
        reasons.append("dependence" if nulls.dependence else "shift")
    if nulls.thinning:
        reasons.append(nulls.thinning)
    if (cutoff := (nulls.chosen or fit).cutoff) and (nulls.searched or nulls.chosen):
        under = None if cutoff.family == fit.family else cutoff.family
        reasons.append(caveats.ChosenCutoff(under, bool(nulls.searched)))
    return Basis(not reasons, method, window.start == "cutoff", tuple(reasons))


def tests_of(
    nulls: NullDistributions,
    names: Sequence[str],
    alternative: str | None,
    alpha: float = _USUAL_LEVEL,
) -> dict[str, SurrogateTest]:
    """A test for each named statistic that is defined. None is each one's default direction."""
    usable = [name for name in names if name in nulls.values]
    mixing, chosen, tests = mixing_of(nulls, usable), nulls.chosen or nulls.fit, {}
    found = caveats_of(nulls, mixing)
    for name in usable:
        direction = direction_of(nulls.statistics[name], alternative)
        ranked = tuple(
            (each.observed[name], each.values[name])
            if name in each.values and not is_fixed(each, name)
            else None
            for each in nulls.at_each_cutoff
        )
        each = [pvalues.pvalue(*pair, direction) if pair else -1.0 for pair in ranked]
        varies = ranked[0] is not None
        weakest = nulls.at_each_cutoff[int(np.argmax(each)) if varies else 0]
        p, basis = max(each) if varies else 1.0, basis_of(weakest)
        blind_spot = blind_spot_of(
            weakest, mixing if weakest is nulls else mixing_of(weakest, [name])
        )
        unseen = blind_spot if varies else caveats.Uninformative(nulls.statistics[name].label)
        unseen = None if pvalues.rejects(p, alpha) else unseen
        tests[name] = SurrogateTest(
            statistic=weakest.observed[name],
            pvalue=p,
            null_distribution=weakest.values[name],
            informative=unseen is None,
            caveats=(*found, unseen) if unseen else found,
            alternative=direction,
            grounds=basis,
            xmin=chosen.xmin,
            n=chosen.n,
            surrogates_key=(nulls.seed, chosen.family, nulls.scheme, chosen.ks),
            family=chosen.family,
            label=nulls.statistics[name].label,
            grid=weakest.fit.window.grid,
            tested_from=weakest.fit.xmin,
            standard_error=varies * _error_of(p, direction == "two-sided", nulls, mixing),
            at_each_cutoff=ranked,
            blind_spot=blind_spot,
            findings=weakest.findings,
            of_subsets=weakest.of_subsets.get(name),
        )
    return tests


def _error_of(p: float, two_sided: bool, nulls: NullDistributions, mixing: Mixing | None) -> float:
    count = mixing.effective_surrogates if mixing else nulls.largest.size
    return math.sqrt(p * (1 + two_sided - p) / count)


def direction_of(statistic: Statistic, alternative: str | None) -> str:
    if alternative is None:
        return statistic.default_alternative
    return one_of(alternative, "alternative", pvalues.ALTERNATIVES)


def combined_pvalue(tests: Iterable[SurrogateTest]) -> float:
    """One p-value for several tests of a family, allowing for their number.

    Parameters
    ----------
    tests : iterable of SurrogateTest
        Tests on the same surrogates: the same arguments and whole-number seed, but for the
        statistic. Those whose statistic the surrogates share with the data are left out.

    Returns
    -------
    float
        NaN if the tests cannot tell: p would be above 0.1, but they overlook a far value, or their
        chain stayed too close to the data.

    Notes
    -----
    This is a min-p test. Each surrogate gets its own smallest p-value over the statistics, and the
    data's is ranked among them, so the result is as exact as the tests are.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gamma").example(200, rng=1)
    >>> tests = [sc.surrogate_test(x, "gaussian", None, name, rng=1) for name in ("ks", "max")]
    >>> sc.combined_pvalue(tests) >= min(test.pvalue for test in tests)
    True
    """
    p, blind_spot = _combined([test for test in tests if test.varies], _USUAL_LEVEL)
    return math.nan if blind_spot else p


def _combined(telling: Sequence[SurrogateTest], alpha: float) -> tuple[float, Caveat | None]:
    """The min-p test's p-value and, if it is a pass that means nothing, the reason."""
    if len({(test.surrogates_key, test.null_distribution.size) for test in telling}) > 1:
        raise InputError(
            "These tests used different surrogates. Give each the same data, family, cutoff, "
            "settings and whole-number seed (rng)."
        )
    p = min((test.pvalue for test in telling), default=1.0)
    if len(telling) > 1 and _tested_at_the_same_cutoffs(telling):
        p = max(p, *_combined_at_each_cutoff(telling))
    elif telling:
        p = min(len(telling) * p, 1.0)  # Bonferroni's bound needs no shared surrogates.
    blind_spots = (test.blind_spot for test in telling if test.blind_spot)
    return p, None if pvalues.rejects(p, alpha) else next(blind_spots, None)


def _tested_at_the_same_cutoffs(tests: Iterable[SurrogateTest]) -> bool:
    return len({any(test.at_each_cutoff[1:]) for test in tests}) == 1


def _combined_at_each_cutoff(telling: Sequence[SurrogateTest]) -> list[float]:
    found = []
    for pairs in zip(*(test.at_each_cutoff for test in telling), strict=False):
        ranked = [
            (pair[0], pair[1], t.alternative)
            for pair, t in zip(pairs, telling, strict=True)
            if pair
        ]
        found.append(pvalues.smallest_pvalue_test(ranked) if ranked else 0.0)
    return found


def verdict_from(
    nulls: NullDistributions,
    names: Sequence[str],
    alternative: str | None,
    alpha: float,
    *,
    check_count: bool = True,
) -> Verdict:
    """The verdict at level `alpha`. With `check_count`, too few surrogates for it are refused."""
    alpha = significance_level(alpha)
    tests = tests_of(nulls, names, alternative, alpha)
    telling = {name: test for name, test in tests.items() if test.varies}
    if check_count:
        directions = [test.alternative for test in telling.values()]
        pvalues.check_level_is_reachable(nulls.largest.size, alpha, directions)
    overall, blind_spot = _combined(list(telling.values()), alpha)
    strongest = None if blind_spot else min(telling, key=lambda n: tests[n].pvalue, default=None)
    skipped = {name: nulls.skipped[name] for name in names if name in nulls.skipped}
    mixing = mixing_of(nulls, list(tests))
    found = caveats_of(nulls, mixing)
    if nulls.at_lower_cutoffs and _tested_at_the_same_cutoffs(telling.values()):
        nulls = nulls.at_each_cutoff[
            int(np.argmax(_combined_at_each_cutoff(list(telling.values()))))
        ]
    basis = basis_of(nulls)
    return Verdict(
        nulls, tests, skipped, alpha, overall, strongest, basis, found, mixing, blind_spot
    )
