"""From a table and a recipe to a sample, with an account of every row and all that was found."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.data import (
    CHANGES,
    EXTREMES,
    Finding,
    Observations,
    Times,
    are_one_series,
    changed,
    derived,
    weighted,
)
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
from surrogate_core.reading.dates import Axis, find_axis, in_natural_unit, parse_dates
from surrogate_core.reading.missing import find_codes, on_gaps, told_codes
from surrogate_core.reading.notes import AmbiguityError, counted, detail, listed, question, quoted
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.questions import (
    about_angles,
    about_columns,
    about_counts,
    about_rows,
    asked,
)
from surrogate_core.reading.recipe import (
    DEGREES,
    TRANSFORMS,
    Recipe,
    circular_mean,
    degrees,
    transformed,
)
from surrogate_core.reading.suggestions import binned_refusal, default_column
from surrogate_core.reading.summaries import (
    Summaries,
    find_summaries,
    named_values,
    row_labels,
    summary_labels,
    with_reasons,
)
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats, InputError, Ints, lazy, whole_number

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
    not_extreme: int = 0


@dataclass(frozen=True)
class Entry:
    """A value with its label. `row` is `None` if it does not come from one row of the table."""

    value: float
    label: str
    row: int | None


@dataclass(frozen=True)
class Selection:
    """The sample that a recipe takes from a table.

    `column` is the table's, and `name` what to call the values. `findings` has all that was found
    and done, from the reading of the file on. `series` has the values before any changes, turned
    sign or extremes were taken.
    """

    sample: Observations
    column: str
    name: str
    account: Account
    findings: tuple[Finding, ...]
    largest: tuple[Entry, ...] = ()
    decimal: str | None = None
    units: str = ""
    boundary: str | None = None
    series: Observations | None = None


def select_values(table: Table, recipe: Recipe, *, ask: bool = True) -> Selection:
    """Take the values that the recipe names from a table, and prepare them as it says.

    The first open question is raised as an `AmbiguityError`. With `ask=False`, those that leave
    the column readable stay among the findings, and the values are taken as they are.
    """
    if recipe.transform in DEGREES:
        return _select_degrees(table, recipe)
    rows = Rows(table, recipe, ask)
    name, findings = rows.name, rows.findings
    changes = recipe.transform if recipe.transform in CHANGES else None
    if recipe.transform is not None and not changes:
        taken = TRANSFORMS[recipe.transform]
        if rows.bounds is not None:
            raise InputError(f"Bins and censored values cannot be turned into {taken}.")
        findings.append(changed(f"Took {taken}.", f"turned into {taken}", transform=None))
        name = f"{name}: {taken}"
    elif recipe.upper is not None:
        words, others = (each.replace("_", " ").split() for each in (name, recipe.upper))
        name = " ".join(word for word in words if word in others) or "Value"

    places, times = rows.in_order(np.flatnonzero(rows.used), findings)
    values = transformed(rows.numbers.values[places], recipe.transform)
    places, series = places[: values.size], None
    units = {"power_of_ten": "", "percent_changes": "%"}.get(
        recipe.transform or "", rows.numbers.unit
    )
    if rows.from_dates:
        values, units = in_natural_unit(values)
    if changes or recipe.negate or recipe.extremes:
        series = rows.assembled(places, recipe.boundary, values, times).sample
        new = derived(series, changes, recipe.negate, recipe.extremes)
        values, places, times = new.sample.values, places[new.places], new.sample.times
        findings += new.findings
        steps = CHANGES.get(changes or ""), "sign turned" * recipe.negate
        name += ": " + ", ".join(filter(None, (*steps, EXTREMES.get(recipe.extremes or ""))))
    stay = _positive(values, recipe, findings)
    values, places, times = (
        _at(values, stay),
        _at(places, stay),
        None if times is None else times[stay],
    )
    gone = rows.account.used - stay.size
    lost = {"not_extreme" if recipe.extremes else "first_event": gone}
    lost["not_positive"] = stay.size - values.size
    made = rows.assembled(places, recipe.boundary, values, times)

    seen = values if rows.counts is None else np.where(rows.counts[places], values, -np.inf)
    top = largest_places(seen)
    labels = row_labels(table, places[top].tolist(), rows.name)
    largest = list(map(Entry, values[top].tolist(), labels, places[top].tolist()))
    if recipe.transform == "waiting_times":
        largest = [Entry(entry.value, "", None) for entry in largest]
    elif changes:
        largest = [replace(entry, row=None) for entry in largest]
    elif made.sample.intervals and (rows.counts is not None or made.sample.intervals.binned):
        largest = []  # The limits of bins say nothing of a total that was read as data.
    return Selection(
        made.sample,
        rows.name,
        name,
        replace(rows.account, used=values.size, **lost),
        (*findings, *made.findings),
        tuple(largest),
        rows.numbers.decimal,
        units,
        made.boundary,
        series,
    )


class Rows:
    """A column's numbers, which of its rows count, and the findings that say why.

    `kept` marks the rows that are no summary and were neither filtered nor picked out. Of those,
    `used` marks the ones that have a number, and `values` holds these numbers.
    """

    def __init__(self, table: Table, recipe: Recipe, ask: bool = True) -> None:
        given = recipe.column
        self.name = name = default_column(table, recipe) if given is None else table.resolve(given)
        self.recipe, self.findings = replace(recipe, column=name), list(table.findings)
        if name in map(table.resolve, recipe.qualifiers):
            raise InputError("Counts, weights, ends and flags need different columns.")
        self.table, column = self._rewritten(table), table.columns[name]
        self.from_dates = recipe.transform == "waiting_times" and (
            column.kind is Kind.DATE or column.is_clock
        )
        self.bounds = None if self.from_dates else self._read_bounds()
        if self.from_dates:
            self.numbers = parse_dates(column, recipe.day_first)
        else:
            self.numbers = self.bounds.numbers if self.bounds else self.table.numbers(name)
        _require_numbers(self.table, name, self.numbers, recipe.counts is not None, self.bounds)
        self.findings += self.numbers.findings
        self._choose_rows(table)

        self.findings += about_rows(table, name, recipe, self.used)
        if recipe.transform is None:
            self.findings += about_columns(self.table, name, recipe, self.used)
        if recipe.wrap is not None:
            self._cut_circle(recipe.wrap)
        elif not (recipe.transform or self.bounds):
            self.findings += about_angles(name, recipe, self.values)
        if ask and (questions := [each for each in self.findings if each.kind == "question"]):
            raise AmbiguityError(questions[0])

    @property
    def values(self) -> Floats:
        return _at(self.numbers.values, self.used)

    def in_order(self, rows: Ints, findings: list[Finding]) -> tuple[Ints, Times | None]:
        """Return rows in order of time if they are a series, and their times. Add the findings."""
        recipe, axis = self.recipe, self._axis
        if axis is None or not rows.size:
            return rows, None
        if axis.doubt:
            by_month = recipe.extremes and not recipe.extremes.startswith("yearly")
            if by_month or (
                not axis.is_ordered and (recipe.extremes or recipe.transform in CHANGES)
            ):
                raise AmbiguityError(axis.doubt)
            findings.append(replace(axis.doubt, kind="detail"))
            if not axis.is_ordered:
                return rows, None
        arranged, times = axis.arranged(rows, self.numbers.values)
        if undated := int(np.isnan(axis.moments[rows]).sum()):
            told = f"{counted(undated, 'row')} without a date went between the rows beside them."
            findings.append(detail(told))
        if not are_one_series(times):
            findings.append(
                detail(f"Rows share their dates in {axis.name}, so are not one series.")
            )
        elif (np.diff(axis.moments[rows]) < 0).any():
            told, undo = f"in order of {axis.name}", recipe.taking_as_is("dates")
            findings.append(changed(f"Put the rows {told}, earliest first.", f"put {told}", **undo))
        return arranged, times

    @lazy
    def _axis(self) -> Axis | None:
        recipe = self.recipe
        if recipe.counts is not None or recipe.transform == "waiting_times":
            return None
        if "dates" in recipe.as_is and not recipe.extremes:
            return None
        return find_axis(self.table, self.name, np.flatnonzero(self.used), recipe.day_first)

    def assembled(
        self,
        rows: Ints,
        boundary: str | None,
        values: Floats | None = None,
        times: Times | None = None,
    ) -> Assembled:
        """Make a sample of these rows, with their `values` if those were transformed."""
        counts, weights = (None if n is None else n[rows] for n in (self.counts, self.weights))
        if self.bounds is not None:
            made = self.bounds.assembled(rows, counts, boundary, by_row=weights is not None)
        else:
            values = self.numbers.values[rows] if values is None else values
            made = Assembled(Observations(values, counts, times=times))
        return made if weights is None else replace(made, sample=weighted(made.sample, weights))

    def _rewritten(self, table: Table) -> Table:
        """Return the table with this column's cells as the recipe says that they are meant."""
        column = table.columns[self.name]
        if column.percent is not None and "percent" in self.recipe.as_is:
            table = table.with_column(self.name, column := replace(column, percent=None))
        elif column.percent is not None:
            told, undo = "12% read as 12", self.recipe.taking_as_is("percent")
            self.findings.append(changed("Read percentages as shown: 12% as 12.", told, **undo))
        for text, meant in self.recipe.read_as if column.is_text else ():
            cells = pc.if_else(pc.equal(column.text, text), meant, column.text)
            table = table.with_column(self.name, column := replace(column, cells=cells))
            told = f"{quoted(text)} read as {meant or 'missing'}"
            self.findings.append(changed(f"Each {told}.", told, read_as=()))
        return table

    def _read_bounds(self) -> Bounds | None:
        table, name, recipe = self.table, self.name, self.recipe
        if recipe.upper is not None:
            bounds: Bounds | None = in_two_columns(table, name, table.resolve(recipe.upper))
            ends = f"from {quoted(name)} to {quoted(recipe.upper)}"
            told = f"Each value lies {ends}; an empty cell is an open end."
            self._undoable(told, f"values lie {ends}", "ends", upper=None)
        elif recipe.edge is not None:
            bounds = from_edges(table, name, recipe.edge)
            told = f"Each number in column {quoted(name)} is {EDGES[recipe.edge]}."
            self._undoable(told, "numbers read as edges of bins", "ends", edge=None)
        else:
            bounds = in_words(table, name) if recipe.intervals else None
        if recipe.flag is None:
            return bounds
        brief = f"rows censored by {quoted(recipe.flag.column)}"
        self.findings.append(changed(recipe.flag.describe(), brief, flag=None))
        return with_flag(table, name, recipe.flag, bounds)

    def _undoable(self, text: str, brief: str, topic: str, **undo: object) -> None:
        """Note a reading that `with_layout` may have chosen, and so must not choose again."""
        undo |= {"column": self.name, **self.recipe.taking_as_is(topic)}
        self.findings.append(changed(text, brief, **undo))

    def _choose_rows(self, table: Table) -> None:
        recipe, name = self.recipe, self.name
        chosen, told = chosen_rows(table, recipe)
        self.findings += told
        read = dict[str, Numbers]()
        self.counts = self._read_beside("counts", "rows counted by", read)
        self.weights = self._read_beside("weights", "rows weighted by", read)
        summed = name if self.counts is None else next(iter(read))
        uncoded, summaries = self.numbers, self._without_codes(summed, chosen)
        self.kept = kept = chosen.copy()
        kept[list(summaries.reasons)] = False
        filtered = table.n_rows - len(summaries.reasons) - int(kept.sum())

        if wrong := [row for row in recipe.left_out if not 0 <= row < table.n_rows]:
            raise InputError(
                f"There is no row {wrong[0] + 1:,}, of {table.n_rows:,}, to leave out."
            )
        if picked := [row for row in recipe.left_out if kept[row]]:
            kept[picked] = False
            named = named_values(table, name, self.numbers.values, picked)
            brief = f"{counted(len(picked), 'row')} left out by choice"
            self.findings.append(changed(f"Left out by choice: {named}.", brief, left_out=()))

        self.used, missing = kept.copy(), 0
        for each, numbers in ({name: uncoded} | read).items():
            self.findings += on_gaps(self.table, each, numbers, self.used, recipe)
            missing += int(np.count_nonzero(numbers.missing & self.used))
            self.used &= ~np.isnan(numbers.values)
        missing += int(np.count_nonzero(self.used & self.numbers.missing))
        self.used &= ~self.numbers.missing
        if not (used := int(np.count_nonzero(self.used))):
            raise InputError(f"None of the chosen rows has a number in column {quoted(name)}.")
        unreadable = int(np.count_nonzero(kept)) - used - missing
        self.account = Account(
            used, missing, unreadable, len(summaries.reasons), filtered, picked_out=len(picked)
        )
        self.findings += on_summaries(self.table, summed, summaries, recipe, self.used)
        if self.counts is not None:
            self._count_shares(summed, np.where(self.used, self.counts, 0))

    def _count_shares(self, name: str, shares: Floats) -> None:
        """Share out the recipe's total, or ask if the counts may be shares or sampling weights."""
        if (total := self.recipe.total) is not None and shares.any():
            # Rounding the running sum keeps the total, and each cumulative share within 1/2.
            running = whole_number(total, "The total", 1) * np.cumsum(shares) / shares.sum()
            self.counts = np.diff(np.rint(running), prepend=0)
            told = f"shares of {counted(total, 'value')}"
            self.findings.append(changed(f"Took {quoted(name)} as {told}.", told, total=None))
        else:
            self.findings += about_counts(name, self.recipe, shares)
            if (shares % 1).any():  # There are no values to take as they are.
                raise AmbiguityError(self.findings[-1])

    def _read_beside(self, role: str, verb: str, read: dict[str, Numbers]) -> Floats | None:
        """Return the numbers of the column of "counts" or "weights", and add it to those `read`."""
        if (column := getattr(self.recipe, role)) is None:
            return None
        if read or self.recipe.transform == "waiting_times":
            raise InputError("Use only one of counts, sampling weights and waiting times.")
        name = self.table.resolve(column)
        read[name] = numbers = self.table.numbers(name)
        _require_numbers(self.table, name, numbers, False, None)
        if (numbers.values < 0).any():
            raise InputError(f"The {role} cannot be negative, as some are in {quoted(name)}.")
        told = f"Took column {quoted(name)} as the rows' {role}."
        self._undoable(told, f"{verb} {quoted(name)}", role, **{role: None}, total=None)
        return numbers.values

    def _summaries(self, table: Table, summed: str, chosen: Flags) -> Summaries:
        """Find the summary rows of the whole column and of the chosen rows.

        A filter may bring a total to light, or pick the subtotals themselves as the data.
        """
        if self.recipe.keep_totals or self.from_dates:
            return Summaries()
        found = find_summaries(table, summed)
        if not chosen.all():
            within = find_summaries(table, summed, chosen)
            are_data = chosen[list(found.reasons)].sum() > chosen.sum() / 2
            found = within if are_data else replace(within, reasons=found.reasons | within.reasons)
        if summed == self.name:
            return found
        # A row that has a value is no total, whatever its count adds up.
        empty = np.isnan(self.numbers.values)
        return Summaries({row: why for row, why in found.reasons.items() if empty[row]})

    def _without_codes(self, summed: str, chosen: Flags) -> Summaries:
        """Turn codes into missing cells, and return the summary rows, with or without the codes."""
        table, recipe, numbers = self.table, self.recipe, self.numbers
        summaries, column = self._summaries(table, summed, chosen), table.columns[self.name]
        exact = ~np.isnan(numbers.values)
        if self.bounds is not None:
            exact &= (self.bounds.low == self.bounds.high) | bool(recipe.flag)
        sure, doubtful = list[float](), list[float]()
        if not (self.from_dates or recipe.upper or recipe.edge or "codes" in recipe.as_is):
            judged = exact & chosen
            lone = (row for each in summary_labels(table) for row in each if each[row].uses == 1)
            judged[[*summaries.reasons, *lone]] = False
            judged &= ~np.isin(numbers.values, recipe.missing_codes)
            if recipe.positive_only:
                judged &= numbers.values > 0
            sure, doubtful = find_codes(self.name, column, _at(numbers.values, judged))
        codes = (*recipe.missing_codes, *sure)
        if doubtful:
            rows = counted(int(np.isin(numbers.values[chosen], doubtful).sum()), "row")
            text = f"Does {told_codes(column, doubtful)}, in {rows}, stand for “missing”?"
            yes = {"missing_codes": (*recipe.missing_codes, *doubtful)}
            no = recipe.taking_as_is("codes") | {"missing_codes": codes}
            self.findings.append(question(text, {"Yes, leave it out": yes, "No, keep it": no}))
        if not codes or not (is_code := exact & np.isin(numbers.values, codes)).any():
            return summaries
        is_code[list(summaries.reasons)] = False
        shown = told_codes(column, np.unique(numbers.values[is_code]).tolist())
        rows = counted(int((is_code & chosen).sum()), "row")
        told, brief = (
            f"Took {shown}, in {rows}, for “missing”.",
            f"{shown} taken as missing ({rows})",
        )
        self.findings.append(changed(told, brief, **recipe.taking_as_is("codes"), missing_codes=()))
        values = np.where(is_code, np.nan, numbers.values)
        self.numbers = replace(numbers, values=values, missing=numbers.missing | is_code)
        cleaned = table.with_column(self.name, Column(pa.array(values)))
        after = self._summaries(cleaned, summed, chosen)
        return replace(after, reasons=summaries.reasons | after.reasons)

    def _cut_circle(self, turn: float) -> None:
        """Move each angle by whole turns to within half a turn of the mean direction."""
        if self.bounds is not None or not 0 < turn < np.inf:
            raise InputError("Only exact values can wrap round, and a turn must be above 0.")
        mean, values = circular_mean(self.values, turn), self.numbers.values
        values = (values - turn * np.floor((values - mean) / turn + 0.5)).round(12)
        self.numbers = replace(self.numbers, values=values)
        told = (
            f"The angles wrap round, so the circle was cut opposite their mean, {mean:.3g}. They "
            f"now run from {mean - turn / 2:.3g} to {mean + turn / 2:.3g}, where "
            f"{turn:.3g} more or less is the same direction."
        )
        self.findings.append(changed(told, f"circle cut opposite {mean:.3g}", wrap=None))


