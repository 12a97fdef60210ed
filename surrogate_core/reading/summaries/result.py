"""The summary rows of a column, and how to tell of them."""

from dataclasses import dataclass, field

from surrogate_core.reading.summaries.labels import (
    row_labels,
)
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import quoted

SHOWN = 4


@dataclass
class Summaries:
    """The reason for each summary row, and sentences on rows that may be such but stay in."""

    reasons: dict[int, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    proven: set[int] = field(default_factory=set)
    """The rows whose evidence is strong enough to count for the other columns too."""

    def describe(self, table: Table, name: str) -> list[str]:
        values = table.numbers(name).values
        rows = sorted(self.reasons, key=lambda row: -abs(values[row]))
        shown = [
            f"{quoted(label)}, {values[row]:,.12g}" if label else f"{values[row]:,.12g}"
            for row, label in zip(rows, row_labels(table, rows[:SHOWN], name), strict=False)
        ]
        if len(rows) == 1:
            reason = self.reasons[rows[0]]
            noun = "total" if "sum" in reason or "total" in reason else "summary"
            return [f"Left out a {noun} row ({shown[0]}): {reason}."]
        told = "; ".join(
            f"{cell} ({self.reasons[r]})" for r, cell in zip(rows, shown, strict=False)
        )
        more = "; …" if len(rows) > SHOWN else "."
        return (
            [f"Left out {len(rows):,} total rows or other summaries: {told}{more}"] if rows else []
        )
