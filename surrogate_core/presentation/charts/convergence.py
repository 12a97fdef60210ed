"""The checks of a chain. Each chart has transitions along the bottom."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from surrogate_core.diagnostics import Convergence, MeanError, r_tilde
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import XY_HOVER, Chart, Spec, axis, line, mark
from surrogate_core.runtime import Ints
from surrogate_core.views import suits_log_axis

SAMPLER_NAMES = {
    "fast": "Fast sampler",
    "paper": "Moore and Altmann's sampler",
    "general": "General sampler",
}

_SAMPLER_LINES = {"fast": 4, "paper": 3, "general": 1}
_TRACE_POINTS = 160
_HEIGHT = 380


def trace_chart(result: Convergence, others: Sequence[Convergence], title: str) -> go.Figure:
    """The vertical axis holds the traces of `others` too, so that the charts can be compared."""
    everything = np.concatenate([other.traces.values.ravel() for other in others])
    everything = everything[np.isfinite(everything)]
    least, most = everything.min(), everything.max()
    y = axis(title, suits_log_axis(least, most), (least, most) if most > least else None, 0.05)
    chart, traces = Chart(axis("Transitions", True), y, _HEIGHT), result.traces
    shown = _spaced(traces.transitions)
    for chain, from_data in enumerate(traces.from_data):
        name, look = "From the data", line(style.DATA_COLOUR, 1.5)
        if not from_data:
            name, look = "From a far-off start", line(style.REJECTION_COLOUR, 1.5, "dot")
        legend = {"legendgroup": name, "showlegend": from_data not in traces.from_data[:chain]}
        x, values = traces.transitions[shown], traces.values[chain, shown]
        chart.curve(name, x, values, look, hover=XY_HOVER, **legend)
    _mark(chart, result.transitions, "first surrogate", "left")
    return chart.figure()


def mean_error_chart(measured: MeanError, n: int, epsilon: float) -> go.Figure:
    x, bottom = measured.transitions, min(epsilon, 1e-3) / 10
    y = axis("Relative error of the mean", True, (bottom, 3 * n), dtick=1)
    chart = Chart(axis("Transitions"), y)
    noise, grey = np.maximum(measured.noise[1:], bottom), style.translucent(style.GUIDE_COLOUR)
    chart.curve("Too small to measure", x[1:], noise, mode="none", fill="tozeroy", fillcolor=grey)
    if measured.exact is not None:
        chart.curve("Exact", x, measured.exact, style.series_line(1), hover=XY_HOVER)
    symbols = np.where(measured.error > measured.noise, "circle", "circle-open")
    chart.points("Measured", x, measured.error, mark(size=8, symbol=symbols))
    if measured.bound is not None:
        enough = r_tilde(n, epsilon)
        chart.curve("Bound", x, measured.bound, style.series_line(3), hover=XY_HOVER)
        chart.curve("ε", [0, max(x[-1], 2 * enough)], [epsilon, epsilon])
        _mark(chart, enough, "r̃", "right")
        _mark(chart, 2 * enough, "2r̃", "left")
    return chart.figure()


def autocorrelation_chart(results: Sequence[Convergence]) -> go.Figure:
    y = axis("Autocorrelation", zeroline=True, zerolinecolor=style.GUIDE_COLOUR)
    chart = Chart(axis("Transitions apart"), y, _HEIGHT, showlegend=True)
    for result in results:
        chart.joined(x=result.lags, y=result.autocorrelation, **_of(result.sampler))
    _mark(chart, results[0].transitions, "next surrogate", "left")
    return chart.figure()


def pvalue_chart(results: Sequence[Convergence], alpha: float) -> go.Figure:
    least = min(alpha, 1 / (results[0].pvalues.n_surrogates + 1))
    y = axis("p-value", True, (least / 1.25, 1.25), dtick=1)
    chart = Chart(axis("Transitions between surrogates", True), y, _HEIGHT)
    for result in results:
        tests = result.pvalues
        chart.joined(x=tests.transitions, y=tests.pvalue, **_of(result.sampler))
    span = tests.transitions[[0, -1]]
    if tests.direct is not None:
        chart.curve(x=span, y=[tests.direct] * 2, hover=XY_HOVER, **_of("fast", " (no chain)"))
    chart.curve(f"Level ({alpha:g})", span, [alpha] * 2)
    _mark(chart, results[0].transitions, "in use", "right")
    return chart.figure()


def drift_chart(results: Sequence[Convergence]) -> go.Figure:
    y = axis("Relative change in what is kept", rangemode="nonnegative")
    chart = Chart(axis("Transitions", True), y, _HEIGHT, showlegend=True)
    for result in results:
        x, so_far = result.traces.transitions, np.maximum.accumulate(result.traces.drift)
        chart.curve(x=x[_spaced(x)], y=so_far[_spaced(x)], hover=XY_HOVER, **_of(result.sampler))
    return chart.figure()


def _of(sampler: str, remark: str = "") -> Spec:
    look = style.series_line(_SAMPLER_LINES[sampler])
    return {"name": SAMPLER_NAMES[sampler] + remark, "look": look}


def _spaced(transitions: Ints) -> Ints:
    """Return places that are about evenly spaced on a log axis."""
    wanted = np.geomspace(1, transitions[-1], _TRACE_POINTS).round()
    return np.unique(np.searchsorted(transitions, wanted))


def _mark(chart: Chart, x: float, text: str, side: str) -> None:
    chart.rule(x, style.GUIDE | {"dash": "dash"})
    at = np.log10(x) if chart.layout["xaxis"]["type"] == "log" else x
    shift = 4 if side == "left" else -4
    chart.write(text, at, 1, yref="paper", yanchor="top", xanchor=side, xshift=shift)
