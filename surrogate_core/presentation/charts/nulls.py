"""The data among their surrogates, and fits and p-values against the cutoff."""

import math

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
from surrogate_core.presentation.charts.style import Chart, Spec, axis, line, mark
from surrogate_core.runtime import Floats
from surrogate_core.views import Band, null_histogram, suits_log_axis

_HEIGHT, _SCAN_HEIGHT = 380, 320


def statistic_chart(test: SurrogateTest, alpha: float) -> go.Figure | None:
    """Draw the data among their surrogates, or return None if the statistic can tell nothing."""
    observed = test.statistic
    null = null_histogram(test.null_distribution, observed, test.grid)
    if not test.informative or null is None:
        return None
    subsets = [] if test.of_subsets is None else test.of_subsets.tolist()
    subsets = [x for x in subsets if math.isfinite(x) and (x > 0 or not null.log)]
    ends = np.array([*null.edges[[0, -1]], *subsets, *[observed] * math.isfinite(observed)])
    across = axis(style.inert_in_chart(test.label), null.log, (ends.min(), ends.max()), 0.05)
    top = 1.08 * null.counts.max()
    chart = Chart(across, axis("Number of surrogates", span=(0, top)), _HEIGHT)
    left, right = np.power(10, across["range"]) if null.log else across["range"]
    low, high = rejection_bounds(test.null_distribution, test.alternative, alpha)
    regions = [(a, b) for a, b in ((left, low), (high, right)) if a < b]
    x = [x for a, b in regions for x in (a, a, b, b, a, math.nan)]
    y = [0, top, top, 0, 0, math.nan] * len(regions)
    chart.area("Misfit", x, y, style.translucent(style.GUIDE_COLOUR, 0.25))
    chart.bars("Surrogates", null.edges, null.counts, style.family_line(test.family.name)["color"])
    if subsets:
        chart.uprights("Each subset", subsets, (0, top / 5), line(style.DATA_COLOUR, 1.5))
    name = "Subsets together" if subsets else "Data"
    chart.uprights(name, [observed], (0, top), line(style.DATA_COLOUR, 4))
    return chart.figure()


def band_chart(band: Band, family: Family, title: str) -> go.Figure:
    """Draw a long tail as its survival curve, and other data by their gap from the surrogates."""
    look, outside = style.family_line(family.name), band.sides != 0
    sides = style.ticks((-1, 0, 1), ("Smaller", "As expected", "Larger"))
    y = (
        axis("Share at least this large", True)
        if band.log
        else axis("Beside the surrogates") | sides
    )
    chart = Chart(axis(title, band.log), y if band.log else y | sides, _HEIGHT)

    def placed(values: Floats) -> tuple[Floats, Floats]:
        gaps = (values - band.middle) / band.half_widths
        return (values, band.survival) if band.log else (band.data, gaps)

    across, up = map(style.there_and_back, placed(band.low), placed(band.high))
    chart.area("Surrogates", across, up, style.translucent(look["color"], 0.3))
    chart.curve("Their median", *placed(band.middle), look, showlegend=False, hover=style.XY_HOVER)
    across, up = placed(band.data)
    chart.points("Data", across[~outside], up[~outside], mark(size=6))
    chart.points("Data outside", across[outside], up[outside], mark(size=9, symbol="x"))
    return chart.figure()


def scan_chart(
    scan: CutoffScan, family: Family, parameter: str | None, xmin: float | None, title: str
) -> go.Figure:
    """Draw a parameter against the cutoff, or with None the KS distance."""
    y, height = scan.ks, "KS distance"
    if parameter is not None:
        y = np.array([np.nan if fit.limit else fit.params[parameter] for fit in scan.fits])
        height = family.words.parameter_with_name(parameter, cut=True)
    across = _cutoff_axis(title, [*scan.xmins, *_if_any(xmin)])
    chart = Chart(across, axis(height[0].upper() + height[1:]), _SCAN_HEIGHT)
    chart.joined(family.title, scan.xmins, y, style.family_line(family.name) | {"width": 1.5})
    found = y[np.isfinite(y)]
    chart.uprights("Cutoff", _if_any(xmin), (found.min(), found.max()) if found.size else (0, 1))
    return chart.figure()


def spread_chart(spread: CutoffSpread, xmin: float | None, title: str) -> go.Figure:
    found = null_histogram(spread.xmins, spread.low if xmin is None else xmin, None)
    assert found is not None
    chart = Chart(axis(f"Cutoff: {title}", found.log), axis("Number of resamples"), _SCAN_HEIGHT)
    chart.bars("Resamples", found.edges, found.counts, style.DATA_COLOUR)
    chart.uprights("Cutoff", _if_any(xmin), (0, 1.05 * found.counts.max()))
    return chart.figure()


def pvalue_chart(scan: PvalueScan, alpha: float, xmin: float | None, title: str) -> go.Figure:
    span = float(np.nanmin(np.concatenate([[alpha], *scan.by_statistic.values()]))) / 1.5, 1.3
    places = [*scan.xmins, *_if_any(xmin)]
    chart = Chart(_cutoff_axis(title, places), axis("p-value", True, span))
    curves = [("Verdict", scan.overall, line(style.DATA_COLOUR, 4))]
    if len(scan.by_statistic) > 1:
        for position, (name, y) in enumerate(scan.by_statistic.items()):
            thin = style.series_line(position) | {"width": 1.5}
            curves.append((get_statistic(name).label, y, thin))
    hover = "p = %{y:.3~g} from %{x:,.6~g} (%{customdata:,} values)"
    for name, y, look in curves:
        chart.joined(name, scan.xmins, y, look, customdata=scan.n, hover=hover)
    level = line(style.GUIDE_COLOUR, 2)
    chart.curve(f"Level {alpha:g}", [min(places), max(places)], [alpha, alpha], level)
    chart.uprights("Cutoff", _if_any(xmin), span)
    return chart.figure()


def _if_any(xmin: float | None) -> list[float]:
    return [] if xmin is None else [xmin]


def _cutoff_axis(title: str, places: list[float]) -> Spec:
    return axis(f"Cutoff: {title}", suits_log_axis(min(places), max(places)))
