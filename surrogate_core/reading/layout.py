"""Where the data lie among a file's rows, between titles and footnotes, and what names them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import TypeAlias

from surrogate_core.reading.cells import JUDGED_CELLS, Kind, has_data, is_datum, is_year, kind_of
from surrogate_core.reading.notes import counted, quoted
from surrogate_core.reading.suffixes import without_shared_unit

Row: TypeAlias = Sequence[str]

HEAD_ROWS = 300
TAIL_ROWS = 40
_FEWEST_IN_A_LIST = 3
_MOST_PREAMBLE_NUMBERS = 8
_PROFILED_COLUMNS = 50
_MOST_HEADER_ROWS = 4
_NUMBER_FIRST = re.compile(
    r"(?i)(?:[-+<>≤≥=~≈$€£.]{1,2} ?|(?:over|under|(?:less|more) than) )?[0-9]"
)
_FORMAT = re.compile("(?i)[0-9]{0,3}[sdn]|[aif][0-9]{1,3}(?:[.][0-9]+)?|%-?[0-9.]*[sdfg]")
_REMARK = re.compile(
    r"(?i)(?:data )?(?:sources?|notes?|footnotes?|quelle|fonte|fuente|stand|(?:last )?updated)\s*:|"
    r"(?:generated|exported|downloaded|retrieved|printed|created|copyright|last updated)\b|"
    r"©|\(c\) |[*†‡]+\s|\(\d+ rows?\b|table \d"
)
_LABEL_HEADING = re.compile(
    r"(?i)|.*\b(?:name|city|town|place|country|state|region|county|municipality|area|species|"
    r"company|item|category|label|word|id|code|ort|stadt|land|munic[ií]pio|ville|pays)"
)


@dataclass(frozen=True)
class Top:
    """The index of the first row of data, and what stood above it.

    `aliases` gives the column of each cell in a header of several rows.
    """

    start: int
    names: list[str] = field(default_factory=list)
    aliases: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def filled(row: Row) -> list[str]:
    """Return the cells of a row that are not blank, stripped."""
    return [cell.strip() for cell in row if cell.strip()]


def _in_columns(row: Row, kinds: dict[int, Kind]) -> list[str]:
    """Return the filled cells of a row that stand in columns of numbers or dates."""
    return filled([row[place] for place in kinds if place < len(row)])


def lone_row(rows: Sequence[Row]) -> int | None:
    """Return the index of the only row with data, if it is long enough to be a list of values."""
    with_data = [index for index, row in enumerate(rows) if has_data(row)]
    if len(with_data) != 1 or len(rows) >= HEAD_ROWS:
        return None
    (index,) = with_data
    return index if sum(map(is_datum, rows[index][:JUDGED_CELLS])) >= _FEWEST_IN_A_LIST else None


def find_top(written: Sequence[Row], has_header: bool | None) -> Top:
    """Find the header and the first row of data among the first rows of a table.

    If `has_header` is None, whether there is a header is guessed too.
    """
    rows = _without_units(written)
    kinds = _column_kinds(rows)
    occupied = [index for index, row in enumerate(rows) if filled(row)]
    if not occupied:
        return Top(0)
    width = Counter(len(filled(rows[index])) for index in reversed(occupied)).most_common(1)[0][0]
    data = [index for index in occupied if _is_data(rows[index], kinds)]
    if not data:
        first = occupied[0]
        return Top(first) if has_header is False else Top(first + 1, list(written[first]))

    start = _past_preamble(rows, data, kinds, width)
    header = _header_above(rows, start, kinds, width)
    if has_header is False:
        start = start if header is None else header
        return Top(start, notes=_skipped(written[:start], "title row", "above"))
    are_numbers = len(data) > 1 and _numbers_are_names(rows, start, kinds, header is not None)
    if are_numbers or (header is None and has_header):
        header, start = start, start + 1
    elif header is None:
        notes = _if_year_heads(rows, start, kinds)
        return Top(start, notes=(*_skipped(written[:start], "title row", "above"), *notes))

    first, start = _header_rows(rows, header, start, kinds)
    names, aliases = column_names(written[first:start], header - first)
    notes = _if_year_heads(rows, start, kinds) if len(kinds) == 1 else []
    if start - first > 1 or are_numbers or _begins_with_a_number(rows[header], kinds):
        last = quoted(" ".join(written[start - 1]))
        notes = [f"Read {counted(start - first, 'row')} as column names, ending with {last}."]
    return Top(start, names, aliases, (*_skipped(written[:first], "title row", "above"), *notes))


def _if_year_heads(rows: Sequence[Row], index: int, kinds: dict[int, Kind]) -> list[str]:
    if index >= len(rows) - 1 or not _is_row_of_years(rows, index, kinds):
        return []
    return [f"The first row, {quoted(' '.join(rows[index]))}, was read as data, not as a year."]


def _without_units(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the rows with cells such as `5 km` as bare numbers, where a whole column has them."""
    bare = [list(row) for row in rows]
    for place in range(min(max(map(len, rows), default=0), _PROFILED_COLUMNS)):
        reaching = [
            row for row in bare if place < len(row) and _NUMBER_FIRST.match(row[place].strip())
        ]
        texts = [row[place] for row in reaching]
        if any(kind_of(cell) is Kind.TEXT for cell in texts[:20]):
            for row, cell in zip(reaching, without_shared_unit(texts) or texts, strict=True):
                row[place] = cell
    return bare


