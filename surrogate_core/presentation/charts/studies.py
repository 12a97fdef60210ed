"""Rejection curves, the p-values of many series, and simulations as grids of panels."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from surrogate_core.families import FAMILIES
from surrogate_core.inference import get_statistic
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import Chart, Spec, axis, inert_in_chart, line, mark
from surrogate_core.runtime import Floats, number
from surrogate_core.sampling import paper_transitions
from surrogate_core.studies import (
    BAND_COVERAGE,
    ESTIMATORS,
    METHODS,
    TIMED,
    EstimationStudy,
    Process,
    RejectionCurve,
    SizePower,
    Timing,
    median_by_size,
)
from surrogate_core.views import suits_log_axis


def rejection_chart(curves: Sequence[RejectionCurve], sizes: Sequence[int], n: int) -> go.Figure:
    """The axis spans all of `sizes`, so that it stands still while points appear."""
    span = sizes[0] / 1.1, sizes[-1] * 1.1
    x = axis("Number of values in a subsample", True, span)
    if len(sizes) <= 10:
        x |= style.ticks(sizes, map("{:,}".format, sizes))
    y = axis("Share of subsamples that rule it out", span=(-0.03, 1.03), tickformat=".0%")
    chart = Chart(x, y, 480, showlegend=True)
    names = list(dict.fromkeys(curve.statistic for curve in curves))
    for curve in curves:
        if curve.informative:
            _add_curve(chart, curve, names.index(curve.statistic))
    chart.curve(f"Level ({curves[0].alpha:g})", span, [curves[0].alpha] * 2)
    if sizes[-1] > n / 2:
        grey = {"fillcolor": style.translucent(style.GUIDE_COLOUR, 0.12), "line_width": 0}
        chart.shape("rect", (n / 2, span[1]), (0, 1), yref="y domain", layer="below", **grey)
    return chart.figure()


def _add_curve(chart: Chart, curve: RejectionCurve, position: int) -> None:
    colour = style.series_line(position)["color"]
    name = f"{get_statistic(curve.statistic).label}, {curve.method}"
    x, y = style.there_and_back(curve.sizes), style.there_and_back(curve.low, curve.high)
    chart.area("", x, y, style.translucent(colour), legendgroup=name, showlegend=False)
    symbol = style.series_symbol(position) + "-open" * (curve.method != "constrained")
    look, marker = style.method_line(curve.method) | {"color": colour}, mark(colour, 9, symbol)
    hover = "%{y:.1%} at %{x:,} values<extra>%{fullData.name}</extra>"
    chart.joined(name, curve.sizes, curve.rate, look, marker=marker, hover=hover, legendgroup=name)


# Blue to orange through purple, all dark enough for the light theme and light enough for the dark.
_SCALE = [[0, style.DATA_COLOUR], [0.5, "#c4679f"], [1, style.REJECTION_COLOUR]]
_GREEN = style.series_line(1)["color"]


def pvalue_by_statistic(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    """`tested` has the columns name, n, statistic, pvalue and ruled_out."""
    values, sizes = tested["statistic"], tested["n"]
    across = axis(inert_in_chart(label), suits_log_axis(values.min(), values.max()))
    ticks = np.unique(np.geomspace(sizes.min(), sizes.max(), 4).round())
    bar = {"title": "N"} | style.ticks(np.log10(ticks), map("{:,.0f}".format, ticks))
    return _series(tested, "statistic", across, pd.Series(np.log10(sizes)), bar, picked).figure()


def pvalue_by_size(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    values = tested["statistic"]
    # A few extreme series would leave all others one colour.
    shade = values.clip(*np.quantile(values, [0.02, 0.98], method="nearest"))
    bar = {"title": {"text": inert_in_chart(label), "side": "right"}, "exponentformat": "power"}
    chart = _series(tested, "n", axis("Number of values, N", True), shade, bar, picked)
    sizes, medians = median_by_size(tested["n"].to_numpy(), tested["pvalue"].to_numpy())
    if sizes.size > 1:
        chart.curve("Median", sizes, medians, line(_GREEN, 4))
    return chart.figure()


def _series(
    tested: pd.DataFrame, x: str, across: Spec, shade: pd.Series, bar: Spec, picked: str | None
) -> Chart:
    """Draw a point for each series, whose custom data is its row's index."""
    y = axis("p-value", True, (min(tested["pvalue"].min(), 0.1) / 1.4, 1.4), dtick=1)
    shading = {"colorscale": _SCALE, "colorbar": bar | {"thickness": 10}}
    chart = Chart(across, y, 440, coloraxis=shading)
    for ruled_out, name, symbol in ((False, "Not ruled out", "circle"), (True, "Ruled out", "x")):
        rows = tested[tested["ruled_out"] == ruled_out]
        # Marks on a colour scale would be black in the legend, so an empty trace stands for them.
        chart.points(name, [None], [None], mark(style.GUIDE_COLOUR, 9, symbol), legendgroup=name)
        chart.points(
            name,
            rows[x],
            rows["pvalue"],
            mark(shade[rows.index], 7, symbol, coloraxis="coloraxis"),
            hover="%{text}<br>%{x:,.4~r}, p = %{y:.3~g}<extra></extra>",
            legendgroup=name,
            showlegend=False,
            text=[inert_in_chart(text) for text in rows["name"]],
            customdata=rows.index.tolist(),
        )
    row, ring = tested[tested["name"] == picked], mark(_GREEN, 18, "circle-open", line={"width": 3})
    chart.points("Chosen", row[x], row["pvalue"], ring, hover=None)
    return chart


