"""What a table is likely to be about: which column to offer, and whether it holds counts."""

import re
from itertools import pairwise

import numpy as np

from surrogate_core.reading.cells import RANGE, Kind, is_year
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import listed, quoted
from surrogate_core.runtime import Floats, InputError

_LABEL_NAME = re.compile(
    r"(?:.* )?(?:id|index|idx|rank|ranking|rang|code|key|zip|postcode|fips|isbn|phone)|"
    r"(?:id|rank|index|unnamed) .*|(?:row|serial|case|record|order)(?: no| number)?|no|nr|#|"
    r"(?:fiscal |calendar |birth |start |end )?(?:year|yr|jahr|ano|año|année)|year of .*|"
    r"month|day|date|timestamp|lat|latitude|lon|lng|longitude"
)
_COUNT_NAME = re.compile(
    r"n|counts?|freq|frequency|frequencies|occurrences|tally|anzahl|häufigkeit|how many|"
    r"(?:number|count|no|num|n) of .*|number|.* (?:count|frequency)"
)
_PROBE_ROWS = 10_000


def default_column(table: Table) -> str:
    """The first column of numbers that is not an id, a rank or a year."""
    names = table.names(Kind.NUMBER)
    _refuse_binned_table(table)
    if not names:
        dates = table.names(Kind.DATE)
        hint = f" {quoted(dates[0])} holds dates, which can give waiting times." if dates else ""
        raise InputError(
            f"No column holds numbers. The columns are {listed(table.names(), 8)}.{hint} "
            "Check the file and its separator."
        )
    if len(names) == 1:
        return names[0]
    pair = suggest_counts(table)
    if pair and _COUNT_NAME.fullmatch(_words(pair[1])):
        return pair[0]
    return next((name for name in names if not is_label(table, name)), names[-1])


def is_label(table: Table, name: str) -> bool:
    """Whether a column of numbers names its rows and measures nothing."""
    if _LABEL_NAME.fullmatch(_words(name)):
        return True
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if (
        all(map(is_year, cells))
        or sum(bool(re.match(r"0\d+$", c)) for c in cells) > len(cells) / 20
    ):
        return True
    values = _first_values(table, name)
    if values.size < 3 or (values != np.rint(values)).any():
        return False
    in_order = (np.diff(values) > 0).all()
    same_length = len({len(cell) for cell in cells}) == 1 and len(cells[0]) >= 5
    return bool((np.diff(np.sort(values)) == 1).mean() > 0.8 or (in_order and same_length))


def suggest_counts(table: Table) -> tuple[str, str] | None:
    """The columns of values and of counts, if the table looks like a tally."""
    names = table.names(Kind.NUMBER)
    if not 2 <= len(names) <= 4 or table.names(Kind.TEXT, Kind.DATE):
        return None
    names = [name for name in names if not _LABEL_NAME.fullmatch(_words(name))]
    by_name = [name for name in names if _COUNT_NAME.fullmatch(_words(name))]
    if len(names) < 2 or not (by_name or len(table.columns) == 2):
        return None
    count_name = by_name[-1] if by_name else names[1]
    value_name = next(name for name in names if name != count_name)
    values, counts = _first_values(table, value_name), _first_values(table, count_name)
    if min(values.size, counts.size) < 2 or np.unique(values).size < values.size:
        return None
    if (counts < 0).any() or (counts != np.rint(counts)).any():
        return None
    steps = np.diff(values)
    falling = counts.size >= 4 and counts[0] > 3 * np.median(counts[counts.size // 2 :])
    like_tally = (steps > 0).all() and (steps != 1).any() and falling and counts.min() <= 2
    return (value_name, count_name) if by_name or like_tally else None


def binned_refusal(name: str, example: str) -> InputError:
    return InputError(
        f"Column {quoted(name)} holds binned ranges such as {quoted(example)}. The tests need "
        "the values themselves, which ranges no longer hold. Use the data from before they were "
        "binned, or a table of single values and their counts."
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
    if len(numeric) == 3 and _COUNT_NAME.fullmatch(_words(numeric[2])):
        low, high = (_first_values(table, name) for name in numeric[:2])
        edges = list(zip(low, high, strict=False))
        if len(edges) > 2 and all(
            0 <= b[0] - a[1] <= 1 and a[0] < a[1] for a, b in pairwise(edges)
        ):
            raise binned_refusal(numeric[0], f"{low[0]:g} to {high[0]:g}")


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|#", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _first_values(table: Table, name: str) -> Floats:
    try:
        values = table.numbers(name).values[:_PROBE_ROWS]
    except AmbiguityError:
        return np.empty(0)
    return values[~np.isnan(values)]
