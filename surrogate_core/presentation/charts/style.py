"""The look that all charts share.

Every colour has a contrast of at least 3:1 on the light and the dark background, and text is left
to the theme, so one figure serves both themes and the report. Use SVG traces (`go.Scatter`, not
`Scattergl`) on a selection of the points, so that a downloaded SVG is drawn in lines.
"""

import html
import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import plotly.graph_objects as go

from surrogate_core.families import FAMILIES
from surrogate_core.runtime import Floats, Ints

Spec = dict[str, Any]
"""A trace, an axis or another part of a figure, as Plotly takes it."""

DATA_COLOUR = "#2f80cf"
BELOW_CUTOFF_COLOUR = "#8c9096"
GUIDE_COLOUR = "#7b8390"
"""For reference lines, such as the cutoff or the nominal level."""
REJECTION_COLOUR = "#d55e00"

_GRID_COLOUR, _CLEAR = "rgba(128, 128, 128, 0.2)", "rgba(0, 0, 0, 0)"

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
    "constrained": (4, "solid"),
    "typical": (3, "dash"),
    "bootstrap": (1, "dot"),
    "shuffle": (2, "dashdot"),
}


def line(colour: str, width: float = 2.5, dash: str = "solid") -> Spec:
    return {"color": colour, "dash": dash, "width": width}


def mark(colour: Any = DATA_COLOUR, size: Any = 7, symbol: Any = "circle", **more: Any) -> Spec:
    return {"color": colour, "size": size, "symbol": symbol, **more}


GUIDE = line(GUIDE_COLOUR, 1.5, "dot")
XY_HOVER = "%{x:,.6~g}, %{y:,.4~g}<extra>%{fullData.name}</extra>"


def axis(
    title: str = "", log: bool = False, span: Any = None, room: float = 0.0, **more: Any
) -> Spec:
    """Return an axis that reads 10³, never 1k. Users' text in `title` must be inert already.

    It shows `span`, in the data's units, and beyond each end `room` times as much.
    """
    if span is not None:
        ends = np.log10(span) if log else np.asarray(span)
        more["range"] = (ends + room * np.ptp(ends) * np.array([-1, 1])).tolist()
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
    } | more


def ticks(places: Iterable[float], labels: Iterable[str]) -> Spec:
    return {"tickvals": list(places), "ticktext": list(labels)}


