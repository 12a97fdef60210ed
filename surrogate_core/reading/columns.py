"""What a column is for: measurements, ids, counts, flags, ends of intervals or ends of links.

Each role is judged by the name of the column and by its values, and is only ever suggested.
"""

import re
from dataclasses import replace
from itertools import islice, pairwise, permutations

import numpy as np
import pyarrow.compute as pc

from surrogate_core.reading.bounds import Flag, flag_values, flagged_rows, in_two_columns
from surrogate_core.reading.cells import MISSING, Kind, is_year, kind_of
from surrogate_core.reading.notes import words_of
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.suffixes import are_mixed_units
from surrogate_core.reading.table import Column, Table, remembered
from surrogate_core.runtime import Floats, InputError

ID_NAME = re.compile(
    r"(?:.* )?(?:id|ids|idx|code|key|zip|zipcode|postcode|fips|isbn|phone|uid|pid|ssn|plz|ags|"
    r"(?:object|geo|f|g|user|event|case|sub|subj|hh|person)id|seqn|pmid|identifier)(?: [0-9]+)?|"
    r"(?:id|unnamed|fips|code) .*|index|row ?names?|"
    r".* (?:no|nr|#)|no|nr|#|(?:order|sample|item|line|event|phone|house) number|"
    r"(?:row|serial|case|record|subject|participant|patient|user|account|invoice|customer|ticket|"
    r"trial|obs|observation|node|station|site|plot)(?: number)?"
)
LABEL_NAME = re.compile(
    rf"{ID_NAME.pattern}|order|(?:.* )?(?:index|rank|ranking|rang)|(?:rank|index) .*|sumlev|"
    r"(?:fiscal |calendar |birth |start |end )?(?:year|yr|jahr|ano|año|année)|year of .*|"
    r"(?:begin |end )?(?:yearmonth|month|day|date|timestamp)|"
    r"(?:.* )?(?:lat|latitude|lon|lng|longitude)"
)
_PROBE_ROWS = 10_000

END_NAMES = {"left": "right", "lower": "upper", "low": "high", "lo": "hi", "l": "r", "lb": "ub"}
_COUNT_NAME = re.compile(
    r"n|f|counts?|freq|frequency|frequencies|occurrences|tally|anzahl|häufigkeit|how many|"
    r"(?:number|count|no|num|n) of .*|number|.* (?:count|frequency)"
)
_WEIGHT_NAME = re.compile(
    r"(?:sampling|samp|survey|svy|design|fnl|household|hh|post ?strat\w*|"
    r"probability|prob|raked|expansion|replicate|asec|p) ?(?:weight|wght|wgt|wt)s?(?: ?\d+)?|"
    r"wt(?:mec|int|saf|dr)\d\w*|wtss\w*|wtf(?:inl|a)\b.*|p?wgtp|pspwght|anweight|llcpwt|dweight|ipw|"
    r"(?:final|per|person|sample)(?:wt|wgt)"
)
_SHARE_NAME = re.compile(r"(?i)%|percent|pct|share|proportion|fraction|prob|freq|anteil")
_FREQUENCY_NAME = re.compile("freq|frequency|häufigkeit")
_ENDED = (
    "f|fail(?:ed|ure)?|dead|death|died|deceased|event|observed|exact|relapsed?|broken?|"
    "detect(?:ed|s)?|d|churn(?:ed)?|ereignis"
)
_CENSORED = r"\w*cens(?:or\w*)?|cnsr|susp(?:ended|ension)?|run ?out"
_OPEN = f"c|s|rc|{_CENSORED}|alive|living|surviv(?:ed|or)|running"
_UNDETECTED = "u|nd|bdl|lod|(?:non|not |un)detect(?:ed|s)?"
_FLAG_NAME = re.compile(
    r"(?!marit|employ|smok|soci|insur)"
    rf"(?:.* )?(?:\w*stat(?:us)?|delta|remark|qualifier|(?=\w\w)(?:{_ENDED}|{_OPEN}|{_UNDETECTED}))"
    "(?: .*)?|.*cen|[ecd]"
)
_CENSORED_NAME = re.compile(r"cens|cnsr|cen\b|susp|detect|\b(?:nd|bdl|lod|qualifier|remark)\b")
_BELOW_NAME = re.compile(r"detect|\b(?:nd|bdl|lod|left|below)\b")
_YES_OR_NO = re.compile(r"(?i)|[012](?:[.]0)?|-1|true|false|t|f|yes|no|y|n|[*+x]")
_TIME_NAME = re.compile(
    r".*(?:time|dur|surv|life|follow).*|(?:.* )?(?:t|exit|stop|end|os|pfs|hours|days|weeks|months|"
    r"years|cycles|zeit|miles|mileage|km|tenure)(?: .*)?"
)
_LIFETIME_NAME = re.compile("(?i)survival|lifetime|follow.?up|time.?to")
_ENTRY_NAME = re.compile(r"(?:.* )?(?:entry|enter|entered|start|tstart|t0|trunc\w*)(?: .*)?")
_FEW_MEASURES = 3
_FEW_LIMITS = 5
_FEWEST_ROWS = 10
_MOST_COLUMNS = 50