def _at(values: np.ndarray, rows: Flags) -> np.ndarray:
    return values if rows.all() else values[rows]


def on_summaries(
    table: Table, name: str, summaries: Summaries, recipe: Recipe, used: Flags
) -> Iterator[Finding]:
    """Yield what was done with the summary rows, and a question on the `used` ones in doubt."""
    if summaries.reasons:
        rows = counted(len(summaries.reasons), summaries.noun)
        told = with_reasons(table, name, summaries.reasons)
        yield changed(f"Left out {rows}: {told}", f"{rows} left out", keep_totals=True)
    doubts = {row: why for row, why in summaries.doubts.items() if used[row]}
    if doubts and len(doubts) < used.sum():  # Rows that are all totals are the data.
        rows, told = counted(len(doubts), "row"), with_reasons(table, name, doubts)
        out = {"Leave out": {"left_out": (*recipe.left_out, *doubts)}}
        yield asked(recipe, "summaries", f"{rows} may sum up others: {told}", out, "Keep as data")


def chosen_rows(table: Table, recipe: Recipe) -> tuple[Flags, list[Finding]]:
    """Mark the rows that pass the recipe's filters, and say what each of them did."""
    chosen, findings = np.ones(table.n_rows, bool), []
    if recipe.visible_only and table.hidden:
        chosen[list(table.hidden)] = False
        rows = counted(len(table.hidden), "hidden row")
        findings.append(changed(f"Left out {rows}.", f"{rows} left out", visible_only=False))
    for each in filter(None, (recipe.rows_only().row_filter, *recipe.only)):
        before, chosen = chosen.sum(), chosen & each.keeps(table, recipe.day_first)
        if not chosen.any():
            raise InputError(f"In no row {each.describe()}. Change the filter.")
        others = tuple(other for other in recipe.only if other != each)
        undo = {"only": others} if each in recipe.only else {"row_filter": None}
        kept = f"only the rows where {each.describe()}"
        brief = f"{kept} ({before - chosen.sum():,} filtered out)"
        findings.append(changed(f"Kept {kept}.", brief, **undo))
    return chosen, findings


