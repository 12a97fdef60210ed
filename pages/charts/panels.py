"""A grid of small charts that share their horizontal axis."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from surrogate_core.charts import style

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
