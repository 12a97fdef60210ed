"""The studies of the Simulation lab, each as a grid of panels."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from pages.charts.panels import Panel, PanelGrid
from pages.session.text import number
from surrogate_core.charts import style
from surrogate_core.families import FAMILIES
from surrogate_core.inference import get_statistic
from surrogate_core.runtime import Floats
from surrogate_core.sampling import paper_transitions
from surrogate_core.studies import (
    BAND_COVERAGE,
    ESTIMATORS,
    METHODS,
    TIMED,
    EstimationStudy,
    Process,
    SizePower,
    Timing,
)

ESTIMATOR_LABELS = {
    "constrained": "Constrained",
    "typical": "Typical",
    "original": "Original sample",
    "true": "True process",
}
TIMED_LABELS = {
    "fast": "Constrained, fast",
    "paper": "Constrained, the authors' chain",
    "typical": "Typical",
    "fit": "One fit",
}

_SIZE_TITLE = "Values in each sample, N"
_GUIDE = {"color": style.GUIDE_COLOUR, "dash": "dot", "width": 1.5}
_DATA_LINE = {"color": style.DATA_COLOUR, "dash": "dashdot", "width": 2}
_LINES = {
    "constrained": style.method_line("constrained"),
    "fast": style.method_line("constrained"),
    "typical": style.method_line("typical"),
    "original": _DATA_LINE,
    "paper": _DATA_LINE,
    "true": _GUIDE | {"width": 2},
    "fit": _GUIDE | {"width": 2},
}
_RATE_AXIS = {"range": (-0.05, 1.06), "tickvals": (0, 0.5, 1), "tickformat": ".0%"}
_TYPICAL_REACH = 30
"""How far above the other curves a typical estimate may stretch its panel."""


def size_power_grid(result: SizePower) -> PanelGrid:
    plan, errors = result.plan, result.standard_error
    rows = list(product(range(len(plan.processes)), range(len(plan.statistics))))
    ends = (min(plan.steps) / 10, max(plan.steps) * 10)
    bands = [plan.band(name) for name in plan.statistics]

    def panel(row: int, column: int) -> Panel:
        process, statistic = rows[row]
        null, where = plan.nulls[column], (process, statistic, column)
        if obstacle := plan.processes[process].obstacle(null):
            return Panel([], _RATE_AXIS, obstacle)
        true = plan.processes[process].belongs_to(null)
        traces = [_band(ends, *bands[statistic]) if true else _guide("Ideal power", ends, (1, 1))]
        if plan.transitions:
            enough = paper_transitions(plan.sizes[0]) / 2
            marker = _guide("r̃, the authors' estimate", (enough, enough), (-1, 2))
            traces.append(marker | {"line": _DATA_LINE | {"width": 1.5}})
        for layer, method in enumerate(METHODS):
            rate, error = result.rate[where][layer], errors[where][layer]
            traces.append(_curve(method, method.capitalize(), plan.steps, rate, ".1%", error))
        return Panel(traces, _RATE_AXIS, "False alarms" if true else "", framed=true)

    def title(process: int, statistic: int) -> str:
        label = get_statistic(plan.statistics[statistic]).label
        if len(plan.statistics) == 1:
            return _data_title(plan.processes[process])
        return f"{_data_title(plan.processes[process])}\n{label}"

    x_title = f"Transitions (N = {plan.sizes[0]:,})" if plan.transitions else _SIZE_TITLE
    columns = [null.title for null in plan.nulls]
    return PanelGrid([title(*row) for row in rows], columns, panel, x_title, plan.steps)


def estimation_grid(study: EstimationStudy) -> PanelGrid:
    plan = study.plan
    measures = {"Expectation": study.expectation, "Variance": study.variance, "RMSE": study.rmse}

    def panel(row: int, column: int) -> Panel:
        values = list(measures.values())[row][column]
        traces = [
            _curve(name, ESTIMATOR_LABELS[name], plan.sizes, curve, ",.4~g")
            for name, curve in zip(ESTIMATORS, values, strict=True)
        ]
        return Panel(traces, _estimate_axis(values))

    columns = [process.family.title for process in plan.processes]
    return PanelGrid(list(measures), columns, panel, _SIZE_TITLE, plan.sizes, shared_y=False)


def timing_grid(timing: Timing) -> PanelGrid:
    plan, known = timing.plan, timing.seconds[timing.seconds > 0]
    low, high = np.log10([known.min(), known.max()] if known.size else [1e-6, 1e-3])
    axis = {"type": "log", "range": (low - 0.2, high + 0.7), "dtick": 1}

    def panel(row: int, column: int) -> Panel:
        process, null = plan.processes[row], plan.nulls[column]
        if obstacle := process.obstacle(null):
            return Panel([], axis, obstacle)
        traces = [
            _curve(name, TIMED_LABELS[name], plan.sizes, seconds, ".2e")
            for name, seconds in zip(TIMED, timing.seconds[row, column], strict=True)
        ]
        each, note = timing.per_transition(row, column), ""
        if each is not None:
            line = _guide("η × transitions", plan.sizes, (each * timing.transitions).tolist())
            traces.insert(0, line | {"line": _GUIDE | {"dash": "solid", "width": 1}})
            note = f"η = {number(each * 1e9, 2)} ns"
        return Panel(traces, axis, note, framed=process.belongs_to(null))

    rows = [f"{_data_title(process)}\n(seconds)" for process in plan.processes]
    return PanelGrid(rows, [null.title for null in plan.nulls], panel, _SIZE_TITLE, plan.sizes)


def _data_title(process: Process) -> str:
    return f"{FAMILIES[process.name].label} data"


def _estimate_axis(values: Floats) -> dict[str, Any]:
    """Typical estimates under a heavy tail can be astronomic, and would flatten the rest."""
    others = np.delete(values, ESTIMATORS.index("typical"), axis=0)
    others = others[np.isfinite(others)]
    if others.size == 0 or others.min() <= 0:
        return {"nticks": 5}
    shown = values[(values > 0) & (values <= _TYPICAL_REACH * others.max())]
    low, high = shown.min(), shown.max()
    if high < 20 * low:
        room = 0.08 * (high - low) or 0.1 * high
        return {"range": (low - room, high + room), "nticks": 5}
    low, high = np.log10([low, high])
    decades = range(int(np.floor(low)), int(high) + 2, int((high - low) // 4) + 1)
    ticks = {
        "tickvals": [10.0**power for power in decades],
        "ticktext": [f"10<sup>{power}</sup>".replace("-", "−") for power in decades],
    }
    return {"type": "log", "range": (low - 0.2, high + 0.2), **ticks}


def _curve(
    line: str, name: str, x: Sequence[int], y: Floats, digits: str, error: Floats | None = None
) -> dict[str, Any]:
    trace = {
        "name": name,
        "x": x,
        "y": y,
        "mode": "lines+markers",
        "line": _LINES[line],
        "marker": {"size": 5},
        "hovertemplate": f"%{{x:,}}: %{{y:{digits}}}",
    }
    if error is not None:
        trace["error_y"] = {"array": error, "thickness": 1, "width": 0}
    return trace


def _guide(name: str, x: Sequence[float], y: Sequence[float]) -> dict[str, Any]:
    line = {"mode": "lines", "line": _GUIDE, "hoverinfo": "skip", "legendrank": 2000}
    return {"name": name, "x": x, "y": y, **line}


def _band(ends: tuple[float, float], low: float, high: float) -> dict[str, Any]:
    name = f"{BAND_COVERAGE:.0%} band of an exact test"
    return _guide(name, (*ends, *ends[::-1]), (low, low, high, high)) | {
        "fill": "toself",
        "fillcolor": style.translucent(style.REJECTION_COLOUR, 0.25),
        "line": {"width": 0},
    }
