"""Rejection curves, the p-values of many series, and simulations as grids of panels."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from surrogate_core.families import FAMILIES
from surrogate_core.inference import get_statistic
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import inert_in_chart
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
    x = style.axis("Number of values in a subsample", log=True)
    x |= {"range": np.log10([sizes[0] / 1.1, sizes[-1] * 1.1]).tolist()}
    if len(sizes) <= 10:
        x |= {"tickvals": list(sizes), "ticktext": [f"{size:,}" for size in sizes]}
    y = style.axis("Share of subsamples that rule it out")
    chart = style.figure(x, y | {"range": [-0.03, 1.03], "tickformat": ".0%"}, height=480)
    names = list(dict.fromkeys(curve.statistic for curve in curves))
    for curve in curves:
        if curve.informative:
            _add_curve(chart, curve, names.index(curve.statistic))
    level = curves[0].alpha
    chart.add_trace(
        style.guide(
            f"Level ({level:g})",
            [sizes[0] / 1.1, sizes[-1] * 1.1],
            [level, level],
            {"color": style.GUIDE_COLOUR, "dash": "dot"},
            showlegend=True,
        )
    )
    if sizes[-1] > n / 2:
        grey = style.translucent(style.GUIDE_COLOUR, 0.12)
        chart.add_vrect(n / 2, sizes[-1] * 1.1, fillcolor=grey, line_width=0, layer="below")
    return chart


def _add_curve(chart: go.Figure, curve: RejectionCurve, position: int) -> None:
    colour = style.series_line(position)["color"]
    name = f"{get_statistic(curve.statistic).label}, {curve.method}"
    symbol = style.series_symbol(position) + ("" if curve.method == "constrained" else "-open")
    chart.add_scatter(
        x=np.append(curve.sizes, curve.sizes[::-1]),
        y=np.append(curve.low, curve.high[::-1]),
        mode="none",
        fill="toself",
        fillcolor=style.translucent(colour),
        legendgroup=name,
        showlegend=False,
        hoverinfo="skip",
    )
    chart.add_trace(
        style.joined(
            name,
            curve.sizes,
            curve.rate,
            style.method_line(curve.method) | {"color": colour},
            legendgroup=name,
            marker={"symbol": symbol, "size": 9},
            hovertemplate="%{y:.1%} at %{x:,} values<extra>%{fullData.name}</extra>",
        )
    )


# Blue to orange through purple, all dark enough for the light theme and light enough for the dark.
_SCALE = [[0, style.DATA_COLOUR], [0.5, "#c4679f"], [1, style.REJECTION_COLOUR]]


def pvalue_by_statistic(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    """`tested` has the columns name, n, statistic, pvalue and ruled_out."""
    values = tested["statistic"]
    wide = suits_log_axis(values.min(), values.max())
    chart = _pvalue_figure(tested, style.axis(inert_in_chart(label), log=wide))
    sizes = np.log10(tested["n"])
    ticks = np.unique(np.geomspace(tested["n"].min(), tested["n"].max(), 4).round())
    bar = {"title": "N", "tickvals": np.log10(ticks), "ticktext": [f"{n:,.0f}" for n in ticks]}
    _add_series(chart, tested, "statistic", pd.Series(sizes), bar, picked)
    return chart


def pvalue_by_size(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    chart = _pvalue_figure(tested, style.axis("Number of values, N", log=True))
    values = tested["statistic"]
    # A few extreme series would leave all others one colour.
    shade = values.clip(*np.quantile(values, [0.02, 0.98], method="nearest"))
    bar = {"title": {"text": inert_in_chart(label), "side": "right"}, "exponentformat": "power"}
    _add_series(chart, tested, "n", shade, bar, picked)
    sizes, medians = median_by_size(tested["n"].to_numpy(), tested["pvalue"].to_numpy())
    if sizes.size > 1:
        line = style.series_line(1) | {"dash": "solid", "width": 4}
        chart.add_trace(style.guide("Median", sizes, medians, line))
    return chart


def _pvalue_figure(tested: pd.DataFrame, x: dict[str, Any]) -> go.Figure:
    least = np.log10(min(tested["pvalue"].min(), 0.1))
    y = style.axis("p-value", log=True) | {"dtick": 1, "range": [least - 0.15, 0.15]}
    return style.figure(x, y, height=440)


def _add_series(
    chart: go.Figure,
    tested: pd.DataFrame,
    x: str,
    shade: "pd.Series[float]",
    bar: dict[str, Any],
    picked: str | None,
) -> None:
    """Each point's custom data is its row's index."""
    chart.update_layout(coloraxis={"colorscale": _SCALE, "colorbar": bar | {"thickness": 10}})
    for ruled_out, name, symbol in ((False, "Not ruled out", "circle"), (True, "Ruled out", "x")):
        chosen = tested["ruled_out"] == ruled_out
        rows = tested[chosen]
        # Marks on a colour scale would be black in the legend, so an empty trace stands for them.
        grey = {"symbol": symbol, "size": 9, "color": style.GUIDE_COLOUR}
        chart.add_trace(style.points(name, [None], [None], grey, legendgroup=name))
        chart.add_scatter(
            x=rows[x],
            y=rows["pvalue"],
            mode="markers",
            legendgroup=name,
            showlegend=False,
            text=[inert_in_chart(text) for text in rows["name"]],
            customdata=rows.index.tolist(),
            marker={"symbol": symbol, "size": 7, "color": shade[chosen], "coloraxis": "coloraxis"},
            unselected={"marker": {"opacity": 1}},
            hovertemplate="%{text}<br>%{x:,.4~r}, p = %{y:.3~g}<extra></extra>",
        )
    row = tested[tested["name"] == picked]
    ring = {"symbol": "circle-open", "size": 18, "color": "#009e73", "line": {"width": 3}}
    chart.add_trace(style.points("Chosen", row[x], row["pvalue"], ring, hoverinfo="skip"))


_ROW_HEIGHT, _SINGLE_ROW_HEIGHT, _ROW_GAP = 150, 340, 14
_MARGIN = {"l": 10, "r": 6, "t": 80, "b": 56}
_TITLE_LETTERS = 16
_MOST_TICKS = 4


@dataclass(frozen=True)
class Panel:
    traces: list[dict[str, Any]]
    y: dict[str, Any] = field(default_factory=dict)
    """Settings of the vertical axis, beyond those of `style.axis`."""
    note: str = ""
    framed: bool = False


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
    layout = style.layout(height + _MARGIN["t"] + _MARGIN["b"])
    layout["margin"] = _MARGIN
    layout["legend"] |= {"y": 1 + 44 / height}
    traces, named = [], set()
    shapes: list[dict[str, Any]] = []
    notes = [_text(grid.x_title, "paper", "paper", 0.5, 0, yanchor="top", yshift=-30)]
    for down, row in enumerate(rows):
        bottom, top = _span(len(rows) - 1 - down, len(rows), _ROW_GAP / height)
        for across, column in enumerate(columns):
            panel, number = grid.panel(row, column), down * len(columns) + across + 1
            suffix = str(number) if number > 1 else ""
            x, y = f"x{suffix}", f"y{suffix}"
            inside = f"{x} domain", f"{y} domain"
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
                traces.append({"type": "scatter", "xaxis": x, "yaxis": y, **legend, **trace})
                named.add(name)
            if down == 0:
                title = f"<b>{_wrapped(grid.columns[column])}</b>"
                notes.append(_text(title, *inside, 0.5, 1, yanchor="bottom", yshift=3))
            if panel.note:
                notes.append(_text(panel.note, *inside, 0.03, 0.95, xanchor="left", yanchor="top"))
            if panel.framed:
                shapes.append(_frame(*inside))
    return go.Figure(traces, layout | {"annotations": notes, "shapes": shapes})


def _span(place: int, count: int, gap: float) -> tuple[float, float]:
    stride = (1 + gap) / count
    return place * stride, min((place + 1) * stride - gap, 1.0)


def _axis(title: str, log: bool = False) -> dict[str, Any]:
    return style.axis(title, log=log) | {
        "title": {"text": title, "font": {"size": 13}, "standoff": 8},
        "tickfont": {"size": 12},
        "fixedrange": True,
    }


def _x_axis(steps: Sequence[int], columns: int) -> dict[str, Any]:
    low, high = math.log10(min(steps)), math.log10(max(steps))
    room = 0.1 * (high - low) or 0.3
    ticks = steps[:: math.ceil(len(steps) / _MOST_TICKS)] if columns > 1 else steps
    return _axis("", log=True) | {
        "range": (low - room, high + room),
        "tickvals": ticks,
        "ticktext": [f"{tick:,}" for tick in ticks],
    }


def _wrapped(title: str) -> str:
    lines = (textwrap.wrap(line, _TITLE_LETTERS) for line in title.splitlines())
    return "<br>".join(part for line in lines for part in line)


def _text(text: str, xref: str, yref: str, x: float, y: float, **place: Any) -> dict[str, Any]:
    position = {"xref": xref, "yref": yref, "x": x, "y": y, **place}
    return {"text": text, "showarrow": False, "font": {"size": 13}, **position}


def _frame(xref: str, yref: str) -> dict[str, Any]:
    corners = {"xref": xref, "yref": yref, "x0": 0, "x1": 1, "y0": 0, "y1": 1}
    return {"type": "rect", "line": {"color": style.REJECTION_COLOUR, "width": 2}, **corners}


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
    trace = style.joined(
        name, x, y, _LINES[line], marker={"size": 5}, hovertemplate=f"%{{x:,}}: %{{y:{digits}}}"
    )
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
