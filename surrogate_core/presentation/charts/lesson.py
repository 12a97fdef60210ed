"""The lesson's pictures, with lettering that reads from the back of a room."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import Chart, Spec, line, mark
from surrogate_core.runtime import Floats, number
from surrogate_core.views import Impostor, Ranking, Trajectory

_LETTERS = {"size": 20}
_HEIGHT = 380
_NOW = style.REJECTION_COLOUR
_ALLOWED = style.method_line("constrained")["color"]
_DASHED = line(style.GUIDE_COLOUR, 2, "dash")
_PILES = 30


def values_chart(walk: Trajectory) -> go.Figure:
    now, moved = walk.states[-1], np.array(walk.last_changed)
    top = 1.15 * max(walk.states.max(), 1.4 * walk.states[0].max())
    chart = _chart(_axis(visible=False, span=(0.4, now.size + 0.5)), _axis("Value", span=(0, top)))
    places = np.arange(1, now.size + 1)
    bars: Spec = {"type": "bar", "width": 0.7, "textposition": "outside", "textfont": _LETTERS}
    kinds = (("Left alone", ~moved, style.DATA_COLOUR, ""), ("Just moved", moved, _NOW, "/"))
    for name, chosen, colour, pattern in kinds:
        text = [number(value, 3) for value in now[chosen]]
        marker = {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}}
        chart.add(name, places[chosen], now[chosen], None, text=text, marker=marker, **bars)
    pointer = mark(style.GUIDE_COLOUR, 14, "triangle-right")
    chart.points("The data", places - 0.42, walk.states[0], pointer, hover="%{y:.3~g}")
    return chart.figure()


def pair_chart(walk: Trajectory, curve: Floats) -> go.Figure:
    span = {"span": (0, 1.1 * curve.max()), "constrain": "domain"}
    chart = _chart(_axis("First value", **span), _axis("Second value", scaleanchor="x", **span))
    chart.rule(walk.xmin, _DASHED)
    chart.shape("line", (0, 1), (walk.xmin, walk.xmin), xref="x domain", line=_DASHED)
    chart.curve("Equally likely", curve[:, 0], curve[:, 1], line(_ALLOWED, 4))
    for name, points, marker in _visits(walk, scale=1.7):
        chart.points(name, points[:, 0], points[:, 1], marker)
    return chart.figure()


def triple_chart(walk: Trajectory, allowed: Floats, forbidden: Floats, plane: Floats) -> go.Figure:
    chart = _chart(_axis(), _axis())

    def add(name: str, points: Floats, kind: str = "scatter3d", **more: Any) -> None:
        chart.add(name, points[:, 0], points[:, 1], None, z=points[:, 2], type=kind, **more)

    add("", plane, "mesh3d", i=[0], j=[1], k=[2], color=style.GUIDE_COLOUR, opacity=0.2)
    add("Allowed", allowed, mode="lines", line=line(_ALLOWED, 10))
    add("Forbidden", forbidden, mode="lines", line=_DASHED | {"width": 4})
    for name, points, marker in _visits(walk, scale=1.0):
        add(name, points, mode="markers", marker=marker, showlegend=name != "Visited")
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
    return chart.figure().update_layout(scene=scene, uirevision="kept")


def kinds_chart(data: Floats, kinds: dict[str, Floats]) -> go.Figure:
    """Each data set as its values laid end to end, so that its length is its sum."""
    chart = _chart(_axis("Sum"), _axis(autorange="reversed", showgrid=False))
    rows = [("The data", data, style.DATA_COLOUR)] + [
        (method.capitalize(), values, style.method_line(method)["color"])
        for method, values in kinds.items()
    ]
    for name, values, colour in rows:
        chart.add(
            name,
            values,
            [name] * values.size,
            "%{text}<extra></extra>",
            type="bar",
            base=values.cumsum() - values,
            orientation="h",
            text=[number(value, 2) for value in values],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={**_LETTERS, "color": "black"},
            marker={"color": colour, "line": {"color": "white", "width": 2}},
        )
    chart.rule(float(data.sum()), _DASHED)
    return chart.figure().update_layout(showlegend=False, margin_t=10)


def ranking_chart(ranking: Ranking) -> go.Figure:
    """A dot for each surrogate, in piles that have an edge at the data."""
    chart = _chart(_axis("Largest value"), _axis(visible=False))
    null, observed = np.sort(ranking.null), ranking.observed
    width = np.ptp(np.append(null, observed)) / _PILES
    piles = np.floor((null - observed) / width)
    heights = np.arange(null.size) - np.searchsorted(piles, piles) + 1
    extreme = np.arange(null.size) >= null.size - ranking.as_large
    kinds = (("Smaller", ~extreme, _ALLOWED, "circle"), ("As large", extreme, _NOW, "diamond"))
    for name, chosen, colour, symbol in kinds:
        x, marker = observed + (piles[chosen] + 0.5) * width, mark(colour, 14, symbol)
        chart.points(f"{name}: {chosen.sum()}", x, heights[chosen], marker, hover=None)
    chart.curve("The data", [observed] * 2, [0, heights.max() + 1], line(style.DATA_COLOUR, 4))
    return chart.figure()


def impostor_chart(impostor: Impostor) -> go.Figure:
    """Draw the upper half of the values, on axes that stay as they are when the tail changes."""
    view = impostor.view
    x, y, best = view.data.x, view.data.y, view.fitted[0]
    shown = y <= 0.6
    across = _axis("Value", log=True, span=(x[shown].min(), 2 * x.max()))
    chart = _chart(across, _axis("Share at least this large", log=True, span=(y.min() / 3, 1)))
    for name, part, colour, symbol in (
        ("Left out", shown & ~view.in_tail, style.BELOW_CUTOFF_COLOUR, "circle-open"),
        ("Tested", view.in_tail, style.DATA_COLOUR, "circle"),
    ):
        chart.points(name, x[part], y[part], mark(colour, 9, symbol), hover=None)
    chart.curve("Best power law", best.x, best.y, style.family_line("powerlaw") | {"width": 4})
    return chart.figure()


def _visits(walk: Trajectory, scale: float) -> list[tuple[str, Floats, Spec]]:
    return [
        ("Visited", walk.states[1:-1], mark(_NOW, 5 * scale, opacity=0.55)),
        ("The data", walk.states[:1], mark(size=11 * scale, symbol="square")),
        ("Now", walk.states[1:][-1:], mark(_NOW, 9 * scale, "diamond")),
    ]


def _chart(x: Spec, y: Spec) -> Chart:
    return Chart(x, y, _HEIGHT, showlegend=True, barmode="overlay", legend_font={"size": 16})


def _axis(title: str = "", **more: Any) -> Spec:
    large = {"title": {"text": title, "font": _LETTERS}, "tickfont": _LETTERS, "fixedrange": True}
    return style.axis(**more) | large
