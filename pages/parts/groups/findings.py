"""The chart and the tables of a comparison."""

import math

import pandas as pd
import plotly.graph_objects as go

from pages.parts.groups.source import Groups
from pages.session.text import inert_in_chart, number, p_value
from pages.wording.intervals import with_range
from surrogate_core.charts import style
from surrogate_core.charts.marks import XY_HOVER, bars, log_range
from surrogate_core.families import as_stated
from surrogate_core.inference import GroupComparison
from surrogate_core.views import Histogram, Overlay, fitted, suited_look

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star", "triangle-down")
_MOST_HISTOGRAMS = 4


def overlays(groups: Groups, found: GroupComparison) -> list[Overlay]:
    """Histograms where they suit every group and are few enough to tell apart."""
    pairs = list(zip(groups.samples.values(), found.fits, strict=True))
    looks = [suited_look(sample, [fit]) for sample, fit in pairs]
    if all(look.histogram for look in looks) and len(pairs) <= _MOST_HISTOGRAMS:
        return [
            fitted.density_view(sample, [fit], False, look.bins)
            for (sample, fit), look in zip(pairs, looks, strict=True)
        ]
    log = any(look.log for look in looks) and all(look.log_is_possible for look in looks)
    return [fitted.survival_view(sample, [fit], log) for sample, fit in pairs]


def overlay_chart(views: list[Overlay], names: tuple[str, ...], column: str) -> go.Figure:
    log, binned = views[0].log, views[0].edges is not None
    height = style.axis("Density" if binned else "Share at least this large", log=log)
    if log:
        height |= log_range(min(view.data.y.min() for view in views) / 3, 2)
    chart = style.figure(style.axis(inert_in_chart(column), log=log), height, height=330)
    for place, (name, view) in enumerate(zip(map(inert_in_chart, names), views, strict=True)):
        line = style.series_line(place)
        if view.edges is not None:
            data = bars(name, Histogram(view.edges, view.data.y, False), line["color"])
            data["fillcolor"] = style.translucent(line["color"], 0.15)
        else:
            symbol = f"{_SYMBOLS[place % len(_SYMBOLS)]}-open"
            marker = {"color": line["color"], "size": 6, "symbol": symbol}
            data = {"x": view.data.x, "y": view.data.y, "mode": "markers", "marker": marker}
            data |= {"name": name, "hovertemplate": XY_HOVER}
        curve = view.fitted[0]
        chart.add_scatter(legendgroup=name, showlegend=False, **data)
        chart.add_scatter(
            x=curve.x,
            y=curve.y,
            name=name,
            legendgroup=name,
            mode="lines",
            line=line,
            hoverinfo="skip",
        )
    return chart


def group_table(found: GroupComparison) -> pd.DataFrame:
    rows = []
    cut = any(fit.window.start == "cutoff" for fit in found.fits)
    for name, fit, intervals, p in zip(
        found.names, found.fits, found.intervals, found.family_pvalues, strict=True
    ):
        row = {"Group": name, "Values": f"{fit.n:,}"}
        if cut:
            row["From"] = (
                "the start" if fit.xmin is None else number(as_stated(fit.xmin, fit.window.grid))
            )
        for key, each in intervals.items():
            row[f"{found.family.words.parameter(key, cut=cut)} (95% interval)"] = with_range(each)
        outcome = "Ruled out" if name in found.ruled_out else "Not ruled out"
        rows.append(
            row
            | {found.family.title: "Cannot tell" if math.isnan(p) else f"{outcome}, {p_value(p)}"}
        )
    return pd.DataFrame(rows).fillna("")


def pair_numbers(found: GroupComparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "first": first,
            "second": second,
            "pvalue": p,
            "different": (first, second) in found.different,
        }
        for (first, second), p in found.pairs.items()
    )


def pair_table(found: GroupComparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Pair": " and ".join(pair),
            "Verdict": "Different" if pair in found.different else "No difference found",
            "Evidence": p_value(p),
        }
        for pair, p in sorted(found.pairs.items(), key=lambda entry: entry[1])
    )