_ROW_HEIGHT, _SINGLE_ROW_HEIGHT, _ROW_GAP = 150, 340, 14
_MARGIN = {"l": 10, "r": 6, "t": 80, "b": 56}
_TITLE_LETTERS = 16
_MOST_TICKS = 4


class Panel(Chart):
    """One chart of a grid. `y` holds settings of its vertical axis, beyond the usual ones."""

    def __init__(self, y: Spec, note: str = "", framed: bool = False) -> None:
        super().__init__()
        self.y, self.note, self.framed = y, note, framed

    def result(self, kind: str, name: str, x: Sequence[int], y: Floats, **more: Any) -> None:
        self.joined(name, x, y, _LINES[kind], marker={"size": 5}, **more)


@dataclass(frozen=True)
class PanelGrid:
    rows: list[str]
    columns: list[str]
    panel: Callable[[int, int], Panel]
    x_title: str
    steps: Sequence[int]
    shared_y: bool = True


def grid_figure(grid: PanelGrid, rows: Sequence[int], columns: Sequence[int]) -> go.Figure:
    """Some rows and columns of the grid. Laid out by hand: `make_subplots` is too slow to poll."""
    height = len(rows) * (_ROW_HEIGHT if len(rows) > 1 else _SINGLE_ROW_HEIGHT)
    chart = Chart(height=height + _MARGIN["t"] + _MARGIN["b"], margin=_MARGIN)
    layout, named = chart.layout, set()
    layout["legend"]["y"] = 1 + 44 / height
    chart.write(grid.x_title, 0.5, 0, xref="paper", yref="paper", yanchor="top", yshift=-30)
    for down, row in enumerate(rows):
        bottom, top = _span(len(rows) - 1 - down, len(rows), _ROW_GAP / height)
        for across, column in enumerate(columns):
            panel, number = grid.panel(row, column), down * len(columns) + across + 1
            suffix = str(number) if number > 1 else ""
            x, y = f"x{suffix}", f"y{suffix}"
            inside = {"xref": f"{x} domain", "yref": f"{y} domain"}
            layout[f"xaxis{suffix}"] = _x_axis(grid.steps, len(columns)) | {
                "domain": _span(across, len(columns), 0.014 if grid.shared_y else 0.055),
                "anchor": y,
                "showticklabels": down == len(rows) - 1,
            }
            layout[f"yaxis{suffix}"] = (
                _axis("" if across else _wrapped(grid.rows[row]))
                | {"domain": (bottom, top), "anchor": x}
                | {"showticklabels": across == 0 or not grid.shared_y}
                | panel.y
            )
            # Plotly draws no axes for a panel without a trace.
            for trace in panel.traces or [{"x": [], "y": [], "showlegend": False}]:
                name = trace.get("name")
                legend = {"legendgroup": name, "showlegend": name not in named}
                chart.traces.append({"xaxis": x, "yaxis": y, **legend, **trace})
                named.add(name)
            if down == 0:
                title = f"<b>{_wrapped(grid.columns[column])}</b>"
                chart.write(title, 0.5, 1, yanchor="bottom", yshift=3, **inside)
            if panel.note:
                chart.write(panel.note, 0.03, 0.95, xanchor="left", yanchor="top", **inside)
            if panel.framed:
                chart.shape("rect", (0, 1), (0, 1), line=line(style.REJECTION_COLOUR, 2), **inside)
    return chart.figure()


def _span(place: int, count: int, gap: float) -> tuple[float, float]:
    stride = (1 + gap) / count
    return place * stride, min((place + 1) * stride - gap, 1.0)


