"""A table or a text as named series: all that Groups or Many series uses of it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from surrogate_core.data import Finding, Observations
from surrogate_core.reading import (
    Recipe,
    Table,
    recurrence_times,
    split_by_column,
    split_by_group,
    tokens,
)
from surrogate_core.runtime import Floats, lazy

GROUPS, MANY_SERIES = "Groups", "Many series"
EACH_COLUMN = ""

Grouping = str | int
"""The column that names each row's group, or `EACH_COLUMN`.

A number is, on Groups, the last row of the first of two parts and, on Many series, how many of a
text's commonest words to take.
"""


@dataclass(frozen=True, eq=False)
class Split:
    """Named series, and by name the reason why another could not be read. All is users' text."""

    origin: str
    """The name of the table."""
    column: str
    """What the values are called on an axis."""
    values: Mapping[str, Floats | Observations]
    problems: Mapping[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    columns: tuple[str, ...] = ()
    """Those of the table that went into it."""
    words: bool = False

    @lazy
    def digest(self) -> str:
        """The same for the same series, also after saving, so that choices can be keyed by it."""
        whole = hashlib.sha256(repr(self.problems).encode())
        for name, x in self.values.items():
            whole.update(repr((name, x.size)).encode())
            whole.update(
                x.digest.encode() if isinstance(x, Observations) else x.astype("<f8").tobytes()
            )
        return whole.hexdigest()[:32]


def split_table(origin: str, table: Table, group: str, recipe: Recipe, *others: Recipe) -> Split:
    """Return the recipe's column in the groups that another names, or else every column.

    `others` say how some of the other columns are read.
    """
    column = str(recipe.column)
    if group == EACH_COLUMN:
        series = split_by_column(table, recipe, *others)
        own = (each.columns for each in (recipe, *others) if each.column in series.values)
        used = set[object](series.values).union(*own)
    else:
        series, used = split_by_group(table, column, group, recipe), {*recipe.columns, group}
    columns = tuple(name for name in table.names() if name in used)
    title = "Value" if group == EACH_COLUMN else column
    return Split(origin, title, series.values, series.problems, tuple(series.findings), columns)


def split_text(origin: str, text: str, count: int) -> Split:
    """Return the waits between the uses of each of the commonest words."""
    return Split(origin, "Wait", recurrence_times(tokens(text), count), words=True)


def split_in_two(origin: str, column: str, sample: Observations, row: int) -> Split:
    parts = {
        f"Rows 1 to {row:,}": sample.taking(slice(row)),
        f"Rows {row + 1:,} to {sample.size:,}": sample.taking(slice(row, None)),
    }
    told = "The split was put where the parts differ most, so this overstates the evidence."
    found = Finding("applied", told, "split where the parts differ most")
    return Split(origin, column, parts, findings=(found,), columns=(column,))