_NODE = "(?: ?(?:node|vertex|user|page))?(?: ?id)?"
_NUMBERED = "(?:node|vertex|id|user|protein|gene) ?"
_TAIL = re.compile(
    f"(?:from|source|src|sender|origin|follower|citing|u|i){_NODE}|{_NUMBERED}(?:1|a|from)"
)
_HEAD = re.compile(
    f"(?:to|target|dst|dest|destination|receiver|recipient|followee|cited|v|j){_NODE}|"
    f"{_NUMBERED}(?:2|b|to)"
)
_PROBE_LINKS = 200_000
_FEWEST_LINKS = 5


@remembered
def is_label(table: Table, name: str) -> bool:
    """Return whether a column of numbers only names its rows, as ids, ranks and years do."""
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    if _is_named_as_label(table, name) or all(map(is_year, cells)):
        return True
    values = first_values(table, name)
    if values.size < 3 or (values != np.rint(values)).any():
        return False
    in_order = (np.diff(values) > 0).all()
    same_length = len({len(cell) for cell in cells}) == 1 and len(cells[0]) >= 5
    return bool((np.diff(np.sort(values)) == 1).mean() > 0.8 or (in_order and same_length))


@remembered
def _is_named_as_label(table: Table, name: str) -> bool:
    """Return whether a column has a label's name, leading zeros, or pandas' or R's row names."""
    cells = [cell.removesuffix(".0") for cell in table.columns[name].probe]
    are_padded = sum(bool(re.match(r"0\d+$", cell)) for cell in cells) > len(cells) / 20
    is_index = name == "column 1" and table.found.header and all(map(str.isdecimal, cells))
    return bool(LABEL_NAME.fullmatch(words_of(name)) or are_padded or is_index)


def first_values(table: Table, name: str, gaps: bool = False) -> Floats:
    """Return the first numbers of a column, by which it is judged; none if it is ambiguous.

    With `gaps`, a cell without a number gives NaN, so that the rows of two columns line up.
    """
    values = table.plain(name)[:_PROBE_ROWS]
    return values if gaps else values[~np.isnan(values)]


def is_count_name(name: str) -> bool:
    """Return whether a heading is one that columns of counts have, such as “frequency”."""
    return bool(_COUNT_NAME.fullmatch(words_of(name)))


@remembered
def weight_column(table: Table) -> str | None:
    """Return a column of sampling weights, known by a survey's name for them or by their mean of 1.

    "Weight", "final weight" and "sample weight" are as often what something weighs.
    """
    for name in table.names(Kind.NUMBER):
        words = words_of(name)
        if re.search("w(?:ei)?g?h?t|ipw", words) and (values := first_values(table, name)).size:
            is_scaled = values.size >= 30 and abs(np.nanmean(table.plain(name)) - 1) < 0.001
            is_named = _WEIGHT_NAME.fullmatch(words) or (is_scaled and re.search(r"\bw", words))
            if is_named and values.min() >= 0 and np.ptp(values):
                return name
    return None


def are_named_as_ends(first: str, second: str, pairs: dict[str, str]) -> bool:
    """Return whether two headings differ only by one of these pairs of words, as low and high."""
    words, others = words_of(first).split(), words_of(second).split()
    return words != others and [pairs.get(word, word) for word in words] == others


