"""Fits and p-values against the cutoff, and the cutoff's own uncertainty."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.charts.marks import XY_HOVER, bars, log_range, upright
from surrogate_core.families import Family
from surrogate_core.inference import CutoffScan, CutoffSpread, PvalueScan, get_statistic
from surrogate_core.runtime import Floats
from surrogate_core.views import null_histogram, suits_log_axis

_HEIGHT = 320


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
    trace = {
        "x": scan.xmins,
        "y": y,
        "name": family.title,
        "mode": "lines+markers",
        "line": style.family_line(family.name) | {"width": 1.5},
        "marker": {"size": 5},
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": XY_HOVER,
    }
    y_axis = style.axis(height[0].upper() + height[1:])
    chart = style.figure(_cutoff_axis(scan.xmins, xmin, title), y_axis, height=_HEIGHT)
    return chart.add_traces([trace, *_cutoff_line(xmin, low, high)])


def spread_chart(spread: CutoffSpread, xmin: float | None, title: str) -> go.Figure:
    found = null_histogram(spread.xmins, spread.low if xmin is None else xmin, None)
    assert found is not None
    axes = style.axis(f"Cutoff: {title}", log=found.log), style.axis("Number of resamples")
    return style.figure(*axes, height=_HEIGHT).add_traces(
        [
            bars("Resamples", found, style.DATA_COLOUR),
            *_cutoff_line(xmin, 0, 1.05 * found.counts.max()),
        ]
    )


def pvalue_chart(scan: PvalueScan, alpha: float, xmin: float | None, title: str) -> go.Figure:
    def curve(name: str, y: Floats, line: dict[str, Any]) -> dict[str, Any]:
        return {
            "x": scan.xmins,
            "y": y,
            "customdata": scan.n,
            "name": name,
            "mode": "lines+markers",
            "line": line,
            "hovertemplate": "p = %{y:.3~g} from %{x:,.6~g} (%{customdata:,} values)",
        }

    traces = [curve("Verdict", scan.overall, {"color": style.DATA_COLOUR, "width": 4})]
    if len(scan.by_statistic) > 1:
        traces += [
            curve(get_statistic(name).label, y, style.series_line(position) | {"width": 1.5})
            for position, (name, y) in enumerate(scan.by_statistic.items())
        ]
    low = float(np.nanmin(np.concatenate([[alpha], *scan.by_statistic.values()]))) / 1.5
    places = _places(scan.xmins, xmin)
    level = {
        "x": [places.min(), places.max()],
        "y": [alpha, alpha],
        "name": f"Level {alpha:g}",
        "mode": "lines",
        "line": {"color": style.GUIDE_COLOUR, "width": 2},
    }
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
