"""The one way from a result to its figure, so that Plotly is loaded only when one is wanted."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plotted(result: object, **options: Any) -> "Figure":
    return import_module("surrogate_core.charts.results").plot(result, **options)
