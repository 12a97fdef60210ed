"""How each kind of study is run, described and tabulated."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from pages.session.text import number
from pages.widgets import choices
from surrogate_core.families import FAMILIES
from surrogate_core.inference import get_statistic
from surrogate_core.presentation.charts import studies as simulations
from surrogate_core.presentation.charts.studies import PanelGrid
from surrogate_core.runtime import Computation
from surrogate_core.studies import (
    ESTIMATORS,
    METHODS,
    TIMED,
    EstimationPlan,
    EstimationStudy,
    Process,
    SizePower,
    SizePowerPlan,
    Timing,
    TimingPlan,
    estimation_study,
    size_and_power,
    time_surrogates,
)


@dataclass(frozen=True)
class View:
    run: Callable[[Any, int, Executor | None], Computation[Any]]
    describe: Callable[[Any], str]
    """The plan in a sentence."""
    findings: Callable[[Any], list[str]]
    grid: Callable[[Any], PanelGrid]
    how_to_read: str
    table: Callable[[Any], pd.DataFrame]


def process_title(process: Process) -> str:
    words, cut = FAMILIES[process.name].words, process.xmin is not None
    params = (f"{words.parameter(name, cut=cut)} {number(value)}" for name, value in process.params)
    return f"{words.label} ({', '.join(params)})"


def _describe_tests(plan: SizePowerPlan) -> str:
    statistics = ", ".join(get_statistic(name).label for name in plan.statistics)
    return (
        f"{plan.n_tests:,} tests for each point, with {plan.n_surrogates:,} surrogates each, at "
        f"the level {plan.alpha:g}. {statistics}: "
        f"{choices.DIRECTIONS[plan.alternative].lower()}."
    )


def _test_findings(result: SizePower) -> list[str]:
    plan, found = result.plan, []
    if size := result.mean_rates(true_null=True):
        exact = sum(map(plan.exact_size, plan.statistics)) / len(plan.statistics)
        found.append(
            f"**False alarms.** Where the family is true, constrained surrogates ruled it out in "
            f"{size['constrained']:.1%} of tests and typical ones in {size['typical']:.1%}. "
            f"An exact test would in {exact:.1%}."
        )
    if power := result.mean_rates(true_null=False):
        found.append(
            f"**Power.** Where it is false, they did in {power['constrained']:.1%} (constrained) "
            f"and {power['typical']:.1%} (typical) of tests, on average. More is better."
        )
    if plan.transitions:
        found.append(
            "The paper expects r̃ transitions to be enough, and uses twice as many. Here the data "
            "take a random place in the chain, so false alarms keep to the level at any number."
        )
    if any(process.family.whole_numbers for process in plan.processes):
        found.append("Continuous families treat whole numbers as rounded, which is approximate.")
    if any(name in null.fixes for null in plan.nulls for name in plan.statistics):
        found.append(
            "Where constrained surrogates keep the statistic fixed, as the uniform keeps the "
            "largest value, ties are broken at random and the rate stays at the level."
        )
    return found


def _test_table(result: SizePower) -> pd.DataFrame:
    plan = result.plan
    rows = [
        {
            "True process": process_title(process),
            "Statistic": get_statistic(statistic).label,
            "Family tested": null.title,
            "Measures": "False alarms" if process.belongs_to(null) else "Power",
            "Surrogates": method.capitalize(),
            "Transitions" if plan.transitions else "N": step,
        }
        for process, statistic, null, method, step in product(
            plan.processes, plan.statistics, plan.nulls, METHODS, plan.steps
        )
    ]
    return _measured(rows, {"Rate": result.rate, "Standard error": result.standard_error})


def _describe_estimation(plan: EstimationPlan) -> str:
    return (
        f"{get_statistic(plan.statistic).label}: {plan.n_samples:,} samples for each point, each "
        f"giving an estimate from {plan.n_surrogates:,} surrogates of its own family."
    )


def _estimation_findings(study: EstimationStudy) -> list[str]:
    plan, order = study.plan, get_statistic(study.plan.statistic).order
    rmse = dict(zip(ESTIMATORS, study.rmse.transpose(1, 0, 2), strict=True))
    # Where the statistic is fixed, the two errors differ by rounding noise alone.
    closer = {name: int((rmse[name] < rmse["original"] * (1 - 1e-9)).sum()) for name in METHODS}
    found = [
        f"Constrained surrogates had a smaller error than the sample's own value at "
        f"{closer['constrained']} of {rmse['original'].size} points, and typical ones at "
        f"{closer['typical']}."
    ]
    for process in plan.processes:
        if plan.statistic in process.family.fixes:
            found.append(
                f"Constrained {process.family.in_prose} surrogates keep this statistic fixed, so "
                "their estimate is the sample's own value."
            )
        if order and process.distribution.moment_is_infinite(2 * order):
            lacks = "mean" if process.distribution.moment_is_infinite(order) else "variance"
            found.append(
                f"Under the {process.family.in_prose} this statistic has no finite {lacks}, so "
                "that column rests on a few huge draws and changes with the seed."
            )
    return found


def _estimation_table(study: EstimationStudy) -> pd.DataFrame:
    rows = [
        {"True process": process_title(process), "Estimate from": label, "N": size}
        for process, label, size in product(
            study.plan.processes,
            map(simulations.ESTIMATOR_LABELS.get, ESTIMATORS),
            study.plan.sizes,
        )
    ]
    columns = {
        "Expectation": study.expectation,
        "Standard error": study.standard_error,
        "Variance": study.variance,
        "RMSE": study.rmse,
    }
    return _measured(rows, columns)


def _describe_timing(plan: TimingPlan) -> str:
    return (
        f"The median over {plan.n_samples:,} samples for each point, with "
        f"{plan.n_surrogates:,} surrogates each, on one thread."
    )


def _timing_table(timing: Timing) -> pd.DataFrame:
    plan = timing.plan
    rows = [
        {"True process": process_title(process), "Family": null.title, "Timed": label, "N": size}
        for process, null, label, size in product(
            plan.processes, plan.nulls, map(simulations.TIMED_LABELS.get, TIMED), plan.sizes
        )
    ]
    return _measured(rows, {"Seconds": timing.seconds})


def _measured(rows: list[dict[str, Any]], columns: dict[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame(rows).assign(**{name: values.ravel() for name, values in columns.items()})
    return table.dropna(subset=list(columns), how="all")


VIEWS: dict[type, View] = {
    SizePowerPlan: View(
        size_and_power,
        _describe_tests,
        _test_findings,
        simulations.size_power_grid,
        "Each panel shows how often the family above it is ruled out on the data at its left. In "
        "a framed panel the family is true, and the rate of false alarms should lie in the band. "
        "Elsewhere it is false, and a higher rate (the power) is better. Bars are standard errors.",
        _test_table,
    ),
    EstimationPlan: View(
        estimation_study,
        _describe_estimation,
        _estimation_findings,
        simulations.estimation_grid,
        "An unbiased estimate lies on the true process's curve in the top row. Lower is better "
        "for the variance, and for the root mean square error (RMSE), which counts bias too. A "
        "typical curve that leaves its panel is in the table.",
        _estimation_table,
    ),
    TimingPlan: View(
        lambda plan, seed, executor: time_surrogates(plan, seed),
        _describe_timing,
        lambda timing: ["Times depend on this computer, and on what else it is doing."],
        simulations.timing_grid,
        "Seconds for one surrogate of the family above, from the data at the left; the family is "
        "true in framed panels. η is the time of one transition of the paper's chain, fitted to "
        "the larger half of the sizes.",
        _timing_table,
    ),
}
