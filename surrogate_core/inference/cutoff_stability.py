"""How much the fit and the verdict hang on the choice of xmin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import Observations, Resolution, at_or_above
from surrogate_core.families import Description, Family
from surrogate_core.fitting import Candidates, Tallies
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.inference.verdicts import verdict_from
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    child_seed,
    part,
    root_seed,
    run_streams,
)


@dataclass(frozen=True)
class CutoffScan:
    xmins: Floats
    n: Ints
    ks: Floats
    fits: list[Description]


@dataclass(frozen=True)
class CutoffSpread:
    """The cutoffs chosen in bootstrap resamples of all the data, and their middle 90%."""

    xmins: Floats
    low: float
    high: float


@dataclass(frozen=True)
class PvalueScan:
    """Tests with each cutoff taken as fixed. NaN marks a statistic that could tell nothing."""

    xmins: Floats
    n: Ints
    overall: Floats
    by_statistic: dict[str, Floats]


def scan_cutoffs(
    candidates: Candidates, including: float | None = None, points: int = 200
) -> Computation[CutoffScan]:
    """The KS distance and the fit at up to about `points` candidate cutoffs."""
    places = candidates.spaced_places(points, including)
    distances, fits = yield from candidates.fits_at(places)
    places, sizes = (
        places[~np.isnan(distances)],
        at_or_above(candidates.counts).round().astype(np.int64),
    )
    xmins = candidates.as_xmin(candidates.cutoffs[places])
    return CutoffScan(
        xmins, sizes[places], distances[~np.isnan(distances)], list(filter(None, fits))
    )


def bootstrap_cutoff(
    candidates: Candidates, rng: Any, resamples: int = 200
) -> Computation[CutoffSpread]:
    candidates.check_repeatable()
    seed, total = root_seed(rng), int(candidates.counts.sum())
    chances = candidates.counts / candidates.counts.sum()
    rule, xmins = candidates.rule, np.empty(resamples)

    def resample(number: int) -> Stream:
        counts = np.random.default_rng(child_seed(seed, number)).multinomial(total, chances)
        values = candidates.values[counts > 0]
        tallies = Tallies.of_one(values, counts[counts > 0].astype(np.float64))
        xmins[number] = rule.cutoffs(values[rule.search(tallies, candidates.origin)[0]])[0]
        yield 1

    for done in run_streams(map(resample, range(resamples))):
        yield Progress(done / resamples)
    named = candidates.as_xmin(xmins)
    low, high = np.quantile(named, [0.05, 0.95], method="nearest").tolist()
    return CutoffSpread(named, low, high)


def scan_pvalues(
    sample: Observations,
    family: Family,
    statistics: Sequence[str],
    scheme: Scheme,
    *,
    including: float | None,
    alternative: str | None,
    alpha: float,
    n_surrogates: int,
    min_tail: int | None,
    xmax: float | None,
    resolution: Resolution,
    rng: Any,
    points: int = 14,
) -> Computation[PvalueScan]:
    """The test at about `points` cutoffs, the cutoff `including` among them."""
    candidates = Candidates.of(sample, family, min_tail, xmax, resolution)
    places = candidates.spaced_places(points, including)
    sizes = at_or_above(candidates.counts).round().astype(np.int64)[places]
    xmins = candidates.as_xmin(candidates.cutoffs[places])
    chosen = [get_statistic(name) for name in statistics]
    names = [statistic.name for statistic in chosen]
    table = np.full((1 + len(names), places.size), np.nan)
    shares = np.append(0, np.cumsum(sizes)) / max(sizes.sum(), 1)
    for column, xmin in enumerate(xmins.tolist()):
        try:
            hypothesis = Hypothesis.about(sample, family, xmin, xmax, resolution)
        except InputError:
            continue
        steps = simulate_nulls(
            hypothesis, chosen, scheme, n_surrogates, root_seed(rng), profiles=True
        )
        nulls = yield from part(steps, shares[column], shares[column + 1])
        verdict = verdict_from(nulls, names, alternative, alpha)
        table[0, column] = verdict.pvalue if verdict.strongest else np.nan
        for name, test in verdict.tests.items():
            table[1 + names.index(name), column] = test.pvalue if test.informative else np.nan
    return PvalueScan(xmins, sizes, table[0], dict(zip(names, table[1:], strict=True)))
