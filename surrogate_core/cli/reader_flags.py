"""The reader's choices as flags. Each is named after its field of `ReadOptions` or `Recipe`."""

import argparse
import shlex
from collections.abc import Mapping
from dataclasses import astuple, fields, replace
from typing import Any

from surrogate_core.data import EXTREMES, Finding
from surrogate_core.reading import (
    BOUNDARIES,
    CLOCKS,
    DECIMAL_MARKS,
    EDGES,
    ENCODINGS,
    QUOTES,
    SEPARATORS,
    SIDES,
    SUFFIXES,
    TOPICS,
    TRANSFORMS,
    AmbiguityError,
    Kind,
    ReadOptions,
    Recipe,
    Selection,
    parse_table,
    quoted,
    read_bytes,
    select_values,
    with_layout,
)
from surrogate_core.runtime import InputError, one_of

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
    add("--negate", action="store_true", help="turn the sign round, after --transform")
    add("--extremes", choices=EXTREMES, metavar="KIND", help=f"last, one of {' '.join(EXTREMES)}")
    add("--upper", metavar="NAME", help="the column of upper ends, if --column has lower ones")
    add("--edge", choices=EDGES, help="which edge of its bin each value is")
    add("--boundary", choices=BOUNDARIES, help="where the edge lies between 10-19 and 20-29")
    add(
        "--flag",
        nargs=3,
        metavar=("NAME", "VALUE", "SIDE"),
        help="rows with this value in this column are censored: truly above or below their number",
    )
    add("--weights", metavar="NAME", help="the column of sampling weights")
    add("--total", type=int, metavar="N", help="how many values there were, if --counts has shares")
    add("--wrap", type=float, metavar="TURN", help="the values are angles; a full turn, as in 360")
    add(
        "--only",
        nargs=3,
        action="append",
        metavar=("NAME", "RELATION", "VALUE"),
        help="keep only such rows, as in: --only year 'is above' 2000",
    )
    add("--read-as", nargs=2, action="append", metavar=("TEXT", "CELL"), help="as in: T '<0.01'")
    add("--visible-only", action="store_true", help="leave out the rows that a workbook hides")
    add(
        "--as-is",
        type=lambda text: text.split(","),
        action="extend",
        metavar="TOPIC,TOPIC",
        help=f"take the values as they are, and do not ask about: {' '.join(TOPICS)}",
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


def read(path: str, flags: argparse.Namespace) -> Selection:
    """Return the values, with the flags that undo each finding at the end of its text.

    An open question is raised as an `InputError` that ends with the flags for each answer.
    """
    given = {name: value for name, value in vars(flags).items() if value not in (None, "")}
    marks = {word: mark for mark, word in _SPELT_OUT.items()}
    if flags.separator in marks:
        given["separator"] = marks[flags.separator]
    if flags.flag:
        one_of(flags.flag[2], "The side of --flag", SIDES)
    for topic in flags.as_is or ():
        one_of(topic, "Each topic of --as-is", TOPICS)
    options = ReadOptions(
        **_fields_of(ReadOptions, given), wanted=flags.column, several_columns=bool(flags.counts)
    )
    recipe = asked = Recipe(**_fields_of(Recipe, given), intervals=True)
    try:
        table = parse_table(read_bytes(path), options)
        dated = flags.column and table.columns[table.resolve(flags.column)].kind is Kind.DATE
        if dated and recipe.transform is None:
            recipe = asked = replace(recipe, transform="waiting_times")
        recipe = with_layout(table, recipe)
        selection = select_values(table, recipe)
    except AmbiguityError as error:
        raise InputError(_as_question(error.question, asked, recipe)) from None
    findings = [_with_undo(finding, asked, recipe) for finding in selection.findings]
    if recipe.column is None and not recipe.transform and len(table.names(Kind.NUMBER)) > 1:
        told = f"Read column {quoted(selection.column)}; --column chooses another."
        findings.append(Finding("detail", told))
    return replace(selection, findings=tuple(findings))


def _as_question(question: Finding, asked: Recipe, recipe: Recipe) -> str:
    answers = {
        _flags({**each.changes, each.typed: "N" if each.typed else None}, asked, recipe): each.label
        for each in question.choices
    }
    width = max(map(len, answers))
    lines = [f"  {flags:<{width}}  {label}" for flags, label in answers.items()]
    return "\n".join([question.text, "Run this again, adding one of:", *lines[:_MOST_ANSWERS]])


def _with_undo(finding: Finding, asked: Recipe, recipe: Recipe) -> Finding:
    """Name the flags that undo a finding, unless it is the work of a flag that was given."""
    for undo in finding.choices[: finding.kind == "applied"]:
        if not any(getattr(asked, name, None) for name, to in undo.changes.items() if not to):
            flags = _flags(undo.changes, asked, recipe)
            return replace(finding, text=f"{finding.text} To undo this, add {flags}")
    return finding


def _fields_of(kind: Any, given: dict[str, Any]) -> dict[str, Any]:
    return {field.name: given[field.name] for field in fields(kind) if field.name in given}


def _flags(changes: Mapping[str, object], asked: Recipe, recipe: Recipe) -> str:
    """Write the flags that take the `asked` recipe to the one in use, with these changes."""
    wanted = {**vars(recipe), **changes}
    differ = {name: to for name, to in wanted.items() if to != getattr(asked, name, None)}
    # An empty name takes back a column that an earlier flag named.
    named = {name: "" if to is None else to for name, to in differ.items() if to != ()}
    return " ".join(_flag(name, to) for name, to in named.items())


def _flag(field: str, value: Any) -> str:
    name = f"--{field.replace('_', '-')}"
    if isinstance(value, bool):
        return name if value else f"--no-{name[2:]}"
    if field in ("flag", "only", "read_as"):
        uses = [value] if field == "flag" else value
        words = ([name, *(each if field == "read_as" else astuple(each))] for each in uses)
        return " ".join(map(shlex.join, words))
    if isinstance(value, tuple):
        items = (each + 1 if field == "left_out" else each for each in value)
        value = ",".join(str(each).removesuffix(".0") for each in items)
    return f"{name}={shlex.quote(_SPELT_OUT.get(str(value), str(value)))}"
