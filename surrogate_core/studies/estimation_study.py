"""How well surrogates of one sample estimate a statistic's expectation under a known process."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.fitting import Fit, fit_alike
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    Statistic,
    checked_surrogate_count,
    get_statistic,
    observe,
    seconds_for_tests,
    simulate_nulls,
)
from surrogate_core.runtime import (
    SMALL_TEST,
    Computation,
    Floats,
    InputError,
    child_seed,
    in_turn,
    root_seed,
    run_tasks,
    whole_number,
    with_partial,
)
from surrogate_core.studies.processes import Process, check_chosen, check_sizes, in_chunks

ESTIMATORS = ("constrained", "typical", "original", "true")
"""Means over two kinds of surrogate, the sample's own value, and a mean over fresh samples."""

_SAMPLES_PER_TASK = 100


@dataclass(frozen=True)
class EstimationPlan:
    processes: tuple[Process, ...]
    statistic: str
    sizes: tuple[int, ...]
    n_samples: int = 10_000
    n_surrogates: int = 100
    sampler: str = "fast"

    def __post_init__(self) -> None:
        check_chosen(true_process=self.processes)
        check_sizes(self.sizes)
        whole_number(self.n_samples, "The number of samples (n_samples)", 2)
        checked_surrogate_count(self.n_surrogates)
        for process in self.processes:
            process.check_statistics([self.statistic], min(self.sizes))

    def seconds(self) -> float:
        each = (self.seconds_per_sample(p, size) for p in self.processes for size in self.sizes)
        return self.n_samples * sum(each)

    def seconds_per_sample(self, process: Process, size: int) -> float:
        return sum(
            seconds_for_tests(process.family, Scheme(method, self.sampler), size, self.n_surrogates)
            for method in ("constrained", "typical", "typical")
        )


@dataclass(frozen=True)
class EstimationStudy:
    """Each array is by process, estimator and size, with NaN where it is not yet finished."""

    plan: EstimationPlan
    expectation: Floats
    standard_error: Floats
    """Of `expectation`. It means little where the statistic's variance is infinite."""
    variance: Floats
    rmse: Floats
    """About the true expectation, which is taken from all the fresh samples together."""


class _Task(NamedTuple):
    plan: EstimationPlan
    process: int
    size: int
    samples: range
    seed: int


def estimation_study(
    plan: EstimationPlan, rng: Any, executor: Executor | None = None
) -> Computation[EstimationStudy]:
    """Surrogates are of each process's own family. `Progress.partial` holds finished sizes."""
    seed, chunks = root_seed(rng), in_chunks(plan.n_samples, _SAMPLES_PER_TASK)
    points = [(row, step) for step in range(len(plan.sizes)) for row in range(len(plan.processes))]
    tasks = [
        _Task(plan, row, plan.sizes[step], samples, child_seed(seed, row, plan.sizes[step]))
        for row, step in points
        for samples in chunks
    ]
    found = np.full((4, len(plan.processes), len(ESTIMATORS), len(plan.sizes)), np.nan)
    waiting = dict(enumerate(points))

    def summary(results: dict[int, Floats]) -> EstimationStudy:
        for point, (row, step) in list(waiting.items()):
            places = range(point * len(chunks), (point + 1) * len(chunks))
            if all(place in results for place in places):
                found[:, row, :, step] = _summarise(np.concatenate([results[p] for p in places]))
                del waiting[point]
        pending = np.isin(range(len(plan.sizes)), [step for _, step in waiting.values()])
        return EstimationStudy(plan, *np.where(pending, np.nan, found))

    costs = [
        len(task.samples) * plan.seconds_per_sample(plan.processes[task.process], task.size)
        for task in tasks
    ]
    work = run_tasks(
        _estimates, tasks, executor, costs, lambda task: task.size * plan.n_surrogates < SMALL_TEST
    )
    results = yield from with_partial(work, summary)
    return summary(dict(enumerate(results)))


def _summarise(estimates: Floats) -> Floats:
    """The fields of `EstimationStudy` as rows, from one row of estimates for each sample."""
    defined = np.ma.masked_where(np.isnan(estimates), estimates)
    with np.errstate(over="ignore", invalid="ignore"):
        mean = defined.mean(axis=0)
        count, deviations = defined.count(axis=0), np.ma.filled(defined - mean, 0.0)
        spread = (deviations * deviations).sum(axis=0) / count
        expectation = np.ma.filled(mean, np.nan)
        bias = expectation - expectation[ESTIMATORS.index("true")]
        variance = spread * count / (count - 1)
        return np.stack(
            [expectation, np.sqrt(variance / count), variance, np.hypot(np.sqrt(spread), bias)]
        )


def _estimates(task: _Task) -> Computation[Floats]:
    statistic = get_statistic(task.plan.statistic)
    steps = (_of_one_sample(task, statistic, child_seed(task.seed, each)) for each in task.samples)
    return np.array((yield from in_turn(steps)))


def _of_one_sample(task: _Task, statistic: Statistic, seed: int) -> Computation[list[float]]:
    plan, process = task.plan, task.plan.processes[task.process]
    window = process.window(task.size, child_seed(seed, 0))
    truth = fitted = Fit(process.family, {}, None, window.n, np.nan, process.distribution, window)
    with suppress(InputError):
        fitted = fit_alike(window, process.family)
    observed = observe(Hypothesis(fitted, for_a_verdict=False), [statistic], fitted)[0]
    original = observed.get(statistic.name, np.nan)

    def mean_over(source: Fit, method: str, place: int) -> Computation[float]:
        if source is truth and place < 2:
            # No fit, as of all ones, which are their own only surrogate. To omit them is a bias.
            return original
        how = Scheme(method, plan.sampler), plan.n_surrogates, child_seed(seed, 1, place)
        nulls = yield from simulate_nulls(
            Hypothesis(source, for_a_verdict=False), [statistic], *how
        )
        values = nulls.values.get(statistic.name, np.empty(0))
        values = values[~np.isnan(values)]
        with np.errstate(over="ignore"):
            return float(values.mean()) if values.size else np.nan

    sources = (fitted, "constrained", 0), (fitted, "typical", 1), (truth, "typical", 2)
    constrained, typical, true = yield from in_turn(mean_over(*each) for each in sources)
    return [constrained, typical, original, true]
