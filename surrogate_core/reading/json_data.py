"""A table from JSON: a list of numbers, of records or of rows, named lists, or JSON Lines."""

import json
import re
from dataclasses import replace
from typing import Any

from surrogate_core.reading import limits
from surrogate_core.reading.objects import column_from_objects, table_from_rows
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.table import Table, named
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import InputError

_WRAPPING = re.compile(rb"(?:\s*(?://|```)[^\n]*\n)*+")


def looks_like_json(text: bytes) -> bool:
    text = _unwrapped(text)
    if re.match(rb'\s*\{\s*["}]|\s*\[\s*[\[{]', text):
        return True
    # Not "[Data]" or "[0, 10),5", with which a text table may begin.
    return bool(re.match(rb'\s*\[\s*(?:[-0-9"\]]|null|NaN)[^\])]*\]?\s*\Z', text))


def read_json(text: bytes, options: ReadOptions) -> Table:
    try:
        return _table(_parse(_unwrapped(text)), options)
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


def _table(content: Any, options: ReadOptions) -> Table:
    if isinstance(content, list):
        limits.check_shape(len(content), 1)
        if content and all(isinstance(item, list) for item in content):
            return table_from_rows(content, "JSON", options)
        if any(isinstance(item, dict) for item in content):
            return _from_columns(_columns_of_records(content), options)
        return _from_columns({"value": content}, options)

    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        content = [content["columns"], *content["data"]]
        if all(isinstance(row, list) for row in content):
            return table_from_rows(content, "JSON", replace(options, header=True))
        return _table(content[1:], options)
    nested: dict[str, Any] = {
        key: item for key, item in content.items() if isinstance(item, list | dict)
    }
    if not nested:
        return _from_columns({"name": list(content), "value": list(content.values())}, options)
    lists = {key: item for key, item in nested.items() if isinstance(item, list)}
    if lists and not any(isinstance(cell, list | dict) for c in lists.values() for cell in c[:9]):
        return _from_columns(lists, options)
    first = next(iter(nested.values()))
    if not lists and len(nested) == len(content) and _is_flat(first):
        # pandas writes {column: {row: cell}}; others write {row: {column: cell}}.
        if len(nested) > len(first) and not all(map(str.isdecimal, first)):
            records = [{"name": key, **record} for key, record in nested.items()]
            return _from_columns(_columns_of_records(records), options)
        rows = list({row: None for cells in nested.values() for row in cells})
        limits.check_shape(len(rows), len(nested))
        return _from_columns({k: [c.get(row) for row in rows] for k, c in nested.items()}, options)
    key = max(nested, key=lambda key: (key == "data", _size(nested[key])))
    table = _table(nested[key], options)
    return replace(table, notes=(f"Read the part {quoted(key)} of the JSON.", *table.notes))


def _is_flat(record: dict[str, Any]) -> bool:
    return not any(isinstance(cell, list | dict) for cell in record.values())


def _size(item: Any) -> int:
    if isinstance(item, dict):
        return sum(map(_size, item.values()))
    return len(item) if isinstance(item, list) else 0


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, cell in record.items():
        flat |= (
            _flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {prefix + key: cell}
        )
    return flat


def _columns_of_records(items: list[Any]) -> dict[str, list[Any]]:
    records = [_flatten(item) if isinstance(item, dict) else {} for item in items]
    names = {name: None for record in records for name in record}
    limits.check_shape(len(records), len(names))
    return {name: [record.get(name) for record in records] for name in names}


def _from_columns(columns: dict[str, list[Any]], options: ReadOptions) -> Table:
    length = max(map(len, columns.values()), default=0)
    limits.check_shape(length, len(columns))
    padded = [cells + [None] * (length - len(cells)) for cells in columns.values()]
    return Table(
        named(list(columns), [column_from_objects(cells) for cells in padded]),
        "JSON",
        ReadOptions(decimal=options.decimal),
    )
