"""What a table is likely to be about: which column to offer, and what to doubt about it."""

import re
from itertools import pairwise

import numpy as np

from surrogate_core.reading.cells import RANGE, Kind, is_year
from surrogate_core.reading.columns import ID_NAME, first_values, is_label
from surrogate_core.reading.companions import is_count_name, late_entry, suggest_counts
from surrogate_core.reading.edges import DEGREES, link_columns
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.suffixes import are_mixed_units
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import listed, quoted, words_of
from surrogate_core.runtime import InputError

_DURATION_NAME = re.compile(r".*(?:duration|elapsed|length|dauer|runtime|wait|spent|finish|lap).*")


def default_column(table: Table) -> str:
    """The first column of numbers that measures something."""
    names = table.names(Kind.NUMBER)
    _refuse_binned_table(table)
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
    name = pair[0] if pair else likeliest_first(table, names)[0]
    if (times := late_entry(table)) and name == times[0]:
        name = times[1]
    if len(table.columns) > 1 and ID_NAME.fullmatch(words_of(name)):
        others = [other for other in table.names() if other != name]
        raise AmbiguityError(
            f"No column holds measurements: {quoted(name)} looks like ids, and the others are "
            f"{listed(others, 8)}. Choose the column (column=…), or check the file.",
            {f"Use {quoted(name)} anyway": ("column", name)},
        )
    return name


def likeliest_first(table: Table, names: list[str]) -> list[str]:
    """Only the first is sure to be in its place, since judging a column means parsing it."""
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


def doubts_on_column(table: Table, name: str, is_default: bool) -> list[str]:
    """Reasons to think that a column's numbers are not what they seem."""
    doubts, names = [], table.names()
    if name in (link_columns(table) or ()):
        doubts.append(
            f"Column {quoted(name)} seems to name the nodes of a network, not to measure."
        )
    elif (
        is_default
        and (len(names) > 1 or ID_NAME.fullmatch(words_of(name)))
        and is_label(table, name)
    ):
        doubts.append(f"Column {quoted(name)} looks like ids, ranks or years, not measurements.")
    if (times := late_entry(table)) and name in times:
        doubts.append(
            f"{quoted(times[0])} looks like the time at which each row came under observation. "
            "Such late entry is not supported: the fit takes every row as watched from 0, so "
            f"{quoted(times[1])} will seem longer than it is."
        )
    beside = [n for n in names[names.index(name) + 1 :][:3:2] if table.columns[n].kind is Kind.TEXT]
    for neighbours in (beside[:1], beside):
        units = list(dict.fromkeys(cell for n in neighbours for cell in table.columns[n].probe))
        if are_mixed_units(units):
            return [*doubts, f"Units beside the numbers, {listed(units)}, were not applied."]
    return doubts


def may_be_one_list(table: Table) -> bool:
    """A block of numbers without names, whose columns are all of much the same size."""
    names = table.names()
    if table.format != "text" or table.found.header or not 3 <= len(names) <= 30:
        return False
    if (
        names != table.names(Kind.NUMBER)
        or link_columns(table)
        or any(is_label(table, name) for name in names)
    ):
        return False
    columns = [first_values(table, name) for name in names]
    return all(c.size for c in columns) and max(map(min, columns)) <= min(map(max, columns))


def _links_question(links: tuple[str, str], numeric: list[str]) -> AmbiguityError:
    answers: dict[str, tuple[str, object]] = {
        meaning.split(":")[0].capitalize(): ("transform", name) for name, meaning in DEGREES.items()
    }
    if links[0] in numeric:
        answers["No, these are measurements"] = ("column", links[0])
    return AmbiguityError(
        f"This looks like a network's list of links: {quoted(links[0])} and {quoted(links[1])} are "
        "ids of nodes, not measurements. Take the degrees, which count each node's links "
        "(degrees='all', 'in' or 'out'), or choose a column.",
        answers,
    )


def _is_second_choice(table: Table, name: str) -> bool:
    """Whether a column could be a measurement, but is more often something else."""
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
    if len(column.codes) >= distinct or (distinct <= 2 and values.size >= 10):
        return True
    if distinct == values.size >= 8 and values.min() >= 1e5 and values.max() < 1.5 * values.min():
        return True  # Serial numbers, or times in seconds since 1970.
    if name != table.names()[0] or not (steps > 0).all():
        return False
    # An index from which rows were deleted rises evenly; sorted sizes spread out at the top.
    is_even = values.size >= 8 and np.median(steps) <= 5 and steps.max() <= 20
    return name in ("column 1", "X", "V1", "...1") or bool(is_even)


def binned_refusal(name: str, example: str) -> InputError:
    return InputError(
        f"Column {quoted(name)} holds binned ranges such as {quoted(example)}, and not single "
        "values. To fit bins, choose that column and its counts on the Data page (or give "
        "binned(edges, counts) as the data). Otherwise choose another column."
    )


def _refuse_binned_table(table: Table) -> None:
    """A histogram's counts must not be mistaken for the data."""
    numeric = table.names(Kind.NUMBER)
    if len(table.columns) > 5:
        return
    for name in table.names(Kind.TEXT):
        cells = table.columns[name].probe
        ranges = [cell for cell in cells if re.fullmatch(RANGE, cell)]
        bounds = [re.findall(r"\d+(?:[.,]\d+)*", cell) for cell in ranges]
        seasons = all(is_year(bound[0]) for bound in bounds)
        tallied = len(set(cells)) == len(cells) and all(len(bound[0]) < 8 for bound in bounds)
        if len(ranges) > len(cells) / 2 and not seasons and (tallied or not numeric):
            raise binned_refusal(name, ranges[0])
    if len(numeric) == 3 and is_count_name(numeric[2]):
        low, high = (first_values(table, name) for name in numeric[:2])
        edges = list(zip(low, high, strict=False))
        if len(edges) > 2 and all(
            0 <= b[0] - a[1] <= 1 and a[0] < a[1] for a, b in pairwise(edges)
        ):
            raise binned_refusal(numeric[0], f"{low[0]:g} to {high[0]:g}")
