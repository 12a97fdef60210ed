"""From a table or a text to named series, and the controls for the test that each gets."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import streamlit as st

from pages.datasets import draft
from pages.datasets.case_studies import CASE_STUDIES
from pages.session import jobs, navigation, splits, state
from pages.session.split import MANY_SERIES, Split
from pages.session.text import inert
from pages.session.upload import Upload
from pages.widgets import choices, table_source
from pages.widgets.choices import one_family, one_statistic
from pages.widgets.display import other_notes, show_changes
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES, Observations, Resolution, are_whole, as_sample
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
from surrogate_core.runtime import Computation
from surrogate_core.studies import SeriesTest
from surrogate_core.views import familiar_family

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


_FOR_WORDS = CASE_STUDIES["beagle"].results[0]
_SERIES_TO_SUIT = 5
_CUTOFFS = {
    "all": "All values",
    "auto": "Automatic for each series",
    "typed": "Typed, the same for all",
}


def choose_test(source: NamedSeries) -> SeriesTest | None:
    """A text starts with the paper's test of words, and a table with a family that suits it.

    Each kind of source keeps its own choices. None means that progress is shown.
    """
    key, words = ("many.words", True) if source.words else ("many.table", False)
    values = (x.values if isinstance(x, Observations) else x for x in source.series.values.values())
    whole = words or all(map(are_whole, values))
    chosen = state.settings()
    offered = [name for name in chosen.names if whole or not chosen.kind(name).whole_numbers]
    suggested = _FOR_WORDS.family if words else _suited_family(source, offered)
    if suggested is None:
        return None
    first, second, third = st.columns(3)
    with first:
        family = one_family(key, offered, suggested)
    with second:
        statistic = one_statistic(key, _FOR_WORDS.statistic if words else "ks")
    with third:
        xmin = _cutoff(key, words, chosen.kind(suggested).scale_free)
    with st.expander("More settings", icon=":material/tune:"):
        first, second, third = st.columns(3)
        with first:
            choices.surrogate_count(" A series that needs more to be ruled out gets them.")
            choices.direction()
        with second:
            choices.level()
            choices.seed()
        with third:
            xmax = st.number_input(
                "Upper cutoff (xmax)",
                value=None,
                format="%g",
                placeholder="None",
                key=f"{key}.xmax",
                persist_state="session",
                help="Larger values are left out of every series, and the family ends here.",
            )
            resolution = _resolution(key, words)
    settings = state.settings()
    how = settings.scheme("constrained"), settings.n_surrogates, settings.alternative
    return SeriesTest(family, statistic.name, xmin, *how, xmax, resolution)


def _suited_family(source: NamedSeries, offered: list[str]) -> str | None:
    def work() -> Computation[str]:
        samples = map(as_sample, source.series.values.values())
        usable = (each for each in samples if each.tally[0].size >= FEWEST_VALUES)
        return familiar_family(list(islice(usable, _SERIES_TO_SUIT)), offered)

    return jobs.result("Choosing a family for the series", source.key, work)


def _cutoff(key: str, words: bool, for_a_tail: bool) -> float | Literal["auto"] | None:
    default = "typed" if words else "auto" if for_a_tail else "all"
    rule = st.selectbox(
        "Cutoff (xmin)",
        list(_CUTOFFS),
        list(_CUTOFFS).index(default),
        format_func=_CUTOFFS.__getitem__,
        key=f"{key}.cutoff",
        persist_state="session",
        help="With a cutoff, only the values from there up are tested. The test allows for an "
        "automatic one having been chosen from the data.",
    )
    if rule != "typed":
        return "auto" if rule == "auto" else None
    return st.number_input(
        "Test the values from",
        value=_FOR_WORDS.xmin if words else 1.0,
        step=1.0,
        format="%g",
        key=f"{key}.xmin",
        persist_state="session",
        help="For words, 9.5 is about the length of a clause.",
    )


def _resolution(key: str, words: bool) -> Resolution:
    default = state.settings().resolution == 0
    exact = st.toggle(
        "Treat values as exact",
        default,
        key=f"{key}.exact.{default}",
        persist_state="session",
        help="If this is off, rounding, such as to whole numbers, is allowed for, "
        "so that ties alone do not rule a family out.",
    )
    if exact:
        return 0.0
    return 1.0 if words else "auto"
