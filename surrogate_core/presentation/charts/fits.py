"""The data with the fitted families drawn over them, and the first answer's picture."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import plotly.graph_objects as go

from surrogate_core.data import Observations, Shift, Times
from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification
from surrogate_core.presentation.charts import style
from surrogate_core.presentation.charts.style import Chart, Spec, axis, inert_in_chart, line, mark
from surrogate_core.presentation.first_answer import row_extent, row_reservation
from surrogate_core.runtime import Floats, number
from surrogate_core.views import Band, Overlay, Quantiles, RangeAxis, fitted, suited_look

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
        title = style.value_title(data)
        if isinstance(points, Overlay):
            return _overlay(points, fits, title).figure()
        if self.kind == PAPER:
            return paper_chart(points[0], fits[0], title)
        return _quantile_chart(points, fits, title, self.log)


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


def _overlay(view: Overlay, fits: Sequence[Fit], title: str) -> Chart:
    x, y, log = view.data.x, view.data.y, view.log
    drawn = y > 0 if log else y >= 0
    # The data set the scale: a poor fit falls by hundreds of decades.
    low, high = (y[drawn].min() / 3, y.max() * 2) if log else (0, y.max() * 1.08)
    if not log:  # Leave room for a fit's peak, but not for a spike.
        peak = max((curve.y.max(initial=0) for curve in view.fitted), default=0)
        high = min(max(high, 1.05 * peak), 1.5 * high)
    height = "Share of values at least this large" if view.edges is None else "Density"
    chart = Chart(axis(title, log), axis(height, log, (low if log else -0.02 * high, high)))
    for name, part, colour, symbol in (
        ("Not fitted", drawn & ~view.in_tail, style.BELOW_CUTOFF_COLOUR, "circle-open"),
        ("Data", drawn & view.in_tail, style.DATA_COLOUR, "circle"),
    ):
        if part.any() and (view.edges is None or log):
            chart.points(name, x[part], y[part], mark(colour, 7, symbol))
        elif part.any() and view.edges is not None:
            chart.bars(name, view.edges, np.where(part, y, 0), colour)
    for fit, curve in zip(fits, view.fitted, strict=True):
        shown = np.where(curve.y > 0, curve.y, np.nan) if log else curve.y
        look = style.family_line(fit.family.name)
        chart.curve(inert_in_chart(fit.family.title), curve.x, shown, look)
    look = line(style.family_line(fits[0].family.name)["color"], 1.5, "dot")
    for place, each in enumerate(view.parts):
        shown = np.where(each.y > 0, each.y, np.nan)
        chart.curve("Its two parts", each.x, shown, look, legendgroup="parts", showlegend=not place)
    for point, share in fits[0].distribution.masses.items():
        if share:
            _add_mass(chart, point, share, x, (low, high), log)
    window = fits[0].window
    cutoffs = [end for end, cut in ((window.xmin, 0), (window.xmax, -1)) if not view.in_tail[cut]]
    chart.uprights("Cutoff", cutoffs, (low, high))
    return chart


def _add_mass(
    chart: Chart, point: float, share: float, x: Floats, span: tuple[float, float], log: bool
) -> None:
    """Draw an upright with its share in words. On a log axis a 0 has only words, at the left."""
    text, drawable = f"{number(100 * share, 2)}% are {number(point, 8)}", point > 0 or not log
    low, high = span
    at, top = point if drawable else x[0], low * (high / low) ** 0.1 if log else 0.94 * high
    side = "middle left" if at > x[x.size // 2] else "middle right"
    label = f"<b>  {text}  </b>"
    chart.curve(text, [at], [top], mode="text", text=[label], textposition=side, showlegend=False)
    look = line(style.DATA_COLOUR, 5)
    chart.uprights(text, [at] * drawable, (low, high if log else top), look, showlegend=False)


def _quantile_chart(
    curves: Sequence[Quantiles], fits: Sequence[Fit], title: str, log: bool
) -> go.Figure:
    pairs = [np.array([c.x, c.y])[:, (c.x > 0) & (c.y > 0) | (not log)] for c in curves]
    observed = np.hstack(pairs)[1]
    ends = [observed.min(initial=np.inf), observed.max(initial=-np.inf)]
    chart = Chart(axis(f"Expected: {title}", log), axis(f"Observed: {title}", log))
    chart.curve("Perfect fit", ends, ends, line(style.GUIDE_COLOUR, 1.5))
    for position, (fit, (x, y)) in enumerate(zip(fits, pairs, strict=True)):
        colour, symbol = style.family_line(fit.family.name)["color"], style.series_symbol(position)
        chart.points(inert_in_chart(fit.family.title), x, y, mark(colour, 7, f"{symbol}-open"))
    return chart.figure()


def paper_chart(curve: Quantiles, fit: Fit, title: str, band: Band | None = None) -> go.Figure:
    """A Q-Q plot on its side, with the fit's quantiles named by their shares.

    A family of positive values gets logarithmic axes, which makes Weibull or lognormal paper.
    """
    member, look = fit.distribution, style.family_line(fit.family.name)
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
    shares = axis("Share of values below", log) | style.ticks(marks.values(), marks)
    chart = Chart(axis(title, log), shares)
    if band is not None:
        x = style.there_and_back(band.low, band.high)
        y = style.there_and_back(fitted.expected_values(fit, (band.ranks - 0.5) / band.n))
        chart.area("Surrogates' band", x, y, style.translucent(look["color"]))
    chart.curve(inert_in_chart(fit.family.title), ends, ends, look)
    hover = "%{x:,.6~g}: %{customdata:.3~%}<extra></extra>"
    chart.points("Data", curve.y, curve.x, mark(), hover=hover, customdata=1 - curve.survival)
    return chart.figure()


_FIT_HEIGHT, _ROW_HEIGHT, _GAP, _MARGINS = 270, 40, 90, 80
_BAR_WIDTH = 9
_WHERE = "Where each family is not ruled out"
_RUN_HEIGHT, _MOST_IN_A_RUN, _LONG_TAIL = 180, 1000, 20


def _described(found: Identification, data: style.Named) -> tuple[Chart, View] | None:
    best = found.description or (found.best and found.best.fit)
    if not best:
        return None
    fits, tail = [best], found.power_law
    if tail and tail.n and tail.fit and tail.kind != best.family:
        fits.append(tail.fit)
    view = best_view(found.described_sample, fits)
    points = view.points(found.described_sample, fits)
    assert isinstance(points, Overlay)
    return _overlay(points, fits, style.value_title(data)), view


def fit_chart(found: Identification, data: style.Named) -> tuple[go.Figure, View] | None:
    """Draw the description, and for a heavy tail the power law where it is not ruled out."""
    drawn = _described(found, data)
    return drawn and (drawn[0].figure(), drawn[1])


def answer_chart(found: Identification, data: style.Named) -> go.Figure | None:
    """Draw `fit_chart`, and beneath it on the same scale a bar for each leading row."""
    if (drawn := _described(found, data)) is None:
        return None
    (chart, view), rows = drawn, found.leading
    bars = _ROW_HEIGHT * len(rows)
    inner = _FIT_HEIGHT + _GAP + bars
    hidden: Spec = {"anchor": "x", "visible": False, "fixedrange": True}
    chart.layout["height"] = inner + _MARGINS
    chart.layout["yaxis"]["domain"] = [1 - _FIT_HEIGHT / inner, 1]
    chart.layout["yaxis2"] = axis(span=(len(rows) - 0.8, -0.8), domain=[0, bars / inner], **hidden)
    ends = RangeAxis.spanning(found.described_sample, view.log)
    write = partial(
        chart.write, xref="paper", yref="y2", xanchor="left", yanchor="bottom", yshift=4
    )
    heading = "How far off each family is" if found.sample.is_weighted else _WHERE
    write(f"<b>{heading}</b>", 0, -0.8)
    for place, row in enumerate(rows):
        name, doubt = inert_in_chart(row.label), row_reservation(row)
        bar = partial(chart.curve, name, y=[place] * 2, yaxis="y2", showlegend=False)
        bar([ends.low, ends.high], look=line(style.translucent(style.GUIDE_COLOUR), _BAR_WIDTH))
        if row.n:
            colour, dash = style.family_line(row.family)["color"], "2px,4px" * bool(row.caution)
            look = line(colour, _BAR_WIDTH, dash or "solid")
            bar([max(row.span[0], ends.low), ends.high], look=look)
        label = f"<b>{name}:</b> {row_extent(row, found.n)}"
        write(f"{label} · <i>{doubt}</i>" if doubt else label, 0, place)
    return chart.figure()


def run_chart(
    values: Floats, shift: Shift | None, data: style.Named, times: Times | None = None
) -> go.Figure:
    """Draw the values in their order or at their dates, with the median of each part of a shift."""
    rows = np.arange(values.size) if times is None else np.argsort(times, kind="stable")
    if values.size > _MOST_IN_A_RUN:  # Every k-th value alone would miss the extremes.
        parts = np.array_split(rows, _MOST_IN_A_RUN // 3)
        rows = np.ravel([(p[0], p[values[p].argmin()], p[values[p].argmax()]) for p in parts])
    log = bool(values.min() > 0 and values.max() > _LONG_TAIL * np.median(values))
    across = axis("Row") if times is None else axis() | {"type": "date"}
    title = "<br>".join(textwrap.wrap(style.value_title(data), 28, break_long_words=False))
    chart = Chart(across, axis(title, log), _RUN_HEIGHT + 70 * (not shift), showlegend=False)
    chart.layout["margin"]["t"] = 10
    at = rows + 1 if times is None else np.datetime_as_string(times[rows], "s")
    chart.points("Data", at, values[rows], mark(size=4), hover="%{x}, %{y:,.6~g}<extra></extra>")
    if shift:
        x = [1, shift.row, np.nan, shift.row + 1, values.size]
        y = [shift.before, shift.before, np.nan, shift.after, shift.after]
        chart.curve("Median", x, y, style.series_line(0), hover=style.XY_HOVER)
    return chart.figure()


def groups_chart(views: list[Overlay], names: tuple[str, ...], column: str) -> go.Figure:
    log, binned = views[0].log, views[0].edges is not None
    span = (min(view.data.y.min() for view in views) / 3, 2) if log else None
    height = axis("Density" if binned else "Share at least this large", log, span)
    chart = Chart(axis(inert_in_chart(column), log), height, 330)
    for place, (name, view) in enumerate(zip(map(inert_in_chart, names), views, strict=True)):
        look, group = style.series_line(place), {"legendgroup": name, "showlegend": False}
        if view.edges is not None:
            chart.bars(name, view.edges, view.data.y, look["color"], 0.15, **group)
        else:
            marker = mark(look["color"], 6, f"{style.series_symbol(place)}-open")
            chart.points(name, view.data.x, view.data.y, marker, **group)
        chart.curve(name, view.fitted[0].x, view.fitted[0].y, look, legendgroup=name)
    return chart.figure()
