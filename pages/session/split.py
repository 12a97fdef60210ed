"""Columns of the table as named series: all that Groups or Many series uses of it."""

import hashlib
from dataclasses import dataclass, replace

from surrogate_core.data import Observations
from surrogate_core.reading import ManySeries, Recipe, Table, split_by_column, split_by_group
from surrogate_core.runtime import lazy

GROUPS, MANY_SERIES = "Groups", "Many series"


@dataclass(frozen=True, eq=False)
class Split:
    """All its text is users' text."""

    origin: str
    """The name of the table."""
    column: str
    """What the values are called on an axis."""
    series: ManySeries
    columns: tuple[str, ...] = ()
    """Those of the table that went into it."""
    words: bool = False

    @lazy
    def digest(self) -> str:
        """The same for the same series, also after saving, so that choices can be keyed by it."""
        whole = hashlib.sha256(repr(self.series.problems).encode())
        for name, values in self.series.values.items():
            whole.update(repr((name, values.size)).encode())
            whole.update(
                values.digest.encode()
                if isinstance(values, Observations)
                else values.astype("<f8").tobytes()
            )
        return whole.hexdigest()[:32]


def split_table(origin: str, table: Table, recipe: Recipe, group: str | None) -> Split:
    """The recipe's column in the groups that another names, or with None every column."""
    column = str(recipe.column)
    if group is None:
        series = split_by_column(table, recipe)
        used = {*series.values, *(recipe.columns if column in series.values else ())}
    else:
        series, used = split_by_group(table, column, group, recipe), {*recipe.columns, group}
    split = Split(
        origin,
        "Value" if group is None else column,
        replace(series, notes=[*table.notes, *series.notes]),
        tuple(name for name in table.names() if name in used),
    )
    _ = split.digest  # Hash in the job, not while the page waits.
    return split
