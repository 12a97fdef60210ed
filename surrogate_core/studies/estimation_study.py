"""How well surrogates of one sample estimate a statistic's expectation under a known process."""

from concurrent.futures import Executor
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
    part,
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
    plan, count = task.plan, len(task.samples)
    statistic, rows = get_statistic(plan.statistic), np.empty((count, len(ESTIMATORS)))
    for done, sample in enumerate(task.samples):
        steps = _estimates_from_one_sample(task, statistic, child_seed(task.seed, sample))
        rows[done] = yield from part(steps, done / count, (done + 1) / count)
    return rows


def _estimates_from_one_sample(
    task: _Task, statistic: Statistic, seed: int
) -> Computation[list[float]]:
    plan, process = task.plan, task.plan.processes[task.process]
    window = process.window(task.size, child_seed(seed, 0))
    truth = Fit(process.family, {}, None, window.n, np.nan, process.distribution, window)

    def mean_over(fitted: Fit, method: str, place: int) -> Computation[float]:
        scheme, own_seed = Scheme(method, plan.sampler), child_seed(seed, 1, place)
        steps = simulate_nulls(
            Hypothesis(fitted, for_a_verdict=False),
            [statistic],
            scheme,
            plan.n_surrogates,
            own_seed,
        )
        nulls = yield from part(steps, place / 3, (place + 1) / 3)
        values = nulls.values.get(statistic.name, np.empty(0))
        values = values[~np.isnan(values)]
        with np.errstate(over="ignore"):
            return float(values.mean()) if values.size else np.nan

    try:
        fitted = fit_alike(window, process.family)
    except InputError:
        # Such as all ones, which are their own only surrogate. Leaving them out would be a bias.
        fitted = truth
        constrained = typical = None
    else:
        constrained = yield from mean_over(fitted, "constrained", 0)
        typical = yield from mean_over(fitted, "typical", 1)
    original = observe(Hypothesis(fitted, for_a_verdict=False), [statistic], fitted)[0].get(
        statistic.name, np.nan
    )
    true = yield from mean_over(truth, "typical", 2)
    return [original if mean is None else mean for mean in (constrained, typical)] + [
        original,
        true,
    ]
