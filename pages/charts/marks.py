"""Guide lines and bars as traces, which unlike shapes have a legend entry and suit log axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pages.charts import style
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
    return {
        "x": np.repeat(histogram.edges, 2),
        "y": np.concatenate([[0], np.repeat(histogram.counts, 2), [0]]),
        "name": name,
        "mode": "lines",
        "fill": "toself",
        "fillcolor": style.translucent(colour, 0.45),
        "line": {"color": colour, "width": 1.5},
        "hoverinfo": "skip",
    }


def log_range(low: float, high: float) -> dict[str, Any]:
    """For a log axis that shows less than its traces hold."""
    ends = [math.log10(low), math.log10(high)]
    decades = ends[1] - ends[0]
    return {"range": ends, "dtick": math.ceil(decades / 8) if decades >= 2 else "D2"}