def _header_rows(
    rows: Sequence[Row], header: int, data: int, kinds: dict[int, Kind]
) -> tuple[int, int]:
    """Return the first row of a header that may have several, and the first row after it."""
    end = header + 1
    while end < len(rows) - 1 and end - header < _MOST_HEADER_ROWS:
        if not _continues_header(rows, end, kinds, is_above_data=end < data):
            break
        end += 1
    names = [cell.strip() for place, cell in enumerate(rows[header]) if place in kinds]
    needs_more = len(set(names)) < len(names) or not all(names) or all(map(is_year, names))
    first = header
    while first and header - first < _MOST_HEADER_ROWS and needs_more:
        above = rows[first - 1]
        over_numbers = any(above[place].strip() for place in kinds if 0 < place < len(above))
        if not over_numbers or _is_title(above) or len(above) > len(rows[header]):
            break
        first -= 1
    return first, end


def _continues_header(
    rows: Sequence[Row], index: int, kinds: dict[int, Kind], is_above_data: bool
) -> bool:
    """Return whether a row under the names holds units, years, formats or column numbers."""
    row, above = rows[index], rows[index - 1]
    cells = _in_columns(row, kinds)
    if _gives_formats(rows, index):
        return True
    if not cells or _begins_with_a_number(row, kinds):
        return False
    is_unlabelled = _lacks_labels(rows, index, kinds)
    in_brackets = all(cell[0] in "([{" and cell[-1] in ")]}" for cell in cells)
    agree, differ = _agreement(row, kinds)
    if differ and not agree:
        spans = len(_in_columns(above, kinds)) < len(kinds)
        years_above = any(map(is_year, _in_columns(above, kinds)))
        is_wordy = is_above_data and (spans or len(cells) > 1 or _is_prose(cells[0]))
        return is_unlabelled or in_brackets or years_above or is_wordy
    if _is_row_of_years(rows, index, kinds):
        is_named_so = re.fullmatch("(?i)years?|jahr|année|a[ñn]o", row[0].strip()) is not None
        return is_unlabelled or is_named_so or len(set(_in_columns(above, kinds))) < len(cells)
    numbers = [cell.strip("()[]") for cell in cells]
    counts_up = any(numbers == [str(n) for n in range(k, k + len(cells))] for k in (1, 2))
    return counts_up and len(cells) > 1 and (in_brackets or (is_unlabelled and len(cells) > 2))


