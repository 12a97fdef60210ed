"""From the last table to the groups that are compared."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from pages.session import comparing, jobs, navigation, state
from pages.session.text import inert
from pages.session.upload import Upload
from pages.widgets.example_table import offer_example_table
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES, Sample, as_sample
from surrogate_core.inference import MOST_GROUPS
from surrogate_core.reading import (
    AmbiguityError,
    Kind,
    ManySeries,
    Table,
    parse_table,
    split_by_column,
    split_by_group,
    without_arguments,
)

_PENDING = "groups.pending"
_COLUMNS = ""
"""In place of a grouping column: each column of numbers is a group."""
_UNNAMED = ("(empty)", "NA", "N/A", "NaN")


@dataclass(frozen=True)
class Groups:
    samples: dict[str, Sample]
    column: str
    key: Hashable
    """Stands for the samples in the key of a job."""
    notes: list[str]
    cautions: list[str]


def choose_table() -> tuple[Upload, Table] | None:
    upload: Upload | None = state.upload()
    loaded = upload is not None and isinstance(upload.content, Table)
    label = f"From: {inert(upload.name)}" if upload and loaded else "Bring a table"
    with st.expander(label, expanded=not loaded):
        st.file_uploader(
            "A table with a column that names each row's group, or with a column for each group",
            key="groups.file",
            on_change=_take_file,
            help="A table that you load on the Data page appears here too.",
        )
        offer_example_table()
    with st.container():
        _read_pending()
    return (upload, upload.content) if upload and isinstance(upload.content, Table) else None


def two_parts() -> tuple[str, Groups] | None:
    """The name of the data and their two parts, if the Data page asked for them."""
    if (row := comparing.split_row()) is None:
        return None
    data = state.require_dataset()
    sample = data.sample
    parts = {
        f"Rows 1 to {row:,}": sample.taking(slice(row)),
        f"Rows {row + 1:,} to {sample.size:,}": sample.taking(slice(row, None)),
    }
    st.button("Compare other groups", on_click=comparing.forget_parts)
    caution = "The split was put where the parts differ most, so this overstates the evidence."
    return data.name, Groups(parts, data.column or "Value", (sample.digest, row), [], [caution])


def _take_file() -> None:
    file = st.session_state["groups.file"]
    st.session_state[_PENDING] = file and (file.name, file.getvalue(), uuid.uuid4())


def _read_pending() -> None:
    if not st.session_state.get(_PENDING):
        return
    name, content, token = st.session_state[_PENDING]

    def read() -> Table | str:
        try:
            return parse_table(content)
        except InputError as error:
            asks = isinstance(error, AmbiguityError)
            return (
                f"{name}: {without_arguments(error)}"
                + " Load it on the Data page, which can ask you." * asks
            )

    table = jobs.computed("Reading the groups", token, read)
    if table is None:
        navigation.end_page()
    del st.session_state[_PENDING]
    if isinstance(table, str):
        st.error(inert(table), icon=":material/error:")
    else:
        state.set_upload(Upload(name, table))
        st.rerun()


def choose_columns(upload: Upload, table: Table) -> tuple[str, str] | None:
    """The column of values and the one that groups them; None if each column is a group."""
    recipe = upload.recipe
    numeric = upload.numeric
    if not numeric or len(table.columns) < 2:
        st.info(
            "Groups need a table with two or more columns, and numbers in at least one. Bring "
            "another above, or try the example."
        )
        navigation.end_page()
    labels = [name for name in table.names(Kind.TEXT) if name not in recipe.columns]
    options = list(dict.fromkeys([*labels, _COLUMNS, *table.names()]))
    group = st.selectbox(
        "Groups",
        options,
        format_func=lambda name: f"By {name}" if name else "Each column is one",
        key=comparing.group_key(upload),
        persist_state="session",
        help="Rows with the same entry in a column form a group.",
    )
    values = [name for name in numeric if name != group]
    if group == _COLUMNS:
        return None
    if not values:
        raise InputError("No other column holds numbers. Group by another column.")
    column = st.selectbox(
        "Values",
        values,
        key=comparing.column_key(upload, group),
        persist_state="session",
        help="The column with the numbers to compare.",
    )
    return column, group


def choose_groups(upload: Upload, table: Table, columns: tuple[str, str] | None) -> Groups | None:
    recipe = upload.recipe
    key = upload.token, columns, recipe
    series: ManySeries | None = jobs.computed(
        "Splitting into groups",
        key,
        lambda: (
            split_by_group(table, *columns, recipe) if columns else split_by_column(table, recipe)
        ),
    )
    if series is None:
        return None
    usable = [name for name, values in series.values.items() if values.size >= FEWEST_VALUES]
    if len(usable) < 2:
        st.info(
            f"That gives {len(usable)} group{'s' * (not usable)} with {FEWEST_VALUES} or more "
            "values, and two are needed. Choose another column under Groups, or bring a table "
            "with a column that names each row's group."
        )
        return None
    named = [name for name in usable if name not in _UNNAMED]
    largest = sorted(named, key=lambda name: -series.values[name].size)[:MOST_GROUPS]
    names = st.multiselect(
        "Groups to compare",
        usable,
        [name for name in usable if name in largest],
        max_selections=MOST_GROUPS,
        key=f"groups.names.{upload.token}.{columns}",
        persist_state="session",
        wrap=True,
        help=f"Up to {MOST_GROUPS}. Many series tests any number of groups, each on its own.",
    )
    if len(names) < 2:
        raise InputError("Choose at least two groups to compare.")
    notes = [*table.notes, *series.notes]
    if left_out := len(series.values) + len(series.problems) - len(names):
        notes.append(f"{left_out:,} group{' is' if left_out == 1 else 's are'} not compared.")
    samples = {name: as_sample(series.values[name]) for name in names}
    return Groups(
        samples, columns[0] if columns else "Value", (key, *names), notes, series.cautions
    )
