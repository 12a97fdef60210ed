"""The data with the fitted families drawn over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.charts import style
from pages.charts.marks import XY_HOVER, log_range, upright
from surrogate_core.fitting import Fit
from surrogate_core.views import Curve, Overlay

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")


def overlay_chart(view: Overlay, fits: Sequence[Fit], x_title: str, y_title: str) -> go.Figure:
    x, y = view.data.x, view.data.y
    drawn = y > 0 if view.log else y >= 0
    x_axis, y_axis = style.axis(x_title, log=view.log), style.axis(y_title, log=view.log)
    # The data set the scale: a poor fit falls by hundreds of decades.
    low, high = (y[drawn].min() / 3, y.max() * 2) if view.log else (0, y.max() * 1.08)
    y_axis |= log_range(low, high) if view.log else {"range": [-0.02 * high, high]}
    parts = (
        ("Not fitted", drawn & ~view.in_tail, style.BELOW_CUTOFF_COLOUR, "circle-open"),
        ("Data", drawn & view.in_tail, style.DATA_COLOUR, "circle"),
    )
    traces = [
        _markers(name, Curve(x[part], y[part]), colour, symbol)
        for name, part, colour, symbol in parts
        if part.any()
    ]
    for fit, curve in zip(fits, view.fitted, strict=True):
        traces.append(
            {
                "x": curve.x,
                "y": np.where(curve.y > 0, curve.y, np.nan) if view.log else curve.y,
                "name": fit.family.title,
                "mode": "lines",
                "line": style.family_line(fit.family.name),
                "hoverinfo": "skip",  # so that a click finds the data's point beneath
            }
        )
    tail = fits[0].tail
    cutoffs = [tail.xmin] + [tail.xmax] * bool(tail.xmax < x[-1])
    if not view.in_tail.all():
        traces.append(upright("Cutoff", cutoffs, low, high))
    return style.figure(x_axis, y_axis).add_traces(traces)


def quantile_chart(
    curves: Sequence[Curve], fits: Sequence[Fit], title: str, log: bool
) -> go.Figure:
    ends = [min(curve.y.min() for curve in curves), max(curve.y.max() for curve in curves)]
    line = {"color": style.GUIDE_COLOUR, "width": 1.5}
    traces = [{"x": ends, "y": ends, "name": "Perfect fit", "mode": "lines", "line": line}]
    for position, (fit, curve) in enumerate(zip(fits, curves, strict=True)):
        colour = style.family_line(fit.family.name)["color"]
        symbol = f"{_SYMBOLS[position % len(_SYMBOLS)]}-open"
        traces.append(_markers(fit.family.title, curve, colour, symbol))
    axes = style.axis(f"Expected: {title}", log=log), style.axis(f"Observed: {title}", log=log)
    return style.figure(*axes).add_traces(traces)


def _markers(name: str, points: Curve, colour: str, symbol: str) -> dict[str, Any]:
    return {
        "x": points.x,
        "y": points.y,
        "name": name,
        "mode": "markers",
        "marker": {"color": colour, "size": 7, "symbol": symbol},
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": XY_HOVER,
    }
