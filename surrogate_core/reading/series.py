"""One table as many named series."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from surrogate_core.data import Sample
from surrogate_core.reading.bounds import in_words
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.gaps import account_for_gaps
from surrogate_core.reading.selection import Recipe, select_values
from surrogate_core.reading.suggestions import is_label
from surrogate_core.reading.summaries import find_summaries
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, listed, quoted
from surrogate_core.runtime import Floats, InputError

MAX_SERIES = 10_000
_MOST_CAUTIONS = 5


@dataclass(frozen=True)
class ManySeries:
    """Finite values by name, or a `Sample` where cells give limits or ranges.

    A series that cannot be read has its reason in `problems` instead.
    """

    values: dict[str, Floats | Sample] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def split_by_column(table: Table) -> ManySeries:
    """Every column of numbers, ids, ranks and years aside."""
    numeric = table.names(Kind.NUMBER)
    if not numeric:
        raise InputError(f"No column holds numbers. The columns are {listed(table.names(), 8)}.")
    measures = [name for name in numeric if not is_label(table, name)] or numeric
    series = ManySeries()
    if labels := [name for name in numeric if name not in measures]:
        series.notes.append(f"Skipped what look like ids, ranks or years: {listed(labels)}.")
    totals = gaps = 0
    for name in measures:
        try:
            selection = select_values(table, Recipe(name, intervals=True))
        except InputError as error:
            series.problems[name] = str(error)
            continue
        series.values[name] = _plain_if_exact(selection.sample)
        series.cautions.extend(f"{quoted(name)}: {told}" for told in selection.cautions)
        totals += selection.has_totals
        gaps += selection.account.missing + selection.account.not_a_number
    if (more := len(series.cautions) - _MOST_CAUTIONS) > 0:
        series.cautions[_MOST_CAUTIONS:] = [f"There are {more:,} more such remarks."]
    if totals:
        series.notes.append(
            f"Left out totals or other summary rows in {counted(totals, 'column')}."
        )
    if gaps:
        series.notes.append(f"Left out {counted(gaps, 'cell')} with no number.")
    return series


def split_by_group(table: Table, column: str | int, group: str | int) -> ManySeries:
    """One column, split by what another holds. Groups come in order of first appearance."""
    name, group_name = table.resolve(column), table.resolve(group)
    if name == group_name:
        raise InputError("The values and their groups must be two different columns.")
    bounds = in_words(table, name)
    numbers = bounds.numbers if bounds else table.numbers(name)
    if np.isnan(numbers.values).all():
        raise InputError(f"Column {quoted(name)} holds no numbers. Choose another column.")
    series = ManySeries(notes=list(numbers.notes))
    kept = np.ones(table.n_rows, dtype=bool)
    summaries = find_summaries(table, name)
    kept[list(summaries.reasons)] = False
    gaps = account_for_gaps(table, {name: numbers}, kept, may_drop=True)
    series.notes.extend([*summaries.describe(table, name), *gaps.notes])
    series.cautions.extend([*summaries.doubts, *gaps.cautions])

    groups = pc.dictionary_encode(table.columns[group_name].text.filter(kept))
    if len(groups.dictionary) > MAX_SERIES:
        raise InputError(
            f"Column {quoted(group_name)} has {len(groups.dictionary):,} different entries, and "
            f"the limit is {MAX_SERIES:,} groups. Group by a column with fewer."
        )
    codes = np.asarray(groups.indices)
    rows = np.flatnonzero(kept)[np.argsort(codes, kind="stable")]
    parts = np.split(rows, np.cumsum(np.bincount(codes))[:-1])
    # Where bins meet is decided once, since a group may lack some of them.
    boundary = bounds.assembled(gaps.used).boundary if bounds and gaps.used.any() else None
    for label, part in zip(groups.dictionary.to_pylist(), parts, strict=True):
        title, used = label or "(empty)", part[gaps.used[part]]
        if not used.size:
            series.problems[title] = "None of its rows has a number."
        elif bounds is None:
            series.values[title] = numbers.values[used]
        else:
            series.values[title] = _plain_if_exact(bounds.assembled(used, None, boundary).sample)
    return series


def _plain_if_exact(sample: Sample) -> Floats | Sample:
    return sample if sample.intervals else sample.values
