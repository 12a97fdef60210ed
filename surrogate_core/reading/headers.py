"""One name for each column, from a header of several rows."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest

from surrogate_core.reading.cells import is_year


def column_names(rows: Sequence[Sequence[str]], main: int) -> tuple[list[str], dict[str, int]]:
    """The names, and the column of each word of the header, by which it may be asked for too.

    The `main` row gives the names if it tells the columns apart. Otherwise, and with a row of
    years, the rows are joined, and a heading stands for the empty cells to its right.
    """
    grid = [[cell.strip() for cell in column] for column in zip_longest(*rows, fillvalue="")]
    aliases: dict[str, int] = {}
    for level in (main, *range(len(rows))):
        for position, column in enumerate(grid):
            aliases.setdefault(column[level], position)
    own = [column[main] for column in grid if any(column)]
    has_years = any(is_year(cell) for row in rows[main + 1 :] for cell in row)
    if len(rows) == 1 or (all(own) and len(set(own)) == len(own) and not has_years):
        return list(rows[main]), aliases if len(rows) > 1 else {}
    for left, column in pairwise(grid):
        for level in range(len(rows) - 1):
            if column[level] or not any(column[level + 1 :]):
                if column[level] != left[level]:
                    break
            else:
                column[level] = left[level]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in grid], aliases
