"""How often tests reject data from known processes: size where the null is true, else power."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.families import Family
from surrogate_core.inference import (
    Scheme,
    direction_of,
    get_statistic,
    seconds_for_tests,
)
from surrogate_core.runtime import (
    SMALL_TEST,
    Computation,
    Floats,
    InputError,
    Ints,
    child_seed,
    root_seed,
    run_tasks,
    whole_number,
    with_partial,
)
from surrogate_core.studies.processes import Process, check_chosen, check_sizes, in_chunks
from surrogate_core.studies.trial import Trial

METHODS = ("constrained", "typical")
BAND_COVERAGE = 0.9
_TESTS_PER_TASK = 250


class _Cell(NamedTuple):
    """One test to repeat, and where in the result its rates go."""

    process: int
    null: int
    method: int
    steps: slice
    trial: Trial
    size: int


@dataclass(frozen=True)
class SizePowerPlan:
    """Rates against `sizes`, or, if `transitions` are given, against those at a single size."""

    processes: tuple[Process, ...]
    nulls: tuple[Family, ...]
    statistics: tuple[str, ...]
    alternative: str | None
    sizes: tuple[int, ...]
    transitions: tuple[int, ...] | None = None
    n_tests: int = 1000
    n_surrogates: int = 19
    alpha: float = 0.1
    sampler: str = "fast"

    def __post_init__(self) -> None:
        check_chosen(
            true_process=self.processes, family_to_test=self.nulls, statistic=self.statistics
        )
        check_sizes(self.sizes)
        whole_number(self.n_tests, "The number of tests (n_tests)")
        if self.transitions is not None:
            check_chosen(number_of_transitions=self.transitions)
            if len(self.sizes) > 1:
                raise InputError("A study against transitions takes a single sample size.")
        for process in self.processes:
            process.check_statistics(self.statistics, min(self.sizes))
        if next(self.cells(), None) is None:
            raise InputError(
                "None of these families can be tested on these processes. A whole-number family "
                "needs a whole-number process; add a continuous family."
            )

    @property
    def steps(self) -> tuple[int, ...]:
        """What the rates are plotted against."""
        return self.transitions or self.sizes

    def cells(self) -> Iterator[_Cell]:
        for step, (row, process), (column, null), (layer, method) in product(
            range(len(self.steps)),
            enumerate(self.processes),
            enumerate(self.nulls),
            enumerate(METHODS),
        ):
            constrained = method == "constrained"
            if process.obstacle(null):
                continue
            size, transitions, steps = self.sizes[0], None, slice(step, step + 1)
            if self.transitions is None:
                size = self.sizes[step]
            elif constrained:
                transitions = self.transitions[step]
            elif step == 0:
                steps = slice(None)  # Typical surrogates make no transitions: one run serves all.
            else:
                continue
            scheme = Scheme(method, self.sampler, transitions)
            how = self.n_surrogates, self.alpha, self.alternative
            trial = Trial(null, self.statistics, scheme, *how, for_a_verdict=False)
            yield _Cell(row, column, layer, steps, trial, size)

    def seconds(self) -> float:
        return self.n_tests * sum(map(_seconds_per_test, self.cells()))

    def exact_size(self, statistic: str) -> float:
        """The rate of an exact test: the level, rounded down to a p-value that can occur."""
        ends = 2 if direction_of(get_statistic(statistic), self.alternative) == "two-sided" else 1
        ranks = self.n_surrogates + 1
        return ends * math.floor(self.alpha * ranks / ends + 1e-9) / ranks

    def band(self, statistic: str) -> tuple[float, float]:
        """Where the measured rate of an exact test falls 90% of the time."""
        from scipy.stats import binom  # Slow to import, and the first page must not wait.

        low, high = binom.interval(BAND_COVERAGE, self.n_tests, self.exact_size(statistic))
        return float(low) / self.n_tests, float(high) / self.n_tests


@dataclass(frozen=True)
class SizePower:
    plan: SizePowerPlan
    rate: Floats
    """By process, statistic, null, method and step. NaN where impossible or not yet finished."""

    @property
    def standard_error(self) -> Floats:
        return np.sqrt(self.rate * (1 - self.rate) / self.plan.n_tests)

    def mean_rates(self, true_null: bool) -> dict[str, float]:
        """Each method's average size (or power), over the points that both methods have."""
        plan, by_method = self.plan, self.rate.transpose(3, 0, 2, 1, 4)
        true = np.array([[p.belongs_to(null) for null in plan.nulls] for p in plan.processes])
        rates = by_method[:, true == true_null].reshape(len(METHODS), -1)
        shared = rates[:, ~np.isnan(rates).any(axis=0)]
        return dict(zip(METHODS, shared.mean(axis=1).tolist(), strict=True)) if shared.size else {}


class _Task(NamedTuple):
    process: Process
    cell: _Cell
    tests: range
    seed: int


def size_and_power(
    plan: SizePowerPlan, rng: Any, executor: Executor | None = None
) -> Computation[SizePower]:
    """All nulls and methods see the same data.

    `Progress.partial` grows a whole step at a time, as a grid is slow to redraw.
    """
    seed = root_seed(rng)
    tasks = [
        _Task(plan.processes[cell.process], cell, tests, child_seed(seed, cell.process, cell.size))
        for cell in plan.cells()
        for tests in in_chunks(plan.n_tests, _TESTS_PER_TASK)
    ]
    shape = (*map(len, (plan.processes, plan.statistics, plan.nulls, METHODS, plan.steps)),)

    def rates(results: dict[int, Ints]) -> SizePower:
        hits, pending = np.full(shape, np.nan), np.zeros(len(plan.steps), bool)
        for place, (_, cell, _, _) in enumerate(tasks):
            if place in results:
                where = cell.process, slice(None), cell.null, cell.method, cell.steps
                hits[where] = np.fmax(hits[where], 0) + results[place][0, :, None]
            else:
                pending[cell.steps] = True
        return SizePower(plan, np.where(pending, np.nan, hits / plan.n_tests))

    costs = [len(task.tests) * _seconds_per_test(task.cell) for task in tasks]
    work = run_tasks(
        _count_rejections,
        tasks,
        executor,
        costs,
        lambda task: task.cell.size * plan.n_surrogates < SMALL_TEST,
    )
    results = yield from with_partial(work, rates)
    return rates(dict(enumerate(results)))


def _seconds_per_test(cell: _Cell) -> float:
    trial = cell.trial
    return seconds_for_tests(trial.family, trial.scheme, cell.size, trial.n_surrogates)


def _count_rejections(task: _Task) -> Computation[Ints]:
    cell, seed = task.cell, partial(child_seed, task.seed)
    samples = (
        (task.process.window(cell.size, seed(test, 0)), seed(test, 1, cell.null, cell.method))
        for test in task.tests
    )
    return cell.trial.count(samples, len(task.tests))
