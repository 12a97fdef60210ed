"""From a table to a sample, with an account of every row."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Sample
from surrogate_core.reading.cells import RANGE, Kind
from surrogate_core.reading.dates import in_natural_unit, parse_dates, waiting_times
from surrogate_core.reading.filters import RowFilter
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.suggestions import binned_refusal, default_column
from surrogate_core.reading.table import Table
from surrogate_core.reading.totals import find_totals, note_on_inner_totals
from surrogate_core.reading.wording import counted, listed, quoted
from surrogate_core.runtime import Flags, Floats, InputError

TRANSFORMS = {
    "absolute": "absolute values",
    "power_of_ten": "10 to the power of each value",
    "waiting_times": "waiting times between events",
}


@dataclass(frozen=True)
class Recipe:
    """Which values to take from a table, and how to prepare them."""

    column: str | int | None = None
    counts: str | int | None = None
    keep_totals: bool = False
    row_filter: RowFilter | None = None
    transform: str | None = None
    day_first: bool | None = None
    positive_only: bool = False


@dataclass(frozen=True)
class Account:
    """Each row of the table is in exactly one of these groups."""

    used: int
    missing: int = 0
    not_a_number: int = 0
    totals: int = 0
    filtered_out: int = 0
    first_event: int = 0
    not_positive: int = 0


@dataclass(frozen=True)
class Selection:
    sample: Sample
    column: str
    account: Account
    notes: tuple[str, ...]
    decimal: str | None
    has_totals: bool
    units: str = ""


def select_values(table: Table, recipe: Recipe) -> Selection:
    name = default_column(table) if recipe.column is None else table.resolve(recipe.column)
    from_dates = recipe.transform == "waiting_times" and table.columns[name].kind is Kind.DATE
    if from_dates:
        numbers = parse_dates(table.columns[name], recipe.day_first)
    else:
        numbers = table.numbers(name)
    _require_numbers(table, name, numbers, tallied=recipe.counts is not None)
    counts = None if recipe.counts is None else _counts(table, name, recipe)
    notes = list(numbers.notes)

    kept = np.ones(table.n_rows, dtype=bool)
    # Dates and tallied values do not add up to anything; counts do.
    totals = [] if from_dates else find_totals(table, (counts or numbers).values)
    if counts is not None:
        totals = [t for t in totals if "sum" not in t.reason or np.isnan(numbers.values[t.row])]
    if not recipe.keep_totals:
        for total in totals:
            kept[total.row] = False
            value = (counts or numbers).values[total.row]
            notes.append(f"Left out a total row ({value:,.12g}): {total.reason}.")
    n_totals = table.n_rows - int(kept.sum())
    if recipe.row_filter:
        kept &= recipe.row_filter.keeps(table, recipe.day_first)
        if not kept.any():
            raise InputError(f"In no row {recipe.row_filter.describe()}. Change the filter.")

    missing, unreadable = numbers.missing.copy(), np.isnan(numbers.values)
    if counts is not None:
        missing |= counts.missing
        unreadable |= np.isnan(counts.values)
    missing &= kept
    unreadable &= kept & ~missing
    used = kept & ~missing & ~unreadable
    if not used.any():
        raise InputError(f"None of the chosen rows has a number in column {quoted(name)}.")
    notes += _notes_on_gaps(table, name, missing, unreadable)
    if not recipe.keep_totals:
        notes += note_on_inner_totals(table, used)

    values = _transform(numbers.values if used.all() else numbers.values[used], recipe.transform)
    values, units = in_natural_unit(values) if from_dates else (values, "")
    weights = None if counts is None else counts.values[used]
    prepared = values.size
    if recipe.positive_only:
        positive = values > 0
        if not positive.any():
            raise InputError("Every value is zero or negative. Keep them, or take absolute values.")
        values, weights = values[positive], None if weights is None else weights[positive]
    account = Account(
        used=values.size,
        missing=int(missing.sum()),
        not_a_number=int(unreadable.sum()),
        totals=n_totals,
        filtered_out=table.n_rows - n_totals - int(kept.sum()),
        first_event=int(used.sum()) - prepared,
        not_positive=prepared - values.size,
    )
    sample = Sample(values, weights)
    return Selection(sample, name, account, tuple(notes), numbers.decimal, bool(totals), units)


def _require_numbers(table: Table, name: str, numbers: Numbers, tallied: bool) -> None:
    column = table.columns[name]
    unreadable = np.isnan(numbers.values) & ~numbers.missing
    if unreadable.any():
        others = column.text.filter(unreadable)
        ranges = matches(others, RANGE)
        if ranges.sum() > (0 if tallied else table.n_rows / 4):
            raise binned_refusal(name, others[int(ranges.argmax())].as_py())
    if np.isnan(numbers.values).all():
        if column.kind is Kind.DATE:
            raise InputError(
                f"Column {quoted(name)} holds dates, not numbers. "
                "Take the waiting times between them, or choose another column."
            )
        holds = f"text such as {listed(column.probe, 2)}" if column.probe else "only empty cells"
        raise InputError(
            f"Column {quoted(name)} holds no numbers, but {holds}. "
            "Choose another column, or check the decimal mark."
        )


def _counts(table: Table, name: str, recipe: Recipe) -> Numbers:
    assert recipe.counts is not None
    count_name = table.resolve(recipe.counts)
    if count_name == name:
        raise InputError("The values and their counts must be two different columns.")
    if recipe.transform == "waiting_times":
        raise InputError("Waiting times need one row for each event, not a table of counts.")
    counts = table.numbers(count_name)
    _require_numbers(table, count_name, counts, tallied=False)
    wrong = (counts.values < 0) | (counts.values % 1 > 0)
    if wrong.any():
        raise InputError(
            f"Counts must be whole numbers, zero or more, but column {quoted(count_name)} holds "
            f"{counts.values[wrong][0]:g}."
        )
    return counts


def _notes_on_gaps(table: Table, name: str, missing: Flags, unreadable: Flags) -> list[str]:
    notes = []
    if missing.any():
        notes.append(f"Left out {counted(int(missing.sum()), 'row')} with no number (missing).")
    if unreadable.any():
        cells = table.columns[name].text_at(np.flatnonzero(unreadable)[:50].tolist())
        notes.append(
            f"Left out {counted(int(unreadable.sum()), 'row')} whose cell is not a finite number: "
            f"{listed(list(dict.fromkeys(cells)))}."
        )
    return notes


def _transform(values: Floats, transform: str | None) -> Floats:
    if transform == "absolute":
        return np.abs(values)
    if transform == "power_of_ten":
        if values.max() > 308:
            raise InputError(
                f"10 to the power of {values.max():,g} is too large a number. "
                "This preparation is for logarithms, such as earthquake magnitudes."
            )
        return np.asarray(10.0**values)
    if transform == "waiting_times":
        if values.size < 2:
            raise InputError("Waiting times need at least two events.")
        return waiting_times(values)
    return values
