"""The one way up from a result to `presentation`, which words and draws it.

Results lie below that folder, so these imports are late, and the import rules list them.
"""

import sys
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, dataclass_transform

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Caveat:
    """What a reader must know of a result. Each kind is a frozen dataclass, and `str` words it."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)

    def __str__(self) -> str:
        return worded(self)


class Result:
    """An answer whose `caveats` are its `warnings`, and which prints as a short report."""

    @property
    def warnings(self: Any) -> tuple[str, ...]:
        return tuple(map(worded, self.caveats))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was allowed for, from the result's `findings` if it has any."""
        return tuple(worded(finding.text) for finding in getattr(self, "findings", ()))

    def __repr__(self) -> str:
        return printed(self)


def worded(subject: object, part: str = "summary") -> str:
    """Return a caveat's sentence or a result's summary, in signs that any console can print."""
    from surrogate_core.presentation import results

    return results.plain(results.in_words(subject, part))


def printed(result: object) -> str:
    """Return a whole result as text that standard output can encode."""
    from surrogate_core.presentation import results

    return results.for_stream(sys.stdout, results.plain(results.in_full(result)))


def plotted(result: object, **options: Any) -> "Figure":
    from surrogate_core.presentation.charts.results import plot

    return plot(result, **options)