@remembered
def suggest_counts(table: Table) -> tuple[str, str] | None:
    """Return the columns of values and of their counts, if the table looks like a tally."""
    names = table.names(Kind.NUMBER)
    if not 2 <= len(names) <= 5 or table.names(Kind.DATE):
        return None
    names = [n for n in names if not (_is_named_as_label(table, n) or n == weight_column(table))]
    by_name = [name for name in names if is_count_name(name)]
    pairs = (pair for pair in permutations(names, 2) if by_name[-1:] in ([], [pair[1]]))
    return next(((x, counts) for x, counts in pairs if _is_tally(table, x, counts, names)), None)


def _is_tally(table: Table, value_name: str, count_name: str, numeric: list[str]) -> bool:
    """Return whether one column looks like the counts of the values in another."""
    both = np.array([first_values(table, name, gaps=True) for name in (value_name, count_name)])
    values, counts = both[:, ~np.isnan(both).any(axis=0)]
    if values.size < 2 or (counts < 0).any() or _is_two_valued(table, value_name):
        return False
    # Rows that have names of their own are things, such as words or towns, and no values.
    texts = [table.columns[name].probe for name in table.names(Kind.TEXT)]
    is_sorted = abs(np.sign(np.diff(values)).sum()) == values.size - 1
    has_names = any(not is_sorted or len(set(cells)) > values.size / 2 for cells in texts)
    if are_shares(count_name, counts):
        return is_sorted and values.size > 3 and not has_names
    if (counts % 1).any():
        return False
    if _FREQUENCY_NAME.fullmatch(words_of(count_name)):
        return True
    is_named = is_count_name(count_name) or (table.counts_first and count_name == numeric[0])
    if (flags := suggest_flags(table, value_name)) and flags[0].column != count_name:
        # Life data list failures one by one, and the units that were withdrawn in batches.
        each, flagged = both[1], flagged_rows(table, flags[0])[:_PROBE_ROWS]
        are_single = max(np.mean(each[rows] == 1) for rows in (flagged, ~flagged) if rows.any())
        return is_named or bool(are_single >= 0.7 and counts.min() == 1 and counts.max() > 2)
    if has_names or np.unique(values).size < values.size:
        return False
    if is_named or len(numeric) > 2 or not (np.diff(values) > 0).all():
        return is_named
    # Rows numbered 1, 2, 3 beside falling sizes are a ranking, unless a heading says otherwise.
    is_numbered = bool((np.diff(values) == 1).all()) and not table.found.header
    return not is_numbered and _is_like_histogram(counts)


def are_shares(name: str, values: Floats) -> bool:
    """Return whether values add up to 1 or 100, and by their name or digits are no counts."""
    is_whole = any(abs(values.sum() / whole - 1) < 0.015 for whole in (1, 100))
    if (values % 1).any():
        return is_whole and (bool(_SHARE_NAME.search(name)) or 4 * values.min() < values.mean())
    return is_whole and bool(_SHARE_NAME.search(name)) and not is_count_name(name)


def _is_like_histogram(counts: Floats) -> bool:
    """Return whether the counts have one peak, but for noise, and thin out towards the end."""
    heights = np.sqrt(np.r_[0, counts, 0])  # Under the root, Poisson noise has an SD of 1/2.
    detours = np.abs(np.diff(heights)).sum() - 2 * heights.max()
    is_smooth = detours <= min(0.4 * counts.size, 2 * heights.max())
    return bool(counts.size >= 4 and is_smooth and 8 * max(counts[-1], 1) <= counts.max())