def _axis(title: str, log: bool = False) -> Spec:
    return style.axis(title, log=log) | {
        "title": {"text": title, "font": {"size": 13}, "standoff": 8},
        "tickfont": {"size": 12},
        "fixedrange": True,
    }


def _x_axis(steps: Sequence[int], columns: int) -> Spec:
    low, high = math.log10(min(steps)), math.log10(max(steps))
    room = 0.1 * (high - low) or 0.3
    ticks = steps[:: math.ceil(len(steps) / _MOST_TICKS)] if columns > 1 else steps
    labels = style.ticks(ticks, map("{:,}".format, ticks))
    return _axis("", log=True) | {"range": (low - room, high + room)} | labels


def _wrapped(title: str) -> str:
    lines = (textwrap.wrap(each, _TITLE_LETTERS) for each in title.splitlines())
    return "<br>".join(part for each in lines for part in each)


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
_DATA_LINE = line(style.DATA_COLOUR, 2, "dashdot")
_LAST = 2000
"""Guides come after results in the legend."""
_LINES = {
    "constrained": style.method_line("constrained"),
    "fast": style.method_line("constrained"),
    "typical": style.method_line("typical"),
    "original": _DATA_LINE,
    "paper": _DATA_LINE,
    "true": style.GUIDE | {"width": 2},
    "fit": style.GUIDE | {"width": 2},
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
            return Panel(_RATE_AXIS, obstacle)
        true = plan.processes[process].belongs_to(null)
        chart = Panel(_RATE_AXIS, "False alarms" * true, framed=true)
        if true:
            name, (low, high) = f"{BAND_COVERAGE:.0%} band of an exact test", bands[statistic]
            colour = style.translucent(style.REJECTION_COLOUR, 0.25)
            chart.area(name, ends + ends[::-1], (low, low, high, high), colour, legendrank=_LAST)
        else:
            chart.curve("Ideal power", ends, (1, 1), legendrank=_LAST)
        if plan.transitions:
            x, look = [paper_transitions(plan.sizes[0]) / 2] * 2, _DATA_LINE | {"width": 1.5}
            chart.curve("r̃, the authors' estimate", x, (-1, 2), look, legendrank=_LAST)
        draw = partial(chart.result, x=plan.steps, hover="%{x:,}: %{y:.1%}")
        for method, rate, error in zip(METHODS, result.rate[where], errors[where], strict=True):
            bars = {"array": error, "thickness": 1, "width": 0}
            draw(method, method.capitalize(), y=rate, error_y=bars)
        return chart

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
        chart = Panel(_estimate_axis(values))
        for name, y in zip(ESTIMATORS, values, strict=True):
            chart.result(name, ESTIMATOR_LABELS[name], plan.sizes, y, hover="%{x:,}: %{y:,.4~g}")
        return chart

    columns = [process.family.title for process in plan.processes]
    return PanelGrid(list(measures), columns, panel, _SIZE_TITLE, plan.sizes, shared_y=False)


def timing_grid(timing: Timing) -> PanelGrid:
    plan, known = timing.plan, timing.seconds[timing.seconds > 0]
    low, high = np.log10([known.min(), known.max()] if known.size else [1e-6, 1e-3])
    y = {"type": "log", "range": (low - 0.2, high + 0.7), "dtick": 1}

    def panel(row: int, column: int) -> Panel:
        process, null = plan.processes[row], plan.nulls[column]
        if obstacle := process.obstacle(null):
            return Panel(y, obstacle)
        chart = Panel(y, framed=process.belongs_to(null))
        if (each := timing.per_transition(row, column)) is not None:
            chart.note, thin = f"η = {number(each * 1e9, 2)} ns", line(style.GUIDE_COLOUR, 1)
            total = each * timing.transitions
            chart.curve("η × transitions", plan.sizes, total, thin, legendrank=_LAST)
        for name, seconds in zip(TIMED, timing.seconds[row, column], strict=True):
            chart.result(name, TIMED_LABELS[name], plan.sizes, seconds, hover="%{x:,}: %{y:.2e}")
        return chart

    rows = [f"{_data_title(process)}\n(seconds)" for process in plan.processes]
    return PanelGrid(rows, [null.title for null in plan.nulls], panel, _SIZE_TITLE, plan.sizes)


def _data_title(process: Process) -> str:
    return f"{FAMILIES[process.name].label} data"


def _estimate_axis(values: Floats) -> Spec:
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
    labels = (f"10<sup>{power}</sup>".replace("-", "−") for power in decades)
    ticks = style.ticks((10.0**power for power in decades), labels)
    return {"type": "log", "range": (low - 0.2, high + 0.2), **ticks}
