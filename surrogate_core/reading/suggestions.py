"""What a table is likely to be about: which column to offer, and whether it holds counts."""

import re
from itertools import pairwise

import numpy as np

from surrogate_core.reading.cells import RANGE, Kind, is_year
from surrogate_core.reading.edges import DEGREES, link_columns
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.suffixes import are_mixed_units
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import listed, quoted, words_of
from surrogate_core.runtime import Floats, InputError

_ID_NAME = re.compile(
    r"(?:.* )?(?:id|ids|idx|code|key|zip|zipcode|postcode|fips|isbn|phone|uid|pid|ssn|plz|ags|"
    r"(?:object|geo|f|g|user|event|case|sub|subj|hh|person)id|seqn|pmid|identifier)(?: [0-9]+)?|"
    r"(?:id|unnamed|fips|code) .*|index|row ?names?|"
    r".* (?:no|nr|#)|no|nr|#|(?:order|sample|item|line|event|phone|house) number|"
    r"(?:row|serial|case|record|subject|participant|patient|user|account|invoice|customer|ticket|"
    r"trial|obs|observation|node|station|site|plot)(?: number)?"
)
_LABEL_NAME = re.compile(
    rf"{_ID_NAME.pattern}|order|(?:.* )?(?:index|rank|ranking|rang)|(?:rank|index) .*|sumlev|"
    r"(?:fiscal |calendar |birth |start |end )?(?:year|yr|jahr|ano|año|année)|year of .*|"
    r"(?:begin |end )?(?:yearmonth|month|day|date|timestamp)|"
    r"(?:.* )?(?:lat|latitude|lon|lng|longitude)"
)
_DURATION_NAME = re.compile(r".*(?:duration|elapsed|length|dauer|runtime|wait|spent|finish|lap).*")
_COUNT_NAME = re.compile(
    r"n|counts?|freq|frequency|frequencies|occurrences|tally|anzahl|häufigkeit|how many|"
    r"(?:number|count|no|num|n) of .*|number|.* (?:count|frequency)"
)
_PROBE_ROWS = 10_000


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
    name = pair[0] if pair else likeliest_first(table, names)[0]
    if len(table.columns) > 1 and _ID_NAME.fullmatch(words_of(name)):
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
    return unlikely or sorted(backwards, key=lambda n: bool(_ID_NAME.fullmatch(words_of(n))))


def doubts_on_column(table: Table, name: str, is_default: bool) -> list[str]:
    """Reasons to think that a column's numbers are not what they seem."""
    doubts, column, names = [], table.columns[name], table.names()
    if name in (link_columns(table) or ()):
        doubts.append(
            f"Column {quoted(name)} seems to name the nodes of a network, not to measure."
        )
    elif (
        is_default
        and (len(names) > 1 or _ID_NAME.fullmatch(words_of(name)))
        and is_label(table, name)
    ):
        doubts.append(f"Column {quoted(name)} looks like ids, ranks or years, not measurements.")
    if column.codes:
        codes = listed([f"{code:g} = {text}" for code, text in column.codes.items()])
        doubts.append(f"Some numbers in column {quoted(name)} are codes, and were kept: {codes}.")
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


def is_label(table: Table, name: str) -> bool:
    """Whether a column of numbers names its rows and measures nothing."""
    if _LABEL_NAME.fullmatch(words_of(name)) or _is_index(table, name):
        return True
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if all(map(is_year, cells)):
        return True
    values = first_values(table, name)
    if values.size < 3 or (values != np.rint(values)).any():
        return False
    in_order = (np.diff(values) > 0).all()
    same_length = len({len(cell) for cell in cells}) == 1 and len(cells[0]) >= 5
    return bool((np.diff(np.sort(values)) == 1).mean() > 0.8 or (in_order and same_length))


def _is_index(table: Table, name: str) -> bool:
    """Codes with leading zeros, or the row names that pandas and R leave without a heading."""
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if sum(bool(re.match(r"0\d+$", cell)) for cell in cells) > len(cells) / 20:
        return True
    return name == "column 1" and bool(table.found.header) and all(map(str.isdecimal, cells))


def suggest_counts(table: Table) -> tuple[str, str] | None:
    """The columns of values and of counts, if the table looks like a tally."""
    names = table.names(Kind.NUMBER)
    if not 2 <= len(names) <= 4 or table.names(Kind.TEXT, Kind.DATE):
        return None
    names = [n for n in names if not (_LABEL_NAME.fullmatch(words_of(n)) or _is_index(table, n))]
    by_name = [name for name in names if _COUNT_NAME.fullmatch(words_of(name))]
    if len(names) < 2 or not (by_name or len(table.columns) == 2):
        return None
    count_name = by_name[-1] if by_name else names[0 if table.counts_first else 1]
    value_name = next(name for name in names if name != count_name)
    if _is_tally(table, value_name, count_name, is_expected=bool(by_name) or table.counts_first):
        return value_name, count_name
    is_reversed = not (by_name or table.found.header) and _is_tally(
        table, count_name, value_name, False
    )
    return (count_name, value_name) if is_reversed else None


def _is_tally(table: Table, value_name: str, count_name: str, is_expected: bool) -> bool:
    values, counts = first_values(table, value_name), first_values(table, count_name)
    if min(values.size, counts.size) < 2 or np.unique(values).size < values.size:
        return False
    if (counts < 0).any() or (counts != np.rint(counts)).any():
        return False
    steps = np.diff(values)
    falling = counts.size >= 4 and counts[0] > 3 * np.median(counts[counts.size // 2 :])
    like_tally = (steps > 0).all() and (steps != 1).any() and falling and counts.min() <= 2
    # An index with gaps beside sizes is told apart by the sizes, which do not keep falling.
    return is_expected or bool(like_tally and (np.diff(counts[:4]) <= 0).sum() >= 2)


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
    if len(numeric) == 3 and _COUNT_NAME.fullmatch(words_of(numeric[2])):
        low, high = (first_values(table, name) for name in numeric[:2])
        edges = list(zip(low, high, strict=False))
        if len(edges) > 2 and all(
            0 <= b[0] - a[1] <= 1 and a[0] < a[1] for a, b in pairwise(edges)
        ):
            raise binned_refusal(numeric[0], f"{low[0]:g} to {high[0]:g}")


def is_count_name(name: str) -> bool:
    return bool(_COUNT_NAME.fullmatch(words_of(name)))


def first_values(table: Table, name: str, gaps: bool = False) -> Floats:
    try:
        values = table.numbers(name).values[:_PROBE_ROWS]
    except AmbiguityError:
        return np.empty(0)
    return values if gaps else values[~np.isnan(values)]
