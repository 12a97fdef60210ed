"""The one way up from a result to `presentation`, which words and draws it.

Results lie below that folder, so these imports are late, and the import rules list them.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plotted(result: object, **options: Any) -> "Figure":
    from surrogate_core.presentation.charts.results import plot

    return plot(result, **options)