class Chart:
    """A figure in the making. Its parts are plain dicts, which Plotly checks once, in `figure`.

    Each way of drawing takes a `hover` template, or None to let the pointer through to what lies
    beneath. Any other keyword is Plotly's own.
    """

    def __init__(
        self, x: Spec | None = None, y: Spec | None = None, height: int = 420, **layout: Any
    ) -> None:
        self.traces: list[Spec] = []
        self.layout: Spec = {
            # Plotly's own templates are slow to copy, and Streamlit's works only inside Streamlit.
            "template": {"layout": {"hovermode": "closest"}},
            "height": height,
            "xaxis": x or {},
            "yaxis": y or {},
            "margin": {"l": 10, "r": 10, "t": 40, "b": 10},
            "paper_bgcolor": _CLEAR,
            "plot_bgcolor": _CLEAR,
            # Plotly would derive a dark toolbar from the transparent paper.
            "modebar": {"bgcolor": _CLEAR, "color": GUIDE_COLOUR, "activecolor": DATA_COLOUR},
            "colorway": [DATA_COLOUR, *(colour for colour, _ in _LINES)],
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "itemwidth": 40},
            "annotations": [],
            "shapes": [],
        } | layout

    def figure(self) -> go.Figure:
        return go.Figure(self.traces, self.layout)

    def add(self, name: str, x: Any, y: Any, hover: str | None = XY_HOVER, **more: Any) -> None:
        pointer = {"hovertemplate": hover} if hover else {"hoverinfo": "skip"}
        self.traces.append({"type": "scatter", "name": name, "x": x, "y": y} | pointer | more)

    def curve(self, name: str, x: Any, y: Any, look: Spec = GUIDE, **more: Any) -> None:
        more = {"mode": "lines", "line": look, "hover": None} | more
        self.add(name, x, y, **more)

    def points(self, name: str, x: Any, y: Any, marker: Spec, **more: Any) -> None:
        """Draw points, which do not fade when one of them is clicked."""
        more = {"mode": "markers", "unselected": {"marker": {"opacity": 1}}} | more
        self.add(name, x, y, marker=marker, **more)

    def joined(self, name: str, x: Any, y: Any, look: Spec, **more: Any) -> None:
        marker = more.pop("marker", {"size": 6})
        self.points(name, x, y, marker, mode="lines+markers", line=look, **more)

    def area(self, name: str, x: Any, y: Any, colour: str, **more: Any) -> None:
        """Fill the inside of an outline."""
        self.curve(name, x, y, {"width": 0}, fill="toself", fillcolor=colour, **more)

    def uprights(
        self, name: str, at: Sequence[float], span: Any, look: Spec = GUIDE, **more: Any
    ) -> None:
        x = [x for place in at for x in (place, place, math.nan)]
        if x:
            self.curve(name, x, [*span, math.nan] * len(at), look, **more)

    def bars(
        self, name: str, edges: Floats, heights: Floats, colour: str, fill: float = 0.3, **more: Any
    ) -> None:
        """Draw one outline that goes down to the axis between bars, and skips the empty ones."""
        left, right = edges[:-1][heights > 0], edges[1:][heights > 0]
        x = np.column_stack([left, left, right, right]).ravel()
        y = np.outer(heights[heights > 0], [0, 1, 1, 0]).ravel()
        self.area(
            name, x, y, translucent(colour, fill), line=line(translucent(colour, 0.7), 1), **more
        )

    def write(self, text: str, x: float, y: float, **place: Any) -> None:
        note = {"text": text, "x": x, "y": y, "showarrow": False, "font": {"size": 13}}
        self.layout["annotations"].append(note | place)

    def shape(self, kind: str, x: Sequence[float], y: Sequence[float], **more: Any) -> None:
        corners = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
        self.layout["shapes"].append({"type": kind, **corners, **more})

    def rule(self, x: float, look: Spec) -> None:
        """Draw an upright of the full height, which the legend does not list."""
        self.shape("line", (x, x), (0, 1), yref="y domain", line=look)


def there_and_back(there: Floats | Ints, back: Floats | None = None) -> Floats:
    """Return one coordinate of a band's outline, from that of its two sides."""
    return np.append(there, (there if back is None else back)[::-1])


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
    places = [(digit, power) for power in powers for digit in digits]
    labels = [
        f"{digit * 10.0**power:g}"
        if abs(power) < 3
        else f"{digit}×" * (digit > 1) + f"10<sup>{power}</sup>".replace("-", "−")
        for digit, power in places
    ]
    return [digit * 10.0**power for digit, power in places], labels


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
    colour, dash = _LINES[position % len(_LINES)]
    return line(colour, dash=dash)


def series_symbol(position: int) -> str:
    return _SYMBOLS[position % len(_SYMBOLS)]


def family_line(name: str) -> Spec:
    """A family's `line`: its "color", "dash" and "width". No named family shares another's."""
    count = len(_LINES)
    if name not in FAMILIES:
        dash, colour = divmod(zlib.crc32(name.encode()), count)
        return line(_LINES[colour][0], dash=_OWN_DASHES[dash % len(_OWN_DASHES)])
    position = list(FAMILIES).index(name)
    if position < count:
        return series_line(position)
    earlier = [_REUSED[place % len(_REUSED)] for place in range(position - count + 1)]
    colour = earlier[-1]
    return line(_LINES[colour][0], dash=_LINES[(colour + 6 * earlier.count(colour)) % count][1])


def method_line(method: str) -> Spec:
    """The `line` of constrained, typical, bootstrap or shuffle surrogates."""
    return series_line(_METHOD_LINES[method][0]) | {"dash": _METHOD_LINES[method][1]}


def translucent(colour: str, opacity: float = 0.2) -> str:
    """A "#rrggbb" colour as the fill of a band."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"
