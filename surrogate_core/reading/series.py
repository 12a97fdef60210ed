"""One table as many named series, and the column whose groups explain a split among values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from surrogate_core.data import Finding, Observations, applied, as_sample, centred_ranks, changed
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label
from surrogate_core.reading.notes import counted, detail, listed, quoted
from surrogate_core.reading.questions import for_column
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.selection import Rows, chosen_rows, select_values
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Flags, Floats, InputError

MAX_SERIES = 10_000
_MOST_FINDINGS = 5
_PLAIN = Recipe()

_MOST_GROUPS = 8
_FEWEST_IN_A_GROUP = 10
_MOST_TRIED_COLUMNS = 60
_NEARLY = 0.7


@dataclass(frozen=True)
class ManySeries:
    """Finite values by name, or a `Observations` where rows give limits, ranges or counts.

    A series that cannot be read, or that raises a question, has its reason in `problems` instead.
    """

    values: dict[str, Floats | Observations] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def value_columns(table: Table, recipe: Recipe) -> list[str]:
    """Return the columns that can be split into groups, the recipe's own and measurements first."""
    numeric = table.names(Kind.NUMBER)
    chosen = [name for name in table.names(Kind.NUMBER, Kind.TEXT) if name == recipe.column]
    return list(dict.fromkeys([*chosen, *measured_columns(table, recipe), *numeric]))


def measured_columns(table: Table, recipe: Recipe) -> list[str]:
    """Return the columns of numbers, without ids, ranks, years, counts, flags and upper ends."""
    ranges = [name for name in table.names(Kind.TEXT) if name == recipe.column]
    numeric = [name for name in table.names(Kind.NUMBER) if name not in recipe.qualifiers]
    return ranges + [name for name in numeric if not is_label(table, name)] or numeric


def split_by_column(table: Table, recipe: Recipe = _PLAIN, *others: Recipe) -> ManySeries:
    """Make a series of each column of measurements. Each recipe says how to read its own column."""
    measures = measured_columns(table, recipe)
    if not measures:
        raise InputError(f"No column holds numbers. The columns are {listed(table.names(), 8)}.")
    shared = [*table.findings, *chosen_rows(table, recipe.rows_only())[1]]
    if labels := [n for n in table.names(Kind.NUMBER) if n not in {*measures, *recipe.columns}]:
        shared.append(detail(f"Skipped what look like ids, ranks or years: {listed(labels)}."))
    series, changes = ManySeries(findings=shared), []
    own = {each.column: each for each in (*others, recipe)}
    for name in measures:
        try:
            selection = select_values(table, own.get(name, recipe).layout_of(name))
        except InputError as error:
            series.problems[name] = str(error)
            continue
        series.values[name] = _plain_if_exact(selection.sample)
        changes += [(name, each) for each in applied(selection.findings) if each not in shared]
    # Their choices would change the recipe of one column only, so they are not passed on.
    if changes:
        told = [for_column(change, name).text for name, change in changes[:_MOST_FINDINGS]]
        kinds = dict.fromkeys(re.sub("^[0-9,]+ (.*?row)s?", r"\1s", c.brief) for _, c in changes)
        brief = f"{'; '.join([*kinds][:_MOST_FINDINGS])} ({counted(len(dict(changes)), 'column')})"
        shared.append(changed(" ".join(told) + " …" * (len(changes) > len(told)), brief))
    return series


def split_by_group(
    table: Table, column: str | int, group: str | int, recipe: Recipe = _PLAIN
) -> ManySeries:
    """Split one column into series by what another holds, in order of first appearance.

    An open question on that column is raised as an `AmbiguityError`.
    """
    name, group_name = table.resolve(column), table.resolve(group)
    if name == group_name:
        raise InputError("The values and their groups must be two different columns.")
    rows = Rows(table, recipe := recipe.layout_of(name))
    series = ManySeries(findings=rows.findings)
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
    boundary = rows.assembled(np.flatnonzero(rows.used), recipe.boundary).boundary
    for label, part in zip(groups.dictionary.to_pylist(), parts, strict=True):
        title, used = label or "(empty)", part[rows.used[part]]
        if used.size if rows.counts is None else rows.counts[used].any():
            used, times = rows.in_order(used, [])
            series.values[title] = _plain_if_exact(
                rows.assembled(used, boundary, None, times).sample
            )
        else:
            series.problems[title] = "None of its rows has a number."
    return series


def _plain_if_exact(sample: Observations) -> Floats | Observations:
    is_plain = not (sample.intervals or sample.is_weighted) and sample.counts is None
    return sample.values if is_plain and not sample.is_series else sample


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