def _positive(values: Floats, recipe: Recipe, findings: list[Finding]) -> Flags:
    """Mark the values that stay if the recipe keeps only positive ones, and add that finding."""
    stay = values > 0 if recipe.positive_only else np.ones(values.size, bool)
    if not stay.any():
        raise InputError("Every value is zero or negative. Keep them, or take absolute values.")
    if not stay.all():
        told = counted(int((~stay).sum()), "zero or negative value")
        findings.append(changed(f"Left out {told}.", f"{told} left out", positive_only=False))
    return stay


def _select_degrees(table: Table, recipe: Recipe) -> Selection:
    """Take the degrees of the nodes from a table of links."""
    assert recipe.transform is not None
    if recipe.counts is not None:
        raise InputError("Degrees need one row for each link, not a table of counts.")
    rows, findings = chosen_rows(table, recipe)
    values, nodes, used = degrees(table, rows, recipe.transform)
    account = Account(int(used.sum()), int((rows & ~used).sum()), filtered_out=int((~rows).sum()))
    told = (
        f"Counted the links of {counted(values.size, 'node')} in {counted(account.used, 'row')}, "
        f"leaving out {account.missing:,} with an end missing. A link that is listed twice counts "
        "once, and a node without links cannot be seen."
    )
    name = recipe.transform.replace("_", "-").removesuffix("s")
    findings.append(changed(told, f"turned into {name}s", transform=None))
    largest = [Entry(float(values[at]), f"node {nodes[at]}", None) for at in largest_places(values)]
    values = _at(values, _positive(values, recipe, findings))
    found = (*table.findings, *findings)
    return Selection(Observations(values), name, name, account, found, tuple(largest))


