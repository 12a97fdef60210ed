"""The data among their surrogates."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.charts.marks import XY_HOVER, bars, upright
from surrogate_core.families import Family
from surrogate_core.inference import SurrogateTest, rejection_bounds
from surrogate_core.runtime import Floats
from surrogate_core.views import Band, Histogram, null_histogram

_HEIGHT = 380


def statistic_chart(test: SurrogateTest, alpha: float) -> go.Figure | None:
    """None for a statistic that can tell nothing."""
    null = test.null_distribution
    if not test.informative or (counts := null_histogram(null, test.statistic, test.grid)) is None:
        return None
    bounds = rejection_bounds(null, test.alternative, alpha)
    return null_chart(counts, test.statistic, bounds, test.family, style.inert_in_chart(test.label))


def null_chart(
    null: Histogram, observed: float, bounds: tuple[float, float], family: Family, label: str
) -> go.Figure:
    """Data strictly outside `bounds` are rejected."""
    top = 1.08 * null.counts.max()
    ends = np.array([null.edges[0], null.edges[-1], *[observed] * math.isfinite(observed)])
    low, high = (np.log10(ends) if null.log else ends).take([ends.argmin(), ends.argmax()])
    span = np.array([low - 0.05 * (high - low), high + 0.05 * (high - low)])
    left, right = 10**span if null.log else span
    regions = [(a, b) for a, b in ((left, bounds[0]), (bounds[1], right)) if a < b]
    shading = {
        "x": [x for a, b in regions for x in (a, a, b, b, a, math.nan)],
        "y": [0, top, top, 0, 0, math.nan] * len(regions),
        "name": "Misfit",
        "mode": "none",
        "fill": "toself",
        "fillcolor": style.translucent(style.GUIDE_COLOUR, 0.25),
        "hoverinfo": "skip",
    }
    data = upright("Data", [observed], 0, top) | {"line": {"color": style.DATA_COLOUR, "width": 4}}
    surrogates = bars("Surrogates", null, style.family_line(family.name)["color"])
    x_axis = style.axis(label, log=null.log) | {"range": span}
    y_axis = style.axis("Number of surrogates") | {"range": [0, top]}
    return style.figure(x_axis, y_axis, height=_HEIGHT).add_traces([shading, surrogates, data])


def band_chart(band: Band, family: Family, title: str) -> go.Figure:
    """A long tail as its survival curve; other data by their gap from the surrogates' median."""
    line, outside = style.family_line(family.name), band.sides != 0
    if band.log:
        axes = style.axis(title, log=True), style.axis("Share at least this large", log=True)
    else:
        marks = {"tickvals": (-1, 0, 1), "ticktext": ("Smaller", "As expected", "Larger")}
        axes = style.axis(title), style.axis("Beside the surrogates") | marks

    def placed(values: Floats) -> Floats:
        if band.log:
            return np.array([values, band.survival])
        return np.array([band.data, (values - band.middle) / band.half_widths])

    data, middle = placed(band.data), placed(band.middle)
    outline = np.hstack([placed(band.low), placed(band.high)[:, ::-1]])

    def points(name: str, part: Any, symbol: str, size: int) -> dict[str, Any]:
        return {
            "x": data[0, part],
            "y": data[1, part],
            "name": name,
            "mode": "markers",
            "marker": {"color": style.DATA_COLOUR, "size": size, "symbol": symbol},
            "hovertemplate": XY_HOVER,
        }

    traces = [
        {
            "x": outline[0],
            "y": outline[1],
            "name": "Surrogates",
            "mode": "none",
            "fill": "toself",
            "fillcolor": style.translucent(line["color"], 0.3),
            "hoverinfo": "skip",
        },
        {
            "x": middle[0],
            "y": middle[1],
            "name": "Their median",
            "mode": "lines",
            "line": line,
            "showlegend": False,
            "hovertemplate": XY_HOVER,
        },
        points("Data", ~outside, "circle", 6),
        points("Data outside", outside, "x", 9),
    ]
    return style.figure(*axes, height=_HEIGHT).add_traces(traces)
