"""The data with the fitted families drawn over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from surrogate_core.charts import style
from surrogate_core.charts.marks import XY_HOVER, bars, log_range, upright
from surrogate_core.charts.style import inert_in_chart
from surrogate_core.data import Sample
from surrogate_core.fitting import Fit
from surrogate_core.runtime import Floats, number
from surrogate_core.views import Band, Curve, Histogram, Overlay, Quantiles, fitted, suited_look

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

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")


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

    def points(self, sample: Sample, fits: Sequence[Fit]) -> Overlay | list[Quantiles]:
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


def how_to_read(kind: str, sample: Sample, points: Overlay | list[Quantiles] | None = None) -> str:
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


def best_view(sample: Sample, fits: Sequence[Fit]) -> View:
    """The chart and the axes that suit these data."""
    look = suited_look(sample, fits)
    return View(DENSITY if look.histogram else SURVIVAL, look.log, look.bins)


def usual_view(kind: str, sample: Sample, fits: Sequence[Fit]) -> View:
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
        symbol = f"{_SYMBOLS[position % len(_SYMBOLS)]}-open"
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
