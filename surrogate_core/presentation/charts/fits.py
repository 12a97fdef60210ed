"""The data with the fitted families drawn over them, and the first answer's picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.data import Observations, Shift
from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, Row
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import (
    XY_HOVER,
    bars,
    inert_in_chart,
    log_range,
    upright,
)
from surrogate_core.presentation.first_answer import row_extent, row_reservation
from surrogate_core.runtime import Floats, number
from surrogate_core.views import (
    Band,
    Curve,
    Histogram,
    Overlay,
    Quantiles,
    RangeAxis,
    fitted,
    suited_look,
)

SURVIVAL, DENSITY, QUANTILES = "Survival curve", "Histogram", "Q-Q plot"
PAPER = "Probability plot"
HOW_TO_READ = {
    DENSITY: "Blue is the share of the values in each bin, divided by the bin's width. Each line "
    "is what a fit expects there.",
    SURVIVAL: "Each point is the share of the values that are at least that large. A family "
    "suits the data where its line runs through the blue points.",
    QUANTILES: "Each fitted value against the value that a fit expects at its rank. A good "
    "fit follows the diagonal; above it, the data are larger than the fit expects.",
    PAPER: "The share of the values below each one, on a scale that makes the first family a "
    "straight line. The family suits the data where the points follow that line.",
}
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 5, 95, 25, 75)
"""The marks of a probability plot, in the order in which they get room."""
USUAL_BINS = 30


@dataclass(frozen=True)
class View:
    kind: str
    log: bool
    bins: int = USUAL_BINS

    @property
    def file_name(self) -> str:
        return self.kind.lower().replace(" ", "-")

    @property
    def has_points(self) -> bool:
        """Whether it draws the data as points at their values, which can be clicked."""
        return self.kind == SURVIVAL or (self.kind == DENSITY and self.log)

    def points(self, sample: Observations, fits: Sequence[Fit]) -> Overlay | list[Quantiles]:
        if self.kind == PAPER:
            return [fitted.quantile_view(fits[0])]
        if self.kind == QUANTILES:
            return [fitted.quantile_view(fit) for fit in fits]
        if self.kind == DENSITY:
            return fitted.density_view(sample, fits, self.log, self.bins)
        return fitted.survival_view(sample, fits, self.log)

    def chart(
        self, points: Overlay | list[Quantiles], fits: Sequence[Fit], data: style.Named
    ) -> go.Figure:
        if isinstance(points, list) and self.kind == PAPER:
            return paper_chart(points[0], fits[0], style.value_title(data))
        if isinstance(points, list):
            return quantile_chart(points, fits, style.value_title(data), self.log)
        height = "Density" if self.kind == DENSITY else "Share of values at least this large"
        return overlay_chart(points, fits, style.value_title(data), height)


def how_to_read(
    kind: str, sample: Observations, points: Overlay | list[Quantiles] | None = None
) -> str:
    text, intervals = HOW_TO_READ[kind], sample.intervals
    if intervals is None:
        tied = kind in (QUANTILES, PAPER) and sample.tally[0].size < sample.size
        return text + " Equal values are one point, at the middle of their ranks." * tied
    if not intervals.binned:
        wide = intervals.taking(~intervals.is_point)
        one_sided = np.isinf(wide.low).all() or np.isinf(wide.high).all()
        name = "the Kaplan-Meier" if one_sided else "Turnbull's"
        text += f" The shares are {name} estimate, which allows for the censored values."
    elif kind != DENSITY:
        text += " The points are the edges of the bins."
    if isinstance(points, Overlay) and points.undrawn * sample.size >= 0.5:
        text += f" {number(100 * points.undrawn, 2)}% of the values lie beyond the ends shown."
    elif points is None and kind == DENSITY and np.isinf(sample.bounds).any():
        text += " An open end has no bar."
    return text


def best_view(sample: Observations, fits: Sequence[Fit]) -> View:
    """The chart and the axes that suit these data."""
    look = suited_look(sample, fits)
    return View(DENSITY if look.histogram else SURVIVAL, look.log, look.bins)


def usual_view(kind: str, sample: Observations, fits: Sequence[Fit]) -> View:
    """One kind of chart, on the axes that suit these data."""
    return replace(best_view(sample, fits), kind=kind)


def overlay_chart(view: Overlay, fits: Sequence[Fit], x_title: str, y_title: str) -> go.Figure:
    x, y = view.data.x, view.data.y
    drawn = y > 0 if view.log else y >= 0
    x_axis, y_axis = style.axis(x_title, log=view.log), style.axis(y_title, log=view.log)
    # The data set the scale: a poor fit falls by hundreds of decades.
    low, high = (y[drawn].min() / 3, y.max() * 2) if view.log else (0, y.max() * 1.08)
    if not view.log:  # Leave room for a fit's peak, but not for a spike.
        peak = max((curve.y.max(initial=0) for curve in view.fitted), default=0)
        high = min(max(high, 1.05 * peak), 1.5 * high)
    y_axis |= log_range(low, high) if view.log else {"range": [-0.02 * high, high]}
    parts = (
        ("Not fitted", drawn & ~view.in_tail, style.BELOW_CUTOFF_COLOUR, "circle-open"),
        ("Data", drawn & view.in_tail, style.DATA_COLOUR, "circle"),
    )
    traces = [
        _markers(name, Curve(x[part], y[part]), colour, symbol)
        if view.edges is None or view.log
        else bars(name, Histogram(view.edges, np.where(part, y, 0), False), colour)
        for name, part, colour, symbol in parts
        if part.any()
    ]
    for fit, curve in zip(fits, view.fitted, strict=True):
        traces.append(
            {
                "x": curve.x,
                "y": np.where(curve.y > 0, curve.y, np.nan) if view.log else curve.y,
                "name": inert_in_chart(fit.family.title),
                "mode": "lines",
                "line": style.family_line(fit.family.name),
                "hoverinfo": "skip",  # so that a click finds the data's point beneath
            }
        )
    line = style.family_line(fits[0].family.name) | {"width": 1.5, "dash": "dot"}
    for place, part in enumerate(view.parts):
        shown = np.where(part.y > 0, part.y, np.nan)
        about = {"name": "Its two parts", "legendgroup": "parts", "showlegend": not place}
        traces.append(
            {"x": part.x, "y": shown, "mode": "lines", "line": line, "hoverinfo": "skip", **about}
        )
    for point, share in fits[0].distribution.masses.items():
        traces += _mass(point, share, x, low, high, view.log)
    window = fits[0].window
    cutoffs = [end for end, cut in ((window.xmin, 0), (window.xmax, -1)) if not view.in_tail[cut]]
    if cutoffs:
        traces.append(upright("Cutoff", cutoffs, low, high))
    return style.figure(x_axis, y_axis).add_traces(traces)


def _mass(point: float, share: float, x: Floats, low: float, high: float, log: bool) -> list[Any]:
    """An upright with its share in words. On a log axis a 0 has only the words, at the left."""
    if not share:
        return []
    text, drawable = f"{number(100 * share, 2)}% are {number(point, 8)}", point > 0 or not log
    at, top = point if drawable else x[0], low * (high / low) ** 0.1 if log else 0.94 * high
    side = "left" if at > x[x.size // 2] else "right"
    label: dict[str, Any] = {"x": [at], "y": [top], "mode": "text", "text": [f"<b>  {text}  </b>"]}
    label |= {"textposition": f"middle {side}", "showlegend": False, "hoverinfo": "skip"}
    line = {"line": {"color": style.DATA_COLOUR, "width": 5}, "showlegend": False}
    return [label, *([upright(text, [at], low, high if log else top) | line] * drawable)]


def quantile_chart(
    curves: Sequence[Curve], fits: Sequence[Fit], title: str, log: bool
) -> go.Figure:
    if log:
        curves = [Curve(c.x[kept], c.y[kept]) for c in curves for kept in [(c.x > 0) & (c.y > 0)]]
    ends = [
        min(curve.y.min(initial=np.inf) for curve in curves),
        max(curve.y.max(initial=-np.inf) for curve in curves),
    ]
    line = {"color": style.GUIDE_COLOUR, "width": 1.5}
    traces = [{"x": ends, "y": ends, "name": "Perfect fit", "mode": "lines", "line": line}]
    for position, (fit, curve) in enumerate(zip(fits, curves, strict=True)):
        colour = style.family_line(fit.family.name)["color"]
        symbol = f"{style.series_symbol(position)}-open"
        traces.append(_markers(inert_in_chart(fit.family.title), curve, colour, symbol))
    axes = style.axis(f"Expected: {title}", log=log), style.axis(f"Observed: {title}", log=log)
    return style.figure(*axes).add_traces(traces)


def paper_chart(curve: Quantiles, fit: Fit, title: str, band: Band | None = None) -> go.Figure:
    """A Q-Q plot on its side, with the fit's quantiles named by their shares.

    A family of positive values gets logarithmic axes, which makes Weibull or lognormal paper.
    """
    member, line = fit.distribution, style.family_line(fit.family.name)
    log = bool(
        member.xmin >= 0 and member.xmax == np.inf and (np.append(curve.x, curve.y) > 0).all()
    )
    scale = np.log if log else np.asarray
    ends = [curve.x.min(), curve.x.max()] if curve.x.size else member.ppf([0.1, 0.9]).tolist()
    marks: dict[str, float] = {}
    heights = fitted.expected_values(fit, 1 - np.array(_PERCENTS) / 100)
    for percent, value in zip(_PERCENTS, heights.tolist(), strict=True):
        if ends[0] <= value <= ends[1]:
            gaps = np.abs(scale(list(marks.values())) - scale(value))
            if (gaps > np.ptp(scale(ends)) / 18).all():
                marks[f"{percent:g}%"] = value
    upright_axis = style.axis("Share of values below", log=log)
    upright_axis |= {"tickmode": "array", "tickvals": list(marks.values()), "ticktext": list(marks)}
    figure = style.figure(style.axis(title, log=log), upright_axis)
    if band is not None:
        expected = fitted.expected_values(fit, (band.ranks - 0.5) / band.n)
        figure.add_scatter(
            x=np.append(band.low, band.high[::-1]),
            y=np.append(expected, expected[::-1]),
            name="Surrogates' band",
            mode="lines",
            fill="toself",
            fillcolor=style.translucent(line["color"]),
            line={"width": 0},
            hoverinfo="skip",
        )
    name = inert_in_chart(fit.family.title)
    figure.add_scatter(x=ends, y=ends, name=name, mode="lines", line=line, hoverinfo="skip")
    points = _markers("Data", Curve(curve.y, curve.x), style.DATA_COLOUR, "circle")
    shares = {
        "customdata": 1 - curve.survival,
        "hovertemplate": "%{x:,.6~g}: %{customdata:.3~%}<extra></extra>",
    }
    return figure.add_traces([points | shares])


def _markers(name: str, points: Curve, colour: str, symbol: str) -> dict[str, Any]:
    return {
        "x": points.x,
        "y": points.y,
        "name": name,
        "mode": "markers",
        "marker": {"color": colour, "size": 7, "symbol": symbol},
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": XY_HOVER,
    }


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
