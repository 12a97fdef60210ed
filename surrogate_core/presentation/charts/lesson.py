"""The lesson's pictures, with lettering that reads from the back of a room."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import log_range
from surrogate_core.runtime import Floats, number
from surrogate_core.views import Impostor, Ranking, Trajectory

_LETTERS = {"size": 20}
_HEIGHT = 380
_NOW = style.REJECTION_COLOUR
_ALLOWED = style.method_line("constrained")["color"]
_DASHED = {"color": style.GUIDE_COLOUR, "dash": "dash", "width": 2}
_PILES = 30


def values_chart(walk: Trajectory) -> go.Figure:
    now, moved = walk.states[-1], np.array(walk.last_changed)
    chart = _figure(_axis("", visible=False, range=(0.4, now.size + 0.5)), _axis("Value"))
    places = np.arange(1, now.size + 1)
    kinds = (("Left alone", ~moved, style.DATA_COLOUR, ""), ("Just moved", moved, _NOW, "/"))
    for name, chosen, colour, pattern in kinds:
        chart.add_bar(
            name=name,
            x=places[chosen],
            y=now[chosen],
            text=[number(value, 3) for value in now[chosen]],
            textposition="outside",
            textfont=_LETTERS,
            width=0.7,
            marker={"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
            hoverinfo="skip",
        )
    chart.add_trace(
        style.points(
            "The data",
            places - 0.42,
            walk.states[0],
            {"symbol": "triangle-right", "size": 14, "color": style.GUIDE_COLOUR},
        )
    )
    top = 1.15 * max(walk.states.max(), 1.4 * walk.states[0].max())
    return chart.update_layout(barmode="overlay", yaxis_range=(0, top))


def pair_chart(walk: Trajectory, curve: Floats) -> go.Figure:
    span = {"range": (0, 1.1 * curve.max()), "constrain": "domain"}
    chart = _figure(_axis("First value", **span), _axis("Second value", scaleanchor="x", **span))
    chart.add_vline(walk.xmin, line=_DASHED).add_hline(walk.xmin, line=_DASHED)
    line = {"color": _ALLOWED, "width": 4}
    chart.add_trace(style.curve("Equally likely", curve[:, 0], curve[:, 1], line))
    for name, points, marker in _visits(walk, scale=1.7):
        chart.add_trace(style.points(name, points[:, 0], points[:, 1], marker))
    return chart


def triple_chart(walk: Trajectory, allowed: Floats, forbidden: Floats, plane: Floats) -> go.Figure:
    def xyz(points: Floats) -> dict[str, Any]:
        return {"hoverinfo": "skip", **dict(zip("xyz", points.T, strict=True))}

    chart = _figure(_axis(""), _axis(""))
    chart.add_mesh3d(**xyz(plane), i=[0], j=[1], k=[2], color=style.GUIDE_COLOUR, opacity=0.2)
    arcs = (
        ("Allowed", allowed, {"color": _ALLOWED, "width": 10}),
        ("Forbidden", forbidden, {"color": style.GUIDE_COLOUR, "width": 4, "dash": "dash"}),
    )
    for name, points, line in arcs:
        chart.add_scatter3d(name=name, mode="lines", line=line, **xyz(points))
    for name, points, marker in _visits(walk, scale=1.0):
        chart.add_scatter3d(name=name, mode="markers", marker=marker, **xyz(points))
    chart.update_traces(showlegend=False, selector={"name": "Visited"})
    sides = {
        f"{letter}axis": {
            "title": {"text": title, "font": {"size": 17}},
            "range": (0, 12),
            "tickvals": (4, 8, 12),
            "tickfont": {"size": 14},
            "showbackground": False,
            "showspikes": False,
            "gridcolor": style.GUIDE_COLOUR,
        }
        for letter, title in zip("xyz", ("First", "Second", "Third"), strict=True)
    }
    camera = {"eye": {"x": 1.9, "y": 1.45, "z": 0.95}, "center": {"x": 0, "y": 0, "z": -0.25}}
    scene = {**sides, "aspectmode": "cube", "camera": camera, "uirevision": "kept"}
    # A constant uirevision keeps the user's viewpoint from one move to the next.
    return chart.update_layout(scene=scene, uirevision="kept")


def kinds_chart(data: Floats, kinds: dict[str, Floats]) -> go.Figure:
    """Each data set as its values laid end to end, so that its length is its sum."""
    chart = _figure(_axis("Sum"), _axis("", autorange="reversed", showgrid=False))
    rows = [("The data", data, style.DATA_COLOUR)] + [
        (method.capitalize(), values, style.method_line(method)["color"])
        for method, values in kinds.items()
    ]
    for name, values, colour in rows:
        chart.add_bar(
            y=[name] * values.size,
            x=values,
            base=values.cumsum() - values,
            orientation="h",
            text=[number(value, 2) for value in values],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={**_LETTERS, "color": "black"},
            marker={"color": colour, "line": {"color": "white", "width": 2}},
            hovertemplate="%{text}<extra></extra>",
        )
    chart.add_vline(float(data.sum()), line=_DASHED)
    return chart.update_layout(barmode="overlay", showlegend=False, margin_t=10)


def ranking_chart(ranking: Ranking) -> go.Figure:
    """A dot for each surrogate, in piles that have an edge at the data."""
    chart = _figure(_axis("Largest value"), _axis("", visible=False))
    null, observed = np.sort(ranking.null), ranking.observed
    width = np.ptp(np.append(null, observed)) / _PILES
    piles = np.floor((null - observed) / width)
    heights = np.arange(null.size) - np.searchsorted(piles, piles) + 1
    extreme = np.arange(null.size) >= null.size - ranking.as_large
    kinds = (("Smaller", ~extreme, _ALLOWED, "circle"), ("As large", extreme, _NOW, "diamond"))
    for name, chosen, colour, symbol in kinds:
        chart.add_trace(
            style.points(
                f"{name}: {chosen.sum()}",
                observed + (piles[chosen] + 0.5) * width,
                heights[chosen],
                {"color": colour, "symbol": symbol, "size": 14},
                hoverinfo="skip",
            )
        )
    chart.add_trace(
        style.curve(
            "The data",
            [observed] * 2,
            [0, heights.max() + 1],
            {"color": style.DATA_COLOUR, "width": 4},
        )
    )
    return chart


def impostor_chart(impostor: Impostor) -> go.Figure:
    """The upper half of the values, on axes that stay as they are when the tail changes."""
    view = impostor.view
    x, y, line = view.data.x, view.data.y, view.fitted[0]
    shown = y <= 0.6
    chart = _figure(
        _axis("Value", log=True, **log_range(x[shown].min(), 2 * x.max())),
        _axis("Share at least this large", log=True, **log_range(y.min() / 3, 1)),
    )
    parts = (
        ("Left out", shown & ~view.in_tail, style.BELOW_CUTOFF_COLOUR, "circle-open"),
        ("Tested", view.in_tail, style.DATA_COLOUR, "circle"),
    )
    for name, part, colour, symbol in parts:
        marker = {"color": colour, "symbol": symbol, "size": 9}
        chart.add_trace(style.points(name, x[part], y[part], marker))
    look = style.family_line("powerlaw") | {"width": 4}
    chart.add_trace(style.curve("Best power law", line.x, line.y, look))
    return chart.update_traces(hoverinfo="skip")


def _visits(walk: Trajectory, scale: float) -> list[tuple[str, Floats, dict[str, Any]]]:
    start = {"color": style.DATA_COLOUR, "size": 11 * scale, "symbol": "square"}
    now = {"color": _NOW, "size": 9 * scale, "symbol": "diamond"}
    return [
        ("Visited", walk.states[1:-1], {"color": _NOW, "size": 5 * scale, "opacity": 0.55}),
        ("The data", walk.states[:1], start),
        ("Now", walk.states[1:][-1:], now),
    ]


def _figure(x: dict[str, Any], y: dict[str, Any]) -> go.Figure:
    chart = style.figure(x, y, height=_HEIGHT)
    return chart.update_layout(showlegend=True, legend_font={"size": 16})


def _axis(title: str, **more: Any) -> dict[str, Any]:
    large = {"title": {"text": title, "font": _LETTERS}, "tickfont": _LETTERS, "fixedrange": True}
    return style.axis(title, log=more.pop("log", False)) | large | more
