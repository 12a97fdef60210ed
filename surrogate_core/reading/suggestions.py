"""What a table is likely to be about: which columns to read by default."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from surrogate_core.reading.bounds import in_two_columns, in_words, split_cell
from surrogate_core.reading.cells import Kind, is_year
from surrogate_core.reading.columns import (
    END_NAMES,
    ID_NAME,
    are_named_as_ends,
    first_values,
    is_count_name,
    is_label,
    is_time,
    late_entry,
    link_columns,
    suggest_counts,
    suggest_ends,
    suggest_flags,
    weight_column,
)
from surrogate_core.reading.dates import numbered_axis
from surrogate_core.reading.notes import AmbiguityError, listed, question, quoted, words_of
from surrogate_core.reading.recipe import DEGREES, Recipe
from surrogate_core.reading.table import Table
from surrogate_core.runtime import InputError

_DURATION_NAME = re.compile(r".*(?:duration|elapsed|length|dauer|runtime|wait|spent|finish|lap).*")

_BIN_PAIRS = END_NAMES | {"from": "to", "min": "max", "start": "end", "von": "bis"}
_EDGE_NAMES = {
    "lower": re.compile(r"(?:bin |class )?(?:edges?|from|start|(?:lower|left)(?: \w+)?)"),
    "upper": re.compile(r"(?:bin |class )?(?:up to|(?:upper|right)(?: \w+)?)"),
}
_MOST_COLUMNS_OF_BINS = 5


def default_column(table: Table, recipe: Recipe) -> str:
    """Return the first column of numbers that measures something, or say why there is none."""
    names = table.names(Kind.NUMBER)
    # The counts of bins must not be mistaken for the data.
    bins = with_layout(table, Recipe())
    if isinstance(bins.column, str) and not bins.edge and (bins.counts or bins.column not in names):
        raise binned_refusal(bins.column)
    links = link_columns(table)
    if links and all(name in links or is_label(table, name) for name in names):
        raise _links_question(links, names)
    if not names:
        dates = table.names(Kind.DATE)
        hint = f" {quoted(dates[0])} holds dates, which can give waiting times." if dates else ""
        raise InputError(
            f"No column holds numbers. The columns are {listed(table.names(), 8)}.{hint} "
            "Check the file and its separator."
        )
    pair = suggest_counts(table)
    if pair and not is_count_name(pair[1]) and is_label(table, pair[0]):
        pair = None  # These may be rows in order, which is too unsure to move the default.
    if "columns" not in recipe.as_is:
        names = _without_distractions(table, names)
    name = pair[0] if pair else likeliest_first(table, names)[0]
    if (times := late_entry(table)) and name == times[0]:
        name = times[1]
    if len(table.columns) > 1 and ID_NAME.fullmatch(words_of(name)):
        raise InputError(
            f"No column holds measurements: of {listed(table.names(), 8)}, the likeliest, "
            f"{quoted(name)}, looks like ids. Choose the column, or check the file."
        )
    return name


def _without_distractions(table: Table, names: list[str]) -> list[str]:
    """Return the columns without hidden ones, weights, dates and counters, or the lifetimes."""
    weights = weight_column(table)
    shown = (name for name in names if not table.columns[name].is_hidden and name != weights)
    axes = filter(None, (numbered_axis(table, name) for name in names))
    dates = {name for axis in axes for name in axis.columns}
    names = [name for name in shown if name not in dates] or names
    for name, after in pairwise(table.names()):
        if (
            name in names
            and is_time(name)
            and after in {f.column for f in suggest_flags(table, name)}
        ):
            return [name]
    rest = list(names)
    while rest and _is_counter(table, first := likeliest_first(table, rest)[0]):
        rest.remove(first)
    return rest if rest and not is_label(table, first) else names


def likeliest_first(table: Table, names: list[str]) -> list[str]:
    """Return columns with the likeliest measurement first.

    The others are in no sure order, since judging a column means parsing it.
    """
    if len(names) == 1:
        return names
    links = link_columns(table) or ()
    unlikely = []
    for name in names:
        if name in links or is_label(table, name):
            continue
        if not _is_second_choice(table, name):
            return [name, *(other for other in names if other != name)]
        unlikely.append(name)
    backwards = names[::-1]
    return unlikely or sorted(backwards, key=lambda n: bool(ID_NAME.fullmatch(words_of(n))))


def _links_question(links: tuple[str, str], numeric: list[str]) -> AmbiguityError:
    answers = {meaning.capitalize(): {"transform": name} for name, meaning in DEGREES.items()}
    if links[0] in numeric:
        answers["No, these are measurements"] = {"column": links[0]}
    text = f"This looks like a network's list of links: {listed(links)} are ids of nodes."
    return AmbiguityError(question(f"{text} Do you want the degrees?", answers))


def _is_counter(table: Table, name: str) -> bool:
    """Return whether a column counts up and starts again, or stays equally long on each number."""
    values = first_values(table, name)
    moves = np.flatnonzero(np.diff(values))
    if values.size < 12 or moves.size < 3 or np.ptp(values) < 2:
        return False
    rises, restarts = values[moves + 1] == values[moves] + 1, values[moves + 1] == values.min()
    is_even = restarts.any() or np.mean(np.diff(moves) == np.median(np.diff(moves))) > 0.9
    return bool(is_even and rises.mean() > 0.6 and (rises | restarts).mean() > 0.9)


def _is_second_choice(table: Table, name: str) -> bool:
    """Return whether a column could be a measurement, but is more often something else."""
    column, values = table.columns[name], first_values(table, name)
    if column.is_clock:
        return not _DURATION_NAME.fullmatch(words_of(name))
    if not values.size:  # It will be asked about.
        return False
    if 3 * values.size < min(table.n_rows, 10) or (values.size > 2 and not np.ptp(values)):
        return True
    if values.size < 3 or (values != np.rint(values)).any():
        return False
    distinct, steps = np.unique(values).size, np.diff(values)
    if np.isin(values, list(column.codes)).all() or (distinct <= 2 and values.size >= 10):
        return True
    if distinct == values.size >= 8 and values.min() >= 1e5 and values.max() < 1.5 * values.min():
        return True  # Serial numbers, or times in seconds since 1970.
    if name != table.names()[0] or not (steps > 0).all():
        return False
    # An index from which rows were deleted rises evenly; sorted sizes spread out at the top.
    is_even = values.size >= 8 and np.median(steps) <= 5 and steps.max() <= 20
    return name in ("column 1", "X", "V1", "...1") or bool(is_even)


def binned_refusal(name: str) -> InputError:
    """Return the error for a column of bins where single values are needed."""
    return InputError(
        f"Column {quoted(name)} holds binned ranges, and not single values. To fit bins, choose "
        "that column and its counts on the Data page, or in Python give binned(edges, counts) as "
        "the data. Otherwise choose another column."
    )


def with_layout(table: Table, recipe: Recipe) -> Recipe:
    """Add to a recipe the columns of bins or censored values, if the table leaves little doubt."""
    if recipe.column is not None or recipe.transform or len(table.columns) > _MOST_COLUMNS_OF_BINS:
        return recipe
    weights = recipe.weights or (None if "columns" in recipe.as_is else weight_column(table))
    numeric = [name for name in table.names(Kind.NUMBER) if name != weights]
    for name in table.names(Kind.TEXT, Kind.NUMBER):
        if found := _ranges(table, name, [each for each in numeric if each != name]):
            return replace(recipe, column=name, counts=found[1])
    counts = next(filter(is_count_name, numeric[::-1]), None)
    if len(numeric) >= 3 and _are_classes(table, *numeric[:2]):
        low, high, third = numeric[:3]
        counts = counts or (third if are_named_as_ends(low, high, _BIN_PAIRS) else None)
        if counts not in (None, low, high):
            return replace(recipe, column=low, upper=high, counts=counts)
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
    """Return the column and that of its counts (or None), if it holds the labels of bins."""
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


def _are_classes(table: Table, name: str, upper: str | None = None) -> bool:
    """Return whether no two rows overlap, and any single numbers run on, as in 1, 2, 3+."""
    try:
        bounds = in_words(table, name) if upper is None else in_two_columns(table, name, upper)
    except InputError:
        return upper is None  # Reading the column will ask.
    if bounds is None or (bounds.low > bounds.high).any():
        return False
    rows = np.flatnonzero(np.isfinite(bounds.numbers.values))
    order = rows[np.argsort(bounds.low[rows])]
    low, high = bounds.low[order], bounds.high[order]
    gaps, single = low[1:] - high[:-1], low == high
    adjoin = upper is None or ((~single).sum() > 2 and (gaps <= 1).all())
    return bool(adjoin and (gaps >= 0).all() and (gaps[single[:-1]] == 1).all())