def suggest_flags(table: Table, name: str) -> list[Flag]:
    """Return the ways in which another column may flag the censored values of column `name`.

    A name does not settle which value means censored: 1 under “cens” is used for either.
    """
    names, place = table.names(), table.names().index(name)
    table = _thinned(table) if table.n_rows > _PROBE_ROWS and len(names) > 1 else table
    for other in (names[place + 1 :] + names[:place])[:_MOST_COLUMNS]:
        cells = set(table.columns[other].probe)
        if cells <= {"<", ">", "="} and cells - {"="}:
            sides = {"<": "below", ">": "above"}
            return [Flag(other, sign, side) for sign, side in sides.items() if sign in cells]
        entries = flag_values(table, other, _FEW_LIMITS + 1)
        marks = [e for e in entries if kind_of(e) is not Kind.MISSING or len(entries) == 2]
        if len(marks) > 2:  # Where events are of several kinds, one entry stands for none.
            none = [mark for mark in marks if re.fullmatch(_CENSORED, words_of(mark))]
            marks = [none[0], "event"] if none else ["0", "1"] * (marks == ["0", "1", "2"])
        if len(marks) == 2 and (marks := _censoring_marks(table, name, other, marks)):
            return [likely_flag(table, name, other, mark) for mark in marks]
    return []


@remembered
def _thinned(table: Table) -> Table:
    """Return rows from all along a long table, since its flagged rows may all stand at one end."""
    rows = np.linspace(0, table.n_rows - 1, _PROBE_ROWS).astype(np.int64)
    return replace(table, columns={n: Column(c.cells.take(rows)) for n, c in table.columns.items()})


def _censoring_marks(table: Table, name: str, column: str, marks: list[str]) -> list[str]:
    """Return those of a column's two entries that may mean censored."""
    heading, words = words_of(column), [words_of(mark.partition(":")[2] or mark) for mark in marks]
    if _is_two_valued(table, name) or are_mixed_units(column, marks):
        return []
    for mark, (word, opposite) in zip(marks, (words, words[::-1]), strict=True):
        is_open = re.fullmatch(f"{_OPEN}|{_UNDETECTED}", word) and word + opposite != "cd"
        is_alone = not opposite and word not in ("c", "s")
        if is_open and (is_alone or re.fullmatch(_ENDED, opposite)):
            return [mark] if _belongs_to(table, name, column, f"{heading} {word}") else []
    is_plain = all(map(_YES_OR_NO.fullmatch, marks))
    is_after_life = _before(table, column) == name and _LIFETIME_NAME.search(name)
    if (is_plain or "cens" in heading) and (_FLAG_NAME.fullmatch(heading) or is_after_life):
        marks = marks[::-1] if re.search("cen|cnsr|susp", heading) else marks  # The likelier first.
        return marks if _belongs_to(table, name, column, heading) else []
    # Under any name: the flagged rows, and only they, share a few limits. A test that was stopped
    # leaves its survivors at the end, and a laboratory has a few limits of detection.
    values = first_values(table, name, gaps=True)
    if np.unique(values).size <= _FEW_LIMITS:
        return []
    for mark in marks:
        rows = flagged_rows(table, Flag(column, mark))[: values.size] & ~np.isnan(values)
        limits = np.unique(values[rows])
        are_few = 0 < limits.size <= min(_FEW_LIMITS, rows.sum() / 3) and limits[0] > 0
        are_own = are_few and rows.sum() >= 0.8 * np.isin(values, limits).sum()
        is_last = are_own and limits[0] == np.nanmax(values)
        if is_last or (are_own and np.unique(values[~rows]).size > 0.7 * (~rows).sum()):
            return [mark] if _is_narrow(table) else []
    return []


def _belongs_to(table: Table, name: str, flag: str, words: str) -> bool:
    """Return whether column `flag`, with these words in or above it, is about column `name`.

    A flag belongs to the column that it names, or to a time, or else to the column before it.
    """
    before = _before(table, flag)
    if (is_named := flag.lower().startswith(name.lower())) or is_time(name):
        return is_named or before in (name, flag) or not is_time(before)
    is_near = (before == name) + (_is_narrow(table) and not any(map(is_time, _measures(table))))
    is_telling = len(words) > 1 or name.lower() in ("x", "y")
    return is_telling and is_near >= (1 if _CENSORED_NAME.search(words) else 2)


def _before(table: Table, name: str) -> str:
    return table.names()[max(table.names().index(name) - 1, 0)]


def is_time(name: str) -> bool:
    """Return whether a heading is one that lifetimes have, such as “days” or “survival”."""
    return bool(_TIME_NAME.fullmatch(words_of(name)))