def _gives_formats(rows: Sequence[Row], index: int) -> bool:
    """Return whether each cell is a field's width and type, such as `8s`, unlike those below."""
    is_format = [[bool(_FORMAT.fullmatch(c.strip())) for c in r] for r in rows[index : index + 20]]
    below = [cell for row in is_format[1:] for cell in row]
    return len(is_format[0]) > 1 and all(is_format[0]) and sum(below) <= len(below) / 10


def _lacks_labels(rows: Sequence[Row], index: int, kinds: dict[int, Kind]) -> bool:
    """Return whether a row has no label of its own in the first column, though those below do."""
    label = rows[index][0].strip()
    repeats_heading = index > 0 and bool(rows[index - 1]) and label == rows[index - 1][0].strip()
    below = [row[0].strip() for row in rows[index + 1 : index + 6] if filled(row)]
    return (not label or (repeats_heading and 0 not in kinds)) and any(below)


def _begins_with_a_number(row: Row, kinds: dict[int, Kind]) -> bool:
    """Return whether all of a row's text in columns of numbers is like `31 or so`."""
    texts = [cell for cell in _in_columns(row, kinds) if kind_of(cell) is Kind.TEXT]
    return bool(texts) and all(_NUMBER_FIRST.match(c) and not is_year(c[:4]) for c in texts)


def find_footnotes(rows: Sequence[Row]) -> tuple[int, tuple[str, ...]]:
    """Return how many of these last rows of a table lie below its data, and a note on them."""
    written, rows = rows, _without_units(rows)
    end = len(rows)
    for index in reversed(range(len(rows))):
        cells = filled(rows[index])
        if cells and _is_remark(rows, index):
            end = index
        elif any(map(is_datum, cells)) and not _is_numbered_footnote(rows, index):
            break
        elif not cells or (end == index + 1 and len(cells) == 1 and _is_prose(cells[0])):
            if cells and _may_be_value(rows, index):
                break
            end = index
    else:
        return 0, ()
    return len(rows) - end, _skipped(written[end:], "footnote row", "below")


def _skipped(rows: Sequence[Row], noun: str, where: str) -> tuple[str, ...]:
    if not (rows := list(filter(filled, rows))):
        return ()
    first = quoted(" ".join(rows[0]))
    return (f"Skipped {counted(len(rows), noun)} {where} the table, starting with {first}.",)


def _is_prose(cell: str) -> bool:
    return kind_of(cell) is not Kind.MISSING and (len(cell.split()) > 2 or not cell[0].isalnum())


def _may_be_value(rows: Sequence[Row], index: int) -> bool:
    """Return whether a lone last cell, such as `> 100 kg`, may belong to the column above it."""
    above = filled(rows[index - 1]) if index else []
    (cell,) = filled(rows[index])
    return len(above) == 1 and bool(_NUMBER_FIRST.match(cell) or cell[0] in "<>")


def _is_remark(rows: Sequence[Row], index: int) -> bool:
    label = filled(rows[index])[0]
    above = filled(rows[index - 1]) if index else [""]
    if not above:
        is_fact = label.endswith(":") and not re.match("(?i)(?:grand )?total|sum", label)
        return is_fact or bool(_REMARK.match(label))
    # Rows labelled "Table 11" and "Table 12" are data, not remarks.
    in_series = any(map(is_datum, above)) and above[0][:5] == label[:5] and ":" not in label
    return bool(_REMARK.match(label)) and not in_series


def _is_numbered_footnote(rows: Sequence[Row], index: int) -> bool:
    """Return whether a row below an empty one is a footnote such as `1, Provisional figures`."""
    gap = next((row for row in reversed(range(index)) if not filled(rows[row])), None)
    above = [row for row in rows[: gap or 0] if filled(row)]
    cells = filled(rows[index])
    return (
        bool(above)
        and len(cells) == 2
        and len(cells[0]) == 1
        and _is_prose(cells[1])
        and not any(len(row) > 1 and kind_of(row[1]) is Kind.TEXT for row in above[-3:])
    )


