"""The first answer: the data with the best fit, and the range on which each family passes."""

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.charts.fits import View, best_view
from surrogate_core.data import Shift
from surrogate_core.inference import Identification, Row, row_extent, row_reservation
from surrogate_core.runtime import Floats
from surrogate_core.views import RangeAxis

_FIT_HEIGHT, _ROW_HEIGHT, _GAP, _MARGINS = 270, 40, 90, 80
_BAR_WIDTH = 9
_RUN_HEIGHT, _MOST_IN_A_RUN, _LONG_TAIL = 180, 1000, 20


def fit_chart(found: Identification, data: style.Named) -> tuple[go.Figure, View] | None:
    """The description. For a heavy tail, the power law too, where it is not ruled out."""
    best = found.description or (found.best and found.best.fit)
    if not best:
        return None
    fits, law = [best], found.power_law
    if law and law.n and law.fit and law.kind != best.family:
        fits.append(law.fit)
    view = best_view(found.described_sample, fits)
    return view.chart(view.points(found.described_sample, fits), fits, data), view


def answer_chart(found: Identification, data: style.Named) -> go.Figure | None:
    """`fit_chart`, and beneath it on the same scale a bar for each leading row."""
    drawn = fit_chart(found, data)
    if drawn is None:
        return None
    (figure, view), rows = drawn, found.leading
    bars = _ROW_HEIGHT * len(rows)
    inner = _FIT_HEIGHT + _GAP + bars
    figure.update_layout(
        height=inner + _MARGINS,
        yaxis={"domain": [1 - _FIT_HEIGHT / inner, 1]},
        yaxis2={
            "domain": [0, bars / inner],
            "range": [len(rows) - 0.8, -0.8],
            "anchor": "x",
            "visible": False,
            "fixedrange": True,
        },
    )
    axis = RangeAxis.spanning(found.described_sample, view.log)
    _write(figure, "<b>Where each family is not ruled out</b>", -0.8)
    for place, row in enumerate(rows):
        _add_row(figure, row, place, axis, found.n)
    return figure


def _add_row(figure: go.Figure, row: Row, place: int, axis: RangeAxis, total: int) -> None:
    def bar(start: float, colour: str, dash: str) -> None:
        figure.add_scatter(
            x=[start, axis.high],
            y=[place, place],
            yaxis="y2",
            mode="lines",
            line={"color": colour, "width": _BAR_WIDTH, "dash": dash},
            name=style.inert_in_chart(row.label),
            showlegend=False,
            hoverinfo="skip",
        )

    bar(axis.low, style.translucent(style.GUIDE_COLOUR), "solid")
    if row.n:
        colour = style.family_line(row.family)["color"]
        bar(max(row.span[0], axis.low), colour, "2px,4px" if row.caution else "solid")
    label = f"<b>{style.inert_in_chart(row.label)}:</b> {row_extent(row, total)}"
    doubt = row_reservation(row)
    _write(figure, f"{label} · <i>{doubt}</i>" if doubt else label, place)


def _write(figure: go.Figure, text: str, place: float) -> None:
    where = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "y2", "y": place}
    figure.add_annotation(
        text=text, showarrow=False, font={"size": 13}, yanchor="bottom", yshift=4, **where
    )


def run_chart(values: Floats, shift: Shift, data: style.Named) -> go.Figure:
    """The values in their order, with the median of each part."""
    rows = np.unique(np.linspace(0, values.size - 1, _MOST_IN_A_RUN).round().astype(np.int64))
    log = bool(values.min() > 0 and values.max() > _LONG_TAIL * np.median(values))
    axes = style.axis("Row"), style.axis(style.value_title(data), log=log)
    figure = style.figure(*axes, height=_RUN_HEIGHT)
    marker = {"color": style.DATA_COLOUR, "size": 4}
    figure.add_scatter(x=rows + 1, y=values[rows], mode="markers", marker=marker, name="Data")
    figure.add_scatter(
        x=[1, shift.row, np.nan, shift.row + 1, values.size],
        y=[shift.before, shift.before, np.nan, shift.after, shift.after],
        mode="lines",
        line=style.series_line(0),
        name="Median",
    )
    return figure.update_layout(showlegend=False, margin={"t": 10})
