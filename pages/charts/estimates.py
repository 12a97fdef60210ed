"""What a family expects of a statistic, and of the largest value. Results are keyed by method."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.inference import Estimate, MaximumCurve
from surrogate_core.runtime import Floats

_LOG_FROM_RATIO = 20
_DATA_LINE = {"color": style.DATA_COLOUR, "width": 2.5}
_HOVER = "%{x:,.4~g}"


def range_chart(estimates: dict[str, Estimate], title: str) -> go.Figure:
    """`title` must be inert already."""
    observed = next(iter(estimates.values())).observed
    ends = [(found.low, found.high, found.mean, observed) for found in estimates.values()]
    rows = list(range(len(estimates), 0, -1))
    names = {"tickvals": rows, "ticktext": [method.capitalize() for method in estimates]}
    vertical = style.axis("") | names | {"range": (0.4, len(rows) + 0.6), "showgrid": False}
    chart = style.figure(_value_axis(title, ends), vertical, height=260)
    for row, (method, found) in zip(rows, estimates.items(), strict=True):
        colour = style.method_line(method)["color"]
        band = {"color": style.translucent(colour, 0.35), "width": 18}
        marks = (
            ("95% of surrogates", [found.low, found.high], {"mode": "lines", "line": band}),
            ("Median", [found.median], _marker("circle", colour)),
            ("Mean", [found.mean], _marker("diamond-open", colour)),
        )
        for name, x, look in marks:
            chart.add_scatter(
                name=name,
                x=x,
                y=[row] * len(x),
                legendgroup=name,
                showlegend=row == rows[0],
                hovertemplate=_HOVER,
                **look,
            )
    return chart.add_scatter(
        name="Your data", x=[observed] * 2, y=[0, len(rows) + 1], mode="lines", line=_DATA_LINE
    )


def exceedance_chart(
    curves: dict[str, tuple[Floats, Floats]], level: float, title: str
) -> go.Figure:
    chart = style.figure(
        _value_axis(title, [[level], *(levels for levels, _ in curves.values())]),
        style.axis("Chance of reaching it") | {"tickformat": ".0%", "range": (-0.02, 1.02)},
        height=340,
    )
    for method, (levels, shares) in curves.items():
        chart.add_scatter(
            name=method.capitalize(),
            x=np.append(levels, levels[-1]),
            y=np.append(shares, 0),
            mode="lines",
            line=style.method_line(method) | {"shape": "vh"},
            hovertemplate=f"{_HOVER}: %{{y:.1%}}",
        )
    guide = {"color": style.GUIDE_COLOUR, "dash": "dot"}
    return chart.add_scatter(name="Your level", x=[level] * 2, y=[0, 1], mode="lines", line=guide)


def maximum_chart(curves: dict[str, MaximumCurve], title: str) -> go.Figure:
    first = next(iter(curves.values()))
    heights = [first.data, *(curve.surrogates for curve in curves.values())]
    chart = style.figure(style.axis("Number of values, N", log=True), _value_axis(title, heights))
    points = {"mode": "lines+markers", "hovertemplate": "N = %{x:,}: %{y:,.4~g}"}
    chart.add_scatter(name="Your data", x=first.sizes, y=first.data, line=_DATA_LINE, **points)
    for method, curve in curves.items():
        chart.add_scatter(
            name=method.capitalize(),
            x=curve.sizes,
            y=curve.surrogates,
            error_y={"array": curve.standard_error, "thickness": 1, "width": 3},
            line=style.method_line(method),
            marker_symbol="diamond",
            **points,
        )
    return chart


def _marker(symbol: str, colour: str) -> dict[str, Any]:
    marker = {"symbol": symbol, "color": colour, "size": 13, "line": {"width": 2, "color": colour}}
    return {"mode": "markers", "marker": marker}


def _value_axis(title: str, groups: Iterable[Any]) -> dict[str, Any]:
    values = np.concatenate(list(groups))
    values = values[np.isfinite(values)]
    if values.size == 0 or not 0 < _LOG_FROM_RATIO * values.min() < values.max():
        return style.axis(title)
    low, high = np.log10([values.min(), values.max()])
    room = 0.04 * (high - low)
    ticks = {"dtick": "D2"} if high - low < 2 else {}  # At 1, 2 and 5; more would collide.
    return style.axis(title, log=True) | ticks | {"range": (low - room, high + room)}
