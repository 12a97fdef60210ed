"""From a table and a recipe to a sample, with an account of every row and a description."""

from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.data import Observations
from surrogate_core.reading.bounds import (
    EDGES,
    Assembled,
    Bounds,
    from_edges,
    in_two_columns,
    in_words,
    with_flag,
)
from surrogate_core.reading.cells import RANGE, Kind
from surrogate_core.reading.missing import Gaps, account_for_gaps, doubt_on_codes, written
from surrogate_core.reading.notes import Change, Doubt, counted, listed, quoted
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.recipe import (
    DEGREES,
    TRANSFORMS,
    Recipe,
    degrees,
    in_natural_unit,
    parse_dates,
    transformed,
)
from surrogate_core.reading.suggestions import binned_refusal, default_column, doubts_on_column
from surrogate_core.reading.summaries import Summaries, find_summaries, named_values, row_labels
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Flags, Floats, InputError, Ints

_LARGEST = 5


@dataclass(frozen=True)
class Account:
    """How many rows of the table met each fate. Each row is in exactly one of these groups."""

    used: int
    missing: int = 0
    not_a_number: int = 0
    totals: int = 0
    filtered_out: int = 0
    first_event: int = 0
    not_positive: int = 0
    picked_out: int = 0


@dataclass(frozen=True)
class Entry:
    """A value with its label. `row` is `None` if it does not come from one row of the table."""

    value: float
    label: str
    row: int | None


@dataclass(frozen=True)
class Selection:
    """The sample that a recipe takes from a table, and what is to be said about it.

    `notes` tells all that was done, and `cautions` repeats those that could change the answer.

    `doubts` has the cautions that a change to the recipe would settle.
    """

    sample: Observations
    column: str
    account: Account
    notes: tuple[str, ...]
    decimal: str | None
    has_totals: bool
    units: str = ""
    cautions: tuple[str, ...] = ()
    largest: tuple[Entry, ...] = ()
    boundary: str | None = None
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class Rows:
    """A column's numbers, which of its rows count, and why the others do not.

    `kept` marks the rows that are no summary and were neither filtered nor picked out. Of those,
    `gaps.used` marks the ones that have a number, and `values` holds these numbers.
    """

    numbers: Numbers
    bounds: Bounds | None
    counts: Floats | None
    kept: Flags
    gaps: Gaps
    values: Floats
    account: Account
    has_totals: bool
    notes: list[str]
    doubts: list[Doubt]


def select_rows(table: Table, name: str, recipe: Recipe, chosen: Flags | None) -> Rows:
    """Parse a column and decide which rows count. `chosen` marks those that pass the filter."""
    column, from_dates = table.columns[name], _is_from_dates(table, name, recipe)
    bounds = None if from_dates else _bounds_of(table, name, recipe)
    if bounds is not None:
        numbers = bounds.numbers
    else:
        numbers = parse_dates(column, recipe.day_first) if from_dates else table.numbers(name)
    _require_numbers(table, name, numbers, recipe.counts is not None, has_bounds=bounds is not None)
    numbers = _without_codes(numbers, recipe.missing_codes)
    read, counts = {name: numbers}, None

    # Dates and tallied values do not add up to anything; counts do.
    summed, summaries = name, Summaries()
    if recipe.counts is not None:
        summed = table.resolve(recipe.counts)
        read[summed] = _counts_of(table, name, summed, recipe)
        counts, found = read[summed].values, _summaries_among(table, summed, chosen).reasons
        # A row that has a value is no total, whatever its count adds up.
        summaries = Summaries({r: why for r, why in found.items() if np.isnan(numbers.values[r])})
    elif not from_dates and (not bounds or _has_plain_numbers(table, name)):
        summaries = _summaries_among(table, name, chosen)
    has_totals = bool(summaries.reasons)
    summaries = Summaries() if recipe.keep_totals else summaries

    kept = np.ones(table.n_rows, dtype=bool) if chosen is None else chosen.copy()
    kept[list(summaries.reasons)] = False
    n_filtered = table.n_rows - len(summaries.reasons) - int(kept.sum())
    notes = [*numbers.notes, *summaries.describe(table, summed)]
    if picked := [row for row in _picked_rows(table, recipe) if kept[row]]:
        kept[picked] = False
        told = f"Left out by choice: {named_values(table, name, numbers.values, picked)}."
        notes.append(Change(told, f"{counted(len(picked), 'row')} left out by choice"))

    gaps = account_for_gaps(table, read, kept, recipe.drop_unreadable)
    values = numbers.values if gaps.used.all() else numbers.values[gaps.used]
    doubts = summaries.doubt(table, summed, gaps.used)
    if not (from_dates or recipe.upper or recipe.edge):
        doubts += doubt_on_codes(
            column, name, values[values > 0] if recipe.positive_only else values
        )
    account = Account(
        used=values.size,
        missing=gaps.missing,
        not_a_number=gaps.unreadable,
        totals=len(summaries.reasons),
        filtered_out=n_filtered,
        picked_out=len(picked),
    )
    return Rows(numbers, bounds, counts, kept, gaps, values, account, has_totals, notes, doubts)


