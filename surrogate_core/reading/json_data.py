"""A table from JSON: a list of numbers, of records or of rows, named lists, or JSON Lines."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from surrogate_core.reading import limits
from surrogate_core.reading.cells import Kind, kind_of
from surrogate_core.reading.objects import column_from_objects, table_from_rows
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.table import Table, named
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import InputError

_WRAPPING = re.compile(rb"(?:\s*(?://|```)[^\n]*\n)*+")
_DATA_KEY = re.compile("(?i)data|features|records|results?|rows|items|observations")
_ABOUT_KEY = re.compile(
    "(?i)_?(?:meta(?:data)?|bbox|bounds|extent|crs|shape|range|version|links|fields|schema|"
    "columns|header|info|pag(?:e|es|ing|ination))"
)
_FEW_PARTS = 5


def looks_like_json(text: bytes) -> bool:
    text = _unwrapped(text)
    if re.match(rb'\s*\{\s*["}]|\s*\[\s*[\[{]', text):
        return True
    # Not "[Data]" or "[0, 10),5", with which a text table may begin.
    return bool(re.match(rb'\s*\[\s*(?:[-0-9"\]]|null|NaN)[^\])]*\]?\s*\Z', text))


def read_json(text: bytes, options: ReadOptions) -> Table:
    try:
        return _from_json(_parse(_unwrapped(text)), options)
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply. Save the data as CSV.") from error


def _unwrapped(text: bytes) -> bytes:
    """Without the comments or the code fence that pasted JSON may begin with."""
    wrapping = _WRAPPING.match(text)
    return text[wrapping.end() :].rstrip(b"`\n ") if wrapping and wrapping.end() else text


def _parse(text: bytes) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except ValueError as error:
        raise InputError(f"The file looks like JSON, but is damaged: {error}.") from error


def _from_json(content: Any, options: ReadOptions) -> Table:
    """Make a table of a parsed list or object, or else of the part of it that holds the data."""
    if isinstance(content, list):
        return _from_json_list(content, options)
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        rows = [content["columns"], *content["data"]]
        if all(isinstance(row, list) for row in rows):
            return table_from_rows(rows, "JSON", replace(options, header=True))
        return _from_json_list(content["data"], options)
    nested: dict[str, Any] = {
        key: item for key, item in content.items() if isinstance(item, list | dict)
    }
    if not nested:
        return _from_columns({"name": list(content), "value": list(content.values())}, options)
    flat = {
        k: cells for k, cells in nested.items() if isinstance(cells, list) and _is_flat(cells[:9])
    }
    if (main := _main_part(nested)) in flat:
        # A list that is far shorter than the longest describes the data, so it goes last.
        order = sorted(
            flat, key=lambda key: 10 * len(flat[key]) <= len(flat[main]) or _is_about(key)
        )
        return _from_columns({key: flat[key] for key in order}, options)
    first = next(iter(content.values()))
    alike = all(isinstance(item, dict) and item.keys() & first.keys() for item in content.values())
    if not (alike and _is_flat(first.values())):
        return _read_part(nested, options)
    # pandas writes {column: {row: cell}}; others write {row: {column: cell}}.
    if len(content) > len(first) and not all(map(str.isdecimal, first)):
        return _from_json_list([{"name": key, **row} for key, row in content.items()], options)
    columns = zip(*_by_key(list(content.values())).values(), strict=True)
    return _from_columns(dict(zip(content, map(list, columns), strict=True)), options)


def _from_json_list(items: list[Any], options: ReadOptions) -> Table:
    """Make a table of a list of rows, of a few parts, of records, or of single values."""
    limits.check_shape(len(items), 1)
    inner = [item for item in items if isinstance(item, list)]
    if inner and len(inner) == len(items) and not any(map(_holds_records, inner[:9])):
        return table_from_rows(items, "JSON", options)
    if inner and len(items) <= _FEW_PARTS:
        return _read_part(dict(enumerate(items, 1)), options)
    if any(isinstance(item, dict) for item in items):
        records = [_flatten(item) if isinstance(item, dict) else {} for item in items]
        return _from_columns(_by_key(records), options)
    return _from_columns({"value": items}, options)


def _read_part(parts: dict[Any, Any], options: ReadOptions) -> Table:
    key = _main_part({key: item for key, item in parts.items() if isinstance(item, list | dict)})
    table = _from_json(parts[key], options)
    return replace(table, notes=(f"Read the part {quoted(str(key))} of the JSON.", *table.notes))


def _main_part(parts: dict[Any, Any]) -> Any:
    """The part that is named as data, or else has the longest list and is not named otherwise."""

    def merit(key: Any) -> tuple[bool, bool, int]:
        return (
            bool(_DATA_KEY.fullmatch(str(key)) and parts[key]),
            not _is_about(key),
            _size(parts[key]),
        )

    return max(parts, key=merit)


def _is_about(key: Any) -> bool:
    return _ABOUT_KEY.fullmatch(str(key)) is not None


def _is_flat(cells: Iterable[Any]) -> bool:
    return not any(isinstance(cell, list | dict) for cell in cells)


def _holds_records(items: list[Any]) -> bool:
    return bool(items) and all(isinstance(item, dict) for item in items[:9])


def _size(item: Any) -> int:
    """Roughly how many numbers its lists hold."""
    if isinstance(item, dict):
        return sum(map(_size, item.values()))
    if not isinstance(item, list) or not item:
        return 0
    cells = list(_flatten(item[0]).values()) if isinstance(item[0], dict) else item[:1]
    return len(item) * sum(_size(c) or kind_of(str(c)) is not Kind.TEXT for c in cells)


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    if not prefix and _is_flat(record.values()):
        return record
    flat: dict[str, Any] = {}
    for key, cell in record.items():
        flat |= (
            _flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {prefix + key: cell}
        )
    return flat


def _by_key(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """Return for each key its value in every record, with None where a record lacks it."""
    keys = {key: None for record in records for key in record}
    limits.check_sheet_size(len(records), len(keys))
    return {key: [record.get(key) for record in records] for key in keys}


def _from_columns(columns: dict[str, list[Any]], options: ReadOptions) -> Table:
    length = max(map(len, columns.values()), default=0)
    limits.check_shape(length, len(columns))
    limits.check_sheet_size(length, len(columns))
    padded = [cells + [None] * (length - len(cells)) for cells in columns.values()]
    return Table(
        named(list(columns), [column_from_objects(cells) for cells in padded]),
        "JSON",
        options.for_typed_cells(),
    )
