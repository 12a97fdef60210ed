"""Rejection rates against the number of values."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.inference import get_statistic
from surrogate_core.studies import RejectionCurve

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "star", "triangle-down", "hexagon")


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
    chart.add_scatter(
        x=[sizes[0] / 1.1, sizes[-1] * 1.1],
        y=[level, level],
        mode="lines",
        name=f"Level ({level:g})",
        line={"color": style.GUIDE_COLOUR, "dash": "dot"},
        hoverinfo="skip",
        showlegend=True,
    )
    if sizes[-1] > n / 2:
        grey = style.translucent(style.GUIDE_COLOUR, 0.12)
        chart.add_vrect(n / 2, sizes[-1] * 1.1, fillcolor=grey, line_width=0, layer="below")
    return chart


def _add_curve(chart: go.Figure, curve: RejectionCurve, position: int) -> None:
    colour = style.series_line(position)["color"]
    name = f"{get_statistic(curve.statistic).label}, {curve.method}"
    symbol = _SYMBOLS[position % len(_SYMBOLS)] + ("" if curve.method == "constrained" else "-open")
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
    chart.add_scatter(
        x=curve.sizes,
        y=curve.rate,
        mode="lines+markers",
        name=name,
        legendgroup=name,
        line=style.method_line(curve.method) | {"color": colour},
        marker={"symbol": symbol, "size": 9},
        hovertemplate="%{y:.1%} at %{x:,} values<extra>%{fullData.name}</extra>",
    )
