"""Which other column of a table accounts for a split among its values."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from surrogate_core.data import as_sample, centred_ranks
from surrogate_core.reading.selection import Recipe
from surrogate_core.reading.series import split_by_group
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Flags, Floats, InputError

_MOST_GROUPS = 8
_FEWEST_IN_A_GROUP = 10
_MOST_COLUMNS = 60
_NEARLY = 0.7


def explaining_column(
    table: Table, column: str, recipe: Recipe, values: Floats, first: Flags
) -> str | None:
    """The grouping column that tells nearly as much of the values' ranks as the split does.

    `first` marks the values on one side of the split.
    """
    best, found = _NEARLY * _explained([values[first], values[~first]]), None
    for name in [each for each in table.names() if each != column][:_MOST_COLUMNS]:
        levels = pc.count_distinct(table.columns[name].text).as_py()
        if 2 <= levels <= min(_MOST_GROUPS, values.size // _FEWEST_IN_A_GROUP):
            with suppress(InputError):
                groups = split_by_group(table, column, name, recipe).values.values()
                share = _explained([as_sample(group).values for group in groups])
                best, found = (share, name) if share > best else (best, found)
    return found


def _explained(groups: Sequence[Floats]) -> float:
    """The share of the ranks' variance that lies between the groups."""
    if len(groups) < 2:
        return 0.0
    ranks = centred_ranks(np.concatenate(groups))
    parts = np.split(ranks, np.cumsum([group.size for group in groups])[:-1])
    return float(sum(part.size * part.mean() ** 2 for part in parts) / (ranks @ ranks or 1))