def select_values(table: Table, recipe: Recipe) -> Selection:
    """Take the values that the recipe names from a table, and prepare them as it says."""
    chosen = chosen_rows(table, recipe)
    if recipe.transform in DEGREES:
        return _select_degrees(table, recipe, chosen)
    name = default_column(table) if recipe.column is None else table.resolve(recipe.column)
    rows = select_rows(table, name, recipe, chosen)
    numbers, bounds, used = rows.numbers, rows.bounds, rows.gaps.used
    if not used.any():
        raise InputError(f"None of the chosen rows has a number in column {quoted(name)}.")
    cautions = (
        *table.cautions,
        *doubts_on_column(table, name, recipe.column is None),
        *rows.gaps.cautions,
        *(doubt.warning for doubt in rows.doubts),
    )

    values, units = transformed(rows.values, recipe.transform), numbers.unit
    if _is_from_dates(table, name, recipe):
        values, units = in_natural_unit(values)
    weights = None if rows.counts is None else rows.counts[used]
    top = largest_places(values if weights is None else np.where(weights > 0, values, -np.inf))
    if recipe.transform == "waiting_times":
        largest = [Entry(float(value), "", None) for value in values[top]]
    else:
        places = (top if used.all() else np.flatnonzero(used)[top]).tolist()
        largest = list(map(Entry, values[top].tolist(), row_labels(table, places, name), places))
    prepared = values.size
    if recipe.positive_only:
        if bounds is not None:
            used = used & (numbers.values > 0)
        values, weights = _positive(values, weights)
        largest = [entry for entry in largest if entry.value > 0]
    account = replace(
        rows.account,
        used=values.size,
        first_event=rows.account.used - prepared,
        not_positive=prepared - values.size,
    )
    made = (
        _assembled(bounds, used, weights, recipe)
        if bounds
        else Assembled(Observations(values, weights))
    )
    if made.sample.intervals and (weights is not None or made.sample.intervals.binned):
        largest = []  # The limits of bins say nothing of a total that was read as data.
    return Selection(
        made.sample,
        name,
        account,
        (*rows.notes, *made.notes, *rows.gaps.notes, *cautions),
        numbers.decimal,
        rows.has_totals,
        "" if recipe.transform == "power_of_ten" else units,
        cautions,
        tuple(largest),
        made.boundary,
        tuple(doubt for doubt in rows.doubts if doubt.remedy),
    )


def _is_from_dates(table: Table, name: str, recipe: Recipe) -> bool:
    column = table.columns[name]
    return recipe.transform == "waiting_times" and (column.kind is Kind.DATE or column.is_clock)


def _bounds_of(table: Table, name: str, recipe: Recipe) -> Bounds | None:
    if recipe.upper is not None:
        bounds: Bounds | None = in_two_columns(table, name, table.resolve(recipe.upper))
    elif recipe.edge is not None:
        bounds = from_edges(table, name, recipe.edge)
    else:
        bounds = in_words(table, name) if recipe.intervals else None
    return with_flag(table, name, recipe.flag, bounds) if recipe.flag else bounds


def _has_plain_numbers(table: Table, name: str) -> bool:
    """Return whether a column gives numbers without its bounds, which may show the decimal mark."""
    try:
        return not np.isnan(table.numbers(name).values).all()
    except AmbiguityError:
        return False


def _assembled(bounds: Bounds, used: Flags, weights: Floats | None, recipe: Recipe) -> Assembled:
    if recipe.transform is not None:
        raise InputError(
            f"Bins and censored values cannot be turned into {TRANSFORMS[recipe.transform]}. "
            "Analyse the values as they are."
        )
    return bounds.assembled(used, weights, recipe.boundary)


def chosen_rows(table: Table, recipe: Recipe) -> Flags | None:
    """Mark the rows that pass the recipe's filter, or return None if it has none."""
    if recipe.row_filter is None:
        return None
    chosen = recipe.row_filter.keeps(table, recipe.day_first)
    if not chosen.any():
        raise InputError(f"In no row {recipe.row_filter.describe()}. Change the filter.")
    return chosen


def _summaries_among(table: Table, name: str, chosen: Flags | None) -> Summaries:
    """Find the summary rows of the whole column and of the chosen rows.

    A filter may bring a total to light, or pick the subtotals themselves as the data.
    """
    overall = find_summaries(table, name)
    if chosen is None:
        return overall
    within = find_summaries(table, name, chosen)
    if chosen[list(overall.reasons)].sum() > chosen.sum() / 2:
        return within
    return replace(within, reasons=overall.reasons | within.reasons)


