"""The summary rows of a column, and how to tell of them."""

import re
from dataclasses import dataclass, field

from surrogate_core.reading.notes import Change, Doubt
from surrogate_core.reading.summaries.labels import row_labels
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, quoted
from surrogate_core.runtime import Flags, Floats

_SHOWN = 4


@dataclass
class Summaries:
    """By row, why it is a summary, or why it may be one though it stays in."""

    reasons: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)

    def describe(self, table: Table, name: str) -> list[str]:
        if not self.reasons:
            return []
        are_totals = all(
            re.search(r"\b(sum|summing|total)\b", why) for why in self.reasons.values()
        )
        rows = counted(len(self.reasons), "total row" if are_totals else "summary row")
        return [Change(f"Left out {rows}: {_told(table, name, self.reasons)}", f"{rows} left out")]

    def doubt(self, table: Table, name: str, used: Flags | None = None) -> list[Doubt]:
        """One warning for the doubtful rows among those that are `used`, or none."""
        doubts = {row: why for row, why in self.doubts.items() if used is None or used[row]}
        if not doubts:
            return []
        what = "a total or summary" if len(doubts) == 1 else "totals or summaries"
        told = f"Kept {counted(len(doubts), 'row')} that may be {what}: "
        action = "Leave it out" if len(doubts) == 1 else "Leave them out"
        return [Doubt(told + _told(table, name, doubts), action, {"left_out": tuple(doubts)})]


def named_values(table: Table, name: str, values: Floats, rows: list[int]) -> str:
    """The first few of these rows, as in `60 (“Total”), 12 (row 7)`."""
    told = [
        f"{values[row]:,.12g} ({quoted(label) if label else f'row {row + 1:,}'})"
        for row, label in zip(rows, row_labels(table, rows[:_SHOWN], name), strict=False)
    ]
    return ", ".join(told) + (f" and {len(rows) - _SHOWN:,} more" if len(rows) > _SHOWN else "")


def _told(table: Table, name: str, reasons: dict[int, str]) -> str:
    values, by_reason = table.numbers(name).values, dict[str, list[int]]()
    for row in sorted(reasons, key=lambda row: -abs(values[row])):
        by_reason.setdefault(reasons[row], []).append(row)
    told = [
        f"{named_values(table, name, values, rows)}, {'each ' * (len(rows) > 1)}{reason}"
        for reason, rows in list(by_reason.items())[:_SHOWN]
    ]
    return "; ".join(told) + ("; …" if len(by_reason) > _SHOWN else ".")