def likely_flag(table: Table, name: str, column: str, value: str) -> Flag:
    """Return the flag with the side to which its rows are most likely censored.

    Rows below a detection limit share a few values, the smallest of the column among them.
    """
    flag, values = Flag(column, value), first_values(table, name, gaps=True)
    rows = flagged_rows(table, flag)[: values.size] & ~np.isnan(values)
    limits = np.unique(values[rows])
    shared = 0 < limits.size <= min(_FEW_LIMITS, rows.sum() / 2) and limits[0] == np.nanmin(values)
    is_named_so = _BELOW_NAME.search(words_of(column)) or re.fullmatch(_UNDETECTED, words_of(value))
    is_lifetime = re.fullmatch(f"(?!.*cens)(?:{_OPEN})", words_of(value))
    below = (shared and not is_lifetime) or value == "<" or is_named_so
    return replace(flag, side="below") if below else flag


@remembered
def suggest_ends(table: Table) -> tuple[str, str] | None:
    """Return two columns that could hold the lower and the upper end of each value, or None."""
    names, measures = table.names(Kind.NUMBER)[:_MOST_COLUMNS], _measures(table)
    forms, pairs = (END_NAMES, {"l": "u"}), permutations(names, 2)
    named = [pair for pair in pairs if any(are_named_as_ends(*pair, form) for form in forms)]
    endless = [
        p for p in pairwise(measures) if "inf" in " ".join(table.columns[p[1]].probe).lower()
    ]
    for pair in filter(None, [*named, *endless, _ordered_pair(table)]):
        try:
            bounds = in_two_columns(table, *pair)
        except InputError:
            continue
        is_open = np.isinf(bounds.high) & np.isfinite(bounds.low)
        # Under other names, only open upper ends tell them from any two measurements.
        if is_open.sum() >= max(2, is_open.size / 50) or (pair in named and {*measures} <= {*pair}):
            return pair[0], pair[1]
        # Ends that enclose another column are a range of prices, or of an estimate.
        low, high = bounds.low[:_PROBE_ROWS], bounds.high[:_PROBE_ROWS]
        others = (first_values(table, n, gaps=True) for n in names if n not in pair)
        encloses = any(((low <= x) & (x <= high)).mean() > 0.9 for x in others)
        if pair in named and not encloses and "high" not in words_of(pair[1]):
            return pair[0], pair[1]
    return None


@remembered
def late_entry(table: Table) -> tuple[str, str] | None:
    """Return the columns of when each unit came under observation and of when it left, or None."""
    names = table.names(Kind.NUMBER)[:_MOST_COLUMNS]
    entries = [name for name in names if _ENTRY_NAME.fullmatch(words_of(name))]
    pairs = [(entry, end) for entry in entries for end in names if end != entry and is_time(end)]
    for pair in filter(None, [*pairs, _ordered_pair(table)]):
        entry, end = (first_values(table, name, gaps=True) for name in pair)
        is_late = (entry >= 0).all() and entry.any()
        if is_late and (entry <= end).all() and (entry < end).mean() > 0.9:
            says_so = pair in pairs and re.search(r"\b(?:ent|trunc)", words_of(pair[0]))
            if says_so or suggest_flags(table, pair[1]):
                return pair
    return None


def _ordered_pair(table: Table) -> tuple[str, str] | None:
    """Return the table's only two measurements, if they overlap but one never exceeds the other."""
    if len(names := _measures(table)) != 2:
        return None
    for pair in (names, names[::-1]):
        low, high = (first_values(table, name, gaps=True) for name in pair)
        both = ~np.isnan(low + high)
        if both.sum() >= _FEWEST_ROWS and (low[both] <= high[both]).all():
            # Paired at random, this many rows would be the wrong way round: P(none) = e^-wrong.
            wrong = np.searchsorted(np.sort(high[both]), low[both]).mean()
            if wrong > 3:
                return pair[0], pair[1]
    return None


def _is_two_valued(table: Table, name: str) -> bool:
    are_two = table.n_rows >= _FEWEST_ROWS and len(set(table.columns[name].probe)) <= 2
    return are_two and bool(flag_values(table, name, 3))


