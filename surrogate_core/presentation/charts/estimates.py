"""What a family expects of a statistic, answers with their ranges, and the return-level plot."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.families import Family
from surrogate_core.inference import Estimate, Interval, MaximumCurve
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import Chart, Spec, axis, inert_in_chart, line, mark
from surrogate_core.runtime import Floats
from surrogate_core.views import Curve, ReturnView

_LOG_FROM_RATIO = 15
_DEEPEST = 1e-4
"""A log axis ends this far below the least estimate, however low an interval reaches."""
_DATA_LINE = line(style.DATA_COLOUR)
_HOVER = "%{x:,.4~g}"


def range_chart(estimates: dict[str, Estimate], title: str) -> go.Figure:
    """`title` must be inert already."""
    observed = next(iter(estimates.values())).observed
    ends = [(found.low, found.high, found.mean, observed) for found in estimates.values()]
    chart = Chart(_framed(title, ends)[0], _rows([each.capitalize() for each in estimates]), 260)
    for row, (method, found) in enumerate(estimates.items()):
        colour = style.method_line(method)["color"]
        band, rim = line(style.translucent(colour, 0.35), 18), line(colour, 2)
        for draw, name, x, look in (
            (chart.curve, "95% of surrogates", [found.low, found.high], band),
            (chart.points, "Median", [found.median], mark(colour, 13, line=rim)),
            (chart.points, "Mean", [found.mean], mark(colour, 13, "diamond-open", line=rim)),
        ):
            draw(name, x, [row] * len(x), look, hover=_HOVER, legendgroup=name, showlegend=not row)
    chart.curve("Your data", [observed] * 2, [-1, len(estimates)], _DATA_LINE, hover=_HOVER)
    return chart.figure()


def exceedance_chart(
    curves: dict[str, tuple[Floats, Floats]], level: float, title: str
) -> go.Figure:
    across = _framed(title, [[level], *(levels for levels, _ in curves.values())])[0]
    chart = Chart(across, axis("Chance of reaching it", span=(-0.02, 1.02), tickformat=".0%"), 340)
    for method, (levels, shares) in curves.items():
        x, y = np.append(levels, levels[-1]), np.append(shares, 0)
        steps = style.method_line(method) | {"shape": "vh"}
        chart.curve(method.capitalize(), x, y, steps, hover=f"{_HOVER}: %{{y:.1%}}")
    chart.curve("Your level", [level] * 2, [0, 1])
    return chart.figure()


def maximum_chart(curves: dict[str, MaximumCurve], title: str) -> go.Figure:
    first = next(iter(curves.values()))
    heights = [first.data, *(curve.surrogates for curve in curves.values())]
    chart = Chart(axis("Number of values, N", True), _framed(title, heights)[0])
    draw = partial(chart.joined, hover="N = %{x:,}: %{y:,.4~g}")
    draw("Your data", first.sizes, first.data, _DATA_LINE)
    for method, curve in curves.items():
        errors = {"array": curve.standard_error, "thickness": 1, "width": 3}
        name, look, marker = method.capitalize(), style.method_line(method), {"symbol": "diamond"}
        draw(name, curve.sizes, curve.surrogates, look, marker=marker, error_y=errors)
    return chart.figure()


def ranges_chart(
    answers: Sequence[Interval], names: Sequence[str], title: str, scale: float = 1.0
) -> go.Figure:
    """Draw a row for each answer, the first on top. `title` must be inert already."""
    ends = scale * np.array([(each.low, each.estimate, each.high) for each in answers])
    positive = ends[:, 1][ends[:, 1] > 0]
    floor = max(_DEEPEST * positive.min(), 1e-12 * positive.max()) if positive.size else 0.0
    across, inside = _framed(title, ends, floor if ends.min() >= 0 else 0.0)
    labels = list(map(inert_in_chart, names))
    chart = Chart(across, _rows(labels), max(340, 110 + 22 * len(labels)), showlegend=False)
    hover = _HOVER + "<extra>%{fullData.name}</extra>"
    for row, (found, name, three) in enumerate(zip(answers, labels, ends, strict=True)):
        colour = style.family_line(found.fit.family.name)["color"]
        chart.joined(name, inside(three), [row] * 3, hover=hover, **_whiskers(colour, "ns"))
    return chart.figure()


def return_chart(
    view: ReturnView, family: Family, title: str, per_year: float | None, asked: float | None
) -> go.Figure:
    """`asked` is a period to mark, counted in values."""
    band, look, rate = view.band, style.family_line(family.name), per_year or 1.0
    upright, inside = _framed(title, [view.data.y, band.low, band.high])
    chart = Chart(_period_axis(per_year), upright, 340)
    x, y = style.there_and_back(band.periods), style.there_and_back(band.low, band.high)
    chart.area("95% band", x / rate, inside(y), style.translucent(look["color"]))
    chart.points("Data", view.data.x / rate, view.data.y, mark(size=6))
    chart.curve("Fit", view.fitted.x / rate, view.fitted.y, look, hover=style.XY_HOVER)
    if asked is not None and band.periods[0] <= asked <= band.periods[-1]:
        chart.curve("Asked", [asked / rate] * 2, inside([-np.inf, np.inf]))
    return chart.figure()


def rarity_chart(
    points: Curve, answer: Interval, period: float, title: str, per_year: float | None
) -> go.Figure:
    """Draw the data by their return periods, and the answer's range at the period asked about."""
    ends, rate = [answer.low, answer.estimate, answer.high], per_year or 1.0
    upright, inside = _framed(title, [points.y, ends])
    chart = Chart(_period_axis(per_year), upright, 300)
    chart.points("Data", points.x / rate, points.y, mark(size=6))
    whiskers = _whiskers(style.REJECTION_COLOUR, "ew")
    chart.joined("Answer", [period / rate] * 3, inside(ends), **whiskers)
    return chart.figure()


def _framed(
    title: str, groups: Iterable[Any], floor: float = 0.0
) -> tuple[Spec, Callable[[Any], Floats]]:
    """Return an axis around the finite values, and what brings infinite ones to just beyond it."""
    shown = np.concatenate(list(groups))
    shown = shown[np.isfinite(shown)]
    if floor > 0 and shown.max() > _LOG_FROM_RATIO * shown.min():
        shown = np.maximum(shown, floor)
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 1.0)
    if 0 < _LOG_FROM_RATIO * low < high:
        far = low / 1e3, min(high * 1e3, 1e300)
        return axis(title, True, (low, high), 0.04), lambda x: np.clip(x, *far)
    room = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    far = low - 3 * room, high + 3 * room
    return axis(title, span=(low - room, high + room)), lambda x: np.clip(x, *far)


def _rows(names: Sequence[str]) -> Spec:
    """Return an axis with the first name, at 0, on top."""
    rows = axis(span=(len(names) - 0.4, -0.6), showgrid=False)
    return rows | style.ticks(range(len(names)), names)


def _whiskers(colour: str, direction: str) -> Spec:
    end = f"line-{direction}-open"
    marker = mark(colour, [9, 11, 9], [end, "circle", end], opacity=1)
    return {"look": line(colour, 3), "marker": marker}


def _period_axis(per_year: float | None) -> Spec:
    return axis("Return period (years)" if per_year else "Passed once in so many values", True)
