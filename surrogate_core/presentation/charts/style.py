"""The look that all charts share.

Every colour has a contrast of at least 3:1 on the light and the dark background, and text is left
to the theme, so one figure serves both themes and the report. Use SVG traces (`go.Scatter`, not
`Scattergl`) on a selection of the points, so that a downloaded SVG is drawn in lines.
"""

import html
import math
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import plotly.graph_objects as go

from surrogate_core.families import FAMILIES
from surrogate_core.views import Histogram

Spec = dict[str, Any]
"""A trace, an axis or another part of a figure, as Plotly takes it."""

DATA_COLOUR = "#2f80cf"
BELOW_CUTOFF_COLOUR = "#8c9096"
GUIDE_COLOUR = "#7b8390"
"""For reference lines, such as the cutoff or the nominal level."""
REJECTION_COLOUR = "#d55e00"

_GRID_COLOUR = "rgba(128, 128, 128, 0.2)"

# The first hues are Okabe and Ito's, darkened. Ten colours cannot all be told apart by everyone,
# so each has its own dash.
_LINES = (
    ("#d55e00", "solid"),
    ("#009e73", "dash"),
    ("#c4679f", "dot"),
    ("#b58500", "dashdot"),
    ("#8f6bd9", "longdash"),
    ("#1a9cb0", "longdashdot"),
    ("#e0506a", "6px,3px"),
    ("#868e22", "10px,3px,2px,3px,2px,3px"),
    ("#a9714b", "2px,6px"),
    ("#7080e0", "18px,4px,6px,4px"),
)
# Later families take these places' colours, chosen so that competitors for the same data differ.
_REUSED = (4, 7, 5, 8, 6, 5, 2, 4, 9, 3, 6)
_OWN_DASHES = ("3px,3px,12px,3px", "14px,3px,3px,3px,3px,3px,3px,3px", "24px,5px")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")
_METHOD_LINES = {
    "constrained": ("#8f6bd9", "solid"),
    "typical": ("#b58500", "dash"),
    "bootstrap": ("#009e73", "dot"),
    "shuffle": ("#c4679f", "dashdot"),
}


def figure(x: Spec | None = None, y: Spec | None = None, *, height: int = 420) -> go.Figure:
    """An empty chart with two axes from `axis`. For subplots, see `layout`."""
    return go.Figure(layout={**layout(height), "xaxis": x or axis(""), "yaxis": y or axis("")})


def layout(height: int = 420) -> Spec:
    """The base layout: `make_subplots(..., figure=go.Figure(layout=layout()))`."""
    return {
        # Plotly's own templates are slow to copy, and Streamlit's works only inside Streamlit.
        "template": {"layout": {"hovermode": "closest"}},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 40, "b": 10},
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
        # Plotly would derive a dark toolbar from the transparent paper.
        "modebar": {
            "bgcolor": "rgba(0, 0, 0, 0)",
            "color": GUIDE_COLOUR,
            "activecolor": DATA_COLOUR,
        },
        "colorway": [DATA_COLOUR, *(colour for colour, _ in _LINES)],
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "itemwidth": 40},
    }


def axis(title: str, *, log: bool = False) -> Spec:
    """An axis that reads 10³, never 1k. Users' text in `title` must be inert already."""
    return {
        "title": {"text": title, "font": {"size": 14}},
        "type": "log" if log else "-",
        "exponentformat": "power",
        "minexponent": 3 if log else 6,
        "minorloglabels": "complete",
        "separatethousands": True,
        "tickfont": {"size": 13},
        "showgrid": True,
        "gridcolor": _GRID_COLOUR,
        "showline": True,
        "linecolor": GUIDE_COLOUR,
        "zeroline": False,
        "automargin": True,
    }


def tick_decades(chart: go.Figure) -> None:
    """Label log axes with round numbers. `show_chart` does this; so must an export."""
    ends: dict[str, list[float]] = {}
    for trace in chart.select_traces(lambda trace: trace.type in ("scatter", "bar")):
        for letter in "xy":
            name = f"{letter}axis{(trace[f'{letter}axis'] or letter)[1:]}"
            if name in chart.layout and chart.layout[name].type == "log":
                values = np.asarray([] if trace[letter] is None else trace[letter], dtype=float)
                values = values[np.isfinite(values) & (values > 0)]
                if values.size:
                    ends.setdefault(name, []).extend(np.log10([values.min(), values.max()]))
    for name, logs in ends.items():
        shown = chart.layout[name]
        low, high = (
            shown.range if shown.range and None not in shown.range else (min(logs), max(logs))
        )
        if high - low >= 0.7 and shown.tickvals is None:
            shown.tickvals, shown.ticktext = _log_ticks(low, high)


