"""The way from a result to its figure, which a layer above draws.

The package's `__init__`, which may import every layer, says what draws them.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_plot: Callable[..., "Figure"]


def plot_with(plot: Callable[..., "Figure"]) -> None:
    global _plot
    _plot = plot


def plotted(result: object, **options: Any) -> "Figure":
    return _plot(result, **options)
