"""One table as many named series, and the column whose groups explain a split among values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from surrogate_core.data import Observations, as_sample, centred_ranks
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label, suggest_flags
from surrogate_core.reading.notes import Change, changes_in, counted, listed, quoted
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.selection import (
    chosen_rows,
    select_rows,
    select_values,
)
from surrogate_core.reading.suggestions import doubts_on_column
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Flags, Floats, InputError

MAX_SERIES = 10_000
_MOST_CAUTIONS = 5
_PLAIN = Recipe()

_MOST_GROUPS = 8
_FEWEST_IN_A_GROUP = 10
_MOST_TRIED_COLUMNS = 60
_NEARLY = 0.7


@dataclass(frozen=True)
class ManySeries:
    """Finite values by name, or `Observations` where rows give limits, ranges or counts.

    A series that cannot be read has its reason in `problems` instead.
    """

    values: dict[str, Floats | Observations] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def value_columns(table: Table, recipe: Recipe) -> list[str]:
    """Return the columns that can be split into groups, the recipe's own and measurements first."""
    numeric = table.names(Kind.NUMBER)
    chosen = [name for name in table.names(Kind.NUMBER, Kind.TEXT) if name == recipe.column]
    return list(dict.fromkeys([*chosen, *measured_columns(table, recipe), *numeric]))


def measured_columns(table: Table, recipe: Recipe) -> list[str]:
    """Return the columns of numbers, without ids, ranks, years, counts, flags and upper ends."""
    ranges = [name for name in table.names(Kind.TEXT) if name == recipe.column]
    qualifying = recipe.columns - {recipe.column}
    numeric = [name for name in table.names(Kind.NUMBER) if name not in qualifying]
    return ranges + [name for name in numeric if not is_label(table, name)] or numeric


def split_by_column(table: Table, recipe: Recipe = _PLAIN) -> ManySeries:
    """Make a series of each column of measurements. `recipe` may say how one was recorded."""
    measures, series = measured_columns(table, recipe), ManySeries()
    if not measures:
        raise InputError(f"No column holds numbers. The columns are {listed(table.names(), 8)}.")
    used = {*measures, *recipe.columns}
    if labels := [name for name in table.names(Kind.NUMBER) if name not in used]:
        series.notes.append(f"Skipped what look like ids, ranks or years: {listed(labels)}.")
    rows = recipe.rows_only()
    series.notes.extend(_on_filter(rows, chosen_rows(table, rows)))
    changed: dict[Change, list[str]] = {}
    for name in measures:
        try:
            selection = select_values(table, recipe.layout_of(name))
        except InputError as error:
            series.problems[name] = str(error)
            continue
        series.values[name] = _plain_if_exact(selection.sample)
        own = [told for told in selection.cautions if told not in table.cautions]
        series.cautions.extend(f"{quoted(name)}: {told}" for told in own)
        for change in changes_in(selection.notes):
            if change not in selection.cautions:
                changed.setdefault(change, []).append(name)
    if (more := len(series.cautions) - _MOST_CAUTIONS) > 0:
        series.cautions[_MOST_CAUTIONS:] = [f"There are {more:,} more such remarks."]
    series.cautions[:0] = table.cautions
    series.notes.extend(_by_kind(changed))
    return series


def _by_kind(changed: dict[Change, list[str]]) -> list[Change]:
    """Return one note for each kind of change, however many columns had it."""
    kinds: dict[str, list[tuple[Change, list[str]]]] = {}
    for change, names in changed.items():
        kind = re.sub(r"^[0-9,]+ (.*?(?:row|cell))s?\b", r"\1s", change.brief)
        kinds.setdefault(kind, []).append((change, names))
    notes = []
    for kind, found in kinds.items():
        told = [f"{listed(names)}: {change}" for change, names in found[:_MOST_CAUTIONS]]
        columns = counted(sum(len(names) for _, names in found), "column")
        notes.append(
            Change(" ".join(told) + " …" * (len(found) > len(told)), f"{kind} ({columns})")
        )
    return notes