def _log_ticks(low: float, high: float) -> tuple[list[float], list[str]]:
    """Between two logarithms. Plotly's own labels would read 2x10 for 20."""
    step = max(math.ceil((high - low) / 8), 1)
    digits = (1,) if high - low >= 2 else (1, 2, 5)
    powers = range(step * math.floor(low / step), min(math.ceil(high) + 1, 308), step)
    ticks = [(digit, power) for power in powers for digit in digits]
    labels = [
        f"{digit * 10.0**power:g}"
        if abs(power) < 3
        else f"{digit}×" * (digit > 1) + f"10<sup>{power}</sup>".replace("-", "−")
        for digit, power in ticks
    ]
    return [digit * 10.0**power for digit, power in ticks], labels


def inert_in_chart(text: str) -> str:
    """Plotly text that shows `text` as it is. In a hover template, use %{fullData.name}."""
    # Plotly reads $...$ as a formula and %{...} as a field.
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


class Named(Protocol):
    """What an axis of values is called."""

    @property
    def column(self) -> str | None: ...

    @property
    def units(self) -> str | None: ...


class Name(NamedTuple):
    column: str
    units: str = ""


def value_title(data: Named) -> str:
    """The column and its units, ready for an axis."""
    name = data.column or "Value"
    return inert_in_chart(f"{name} ({data.units})" if data.units else name)


def series_line(position: int) -> Spec:
    """The `line` of the n-th of several curves that are neither families nor methods."""
    return _line(*_LINES[position % len(_LINES)])


def series_symbol(position: int) -> str:
    return _SYMBOLS[position % len(_SYMBOLS)]


def family_line(name: str) -> Spec:
    """A family's `line`: its "color", "dash" and "width". No named family shares another's."""
    count = len(_LINES)
    if name not in FAMILIES:
        dash, colour = divmod(zlib.crc32(name.encode()), count)
        return _line(_LINES[colour][0], _OWN_DASHES[dash % len(_OWN_DASHES)])
    position = list(FAMILIES).index(name)
    if position < count:
        return series_line(position)
    earlier = [_REUSED[place % len(_REUSED)] for place in range(position - count + 1)]
    colour = earlier[-1]
    return _line(_LINES[colour][0], _LINES[(colour + 6 * earlier.count(colour)) % count][1])


def method_line(method: str) -> Spec:
    """The `line` of constrained, typical, bootstrap or shuffle surrogates."""
    return _line(*_METHOD_LINES[method])


def translucent(colour: str, opacity: float = 0.2) -> str:
    """A "#rrggbb" colour as the fill of a band."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def _line(colour: str, dash: str) -> Spec:
    return {"color": colour, "dash": dash, "width": 2.5}


XY_HOVER = "%{x:,.6~g}, %{y:,.4~g}<extra>%{fullData.name}</extra>"


def curve(name: str, x: Any, y: Any, line: Spec, **more: Any) -> Spec:
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": line, **more}


def guide(name: str, x: Any, y: Any, line: Spec, **more: Any) -> Spec:
    """A curve that the pointer passes through, to the data beneath."""
    return curve(name, x, y, line, hoverinfo="skip", **more)


def joined(name: str, x: Any, y: Any, line: Spec, **more: Any) -> Spec:
    """A curve with a mark at each of its points."""
    return curve(name, x, y, line, mode="lines+markers", **more)


def points(name: str, x: Any, y: Any, marker: Spec, **more: Any) -> Spec:
    return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker, **more}


def area(name: str, x: Any, y: Any, colour: str, **more: Any) -> Spec:
    """The inside of an outline."""
    return guide(name, x, y, {"width": 0}, fill="toself", fillcolor=colour, **more)


def upright(name: str, places: Sequence[float], low: float, high: float) -> Spec:
    return guide(
        name,
        [x for place in places for x in (place, place, math.nan)],
        [low, high, math.nan] * len(places),
        {"color": GUIDE_COLOUR, "width": 1.5, "dash": "dot"},
    )


def bars(name: str, histogram: Histogram, colour: str) -> Spec:
    """One outline that goes down to the axis between bars, and skips the empty ones."""
    filled = histogram.counts > 0
    left, right = histogram.edges[:-1][filled], histogram.edges[1:][filled]
    return guide(
        name,
        np.column_stack([left, left, right, right]).ravel(),
        np.outer(histogram.counts[filled], [0, 1, 1, 0]).ravel(),
        {"color": translucent(colour, 0.7), "width": 1},
        fill="toself",
        fillcolor=translucent(colour, 0.3),
    )


def log_range(low: float, high: float) -> Spec:
    """For a log axis that shows less than its traces hold."""
    return {"range": [math.log10(low), math.log10(high)]}
