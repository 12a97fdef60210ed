"""How large a file may be. Each check comes before the work that it would make too costly."""

from surrogate_core.data import MAX_VALUES
from surrogate_core.runtime import InputError

MEGABYTE = 2**20
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = MAX_VALUES
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_JSON_BYTES = 200 * MEGABYTE
MAX_JSON_ITEMS = 12_000_000
MAX_MEMBERS = 10_000
MAX_PARSER_BYTES = 1_536 * MEGABYTE
MAX_PARSER_SECONDS = 120
SPARE_ROWS = 1_000
"""Titles, headers and footnotes, which a count made before parsing cannot tell from data."""


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. "
            "Save only the column that you need, or compress the file with gzip."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"Unpacked, the file is larger than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            "Save only the column that you need."
        )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The file has more than the limit of {MAX_ROWS:,} rows. "
            "A table of values and their counts can stand for more."
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The file has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Save only the columns that you need."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"The file has more than the limit of {MAX_CELLS:,} cells. "
            "Save only the columns that you need."
        )


def check_json_size(text: bytes) -> None:
    """Refuse JSON that is too large to parse: each item then takes ten times its text or more."""
    if len(text) > MAX_JSON_BYTES or sum(map(text.count, (b",", b"[", b"{"))) > MAX_JSON_ITEMS:
        raise InputError(
            f"The JSON is larger than the limit of {MAX_JSON_BYTES // MEGABYTE} MB or "
            f"{MAX_JSON_ITEMS:,} items. Save the data as CSV or Parquet."
        )


def check_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise InputError(
            f"The archive holds more than the limit of {MAX_MEMBERS:,} files. Unpack it first."
        )


def too_hungry(form: str) -> InputError:
    causes = "A stray cell far from the data, or a long text in many cells,"
    return InputError(
        f"Reading this {form} needs more than the limit of {MAX_PARSER_BYTES / 2**30:.2g} GB of "
        f"memory. {causes if form == 'workbook' else 'Its size, or damage,'} can be the cause. "
        "Copy the data that you need to a new file, or save them as CSV."
    )


def too_slow(form: str) -> InputError:
    return InputError(
        f"Reading this {form} took longer than the limit of {MAX_PARSER_SECONDS} seconds. "
        "Copy the data that you need to a new file, or save them as CSV."
    )


def out_of_memory() -> InputError:
    return InputError(
        "Reading the file reached the limit of this computer's memory. "
        "Save only the column that you need."
    )


def check_sheet_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"The table spans {rows:,} rows and {columns:,} columns, more than the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Copy the data to a new file, or save them as CSV."
        )