def split_by_group(
    table: Table, column: str | int, group: str | int, recipe: Recipe = _PLAIN
) -> ManySeries:
    """Split one column into series by what another holds, in order of first appearance."""
    name, group_name = table.resolve(column), table.resolve(group)
    if name == group_name:
        raise InputError("The values and their groups must be two different columns.")
    recipe = replace(recipe.layout_of(name), drop_unreadable=True)
    chosen = chosen_rows(table, recipe)
    rows = select_rows(table, name, recipe, chosen)
    bounds, gaps = rows.bounds, rows.gaps
    where = " To leave such rows out, load the table on the Data page."
    series = ManySeries(
        notes=[*_on_filter(recipe, chosen), *rows.notes, *gaps.notes, *_how_recorded(recipe)],
        cautions=[*table.cautions, *doubts_on_column(table, name, False), *gaps.cautions],
    )
    series.cautions.extend(doubt.warning + where * bool(doubt.remedy) for doubt in rows.doubts)
    flags = [] if recipe.flag or recipe.upper else suggest_flags(table, name)
    if flags and flags[0].column != group_name:
        series.cautions.append(
            f"All values count as exact. If {quoted(flags[0].column)} flags censored rows, load "
            "the table on the Data page and say so there."
        )

    groups = pc.dictionary_encode(table.columns[group_name].text.filter(rows.kept))
    if len(groups.dictionary) > MAX_SERIES:
        raise InputError(
            f"Column {quoted(group_name)} has {len(groups.dictionary):,} different entries, and "
            f"the limit is {MAX_SERIES:,} groups. Group by a column with fewer."
        )
    codes = np.asarray(groups.indices)
    in_order = np.flatnonzero(rows.kept)[np.argsort(codes, kind="stable")]
    parts = np.split(in_order, np.cumsum(np.bincount(codes))[:-1])
    # Where bins meet is decided once, since a group may lack some of them.
    boundary = recipe.boundary
    if bounds and gaps.used.any():
        boundary = bounds.assembled(gaps.used, None, boundary).boundary
    for label, part in zip(groups.dictionary.to_pylist(), parts, strict=True):
        title, used = label or "(empty)", part[gaps.used[part]]
        weights = None if rows.counts is None else rows.counts[used]
        if not (used.size if weights is None else weights.any()):
            series.problems[title] = "None of its rows has a number."
        elif bounds is not None:
            made = bounds.assembled(used, weights, boundary)
            series.values[title] = _plain_if_exact(made.sample)
        else:
            values = rows.numbers.values[used]
            series.values[title] = values if weights is None else Observations(values, weights)
    return series


def _on_filter(recipe: Recipe, chosen: Flags | None) -> list[Change]:
    if recipe.row_filter is None or chosen is None:
        return []
    return [recipe.row_filter.note(int((~chosen).sum()))]


def _how_recorded(recipe: Recipe) -> list[str]:
    notes = []
    if recipe.upper is not None:
        notes.append(f"The upper ends are in {quoted(recipe.upper)}.")
    if recipe.counts is not None:
        counts = quoted(str(recipe.counts))
        notes.append(
            Change(f"Each row counts as often as {counts} says.", f"rows counted by {counts}")
        )
    return notes


def _plain_if_exact(sample: Observations) -> Floats | Observations:
    return sample if sample.intervals or sample.counts is not None else sample.values


def explaining_column(
    table: Table, column: str, recipe: Recipe, values: Floats, first: Flags
) -> str | None:
    """Return a column whose groups explain nearly as much of the ranks as a split does, or None.

    `first` marks the values on one side of the split.
    """
    best, found = _NEARLY * _explained([values[first], values[~first]]), None
    for name in [each for each in table.names() if each != column][:_MOST_TRIED_COLUMNS]:
        levels = pc.count_distinct(table.columns[name].text).as_py()
        if 2 <= levels <= min(_MOST_GROUPS, values.size // _FEWEST_IN_A_GROUP):
            with suppress(InputError):
                groups = split_by_group(table, column, name, recipe).values.values()
                share = _explained([as_sample(group).values for group in groups])
                best, found = (share, name) if share > best else (best, found)
    return found


def _explained(groups: Sequence[Floats]) -> float:
    """Return the share of the variance of the ranks that lies between the groups."""
    if len(groups) < 2:
        return 0.0
    ranks = centred_ranks(np.concatenate(groups))
    parts = np.split(ranks, np.cumsum([group.size for group in groups])[:-1])
    return float(sum(part.size * part.mean() ** 2 for part in parts) / (ranks @ ranks or 1))