def _column_kinds(rows: Sequence[Row]) -> dict[int, Kind]:
    """Return the kind of each column that holds numbers or dates, judged away from the top."""
    body = [row for row in rows if any(map(is_datum, row[:_PROFILED_COLUMNS]))]
    body = body[len(body) // 3 :][-50:]
    kinds: dict[int, Kind] = {}
    for position in range(min(max(map(len, body), default=0), _PROFILED_COLUMNS)):
        tally = Counter(kind_of(row[position]) for row in body if position < len(row))
        kind = max((Kind.NUMBER, Kind.DATE, Kind.TEXT), key=lambda kind: tally[kind])
        if kind is not Kind.TEXT and tally[kind] > tally.total() / 10:
            kinds[position] = kind
    return kinds


def _agreement(row: Row, kinds: dict[int, Kind]) -> tuple[int, int]:
    """Count the cells of a row that are of their column's kind, and those that are of another."""
    found = [(kind_of(row[place]), kind) for place, kind in kinds.items() if place < len(row)]
    agree = sum(cell is kind for cell, kind in found)
    return agree, sum(cell is not Kind.MISSING for cell, _ in found) - agree


def _is_data(row: Row, kinds: dict[int, Kind]) -> bool:
    agree, differ = _agreement(row, kinds)
    return agree > differ or (agree > 0 and _agreement(_without_years(row), kinds)[0] >= differ)


def _without_years(row: Row) -> Row:
    return ["" if is_year(cell) else cell for cell in row]


def _could_head(row: Row, kinds: dict[int, Kind], width: int) -> bool:
    cells = filled(row)
    if not cells or _is_data(row, kinds) or all(kind_of(cell) is Kind.MISSING for cell in cells):
        return False
    if len(cells) == 1:
        return width == 1 or (width == 2 and len(row) == 2 and _agreement(row, kinds)[1] > 0)
    return 2 * len(cells) >= width and (_agreement(row, kinds)[1] > 0 or len(row) == width - 1)


def _past_preamble(rows: Sequence[Row], data: list[int], kinds: dict[int, Kind], width: int) -> int:
    """Return the first row of data, passing over lines such as `Year:, 2021` above the header."""
    first = data[0]
    is_headed = width > 1 and first > 0 and _could_head(rows[first - 1], kinds, max(width, 3))
    if is_headed and not _is_title(rows[first - 1]) and not _is_title(rows[first]):
        return first
    for previous, start in pairwise(data[: _MOST_PREAMBLE_NUMBERS + 1]):
        between = rows[previous + 1 : start]
        preamble = [rows[index] for index in data if index <= previous]
        set_apart = width > 1 and not all(map(filled, between))
        unlike = all(_is_title(row) or 2 * len(filled(row)) <= width for row in preamble)
        has_names = any(_could_head(row, kinds, max(width, 3)) for row in between)
        if (has_names and (set_apart or unlike)) or (
            unlike and _numbers_are_names(rows, start, kinds, has_other_header=False)
        ):
            return start
    return first


def _is_title(row: Row) -> bool:
    first = filled(row)[0]
    return bool(_REMARK.match(first)) or first.endswith(":") or len(first) > 50


def _header_above(
    rows: Sequence[Row], start: int, kinds: dict[int, Kind], width: int
) -> int | None:
    """Return the row of column names above the data that begin at row `start`, or None."""
    heads = [index for index in range(start) if _could_head(rows[index], kinds, width)]
    # A title of another width, set off by an empty row, heads nothing.
    if not heads or (not filled(rows[start - 1]) and len(rows[heads[-1]]) != len(rows[start])):
        return None
    header = heads.pop()
    while heads[-1:] == [header - 1]:
        upper, lower = rows[header - 1], rows[header]
        if not (_begins_with_a_number(lower, kinds) or _heads_better(upper, lower)):
            break
        header = heads.pop()
    return header


def _heads_better(upper: Row, lower: Row) -> bool:
    """Return whether `upper` is the header, and `lower` only units or data without numbers."""
    above, below = filled(upper), filled(lower)
    if all(cell[0] in "([<>{" for cell in below):
        return True
    # A sentence that was split at its commas leaves a space at the start of a cell.
    upper_spaced, lower_spaced = (any(c.startswith(" ") for c in row) for row in (upper, lower))
    sentence = upper_spaced and not lower_spaced
    wordy = max(len(cell.split()) for cell in above) > max(len(cell.split()) for cell in below) + 1
    # A title hardly has a cell for each of many columns; a survey's row of questions does.
    wordy = wordy and not (len(above) == len(below) == len(lower) > 2)
    return len(above) >= max(len(below), 2) and not (sentence or wordy or _is_title(upper))


def _numbers_are_names(
    rows: Sequence[Row], index: int, kinds: dict[int, Kind], has_other_header: bool
) -> bool:
    """Return whether a row of numbers names the columns, as years or pandas' `0, 1, 2` do."""
    row = [cell.strip() for cell in rows[index]]
    labels = [cell for place, cell in enumerate(row[:_PROFILED_COLUMNS]) if place not in kinds]
    numbers = _in_columns(row, kinds)
    below = [other for other in rows[index + 1 :] if filled(other)][:20]
    if not below or not numbers:
        return False
    if filled(row) == [str(place) for place in range(len(filled(row)))] and not has_other_header:
        return not row[0] or (len(row) > 2 and any("." in "".join(other) for other in below))
    is_heading = bool(labels) and _LABEL_HEADING.fullmatch(labels[0]) is not None
    if not has_other_header and all(number[-1].isalpha() for number in numbers):
        # Terms such as 1M, 3M and 6M above numbers that have no letters.
        lettered = any(cell[-1].isalpha() for other in below for cell in _in_columns(other, kinds))
        return not lettered and (len(numbers) > 1 or is_heading)
    if not _is_row_of_years(rows, index, kinds):
        return False
    steps = [int(later[:4]) - int(earlier[:4]) for earlier, later in pairwise(numbers)]
    if not steps:
        return is_heading and not has_other_header
    in_order = all(0 < step <= 25 for step in steps) or all(-25 <= step < 0 for step in steps)
    if has_other_header:
        return in_order and len(steps) > 1
    return in_order or is_heading


def _is_row_of_years(rows: Sequence[Row], index: int, kinds: dict[int, Kind]) -> bool:
    """Return whether all the numbers of a row are years, in columns that do not hold years."""
    own, *others = (
        [*filter(is_datum, _in_columns(row, kinds))] for row in rows[index : index + 21]
    )
    below = [cell for row in others for cell in row]
    return bool(own) and all(map(is_year, own)) and sum(map(is_year, below)) <= len(below) / 2


def column_names(rows: Sequence[Sequence[str]], main: int) -> tuple[list[str], dict[str, int]]:
    """Return the column names of a header, and the column that each of its cells stands over.

    The `main` row gives the names if it tells the columns apart. Otherwise, and with a row of
    years, the rows are joined, and a heading stands for the empty cells to its right.
    """
    grid = [[cell.strip() for cell in column] for column in zip_longest(*rows, fillvalue="")]
    aliases: dict[str, int] = {}
    for level in (main, *range(len(rows))):
        for position, column in enumerate(grid):
            aliases.setdefault(column[level], position)
    own = [column[main] for column in grid if any(column)]
    has_years = any(is_year(cell) for row in rows[main + 1 :] for cell in row)
    if len(rows) == 1 or (all(own) and len(set(own)) == len(own) and not has_years):
        return list(rows[main]), aliases if len(rows) > 1 else {}
    for left, column in pairwise(grid):
        for level in range(len(rows) - 1):
            if column[level] or not any(column[level + 1 :]):
                if column[level] != left[level]:
                    break
            else:
                column[level] = left[level]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in grid], aliases