def _select_degrees(table: Table, recipe: Recipe, chosen: Flags | None) -> Selection:
    """Take the degrees of the nodes from a table of links."""
    assert recipe.transform is not None
    if recipe.counts is not None:
        raise InputError("Degrees need one row for each link, not a table of counts.")
    rows = np.ones(table.n_rows, bool) if chosen is None else chosen
    values, nodes, used = degrees(table, rows, recipe.transform)
    largest = tuple(
        Entry(float(values[at]), f"node {nodes[at]}", None) for at in largest_places(values)
    )
    account = Account(int(used.sum()), int((rows & ~used).sum()), filtered_out=int((~rows).sum()))
    notes = [
        f"Counted the links of {counted(values.size, 'node')} in {counted(account.used, 'row')}. "
        "A link that is listed twice counts once, and a node without links cannot be seen."
    ]
    if account.missing:
        count = counted(account.missing, "row")
        notes.append(Change(f"Left out {count} with an end missing.", f"{count} left out"))
    if recipe.positive_only and (zeros := int((values == 0).sum())):
        values = values[values > 0]
        count = counted(zeros, "node")
        notes.append(Change(f"Left out {count} with no such link.", f"{count} left out"))
    name = recipe.transform.replace("_", "-").removesuffix("s")
    told = (*notes, *table.cautions)
    return Selection(
        Observations(values), name, account, told, None, False, "", table.cautions, largest
    )


def largest_places(values: Floats) -> Ints:
    """Return the indices of the largest few values, in falling order."""
    # The largest of a thinned copy are a floor, which leaves few values to sort.
    thinned = np.nan_to_num(values[:: values.size // 1_000 + 1], nan=-np.inf)
    floor = np.sort(thinned)[-_LARGEST:][0]
    places = np.flatnonzero(values > floor)
    if places.size < _LARGEST:
        places = np.r_[places, np.flatnonzero(values == floor)[:_LARGEST]]
    return places[np.argsort(-values[places], kind="stable")[:_LARGEST]]


def _positive(values: Floats, weights: Floats | None) -> tuple[Floats, Floats | None]:
    positive = values > 0
    if not positive.any():
        raise InputError("Every value is zero or negative. Keep them, or take absolute values.")
    return values[positive], None if weights is None else weights[positive]


def _picked_rows(table: Table, recipe: Recipe) -> list[int]:
    if wrong := [row for row in recipe.left_out if not 0 <= row < table.n_rows]:
        raise InputError(
            f"There is no row {wrong[0] + 1:,} to leave out. The rows are 1 to {table.n_rows:,}."
        )
    return list(dict.fromkeys(recipe.left_out))


def _without_codes(numbers: Numbers, codes: tuple[float, ...]) -> Numbers:
    """Return the numbers with these codes turned into missing cells."""
    if not codes or not (is_code := np.isin(numbers.values, codes)).any():
        return numbers
    shown = written(np.unique(numbers.values[is_code]).tolist())
    return replace(
        numbers,
        values=np.where(is_code, np.nan, numbers.values),
        missing=numbers.missing | is_code,
        notes=(*numbers.notes, Change(f"Took {shown} for “missing”.", f"{shown} taken as missing")),
    )


def _require_numbers(
    table: Table, name: str, numbers: Numbers, tallied: bool, has_bounds: bool = False
) -> None:
    """Refuse a column that holds ranges which are not being read, or no number at all."""
    column = table.columns[name]
    unreadable = np.isnan(numbers.values) & ~numbers.missing
    if unreadable.any() and not has_bounds:
        others = column.text.filter(unreadable)
        ranges = matches(others, RANGE)
        if ranges.sum() > (0 if tallied else table.n_rows / 2):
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


def _counts_of(table: Table, name: str, count_name: str, recipe: Recipe) -> Numbers:
    """Parse the column of counts, which must hold whole numbers from zero up."""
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


def described(table: Table, recipe: Recipe, selection: Selection) -> tuple[str, list[str]]:
    """Return a name for the selected values, and notes on all that was done to get them."""
    column = selection.column
    notes = [*table.notes, *selection.notes]
    if recipe.row_filter and recipe.row_filter.value:
        notes.append(recipe.row_filter.note(selection.account.filtered_out))
    if recipe.upper is not None:
        notes.append(
            f"Each value lies from “{column}” to “{recipe.upper}”; an empty cell is an open end."
        )
        column = _shared_words(column, recipe.upper)
    if recipe.edge is not None:
        notes.append(f"Each number in column “{column}” is {EDGES[recipe.edge]}.")
    if recipe.counts is not None:
        told = f"Each row counts as often as column “{recipe.counts}” says."
        notes.append(Change(told, f"rows counted by {quoted(str(recipe.counts))}"))
    if recipe.transform:
        taken = TRANSFORMS[recipe.transform]
        notes.append(Change(f"Took {taken}.", f"turned into {taken.split(':')[0]}"))
    if recipe.transform and recipe.transform not in DEGREES:
        column = f"{column}: {TRANSFORMS[recipe.transform]}"
    if count := selection.account.not_positive:
        brief = f"{counted(count, 'zero or negative value')} left out"
        notes.append(Change("Left out the values that are zero or negative.", brief))
    return column, notes


def _shared_words(first: str, second: str) -> str:
    """Return the words that two headings share, as “dose” for “dose_low” and “dose_high”."""
    words, others = (name.replace("_", " ").split() for name in (first, second))
    return " ".join(word for word in words if word in others) or "Value"
