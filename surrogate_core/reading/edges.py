"""A network as a list of links: how to tell one, and the degrees of its nodes."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import MISSING, Kind
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import words_of
from surrogate_core.runtime import Flags, Floats, InputError

DEGREES = {
    "degrees": "degrees: the links of each node",
    "in_degrees": "in-degrees: the links to each node",
    "out_degrees": "out-degrees: the links from each node",
}
_NODE = "(?: ?(?:node|vertex|user|page))?(?: ?id)?"
_NUMBERED = "(?:node|vertex|id|user|protein|gene) ?"
_TAIL = re.compile(
    f"(?:from|source|src|sender|origin|follower|citing|u|i){_NODE}|{_NUMBERED}(?:1|a|from)"
)
_HEAD = re.compile(
    f"(?:to|target|dst|dest|destination|receiver|recipient|followee|cited|v|j){_NODE}|"
    f"{_NUMBERED}(?:2|b|to)"
)
_PROBE_ROWS = 200_000
_FEWEST_LINKS = 5


def link_columns(table: Table) -> tuple[str, str] | None:
    """The two columns that name the ends of links, by their headings or by their entries."""
    if "links" not in table.memo:
        table.memo["links"] = _by_name(table) or _by_entries(table)
    pair: tuple[str, str] | None = table.memo["links"]
    return pair


def degrees(table: Table, rows: Flags, which: str) -> tuple[Floats, list[str], Flags]:
    """The degrees, the names of the nodes, and the rows that hold a link.

    A link counts once however often it is listed, and for plain degrees in whichever direction.
    A loop counts at both of its ends.
    """
    pair = link_columns(table) or table.names()[:2]
    if len(pair) < 2:
        raise InputError("Degrees need two columns, with the two ends of each link.")
    ends = [table.columns[name].text for name in pair]
    rows = rows & ~matches(ends[0], "|NA") & ~matches(ends[1], "|NA")
    if not rows.any():
        raise InputError("None of the chosen rows names both ends of a link.")
    nodes = pc.dictionary_encode(pa.concat_arrays([end.filter(rows) for end in ends]))
    size = len(nodes.dictionary)
    links = np.asarray(nodes.indices, np.int64).reshape(2, -1)
    tails, heads = np.sort(links, axis=0) if which == "degrees" else links
    tails, heads = np.divmod(np.unique(tails * size + heads), size)
    counted = {"degrees": np.r_[tails, heads], "in_degrees": heads, "out_degrees": tails}[which]
    return np.bincount(counted, minlength=size).astype(float), nodes.dictionary.to_pylist(), rows


def _by_name(table: Table) -> tuple[str, str] | None:
    tails, heads = (
        [name for name in table.names(Kind.NUMBER, Kind.TEXT) if end.fullmatch(words_of(name))]
        for end in (_TAIL, _HEAD)
    )
    if not tails or not heads:
        return None
    # The wind has a u and a v too, but not in whole numbers that recur in both columns.
    first, second = (table.columns[name].text[:_PROBE_ROWS] for name in (tails[0], heads[0]))
    is_measured = matches(first, "-.*|[0-9]*[.,][0-9]*[1-9][0-9]*").any()
    shared = np.asarray(pc.is_in(first, value_set=second)) & ~matches(first, MISSING)
    is_plain = min(len(tails[0]), len(heads[0])) > 1
    return (tails[0], heads[0]) if not is_measured and (is_plain or shared.any()) else None


def _by_entries(table: Table) -> tuple[str, str] | None:
    names = table.names()
    if not 2 <= len(names) <= 4 or names[0] != "column 1" or table.found.header:
        return None
    if table.n_rows < _FEWEST_LINKS or table.counts_first:
        return None
    kinds = {table.columns[name].kind for name in names[:2]}
    first, second = (table.columns[name].cells[:_PROBE_ROWS] for name in names[:2])
    if kinds == {Kind.TEXT}:
        shared = pc.sum(pc.is_in(second, value_set=first)).as_py()
        loops = pc.sum(pc.equal(first, second)).as_py() or 0
        return (names[0], names[1]) if shared > len(first) / 4 > 5 * loops else None
    if kinds != {Kind.NUMBER}:
        return None
    try:
        links = np.array([table.numbers(name).values[:_PROBE_ROWS] for name in names[:2]])
    except AmbiguityError:
        return None
    if not ((links >= 0) & (links < 2**53) & (links == np.rint(links))).all():
        return None
    tails, heads = np.unique(links[0]), np.unique(links[1])
    nodes, size = np.union1d(tails, heads), links.shape[1]
    # Pairs of measurements tie and repeat; values with counts or ranks have a column that does not.
    is_tree = nodes.size == size + 1 == np.ptp(nodes) + 1 and min(tails.size, heads.size) < size
    if is_tree and (links[0] != links[1]).all() and np.intersect1d(tails, heads).size:
        return (names[0], names[1]) if abs(np.sign(links[0] - links[1]).sum()) == size else None
    if (links[0] == links[1]).mean() > 0.05 or max(tails.size, heads.size) == size:
        return None
    if np.unique(links[0] + 1j * links[1]).size < 0.95 * size:
        return None
    overlap = np.intersect1d(tails, heads).size / min(tails.size, heads.size)
    density = nodes.size / (np.ptp(nodes) + 1)
    is_numbered = nodes[0] <= 1 and density > 0.8
    is_grouped = (np.diff(links[0]) >= 0).all()
    # Measurements crowd into a part of their range, where they meet by chance. Ids do not.
    crowding = nodes.size / 2 / (np.subtract(*np.percentile(links, [75, 25])) + 1)
    is_link_list = (is_numbered and overlap > 0.2) or (overlap > 0.5 and crowding < 0.15)
    return (
        (names[0], names[1])
        if is_link_list or (is_grouped and overlap > 0.3 and density < 0.5)
        else None
    )
