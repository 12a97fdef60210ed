"""The public way to compare groups."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from surrogate_core.data import (
    NO_TEST,
    Data,
    Grid,
    Observations,
    Resolution,
    Thin,
    thinned,
)
from surrogate_core.families import Family, as_family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference import caveats
from surrogate_core.inference.groups.permutation import (
    Pooled,
    pvalue_of_common,
    rounded_alike,
)
from surrogate_core.inference.groups.results import GroupComparison
from surrogate_core.inference.intervals.uncertainty import Uncertainty
from surrogate_core.inference.monte_carlo import Hypothesis, checked_surrogate_count, simulate_nulls
from surrogate_core.inference.pvalues import rejects
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.inference.verdicts import verdict_from
from surrogate_core.runtime import (
    Caveat,
    Computation,
    InputError,
    Progress,
    child_seed,
    documented,
    finish,
    part,
    root_seed,
    significance_level,
)

MOST_GROUPS = 12


@documented
def compare_groups(
    groups: Sequence[Data] | Mapping[Any, Data],
    family: str | Family,
    xmin: Xmin | Sequence[Xmin] = None,
    *,
    parameter: str | None = None,
    alpha: float = 0.1,
    n_surrogates: int = 999,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
) -> GroupComparison:
    """Whether one member of a family describes several groups, and if not, which differ.

    Parameters
    ----------
    groups : sequence of array_like, or dict of them by name
        From 2 to 12 sets of values, independent of each other. Paired values are not.
    %(family)s
    xmin : float, "auto", None, or a sequence of these
        As for `fit`. Without `parameter` all groups share it, and "auto" chooses it from their
        pooled values. With `parameter`, "auto" gives each group its own, and so does a sequence.
    parameter : str, optional
        Compare only this, such as "exponent". It may be left out for a sequence of cutoffs if the
        family fits just one.
    alpha : float
        The level at which groups differ, or the family is ruled out for one.
    n_surrogates : int
        How often the values are dealt out anew, and how many surrogates test each group.
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s

    Returns
    -------
    GroupComparison
        With `summary`, `pvalue`, `fits`, `intervals`, `different` and `ruled_out`.

    Notes
    -----
    Whole distributions are compared by permuting the groups' labels, with the family's score
    statistic. Above a cutoff that compares the shapes of the tails, not their shares of the groups.
    One parameter is compared by the likelihood ratio, allowing for cutoffs that were chosen. Pairs
    follow Shaffer's form of Holm's procedure, so that any false difference has chance `alpha`.
    Tests and intervals allow for dependence between neighbours within a group.

    References
    ----------
    Shaffer (1986), Modified sequentially rejective multiple test procedures.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("powerlaw").example(600, rng=1)
    >>> sc.compare_groups([x[:200], x[200:] ** 2], "powerlaw", 1, rng=1).pvalue
    0.001
    >>> sc.compare_groups([x[:200], 5 * x[200:]], "powerlaw", [1, 5], rng=1).parameter
    'exponent'
    """
    options = parameter, alpha, n_surrogates, xmax, resolution, rng
    return finish(comparing_groups(_named(groups, thin, dependence), family, xmin, *options))


def comparing_groups(
    samples: Mapping[str, Observations],
    family: str | Family,
    xmin: Any,
    parameter: str | None,
    alpha: float,
    n_surrogates: int,
    xmax: float | None,
    resolution: Resolution,
    rng: Any,
) -> Computation[GroupComparison]:
    family, seed = as_family(family), root_seed(rng)
    alpha, count, k = significance_level(alpha), checked_surrogate_count(n_surrogates), len(samples)
    if any(sample.is_weighted for sample in samples.values()):
        raise InputError(NO_TEST)
    if not family.n_fitted:
        raise InputError("Every parameter is given as known, so the groups have none to differ in.")
    own_cutoffs = isinstance(xmin, list | tuple | np.ndarray)
    parameter = _compared(family, parameter, own_cutoffs, isinstance(xmin, str))
    if own_cutoffs and len(xmin) != k:
        raise InputError(f"There are {k} groups but {len(xmin)} cutoffs.")
    pooled, common_grid = None, None
    if parameter is None:
        alike, common_grid = rounded_alike(samples, family, resolution, child_seed(seed, 3))
        pooled = Pooled.of(alike, family, xmin, xmax, resolution)
    if pooled is not None and pooled.fit.cutoff is not None:
        xmin = pooled.fit.cutoff.xmin

    found, intervals, family_pvalues = [], [], []
    for place, (name, sample) in enumerate(samples.items()):
        own, done = xmin[place] if own_cutoffs else xmin, 0.7 * place / k
        yield Progress(done)
        with _about(name):
            fitted = fit(sample, family, own, xmax=xmax, resolution=resolution)
            steps = Uncertainty.of(sample, fitted, xmax, resolution, child_seed(seed, 0, place))
            found.append((yield from part(steps, done, done)))
            intervals.append({each: found[-1].interval(each) for each in found[-1].parameters})
        # A cutoff that the pooled values chose was chosen from this group's too.
        own = fitted.cutoff or own if pooled is None else pooled.fit.cutoff or own
        test = _family_pvalue(
            sample, fitted, own, xmax, resolution, count, child_seed(seed, 1, place)
        )
        family_pvalues.append((yield from part(test, done, done + 0.7 / k)))

    def test_of(rows: tuple[int, ...], deals: int) -> Computation[float]:
        if pooled is not None:
            some = None if len(rows) == k else rows
            return (yield from pooled.pvalue(deals, child_seed(seed, 2, *rows), some))
        yield Progress(0)
        return pvalue_of_common([found[row] for row in rows], str(parameter))

    overall = yield from part(test_of(tuple(range(k)), count), 0.7, 0.8)
    pairs = list(itertools.combinations(range(k), 2))
    raw, most_true = [overall] * len(pairs), max((k - 1) * (k - 2) // 2, 1)
    for place, pair in enumerate(pairs if k > 2 else ()):
        # Enough deals for the smallest p-value to count after it is multiplied.
        deals = max(count, math.ceil(2 * most_true / alpha)) if rejects(overall, alpha) else count
        shares = 0.8 + 0.2 * np.array([place, place + 1]) / len(pairs)
        raw[place] = yield from part(test_of(pair, deals), *shares)
    names, adjusted = tuple(samples), np.maximum(_stepped_down(raw, most_true), overall).tolist()
    doubts = _caveats(samples if pooled else {}, common_grid)
    inexact = doubts or any(each.fit.window.order for each in found)
    return GroupComparison(
        family,
        overall,
        pooled is not None and not (inexact or pooled.fit.window.is_censored),
        parameter,
        names,
        tuple(each.fit for each in found),
        tuple(intervals),
        pooled.fit if pooled else None,
        {(names[a], names[b]): p for (a, b), p in zip(pairs, adjusted, strict=True)},
        tuple(_stepped_down(family_pvalues, k)),
        alpha,
        doubts,
    )


def _caveats(dealt: Mapping[str, Observations], common_grid: Grid | None) -> tuple[Caveat, ...]:
    found: list[Caveat] = []
    if common_grid is not None:
        found.append(caveats.CommonGrid(common_grid))
    bins = {each.entries.bin_edges for each in dealt.values()}
    if len(bins) > 1:
        found.append(caveats.UnlikeBins())
    return tuple(found)


def _named(groups: Any, thin: Thin, dependence: str) -> dict[str, Observations]:
    if not hasattr(groups, "items"):
        if isinstance(groups, str) or not hasattr(groups, "__iter__"):
            raise InputError("The groups must be a list of sets of values, or a dict of them.")
        groups = {f"group {place}": each for place, each in enumerate(groups, 1)}
    given, samples = list(groups.items()), {}
    if not 2 <= len(given) <= MOST_GROUPS:
        raise InputError(f"From 2 to {MOST_GROUPS} groups can be compared, not {len(given):,}.")
    for name, values in given:
        with _about(str(name)):
            samples[str(name)] = thinned(values, thin, dependence)
    if len(samples) < len(given):
        raise InputError("Two groups have the same name.")
    return samples


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In “{name[:40]}”: {error}") from error


def _compared(family: Family, parameter: str | None, listed: bool, automatic: bool) -> str | None:
    fitted = [name for name in family.parameters if name not in family.known]
    if parameter is None and not listed:
        return None
    parameter = fitted[0] if parameter is None and len(fitted) == 1 else parameter
    if parameter not in fitted:
        raise InputError(
            f"Name the parameter to compare, one of {', '.join(fitted)}. Groups with cutoffs of "
            "their own can share only a parameter, not a whole distribution."
            if parameter is None
            else f"The {family.in_prose} fits {', '.join(fitted)}, and no {str(parameter)[:40]}."
        )
    if (
        parameter in family.domains
        and family.domains[parameter].tied_to_cutoff
        and (listed or automatic)
    ):
        raise InputError(f"The {parameter} changes with the cutoff, so the groups must share one.")
    return parameter


def _family_pvalue(
    sample: Observations,
    fitted: Fit,
    xmin: Xmin,
    xmax: float | None,
    resolution: Resolution,
    count: int,
    seed: int,
) -> Computation[float]:
    names = ["zhang_a"]  # As `identify` does.
    try:
        hypothesis = Hypothesis.about(sample, fitted.family, xmin, xmax, resolution)
        statistics = [get_statistic(name) for name in names]
        nulls = yield from simulate_nulls(hypothesis, statistics, Scheme(), count, seed)
        verdict = verdict_from(nulls, names, None, 0.1)
    except InputError:
        return math.nan
    return verdict.pvalue if verdict.strongest else math.nan


def _stepped_down(pvalues: Sequence[float], most_true: int) -> list[float]:
    """Holm's adjustment, where at most `most_true` of the hypotheses can hold at once."""
    order, adjusted = np.argsort(pvalues), np.array(pvalues)
    factors = np.minimum(np.arange(order.size, 0, -1), most_true)
    adjusted[order] = np.minimum(np.maximum.accumulate(adjusted[order] * factors), 1.0)
    return list(adjusted.tolist())
