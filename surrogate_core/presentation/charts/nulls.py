"""The data among their surrogates, and fits and p-values against the cutoff."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.families import Family
from surrogate_core.inference import (
    CutoffScan,
    CutoffSpread,
    PvalueScan,
    SurrogateTest,
    get_statistic,
    rejection_bounds,
)
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import XY_HOVER, bars, log_range, upright
from surrogate_core.runtime import Floats
from surrogate_core.views import Band, Histogram, null_histogram, suits_log_axis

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
    shading = style.area(
        "Misfit",
        [x for a, b in regions for x in (a, a, b, b, a, math.nan)],
        [0, top, top, 0, 0, math.nan] * len(regions),
        style.translucent(style.GUIDE_COLOUR, 0.25),
    )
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
        return style.points(
            name,
            data[0, part],
            data[1, part],
            {"color": style.DATA_COLOUR, "size": size, "symbol": symbol},
            hovertemplate=XY_HOVER,
        )

    traces = [
        style.area("Surrogates", outline[0], outline[1], style.translucent(line["color"], 0.3)),
        style.curve(
            "Their median", middle[0], middle[1], line, showlegend=False, hovertemplate=XY_HOVER
        ),
        points("Data", ~outside, "circle", 6),
        points("Data outside", outside, "x", 9),
    ]
    return style.figure(*axes, height=_HEIGHT).add_traces(traces)


_SCAN_HEIGHT = 320


def scan_chart(
    scan: CutoffScan, family: Family, parameter: str | None, xmin: float | None, title: str
) -> go.Figure:
    """A parameter against the cutoff, or with None the KS distance."""
    y, height = scan.ks, "KS distance"
    if parameter is not None:
        y = np.array([np.nan if fit.limit else fit.params[parameter] for fit in scan.fits])
        height = family.words.parameter_with_name(parameter, cut=True)
    found = y[np.isfinite(y)]
    low, high = (found.min(), found.max()) if found.size else (0, 1)
    trace = style.joined(
        family.title,
        scan.xmins,
        y,
        style.family_line(family.name) | {"width": 1.5},
        marker={"size": 5},
        unselected={"marker": {"opacity": 1}},
        hovertemplate=XY_HOVER,
    )
    y_axis = style.axis(height[0].upper() + height[1:])
    chart = style.figure(_cutoff_axis(scan.xmins, xmin, title), y_axis, height=_SCAN_HEIGHT)
    return chart.add_traces([trace, *_cutoff_line(xmin, low, high)])


def spread_chart(spread: CutoffSpread, xmin: float | None, title: str) -> go.Figure:
    found = null_histogram(spread.xmins, spread.low if xmin is None else xmin, None)
    assert found is not None
    axes = style.axis(f"Cutoff: {title}", log=found.log), style.axis("Number of resamples")
    return style.figure(*axes, height=_SCAN_HEIGHT).add_traces(
        [
            bars("Resamples", found, style.DATA_COLOUR),
            *_cutoff_line(xmin, 0, 1.05 * found.counts.max()),
        ]
    )


def pvalue_chart(scan: PvalueScan, alpha: float, xmin: float | None, title: str) -> go.Figure:
    def curve(name: str, y: Floats, line: dict[str, Any]) -> dict[str, Any]:
        return style.joined(
            name,
            scan.xmins,
            y,
            line,
            customdata=scan.n,
            hovertemplate="p = %{y:.3~g} from %{x:,.6~g} (%{customdata:,} values)",
        )

    traces = [curve("Verdict", scan.overall, {"color": style.DATA_COLOUR, "width": 4})]
    if len(scan.by_statistic) > 1:
        traces += [
            curve(get_statistic(name).label, y, style.series_line(position) | {"width": 1.5})
            for position, (name, y) in enumerate(scan.by_statistic.items())
        ]
    low = float(np.nanmin(np.concatenate([[alpha], *scan.by_statistic.values()]))) / 1.5
    places = _places(scan.xmins, xmin)
    level = style.curve(
        f"Level {alpha:g}",
        [places.min(), places.max()],
        [alpha, alpha],
        {"color": style.GUIDE_COLOUR, "width": 2},
    )
    y_axis = style.axis("p-value", log=True) | log_range(low, 1.3)
    chart = style.figure(_cutoff_axis(scan.xmins, xmin, title), y_axis)
    return chart.add_traces([*traces, level, *_cutoff_line(xmin, low, 1.3)])


def _cutoff_line(xmin: float | None, low: float, high: float) -> list[dict[str, Any]]:
    return [] if xmin is None else [upright("Cutoff", [xmin], low, high)]


def _places(xmins: Floats, xmin: float | None) -> Floats:
    return xmins if xmin is None else np.append(xmins, xmin)


def _cutoff_axis(xmins: Floats, xmin: float | None, title: str) -> dict[str, Any]:
    places = _places(xmins, xmin)
    return style.axis(f"Cutoff: {title}", log=suits_log_axis(places.min(), places.max()))