@remembered
def _measures(table: Table) -> list[str]:
    """Return the first few measurements, enough to tell a narrow table from a wide one."""
    names = (n for n in table.names(Kind.NUMBER) if not is_count_name(n))
    measures = (n for n in names if not (_is_two_valued(table, n) or is_label(table, n)))
    return list(islice(measures, _FEW_MEASURES + 1))


def _is_narrow(table: Table) -> bool:
    return len(_measures(table)) <= _FEW_MEASURES


def may_be_one_list(table: Table) -> bool:
    """Return whether a table is only unnamed columns of numbers whose ranges overlap."""
    names = table.names()
    is_block = table.format == "text" and not table.found.header and 3 <= len(names) <= 30
    if not is_block or link_columns(table) or any(is_label(table, name) for name in names):
        return False
    columns = [first_values(table, name) for name in names]
    return all(c.size for c in columns) and max(map(min, columns)) <= min(map(max, columns))


@remembered
def link_columns(table: Table) -> tuple[str, str] | None:
    """Return the two columns that name the ends of a network's links, or None."""
    return _links_by_name(table) or _links_by_entries(table)


def _links_by_name(table: Table) -> tuple[str, str] | None:
    tails, heads = (
        [name for name in table.names(Kind.NUMBER, Kind.TEXT) if end.fullmatch(words_of(name))]
        for end in (_TAIL, _HEAD)
    )
    if not tails or not heads:
        return None
    # The wind has a u and a v too, but not in whole numbers that recur in both columns.
    first, second = (table.columns[name].text[:_PROBE_LINKS] for name in (tails[0], heads[0]))
    is_measured = matches(first, "-.*|[0-9]*[.,][0-9]*[1-9][0-9]*").any()
    shared = np.asarray(pc.is_in(first, value_set=second)) & ~matches(first, MISSING)
    is_plain = min(len(tails[0]), len(heads[0])) > 1
    return (tails[0], heads[0]) if not is_measured and (is_plain or shared.any()) else None


def _links_by_entries(table: Table) -> tuple[str, str] | None:
    """Return the first two columns of a table without names, if they look like ids of nodes."""
    names = table.names()
    if not 2 <= len(names) <= 4 or names[0] != "column 1" or table.found.header:
        return None
    if table.n_rows < _FEWEST_LINKS or table.counts_first:
        return None
    pair, kinds = (names[0], names[1]), {table.columns[name].kind for name in names[:2]}
    if kinds == {Kind.TEXT}:
        first, second = (table.columns[name].cells[:_PROBE_LINKS] for name in pair)
        shared = pc.sum(pc.is_in(second, value_set=first)).as_py()
        loops = pc.sum(pc.equal(first, second)).as_py() or 0
        return pair if shared > len(first) / 4 > 5 * loops else None
    links = np.array([table.plain(name)[:_PROBE_LINKS] for name in pair])
    if not ((links >= 0) & (links < 2**53) & (links == np.rint(links))).all():
        return None
    tails, heads = np.unique(links[0]), np.unique(links[1])
    nodes, size = np.union1d(tails, heads), links.shape[1]
    overlap = np.intersect1d(tails, heads).size / min(tails.size, heads.size)
    density, is_ordered = (
        nodes.size / (np.ptp(nodes) + 1),
        abs(np.sign(links[0] - links[1]).sum()) == size,
    )
    if nodes.size == size + 1 and density == 1 and min(tails.size, heads.size) < size:
        return pair if overlap and is_ordered else None  # A tree.
    # Pairs of measurements tie and repeat; values with counts or ranks have a column that does not.
    repeats = np.unique(links[0] + 1j * links[1]).size < 0.95 * size
    if repeats or (links[0] == links[1]).mean() > 0.05 or max(tails.size, heads.size) == size:
        return None
    is_numbered = nodes[0] <= 1 and density > 0.8 and overlap > 0.2
    is_grouped = (np.diff(links[0]) >= 0).all() and overlap > 0.3 and density < 0.5
    # Measurements crowd into a part of their range, where they meet by chance. Ids do not.
    crowding = nodes.size / 2 / (np.subtract(*np.percentile(links, [75, 25])) + 1)
    return pair if is_numbered or is_grouped or (overlap > 0.5 and crowding < 0.15) else None
