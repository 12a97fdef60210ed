"""The reader's choices as flags. Each is named after its field of `ReadOptions` or `Recipe`."""

import argparse
import shlex
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from surrogate_core.reading import (
    BOUNDARIES,
    CLOCKS,
    DECIMAL_MARKS,
    EDGES,
    ENCODINGS,
    ONE_LIST,
    QUOTES,
    SEPARATORS,
    SIDES,
    SUFFIXES,
    TRANSFORMS,
    AmbiguityError,
    Doubt,
    Flag,
    Kind,
    ReadOptions,
    Recipe,
    Selection,
    Table,
    described,
    may_be_one_list,
    parse_table,
    quoted,
    read_bytes,
    select_values,
    suggest_counts,
    suggest_ends,
    suggest_flags,
    with_layout,
    without_arguments,
)
from surrogate_core.runtime import one_of

_SPELT_OUT = {"\t": "tab", " ": "space"}
_MOST_ANSWERS = 20


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading the file", "What is not given is guessed."
    ).add_argument
    either = argparse.BooleanOptionalAction
    add("--column", metavar="NAME", help="the column to analyse")
    add("--counts", metavar="NAME", help="the column that says how often each value occurs")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or a variable of R or MATLAB")
    add("--member", metavar="NAME", help="the file to read from an archive")
    separators = [_SPELT_OUT.get(mark, mark) for mark in SEPARATORS]
    add("--separator", choices=separators, metavar="MARK", help=f"one of {' '.join(separators)}")
    add("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="the decimal mark: . or ,")
    add("--header", action=either, help="whether the table begins with column names")
    add("--encoding", choices=ENCODINGS, metavar="NAME", help=f"one of {' '.join(ENCODINGS)}")
    add("--suffixes", choices=SUFFIXES, help="what letters mean, as in 300 K or 0.4 U")
    add("--quotes", choices=QUOTES, help="whether a quoted cell may run over several lines")
    add("--clock", choices=CLOCKS, help="what a duration such as 12:30 means")
    add("--day-first", action=either, help="whether 01/02/2024 is the first of February")
    add("--transform", choices=TRANSFORMS, metavar="KIND", help=f"one of {' '.join(TRANSFORMS)}")
    add("--upper", metavar="NAME", help="the column of upper ends, if --column has lower ones")
    add("--edge", choices=EDGES, help="which edge of its bin each value is")
    add("--boundary", choices=BOUNDARIES, help="where the edge lies between 10-19 and 20-29")
    add(
        "--flag",
        nargs=3,
        metavar=("NAME", "VALUE", "SIDE"),
        help="rows with this value in this column are censored: truly above or below their number",
    )
    add("--keep-totals", action="store_true", help="keep rows that look like totals or means")
    add("--left-out", type=_rows, metavar="ROW,ROW", help="leave out these rows of data, from 1")
    add("--missing-codes", type=_codes, metavar="X,Y", help="numbers that stand for missing values")
    add("--positive-only", action="store_true", help="leave out zero and negative values")
    add("--drop-unreadable", action="store_true", help="leave out cells that are not numbers")
    add("--skip-ragged", action="store_true", help="leave out rows with too many cells")


def _rows(text: str) -> tuple[int, ...]:
    return tuple(int(code) - 1 for code in _codes(text, int))


def _codes(text: str, kind: type[float] | type[int] = float) -> tuple[float, ...]:
    try:
        return tuple(map(kind, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError("give numbers with commas between, as in 1,2") from None


def read(path: str, flags: argparse.Namespace) -> tuple[Selection, list[str]]:
    """The values, and notes on how they were read."""
    given = {name: value for name, value in vars(flags).items() if value is not None}
    marks = {word: mark for mark, word in _SPELT_OUT.items()}
    if flags.separator in marks:
        given["separator"] = marks[flags.separator]
    if flags.flag:
        column, value, side = flags.flag
        given["flag"] = Flag(column, value, one_of(side, "The side of --flag", SIDES))
    options = ReadOptions(
        **_fields_of(ReadOptions, given), wanted=flags.column, several_columns=bool(flags.counts)
    )
    table, recipe = parse_table(read_bytes(path), options), Recipe(**_fields_of(Recipe, given))
    dated = flags.column and table.columns[table.resolve(flags.column)].kind is Kind.DATE
    if dated and recipe.transform is None:
        recipe = replace(recipe, transform="waiting_times")
    recipe = with_layout(table, recipe)
    selection = select_values(table, replace(recipe, intervals=True))
    name, notes = described(table, recipe, selection)
    answered = {doubt.warning: _with_flag(doubt, recipe) for doubt in selection.doubts}
    cautions = tuple(answered.get(caution, caution) for caution in selection.cautions)
    notes = [*(answered.get(note, note) for note in notes), *_hints(table, recipe, selection)]
    return replace(selection, column=name, cautions=cautions), notes


def _with_flag(doubt: Doubt, recipe: Recipe) -> str:
    flags = " ".join(_flag(*change) for change in doubt.changes_to(recipe).items())
    return f"{doubt.warning} {doubt.action} with {flags}."


def as_question(error: AmbiguityError) -> str:
    answers = [(_flag(*answer), meaning) for meaning, answer in error.answers.items()]
    width = max(len(flag) for flag, _ in answers)
    lines = [f"  {flag:<{width}}  {meaning}" for flag, meaning in answers[:_MOST_ANSWERS]]
    return "\n".join([without_arguments(error), "Run this again with one of:", *lines])


def _fields_of(kind: Any, given: dict[str, Any]) -> dict[str, Any]:
    return {field.name: given[field.name] for field in fields(kind) if field.name in given}


def _flag(option: str, value: object) -> str:
    name = option.replace("_", "-")
    if isinstance(value, tuple):
        value = ",".join(str(each + (option == "left_out")).removesuffix(".0") for each in value)
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name}={shlex.quote(_SPELT_OUT.get(str(value), str(value)))}"


def _hints(table: Table, recipe: Recipe, selection: Selection) -> Iterator[str]:
    if recipe.transform:
        return
    if recipe.column is None and len(table.names(Kind.NUMBER)) > 1:
        yield f"Read column {quoted(selection.column)}; --column chooses another."
        if may_be_one_list(table):
            yield f"If all the numbers form one list, give {_flag('separator', ONE_LIST)}."
    if selection.sample.intervals is None:
        for flag in suggest_flags(table, selection.column):
            words = shlex.join(["--flag", flag.column, flag.value, flag.side])
            yield f"All values count as exact. If this holds, give {words}: {flag.describe()}"
        if pair := suggest_ends(table):
            flags = f"{_flag('column', pair[0])} {_flag('upper', pair[1])}"
            yield f"If two columns are the limits between which each value lies, give {flags}."
    if recipe.counts is None and (pair := suggest_counts(table)):
        flags = f"{_flag('column', pair[0])} {_flag('counts', pair[1])}"
        yield f"This looks like a table of values and counts. To read it as one, give {flags}."
