"""How often `identify` names the truth, and how often a chosen cutoff rules out a true family.

python -m benchmarks.first_answer [--only truth peers late cutoffs] [--trials 100] ...
"""

import argparse
import logging
import math
import warnings
from contextlib import suppress
from functools import partial

import numpy as np

import surrogate_core as sc
from benchmarks.families import standard_member
from benchmarks.timing import print_header, print_row
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES, Family
from surrogate_core.inference import (
    Hypothesis,
    Row,
    Scheme,
    Variable,
    candidate_cutoffs,
    get_statistic,
    identification,
    is_repeated,
    simulate_nulls,
    verdict_from,
)
from surrogate_core.runtime import Floats, child_seed, finish

SIZES = (100, 1000, 10_000)
EVERYDAY = {"gaussian": "norm", "gamma": "gamma", "lognormal": "lognorm", "exponential": "expon"}


def _bic(x: Floats, family: Family) -> float:
    with suppress(sc.InputError):
        fit = sc.fit(x, family)
        return fit.n_parameters * math.log(fit.n) - 2 * fit.log_likelihood
    return math.inf


def _described(x: Floats, families: list[Family] | None, seed: int) -> Row | None:
    return finish(identification(Variable(Observations(x)), families, 0.1, seed, False)).described


def _passes(truth: Family, n: int, seed: int) -> bool:
    """On all values, with no cutoff."""
    row = _described(standard_member(truth).draw(n, seed), [truth], seed)
    return bool(row and row.n and row.xmin is None)


def _trial(truth: Family, n: int, seed: int) -> tuple[bool, bool]:
    """Whether the truth is the description, and whether it has the least BIC."""
    x = standard_member(truth).draw(n, seed)
    row, suitable = (
        _described(x, None, seed),
        filter(Variable(Observations(x)).suits, FAMILIES.values()),
    )
    return bool(row and row.kind == truth), min(suitable, key=partial(_bic, x)) == truth


def _truth_cell(family: Family, n: int, trials: int) -> str:
    """A pass is quick to check, so it gets four times the trials."""
    seeds = [child_seed(list(FAMILIES).index(family.name), n, k) for k in range(4 * trials)]
    ranked = np.mean([_trial(family, n, seed) for seed in seeds[:trials]], axis=0)
    rates = np.mean([_passes(family, n, seed) for seed in seeds]), *ranked
    return " / ".join(f"{100 * rate:.0f}" for rate in rates)


def truth(trials: int, families: list[Family], sizes: list[int]) -> None:
    print_header("Truth: passes / named / first by BIC", *(f"N = {n:,}" for n in sizes))
    for family in families:
        print_row(family.label, *(_truth_cell(family, n, trials) for n in sizes))


def _peers_name(x: Floats) -> tuple[str, str]:
    from distfit import distfit
    from fitter import Fitter, get_common_distributions

    logging.disable(logging.CRITICAL)
    with warnings.catch_warnings(action="ignore"):
        fitter = Fitter(x, distributions=get_common_distributions())
        fitter.fit(max_workers=1)
        chosen = distfit(verbose="silent").fit_transform(x)["model"]["name"]
    return next(iter(fitter.get_best())), chosen


def peers(trials: int) -> None:
    print_header("Truth, N = 500", "`identify`", "BIC", "`fitter`", "`distfit`")
    everything = []
    for place, (name, theirs) in enumerate(EVERYDAY.items()):
        found = []
        for seed in (child_seed(place, k) for k in range(trials // 2)):
            x = standard_member(FAMILIES[name]).draw(500, seed)
            named = [each == theirs for each in _peers_name(x)]
            found.append([*_trial(FAMILIES[name], 500, seed), *named])
        everything.append(100 * np.mean(found, axis=0))
        print_row(FAMILIES[name].label, *(f"{rate:.0f}" for rate in everything[-1]))
    print_row("All", *(f"{rate:.0f}" for rate in np.mean(everything, axis=0)))


def _above_a_body(family: Family, n: int, seed: int) -> tuple[Floats, float]:
    """A third of the values lie evenly below the point from which the family holds."""
    start = 3.0 if family.whole_numbers else max(float(standard_member(family).ppf(0.3)), 0.0)
    start = start or 1.0
    window = family.distribution(family.example_params, start).draw(n - n // 3, seed)
    body = start * np.random.default_rng(seed).uniform(0.34, 1, n // 3)
    return np.append(np.floor(body) if family.whole_numbers else body, window), start


def _ruled_out(family: Family, searcher: Family, seed: int) -> list[bool] | None:
    x, start = _above_a_body(family, 300, seed)
    if searcher == family:  # Its own search would seldom end above the body.
        x = x[x >= start]
    cutoff = sc.select_xmin(x, searcher)
    if cutoff.xmin < start - 0.5 * family.whole_numbers:
        return None  # No family is true from there.
    names = ("ks", "zhang_a", "max")
    work = simulate_nulls(
        Hypothesis.about(x, family, cutoff), list(map(get_statistic, names)), Scheme(), 99, seed
    )
    nulls = finish(work)
    return [verdict_from(nulls, [name], None, 0.1).ruled_out for name in names]


def late_cutoffs(trials: int) -> None:
    print_header("Power law above a body, N", "Trials", "Cutoff above the first true step")
    power_law = FAMILIES["powerlaw"]
    for n in (300, 3000):
        late = 0
        for seed in range(10 * trials):
            x, start = _above_a_body(power_law, n, seed)
            first_true = next(
                u
                for u in candidate_cutoffs(Observations(x), power_law, None, "auto", 50)
                if u >= start
            )
            row = sc.identify(x, [power_law], rng=seed).rows[0]
            late += row.n == 0 or (row.xmin or 0) > first_true
        print_row(f"{n:,}", f"{10 * trials:,}", f"{10 * late / trials:.1f}")


def cutoffs(trials: int, families: list[Family]) -> None:
    power_law = FAMILIES["powerlaw"]
    print_header("Family, N = 300", "Cutoff chosen under", "Tests", "KS / Zhang's A / largest")
    for family in families:
        repeated = family != power_law and is_repeated(
            sc.select_xmin(_above_a_body(family, 300, 0)[0], family), family, False
        )
        for searcher in (power_law, family) if repeated else (power_law,):
            found = [
                each for seed in range(5 * trials) if (each := _ruled_out(family, searcher, seed))
            ]
            rates = " / ".join(f"{100 * rate:.1f}" for rate in np.mean(found, axis=0))
            print_row(family.label, searcher.in_prose, f"{len(found):,}", rates)


def main() -> None:
    parts = ["truth", "peers", "late", "cutoffs"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--trials", type=int, default=100)
    asked = parser.parse_args()
    families = [FAMILIES[name] for name in asked.families]
    if "truth" in asked.only:
        truth(asked.trials, families, asked.sizes)
    if "peers" in asked.only:
        peers(asked.trials)
    if "late" in asked.only:
        late_cutoffs(asked.trials)
    if "cutoffs" in asked.only:
        cutoffs(asked.trials, families)


if __name__ == "__main__":
    main()
