"""How often a true family is ruled out at a nominal 10%: `python -m benchmarks.calibration`.

Prints a Markdown table. Beside each false-rejection rate stand the rate under the paper's handling
(values as exact, cutoff as fixed) and the power against data from another family.
"""

import argparse
import itertools
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

import surrogate_core as sc
from surrogate_core.data import Resolution
from surrogate_core.fitting import Xmin
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    get_statistic,
    pvalue_breaking_ties,
    rejects,
    simulate_nulls,
    verdict_from,
)
from surrogate_core.runtime import Computation, Floats, Progress, child_seed, finish, run_tasks

ALPHA = 0.1
N_SURROGATES = 99
STATISTICS = ("ks", "max", "log_kurtosis")
SIZES = (30, 300, 3000)
_TESTS_PER_TASK = 50
_SPLIT = len(STATISTICS) + 1


@dataclass(frozen=True)
class Process:
    """A distribution above 1. Times `coarse_scale` and rounded, half of it is in the first cell."""

    params: dict[str, float]
    coarse_scale: float
    alternative_process: str
    """The process that power is measured against."""


PROCESSES = {
    "powerlaw": Process({"exponent": 2.5}, 1.5, "lognormal"),
    "lognormal": Process({"mu": -1, "sigma": 1}, 1.5, "uniform"),
    "exponential": Process({"rate": 1}, 1.5, "gaussian"),
    "gaussian": Process({"mu": -1, "sigma": 1}, 3.5, "powerlaw"),
    "uniform": Process({"upper": 5.2}, 0.5, "gaussian"),
}


@dataclass(frozen=True)
class Regime:
    title: str
    cells: int = 0
    """About how many cells hold the lower half of the values; 0 leaves them continuous."""
    searched: bool = False
    body: bool = False
    """Whether half as many values again lie evenly below the true cutoff."""
    searcher: str | None = None


REGIMES = {
    "continuous": Regime("Continuous values, fixed cutoff"),
    "coarse": Regime("Coarse rounding (half the values in one cell), fixed cutoff", cells=1),
    "fine": Regime("Fine rounding (half the values in 11 cells), fixed cutoff", cells=11),
    "automatic": Regime("Continuous values, automatic cutoff", searched=True),
    "default": Regime(
        "Fine rounding, other values below the tail, cutoff chosen under the power law",
        cells=11,
        searched=True,
        body=True,
        searcher="powerlaw",
    ),
}


@dataclass(frozen=True)
class Cell:
    regime: Regime
    process: str
    family: str
    n: int
    as_in_paper: bool = False


def draw(cell: Cell, seed: int) -> tuple[Floats, float]:
    """A data set and its true cutoff."""
    process, rng = PROCESSES[cell.process], np.random.default_rng(seed)
    x = sc.family(cell.process).distribution(process.params, 1.0).draw(cell.n, rng)
    if cell.regime.body:
        x = np.append(x, rng.uniform(0.2, 1, cell.n // 2))
    if not cell.regime.cells:
        return x, 1.0
    scale = process.coarse_scale * cell.regime.cells  # a half-integer, so the cutoff is an edge
    return np.rint(x * scale), scale


def rejections(task: tuple[Cell, range, int]) -> Computation[Floats]:
    """Counts of rejections in the order of `rates`, then of the data sets left untested."""
    cell, tests, seed = task
    statistics = [get_statistic(name) for name in STATISTICS]
    resolution: Resolution = 0.0 if cell.as_in_paper else "auto"
    counts = np.zeros(2 * len(STATISTICS) + 2)
    for test in tests:
        x, true_xmin = draw(cell, child_seed(seed, test, 0))
        try:
            xmin: Xmin = true_xmin
            if cell.regime.searched:
                found = sc.select_xmin(
                    x, cell.regime.searcher or cell.family, resolution=resolution
                )
                xmin = found.xmin if cell.as_in_paper else found
                if found.xmin < true_xmin and cell.regime.body:
                    raise sc.InputError("The family is not true above this cutoff.")
            hypothesis = Hypothesis.about(x, cell.family, xmin, None, resolution)
        except sc.InputError:
            counts[-1] += 1
            continue
        steps = simulate_nulls(
            hypothesis, statistics, Scheme(), N_SURROGATES, child_seed(seed, test)
        )
        verdict = verdict_from(finish(steps), STATISTICS, None, ALPHA)
        for place, name in enumerate(STATISTICS):
            if (one := verdict.tests.get(name)) and one.informative:
                counts[place] += rejects(one.pvalue, ALPHA)
            if one:
                ranked = one.statistic, one.null_distribution, one.alternative
                split = pvalue_breaking_ties(*ranked, child_seed(seed, test, 1))
                counts[_SPLIT + place] += rejects(split, ALPHA)
        counts[len(STATISTICS)] += verdict.ruled_out
        yield Progress((test - tests.start + 1) / len(tests))
    return counts


def rates(cell: Cell, n_tests: int, seed: int, executor: Executor | None = None) -> Floats:
    """Rejection rates of `STATISTICS`, the headline, and `STATISTICS` with ties split by lot."""
    starts = range(0, n_tests, _TESTS_PER_TASK)
    tasks = [(cell, range(n_tests)[start : start + _TESTS_PER_TASK], seed) for start in starts]
    counts: Floats = np.sum(finish(run_tasks(rejections, tasks, executor)), axis=0)
    return counts[:-1] / float(n_tests - counts[-1])


def _percentages(values: Floats, family: str, digits: int) -> list[str]:
    fixed = [name in sc.family(family).fixes for name in (*STATISTICS, "")]
    return [
        "–" if skip else f"{100 * v:.{digits}f}"
        for v, skip in zip(values[:_SPLIT], fixed, strict=True)
    ]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=2000, help="for each false-rejection rate")
    parser.add_argument("--side-tests", type=int, default=400, help="for the other two columns")
    parser.add_argument("--regimes", nargs="+", choices=REGIMES, default=list(REGIMES))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    options = parser.parse_args(arguments)
    with ProcessPoolExecutor() as executor:
        for key in options.regimes:
            regime = REGIMES[key]
            print(f"\n### {regime.title}\n")
            print("| Family | N | KS | Max | Log-kurtosis | Headline | Paper's handling | Power |")
            print("|---|--:|--:|--:|--:|--:|--:|--:|")
            for (number, family), n in itertools.product(enumerate(PROCESSES), options.sizes):
                cell = Cell(regime, family, family, n)
                seed = child_seed(list(REGIMES).index(key), number, n)
                own = rates(cell, options.tests, seed, executor)
                columns = _percentages(own, family, 1)
                for place, split in enumerate(own[_SPLIT:]):
                    if regime.cells and own[place] < ALPHA / 2 and columns[place] != "–":
                        columns[place] += f" ({100 * split:.1f})"
                alternative_process = replace(cell, process=PROCESSES[family].alternative_process)
                for side in (replace(cell, as_in_paper=True), alternative_process):
                    if side.as_in_paper and not (regime.cells or regime.searched):
                        columns.append("same")
                        continue
                    found = rates(side, options.side_tests, seed, executor)
                    columns.append(" / ".join(_percentages(found, family, 0)[:-1]))
                print(f"| {sc.family(family).label} | {n:,} | {' | '.join(columns)} |", flush=True)


if __name__ == "__main__":
    main()
