"""From the last upload, a table or a text, to named series."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice

import streamlit as st

from pages.datasets import draft
from pages.session import jobs, navigation, splits, state
from pages.session.split import MANY_SERIES, Split
from pages.session.text import inert
from pages.session.upload import Upload
from pages.widgets import table_source
from pages.widgets.reading_notes import other_notes, show_changes
from surrogate_core import InputError
from surrogate_core.reading import (
    MAX_SERIES,
    ManySeries,
    Table,
    measured_columns,
    read_text,
    recurrence_times,
    tokens,
    value_columns,
    without_arguments,
)

_PENDING = "many.pending"
_SPLITS = {"column": "Every column", "group": "Every group of one column"}


@dataclass(frozen=True)
class NamedSeries:
    """`key` stands for the series in the key of a job."""

    name: str
    series: ManySeries
    key: Hashable
    words: bool = False


def choose_source() -> NamedSeries | None:
    offer = st.container()
    with st.container():
        _read_text()
        table_source.finish_reading()
    with offer.expander("Bring a table or a text", expanded=state.upload() is None):
        _offer_uploads()
        table_source.offer_example_table()
    upload: Upload | None = state.upload()
    if upload is None:
        st.info(
            "Bring a table or a text above. A file that you load on the Data page appears here "
            "too, and so does the case study of Darwin's Voyage of the Beagle."
        )
        st.page_link("pages/data.py", label="Go to Data", icon=":material/arrow_forward:")
        return None
    st.markdown(f"**From:** {inert(upload.name)}")
    if isinstance(upload.content, str):
        split = _words(upload, upload.content)
    elif isinstance(upload.content, Table):
        split = _columns_or_groups(upload, upload.content)
    elif split := splits.reopened(MANY_SERIES):
        table_source.show_reopened(split)
    if split is None:
        return None
    _show_notes(split.series)
    return NamedSeries(split.origin, split.series, split.digest, split.words)


def _offer_uploads() -> None:
    table, text = st.columns(2)
    with table:
        table_source.offer_table("A table", "many.table")
    text.file_uploader(
        "A text",
        key="many.text",
        on_change=_take_text,
        help="A plain .txt file. Each word's series is the waits between its uses, in words.",
    )


def _take_text() -> None:
    file = st.session_state["many.text"]
    st.session_state[_PENDING] = file and (file.name, file.getvalue(), uuid.uuid4())


def _read_text() -> None:
    """A file that cannot be read leaves the last one in place."""
    if not (pending := st.session_state.get(_PENDING)):
        return
    name, data, token = pending

    def read() -> Upload | InputError:
        try:
            return Upload(name, read_text(data))
        except InputError as error:
            return InputError(without_arguments(error))

    outcome = jobs.computed("Reading the series", token, read)
    if outcome is None:
        navigation.end_page()
    del st.session_state[_PENDING]
    if isinstance(outcome, InputError):
        st.error(inert(f"{name}: {outcome}"), icon=":material/error:")
    else:
        draft.discard()
        state.set_upload(outcome)


def _words(upload: Upload, text: str) -> Split | None:
    count = st.number_input(
        "How many of the commonest words",
        1,
        MAX_SERIES,
        1000,
        100,
        key="many.words",
        persist_state="session",
        width=300,
        help="Each word's series is the waits between its uses, counted in words.",
    )
    waits = jobs.computed(
        "Splitting into series", upload.token, lambda: recurrence_times(tokens(text), MAX_SERIES)
    )
    if waits is None:
        return None
    series = ManySeries(dict(islice(waits.items(), count)))
    return splits.note(MANY_SERIES, Split(upload.name, "Wait", series, words=True))


def _columns_or_groups(upload: Upload, table: Table) -> Split | None:
    recipe = upload.recipe
    numeric, measures = value_columns(table, recipe), measured_columns(table, recipe)
    can_group = bool(numeric) and len(table.columns) > 1
    first, second, third = st.columns(3)
    split = first.radio(
        "What to test",
        list(_SPLITS) if can_group else ["column"],
        int(can_group and len(measures) == 1),
        format_func=_SPLITS.__getitem__,
        key=f"many.split.{upload.token}",
        persist_state="session",
        help="Groups suit a long table, such as fire sizes with a column that names the region.",
    )
    grouping = None
    if split == "group":
        column = second.selectbox(
            "Values",
            numeric,
            key=f"many.column.{upload.token}",
            persist_state="session",
            help="The column with the numbers to test.",
        )
        group = third.selectbox(
            "Grouped by",
            [name for name in dict.fromkeys(upload.labels + table.names()) if name != column],
            key=f"many.group.{upload.token}",
            persist_state="session",
            help="Rows with the same entry in this column form one series.",
        )
        grouping = column, group
    return splits.of_table(MANY_SERIES, upload, grouping)


def _show_notes(series: ManySeries) -> None:
    notes = series.notes
    if others := other_notes(notes, series.cautions):
        st.caption(inert(" ".join(others)))
    show_changes(notes, series.cautions, "many.changes")
    if series.cautions:
        st.warning("\n\n".join(map(inert, series.cautions)), icon=":material/warning:")
