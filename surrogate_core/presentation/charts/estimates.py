"""What a family expects of a statistic, answers with their ranges, and the return-level plot."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.families import Family
from surrogate_core.inference import Estimate, Interval, MaximumCurve
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import XY_HOVER, inert_in_chart
from surrogate_core.runtime import Floats
from surrogate_core.views import Curve, ReturnView

_LOG_FROM_RATIO = 15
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
    return chart.add_trace(style.curve("Your data", [observed] * 2, [0, len(rows) + 1], _DATA_LINE))


def exceedance_chart(
    curves: dict[str, tuple[Floats, Floats]], level: float, title: str
) -> go.Figure:
    chart = style.figure(
        _value_axis(title, [[level], *(levels for levels, _ in curves.values())]),
        style.axis("Chance of reaching it") | {"tickformat": ".0%", "range": (-0.02, 1.02)},
        height=340,
    )
    for method, (levels, shares) in curves.items():
        chart.add_trace(
            style.curve(
                method.capitalize(),
                np.append(levels, levels[-1]),
                np.append(shares, 0),
                style.method_line(method) | {"shape": "vh"},
                hovertemplate=f"{_HOVER}: %{{y:.1%}}",
            )
        )
    guide = {"color": style.GUIDE_COLOUR, "dash": "dot"}
    return chart.add_trace(style.curve("Your level", [level] * 2, [0, 1], guide))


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


_DEEPEST = 1e-4
"""A log axis ends this far below the least estimate, however low an interval reaches."""


def _framed(title: str, shown: Floats, floor: float = 0.0) -> tuple[dict[str, Any], float, float]:
    """An axis around the finite values, and two values beyond its ends for bars without end."""
    shown = shown[np.isfinite(shown)]
    if floor > 0:
        shown = np.maximum(shown, floor) if shown.max() > _LOG_FROM_RATIO * shown.min() else shown
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 1.0)
    if 0 < _LOG_FROM_RATIO * low < high:
        ends = np.log10([low, high]) + 0.04 * np.log10(high / low) * np.array([-1, 1])
        return (
            style.axis(title, log=True) | {"range": ends.tolist()},
            low / 1e3,
            min(high * 1e3, 1e300),
        )
    room = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    return style.axis(title) | {"range": [low - room, high + room]}, low - 3 * room, high + 3 * room


def ranges_chart(
    answers: Sequence[Interval], names: Sequence[str], title: str, scale: float = 1.0
) -> go.Figure:
    """A row for each answer, the first on top. `title` must be inert already."""
    ends = scale * np.array([(each.low, each.estimate, each.high) for each in answers])
    positive = ends[:, 1][ends[:, 1] > 0]
    floor = max(_DEEPEST * positive.min(), 1e-12 * positive.max()) if positive.size else 0.0
    across, least, most = _framed(title, ends.ravel(), floor if ends.min() >= 0 else 0.0)
    rows = list(range(len(answers), 0, -1))
    labels = {"tickvals": rows, "ticktext": list(map(inert_in_chart, names)), "showgrid": False}
    upright = style.axis("") | labels | {"range": (0.4, len(rows) + 0.6)}
    chart = style.figure(across, upright, height=max(340, 110 + 22 * len(rows)))
    for row, found, name, three in zip(rows, answers, names, ends, strict=True):
        line = style.family_line(found.fit.family.name)
        chart.add_trace(
            style.joined(
                inert_in_chart(name),
                np.clip(three, least, most),
                [row] * 3,
                {"color": line["color"], "width": 3},
                marker={
                    "size": [9, 11, 9],
                    "symbol": ["line-ns-open", "circle", "line-ns-open"],
                    "opacity": 1,
                },
                showlegend=False,
                hovertemplate="%{x:,.4~g}<extra>%{fullData.name}</extra>",
            )
        )
    return chart


def return_chart(
    view: ReturnView, family: Family, title: str, per_year: float | None, asked: float | None
) -> go.Figure:
    """`asked` is a period to mark, counted in values."""
    band, line, rate = view.band, style.family_line(family.name), per_year or 1.0
    upright, least, most = _framed(title, np.concatenate([view.data.y, band.low, band.high]))
    chart = style.figure(_period_axis(per_year), upright, height=340)
    chart.add_trace(
        style.area(
            "95% band",
            np.append(band.periods, band.periods[::-1]) / rate,
            np.clip(np.append(band.low, band.high[::-1]), least, most),
            style.translucent(line["color"]),
        )
    )
    for name, curve, look in (
        ("Data", view.data, {"mode": "markers", "marker": {"color": style.DATA_COLOUR, "size": 6}}),
        ("Fit", view.fitted, {"mode": "lines", "line": line}),
    ):
        chart.add_scatter(name=name, x=curve.x / rate, y=curve.y, hovertemplate=XY_HOVER, **look)
    if asked is not None and band.periods[0] <= asked <= band.periods[-1]:
        chart.add_trace(
            style.guide(
                "Asked",
                [asked / rate] * 2,
                [least, most],
                {"color": style.GUIDE_COLOUR, "width": 1.5, "dash": "dot"},
            )
        )
    return chart


def rarity_chart(
    points: Curve, answer: Interval, period: float, title: str, per_year: float | None
) -> go.Figure:
    """The data by their return periods, and the answer's range at the period asked about."""
    ends, rate = np.array([answer.low, answer.estimate, answer.high]), per_year or 1.0
    upright, least, most = _framed(title, np.append(points.y, ends))
    chart = style.figure(_period_axis(per_year), upright, height=300)
    marker = {"color": style.DATA_COLOUR, "size": 6}
    chart.add_trace(style.points("Data", points.x / rate, points.y, marker, hovertemplate=XY_HOVER))
    chart.add_trace(
        style.joined(
            "Answer",
            [period / rate] * 3,
            np.clip(ends, least, most),
            style.series_line(0) | {"width": 3},
            marker={"size": [9, 11, 9], "symbol": ["line-ew-open", "circle", "line-ew-open"]},
            hovertemplate=XY_HOVER,
        )
    )
    return chart


def _period_axis(per_year: float | None) -> dict[str, Any]:
    title = "Return period (years)" if per_year else "Passed once in so many values"
    return style.axis(title, log=True)
