"""Whether a table looks like bins or censored values, and which columns say so."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from surrogate_core.reading.bounds import (
    in_two_columns,
    in_words,
    split_cell,
)
from surrogate_core.reading.cells import Kind, is_year
from surrogate_core.reading.columns import first_values, is_label
from surrogate_core.reading.companions import (
    END_NAMES,
    are_named_as_ends,
    is_count_name,
    suggest_ends,
)
from surrogate_core.reading.selection import Recipe
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import words_of
from surrogate_core.runtime import InputError

_BIN_PAIRS = END_NAMES | {"from": "to", "min": "max", "start": "end", "von": "bis"}
_EDGE_NAMES = {
    "lower": re.compile(r"(?:bin |class )?(?:edges?|from|start|(?:lower|left)(?: \w+)?)"),
    "upper": re.compile(r"(?:bin |class )?(?:up to|(?:upper|right)(?: \w+)?)"),
}
_MOST_COLUMNS = 5


def with_layout(table: Table, recipe: Recipe) -> Recipe:
    """The recipe with the columns of bins or censored values, if the table leaves little doubt."""
    if recipe.column is not None or recipe.transform or len(table.columns) > _MOST_COLUMNS:
        return recipe
    numeric = table.names(Kind.NUMBER)
    for name in table.names(Kind.TEXT, Kind.NUMBER):
        if found := _ranges(table, name, [each for each in numeric if each != name]):
            return replace(recipe, column=name, counts=found[1])
    counts = next(filter(is_count_name, numeric[::-1]), None)
    if len(numeric) >= 3 and _are_bins(table, *numeric[:2]):
        names = numeric[:2]
        counts = counts or (
            numeric[2] if are_named_as_ends(names[0], names[1], _BIN_PAIRS) else None
        )
        if counts and counts not in names:
            return replace(recipe, column=names[0], upper=names[1], counts=counts)
    measures = [name for name in numeric if name != counts and not is_label(table, name)]
    pair = suggest_ends(table)
    if pair and set(pair) == set(measures) and are_named_as_ends(*pair, END_NAMES):
        bounds = in_two_columns(table, *pair)
        if (np.isinf(bounds.low) != np.isinf(bounds.high)).any():
            return replace(recipe, column=pair[0], upper=pair[1], counts=counts)
    if counts and len(table.columns) == 2 and (name := table.names()[0]) != counts:
        edges = [edge for edge, names in _EDGE_NAMES.items() if names.fullmatch(words_of(name))]
        if table.columns[name].probe[-1:] == ["More"]:  # As Excel writes a histogram.
            edges = ["upper"]
        if edges and name in numeric:
            return replace(recipe, column=name, counts=counts, edge=edges[0])
    return recipe


def _ranges(table: Table, name: str, numeric: list[str]) -> tuple[str, str | None] | None:
    """The column, if it holds the labels of bins, and that of their counts."""
    cells = table.columns[name].probe
    parts = [part for cell in cells if (part := split_cell(cell))]
    if not parts or all(is_year(part[1]) for part in parts):
        return None
    named = next(filter(is_count_name, numeric), None)
    is_tally, mostly = len(set(cells)) == len(cells), len(parts) > len(cells) / 2
    if table.columns[name].kind is Kind.NUMBER:
        if not named and len(table.columns) == 2 and numeric and _are_classes(table, name):
            named = None if (first_values(table, numeric[0]) % 1).any() else numeric[0]
        return (name, named) if named and is_tally else None
    if not mostly or any(re.search("[0-9]{8}|^0[0-9]{2}", part[1]) for part in parts):
        return None
    measures = [each for each in numeric if not is_label(table, each)]
    if named or not (measures or (numeric and is_tally)):
        return name, named
    whole = [each for each in measures or numeric if not (first_values(table, each) % 1).any()]
    return (name, (whole or measures or numeric)[0]) if _are_classes(table, name) else None


def _are_classes(table: Table, name: str) -> bool:
    """Whether no two rows overlap, and single numbers among them come in a row, as 1, 2, 3+ do."""
    try:
        bounds = in_words(table, name)
    except InputError:
        return True  # Reading the column will ask.
    if bounds is None or (bounds.low > bounds.high).any():
        return False
    order = np.argsort(bounds.low)[: int((bounds.low <= bounds.high).sum())]
    low, high = bounds.low[order], bounds.high[order]
    gaps, single = low[1:] - high[:-1], low == high
    return bool((gaps >= 0).all() and (gaps[single[:-1]] == 1).all())


def _are_bins(table: Table, low_name: str, high_name: str) -> bool:
    try:
        bounds = in_two_columns(table, low_name, high_name)
    except InputError:
        return False
    ends = zip(bounds.low[:1000].tolist(), bounds.high[:1000].tolist(), strict=True)
    rows = [(low, high) for low, high in ends if low < high and min(-low, high) < np.inf]
    return len(rows) > 2 and all(0 <= b[0] - a[1] <= 1 for a, b in pairwise(rows))
