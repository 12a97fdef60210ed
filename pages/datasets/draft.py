"""A file that the user is working on, and how it becomes the loaded data.

A draft replaces the loaded data only once it gives values, so a bad file or choice loses nothing.
"""

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import streamlit as st

from pages.datasets.adopt import adopt
from pages.session import jobs, state
from pages.session.dataset import Dataset
from pages.session.upload import Upload
from surrogate_core import InputError
from surrogate_core.reading import (
    DEGREES,
    ReadOptions,
    Recipe,
    Selection,
    Table,
    described,
    parse_table,
    select_values,
    with_layout,
)

T = TypeVar("T")

_PENDING = "state.draft"
_LOADED = "state.reading"
_READ_OPTIONS = {option.name for option in fields(ReadOptions)}
_KEEP_THE_COLUMNS = {"decimal", "skip_ragged", "suffixes", "clock"}
_OF_THE_TABLE = {"column", "keep_totals", "row_filter", "day_first", "intervals"}
"""Every other field of `Recipe` belongs to one column, as do the units and the options below."""
_OPTIONS_OF_A_COLUMN = ("suffixes", "clock")


@dataclass(frozen=True)
class Draft:
    name: str
    data: bytes = field(repr=False)
    example: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    recipe: Recipe = field(default_factory=Recipe)
    units: str = ""
    token: uuid.UUID = field(default_factory=uuid.uuid4)
    others: Mapping[str, "Draft"] = field(default_factory=dict, repr=False)
    """How each column that was looked at before was left."""


@dataclass(frozen=True)
class Reading:
    """How far a draft got. With neither a selection nor an error, it is still being read."""

    draft: Draft
    table: Table | None = None
    selection: Selection | None = None
    error: InputError | None = None
    dataset: Dataset | None = None


def begin(name: str, data: bytes, example: str | None = None) -> None:
    st.session_state[_PENDING] = Draft(name, data, example)


def discard() -> None:
    st.session_state.pop(_PENDING, None)


def change(draft: Draft, **changes: Any) -> None:
    """Try the draft with other units, or other fields of `ReadOptions` or `Recipe`."""
    last = loaded()
    selection = last.selection if last and last.draft is draft else None
    shown = selection.column if selection else draft.recipe.column
    if changes.get("column", shown) != shown:
        draft = _turned_to(draft, shown, changes["column"])
    options = {name: value for name, value in changes.items() if name in _READ_OPTIONS}
    steps = {name: value for name, value in changes.items() if name not in {*options, "units"}}
    if options.keys() & {"sheet", "member"}:
        draft = _turned_to(replace(draft, others={}), None, None)
    if options.keys() - _KEEP_THE_COLUMNS:
        draft = replace(draft, recipe=Recipe(), others={})
    st.session_state[_PENDING] = replace(
        draft,
        example=None,
        options=replace(ReadOptions() if "member" in options else draft.options, **options),
        recipe=replace(draft.recipe, **steps),
        units=changes.get("units", draft.units),
    )


def _turned_to(draft: Draft, shown: str | int | None, column: str | None) -> Draft:
    """Put one column's choices away, and take out those of another."""
    others = dict(draft.others)
    if isinstance(shown, str) and draft.recipe.transform not in DEGREES:
        others[shown] = replace(draft, recipe=replace(draft.recipe, column=shown), others={})
    own = others.pop(column or "", Draft(draft.name, draft.data))
    return replace(
        draft,
        options=replace(
            draft.options, **{name: getattr(own.options, name) for name in _OPTIONS_OF_A_COLUMN}
        ),
        recipe=replace(own.recipe, **{name: getattr(draft.recipe, name) for name in _OF_THE_TABLE}),
        units=own.units,
        others=others,
    )


def loaded() -> Reading | None:
    """The reading behind the data under analysis, if they came from a file."""
    reading: Reading | None = st.session_state.get(_LOADED)
    if reading is not None and reading.dataset is not state.loaded_dataset():
        del st.session_state[_LOADED]
        return None
    return reading


def advance() -> Reading | None:
    """Work on the pending draft, and load it if it gives values. Returns it if it does not."""
    draft: Draft | None = st.session_state.get(_PENDING)
    if draft is None:
        return None
    table = _table(draft)
    if not isinstance(table, Table):
        return Reading(draft, error=table)
    draft = replace(draft, recipe=with_layout(table, draft.recipe))
    key = draft.token, draft.options, draft.recipe
    selection = _attempt("Preparing the values", key, lambda: _select(table, draft.recipe))
    if not isinstance(selection, Selection):
        return Reading(draft, table, error=selection)

    dataset = _dataset(draft, table, selection)
    upload = state.upload()
    if not (isinstance(upload, Upload) and upload.content is table):
        upload = Upload(draft.name, table)
    recipe = draft.recipe
    chosen = recipe.rows_only() if recipe.transform else replace(recipe, column=selection.column)
    others = {name: own.recipe for name, own in draft.others.items() if not own.recipe.transform}
    adopt(dataset, replace(upload, chosen=chosen, others=others))
    st.session_state[_LOADED] = Reading(draft, table, selection, dataset=dataset)
    discard()
    return None


def _table(draft: Draft) -> Table | InputError | None:
    last = loaded()
    if last and (last.draft.token, last.draft.options) == (draft.token, draft.options):
        return last.table
    key = draft.token, draft.options
    return _attempt("Reading the file", key, lambda: parse_table(draft.data, draft.options))


def _attempt(title: str, key: tuple[Any, ...], work: Callable[[], T]) -> T | InputError | None:
    """An error is kept as the result, since the page turns it into a question."""

    def outcome() -> T | InputError:
        try:
            return work()
        except InputError as error:
            # Its traceback and its cause would keep the whole file alive in the cache.
            error.__cause__ = error.__context__ = None
            return error.with_traceback(None)

    return jobs.computed(title, key, outcome)


def _select(table: Table, recipe: Recipe) -> Selection:
    row_filter = recipe.rows_only().row_filter
    selection = select_values(table, replace(recipe, row_filter=row_filter, intervals=True))
    _ = selection.sample.digest  # Hash in the background, not while the page waits.
    return selection


def _dataset(draft: Draft, table: Table, selection: Selection) -> Dataset:
    column, notes = described(table, draft.recipe, selection)
    units = draft.units.strip() or selection.units
    about = draft.name, column, units, draft.example, tuple(notes)
    part = table.found.member, table.found.sheet
    origin = draft.token, part, selection.column, draft.recipe.transform
    return Dataset(selection.sample, *about, cautions=selection.cautions, origin=origin)
