"""Guide lines and bars as traces, which unlike shapes have a legend entry and suit log axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from surrogate_core.charts import style
from surrogate_core.views import Histogram

XY_HOVER = "%{x:,.6~g}, %{y:,.4~g}<extra>%{fullData.name}</extra>"


def upright(name: str, places: Sequence[float], low: float, high: float) -> dict[str, Any]:
    return {
        "x": [x for place in places for x in (place, place, math.nan)],
        "y": [low, high, math.nan] * len(places),
        "name": name,
        "mode": "lines",
        "line": {"color": style.GUIDE_COLOUR, "width": 1.5, "dash": "dot"},
        "hoverinfo": "skip",
    }


def bars(name: str, histogram: Histogram, colour: str) -> dict[str, Any]:
    """One outline that goes down to the axis between bars, and skips the empty ones."""
    filled = histogram.counts > 0
    left, right = histogram.edges[:-1][filled], histogram.edges[1:][filled]
    return {
        "x": np.column_stack([left, left, right, right]).ravel(),
        "y": np.outer(histogram.counts[filled], [0, 1, 1, 0]).ravel(),
        "name": name,
        "mode": "lines",
        "fill": "toself",
        "fillcolor": style.translucent(colour, 0.3),
        "line": {"color": style.translucent(colour, 0.7), "width": 1},
        "hoverinfo": "skip",
    }


def log_range(low: float, high: float) -> dict[str, Any]:
    """For a log axis that shows less than its traces hold."""
    return {"range": [math.log10(low), math.log10(high)]}