def largest_places(values: Floats) -> Ints:
    """Return the indices of the largest few values, in falling order."""
    # The largest of a thinned copy are a floor, which leaves few values to sort.
    thinned = np.nan_to_num(values[:: values.size // 1_000 + 1], nan=-np.inf)
    floor = np.sort(thinned)[-_LARGEST:][0]
    places = np.flatnonzero(values > floor)
    if places.size < _LARGEST:
        places = np.r_[places, np.flatnonzero(values == floor)[:_LARGEST]]
    return places[np.argsort(-values[places], kind="stable")[:_LARGEST]]


def _require_numbers(
    table: Table, name: str, numbers: Numbers, tallied: bool, bounds: Bounds | None
) -> None:
    """Refuse a column that holds ranges which are not being read, or no number at all."""
    column = table.columns[name]
    unreadable = np.isnan(numbers.values) & ~numbers.missing
    ranges = matches(column.text.filter(unreadable), RANGE) if unreadable.any() else unreadable
    if bounds is None and np.count_nonzero(ranges) > (0 if tallied else table.n_rows / 2):
        raise binned_refusal(name)
    if np.isnan(numbers.values).all():
        holds = f"cells such as {listed(column.probe, 2)}" if column.probe else "only empty cells"
        way = "take the waiting times" if column.kind is Kind.DATE else "check the decimal mark"
        raise InputError(
            f"Column {quoted(name)} holds no numbers, but {holds}. Choose another, or {way}."
        )
