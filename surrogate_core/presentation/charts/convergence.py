"""The checks of a chain. Each chart has transitions along the bottom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.diagnostics import Convergence, MeanError, r_tilde
from surrogate_core.presentation.charts import style
from surrogate_core.runtime import Ints
from surrogate_core.views import suits_log_axis

SAMPLER_NAMES = {
    "fast": "Fast sampler",
    "paper": "Moore and Altmann's sampler",
    "general": "General sampler",
}

_SAMPLER_LINES = {
    "fast": style.series_line(4),
    "paper": style.series_line(3),
    "general": style.series_line(1),
}
_FAR_LINE = style.series_line(0) | {"dash": "dot"}
_GUIDE = {"color": style.GUIDE_COLOUR, "width": 1.5}
_TRACE_POINTS = 160
_HEIGHT = 380


def trace_chart(result: Convergence, others: Sequence[Convergence], title: str) -> go.Figure:
    """The vertical axis holds the traces of `others` too, so that the charts can be compared."""
    everything = np.concatenate([other.traces.values.ravel() for other in others])
    everything = everything[np.isfinite(everything)]
    least, most = everything.min(), everything.max()
    log = suits_log_axis(least, most)
    ends = np.log10([least, most]) if log else np.array([least, most])
    y = style.axis(title, log=log)
    if most > least:
        y["range"] = (ends + np.ptp(ends) * np.array([-0.05, 0.05])).tolist()
    chart = style.figure(_transitions(log=True), y, height=_HEIGHT)
    traces = result.traces
    shown = _spaced(traces.transitions)
    for chain, from_data in enumerate(traces.from_data):
        name = "From the data" if from_data else "From a far-off start"
        chart.add_trace(
            style.curve(
                name,
                traces.transitions[shown],
                traces.values[chain, shown],
                ({"color": style.DATA_COLOUR} if from_data else _FAR_LINE) | {"width": 1.5},
                legendgroup=name,
                showlegend=bool(from_data not in traces.from_data[:chain]),
            )
        )
    _mark(chart, result.transitions, "first surrogate", log=True, side="left")
    return chart


def mean_error_chart(measured: MeanError, n: int, epsilon: float) -> go.Figure:
    y = style.axis("Relative error of the mean", log=True)
    bottom = min(epsilon, 1e-3) / 10
    y |= {"range": np.log10([bottom, 3 * n]).tolist(), "dtick": 1}
    chart, x = style.figure(_transitions(log=False), y, height=420), measured.transitions
    chart.add_scatter(
        x=x[1:],
        y=np.maximum(measured.noise[1:], bottom),
        mode="none",
        fill="tozeroy",
        fillcolor=style.translucent(style.GUIDE_COLOUR),
        name="Too small to measure",
        hoverinfo="skip",
    )
    if measured.exact is not None:
        chart.add_trace(style.curve("Exact", x, measured.exact, style.series_line(1)))
    symbols = np.where(measured.error > measured.noise, "circle", "circle-open")
    marker = {"color": style.DATA_COLOUR, "size": 8, "symbol": symbols}
    chart.add_trace(style.points("Measured", x, measured.error, marker))
    if measured.bound is None:
        return chart
    chart.add_trace(style.curve("Bound", x, measured.bound, style.series_line(3)))
    chart.add_trace(
        style.curve(
            "ε",
            [0, max(x[-1], 2 * r_tilde(n, epsilon))],
            [epsilon, epsilon],
            _GUIDE | {"dash": "dot"},
        )
    )
    _mark(chart, r_tilde(n, epsilon), "r̃", log=False, side="right")
    _mark(chart, 2 * r_tilde(n, epsilon), "2r̃", log=False, side="left")
    return chart


def autocorrelation_chart(results: Sequence[Convergence]) -> go.Figure:
    x, y = style.axis("Transitions apart"), style.axis("Autocorrelation") | {"zeroline": True}
    chart = style.figure(x, y | {"zerolinecolor": style.GUIDE_COLOUR}, height=_HEIGHT)
    for result in results:
        chart.add_scatter(x=result.lags, y=result.autocorrelation, **_of_sampler(result))
    _mark(chart, results[0].transitions, "next surrogate", log=False, side="left")
    return chart


def pvalue_chart(results: Sequence[Convergence], alpha: float) -> go.Figure:
    x = style.axis("Transitions between surrogates", log=True)
    least = min(alpha, 1 / (results[0].pvalues.n_surrogates + 1))
    y = style.axis("p-value", log=True) | {"range": [np.log10(least) - 0.1, 0.1], "dtick": 1}
    chart = style.figure(x, y, height=_HEIGHT)
    for result in results:
        tests = result.pvalues
        chart.add_scatter(x=tests.transitions, y=tests.pvalue, **_of_sampler(result))
    span = tests.transitions[[0, -1]]
    if tests.direct is not None:
        name, line = f"{SAMPLER_NAMES['fast']} (no chain)", _SAMPLER_LINES["fast"]
        chart.add_trace(style.curve(name, span, [tests.direct] * 2, line))
    level = _GUIDE | {"dash": "dot"}
    chart.add_trace(style.curve(f"Level ({alpha:g})", span, [alpha] * 2, level))
    _mark(chart, results[0].transitions, "in use", log=True, side="right")
    return chart


def drift_chart(results: Sequence[Convergence]) -> go.Figure:
    y = style.axis("Relative change in what is kept") | {"rangemode": "nonnegative"}
    chart = style.figure(_transitions(log=True), y, height=_HEIGHT)
    for result in results:
        traces = result.traces
        shown, so_far = _spaced(traces.transitions), np.maximum.accumulate(traces.drift)
        trace = _of_sampler(result) | {"mode": "lines"}
        chart.add_scatter(x=traces.transitions[shown], y=so_far[shown], **trace)
    return chart


def _transitions(log: bool) -> dict[str, Any]:
    return style.axis("Transitions", log=log)


def _of_sampler(result: Convergence) -> dict[str, Any]:
    name, line = SAMPLER_NAMES[result.sampler], _SAMPLER_LINES[result.sampler]
    return {"mode": "lines+markers", "name": name, "line": line, "showlegend": True}


def _spaced(transitions: Ints) -> Ints:
    """Places about evenly spaced on a log axis."""
    wanted = np.geomspace(1, transitions[-1], _TRACE_POINTS).round()
    return np.unique(np.searchsorted(transitions, wanted))


def _mark(chart: go.Figure, x: float, text: str, log: bool, side: str) -> None:
    chart.add_vline(x, line=_GUIDE | {"dash": "dash"})
    place = {"x": np.log10(x) if log else x, "y": 1, "yref": "paper", "yanchor": "top"}
    place["xshift"] = 4 if side == "left" else -4
    chart.add_annotation(text=text, showarrow=False, xanchor=side, font_size=14, **place)
