"""Whether a table looks like bins or censored values, and which columns say so."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from surrogate_core.reading.bounds import (
    Flag,
    flag_values,
    flagged_rows,
    in_two_columns,
    in_words,
    split_cell,
)
from surrogate_core.reading.cells import Kind, is_year
from surrogate_core.reading.selection import Recipe
from surrogate_core.reading.suggestions import first_values, is_count_name, is_label
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import words_of
from surrogate_core.runtime import InputError

_PAIRS = {"left": "right", "lower": "upper", "low": "high", "lo": "hi", "l": "r"}
_BIN_PAIRS = _PAIRS | {"from": "to", "min": "max", "start": "end", "von": "bis"}
_EDGE_NAMES = {
    "lower": re.compile(r"(?:bin |class )?(?:edges?|from|start|(?:lower|left)(?: \w+)?)"),
    "upper": re.compile(r"(?:bin |class )?(?:up to|(?:upper|right)(?: \w+)?)"),
}
_FLAG_NAME = re.compile(
    r"(?:.* )?(?:\w*cens(?:or\w*)?|status|fustat|event|dead|death|died|failed|failure|observed|"
    r"(?:non)?detect(?:ed|s)?|nd|bdl|lod|remark|qualifier)(?: .*)?"
)
_BELOW_NAME = re.compile(r".*\b(?:\w*detect\w*|nd|bdl|lod|left|below)\b.*")
_MOST_COLUMNS = 5
_FEW_LIMITS = 5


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
        counts = counts or (numeric[2] if _are_ends(names[0], names[1], _BIN_PAIRS) else None)
        if counts and counts not in names:
            return replace(recipe, column=names[0], upper=names[1], counts=counts)
    measures = [name for name in numeric if name != counts and not is_label(table, name)]
    if (pair := suggest_ends(table)) and list(pair) == measures:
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


def _are_ends(first: str, second: str, pairs: dict[str, str]) -> bool:
    words, others = words_of(first).split(), words_of(second).split()
    return words != others and [pairs.get(word, word) for word in words] == others


def suggest_ends(table: Table) -> tuple[str, str] | None:
    """Neighbouring columns that are named as, and could be, the two ends of each value."""
    for pair in pairwise(table.names(Kind.NUMBER)):
        if _are_ends(*pair, _PAIRS):
            try:
                in_two_columns(table, *pair)
            except InputError:
                continue
            return pair
    return None


def suggest_flags(table: Table, name: str) -> list[Flag]:
    """The ways in which some column may flag the censored values of column `name`.

    A name does not settle which value means censored: 1 under “cens” is used for either.
    """
    others = [other for other in table.names() if other != name]
    for other in others[:50]:
        if (
            (signs := set(table.columns[other].probe))
            and signs <= {"<", ">", "="}
            and signs - {"="}
        ):
            sides = {"<": "below", ">": "above"}
            return [Flag(other, sign, side) for sign, side in sides.items() if sign in signs]
    for other in filter(lambda other: _FLAG_NAME.fullmatch(words_of(other)), others):
        values = flag_values(table, other, 3)
        values = [value for value in values if value or len(values) == 2]
        if len(values) == 2:
            return [likely_flag(table, name, other, value) for value in values]
    return []


def likely_flag(table: Table, name: str, column: str, value: str) -> Flag:
    """Rows below a detection limit share a few values, the smallest among them."""
    flag, values = Flag(column, value), first_values(table, name, gaps=True)
    rows = flagged_rows(table, flag)[: values.size] & ~np.isnan(values)
    limits = np.unique(values[rows])
    shared = 0 < limits.size <= min(_FEW_LIMITS, rows.sum() / 2) and limits[0] == np.nanmin(values)
    below = shared or value == "<" or _BELOW_NAME.fullmatch(words_of(column))
    return replace(flag, side="below") if below else flag
