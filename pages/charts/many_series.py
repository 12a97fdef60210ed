"""P-values of many series."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pages.session.text import inert_in_chart
from surrogate_core.charts import style
from surrogate_core.studies import median_by_size
from surrogate_core.views import suits_log_axis

# Blue to orange through purple, all dark enough for the light theme and light enough for the dark.
_SCALE = [[0, style.DATA_COLOUR], [0.5, "#c4679f"], [1, style.REJECTION_COLOUR]]


def pvalue_by_statistic(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    """`tested` has the columns name, n, statistic, pvalue and ruled_out."""
    values = tested["statistic"]
    wide = suits_log_axis(values.min(), values.max())
    chart = _pvalue_figure(tested, style.axis(inert_in_chart(label), log=wide))
    sizes = np.log10(tested["n"])
    ticks = np.unique(np.geomspace(tested["n"].min(), tested["n"].max(), 4).round())
    bar = {"title": "N", "tickvals": np.log10(ticks), "ticktext": [f"{n:,.0f}" for n in ticks]}
    _add_series(chart, tested, "statistic", pd.Series(sizes), bar, picked)
    return chart


def pvalue_by_size(tested: pd.DataFrame, label: str, picked: str | None) -> go.Figure:
    chart = _pvalue_figure(tested, style.axis("Number of values, N", log=True))
    values = tested["statistic"]
    # A few extreme series would leave all others one colour.
    shade = values.clip(*np.quantile(values, [0.02, 0.98], method="nearest"))
    bar = {"title": {"text": inert_in_chart(label), "side": "right"}, "exponentformat": "power"}
    _add_series(chart, tested, "n", shade, bar, picked)
    sizes, medians = median_by_size(tested["n"].to_numpy(), tested["pvalue"].to_numpy())
    if sizes.size > 1:
        line = style.series_line(1) | {"dash": "solid", "width": 4}
        chart.add_scatter(
            x=sizes, y=medians, mode="lines", name="Median", line=line, hoverinfo="skip"
        )
    return chart


def _pvalue_figure(tested: pd.DataFrame, x: dict[str, Any]) -> go.Figure:
    least = np.log10(min(tested["pvalue"].min(), 0.1))
    y = style.axis("p-value", log=True) | {"dtick": 1, "range": [least - 0.15, 0.15]}
    return style.figure(x, y, height=440)


def _add_series(
    chart: go.Figure,
    tested: pd.DataFrame,
    x: str,
    shade: "pd.Series[float]",
    bar: dict[str, Any],
    picked: str | None,
) -> None:
    """Each point's custom data is its row's index."""
    chart.update_layout(coloraxis={"colorscale": _SCALE, "colorbar": bar | {"thickness": 10}})
    for ruled_out, name, symbol in ((False, "Not ruled out", "circle"), (True, "Ruled out", "x")):
        chosen = tested["ruled_out"] == ruled_out
        rows = tested[chosen]
        # Marks on a colour scale would be black in the legend, so an empty trace stands for them.
        grey = {"symbol": symbol, "size": 9, "color": style.GUIDE_COLOUR}
        chart.add_scatter(
            x=[None], y=[None], mode="markers", name=name, legendgroup=name, marker=grey
        )
        chart.add_scatter(
            x=rows[x],
            y=rows["pvalue"],
            mode="markers",
            legendgroup=name,
            showlegend=False,
            text=[inert_in_chart(text) for text in rows["name"]],
            customdata=rows.index.tolist(),
            marker={"symbol": symbol, "size": 7, "color": shade[chosen], "coloraxis": "coloraxis"},
            unselected={"marker": {"opacity": 1}},
            hovertemplate="%{text}<br>%{x:,.4~r}, p = %{y:.3~g}<extra></extra>",
        )
    row = tested[tested["name"] == picked]
    ring = {"symbol": "circle-open", "size": 18, "color": "#009e73", "line": {"width": 3}}
    chart.add_scatter(
        x=row[x], y=row["pvalue"], mode="markers", marker=ring, name="Chosen", hoverinfo="skip"
    )
