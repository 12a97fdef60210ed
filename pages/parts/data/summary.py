"""What is loaded: its source, where each row of its file went, and its largest values."""

import streamlit as st

from pages.datasets import draft, examples
from pages.datasets.case_studies import CASE_STUDIES
from pages.datasets.draft import Reading
from pages.session.dataset import Dataset
from pages.session.text import inert, number
from pages.widgets.display import other_notes, show_changes
from surrogate_core.presentation import sentences
from surrogate_core.reading import Entry

_PREVIEW_VALUES = 8
_LEFT_OUT = {
    "missing": ("Missing", "Empty cells, and marks such as NA or a dash."),
    "not_a_number": ("Not a number", "Cells with text, or with an infinite value."),
    "totals": ("Total rows", "Totals, subtotals, means and other summaries of rows."),
    "picked_out": ("Left out by you", "The rows that you clicked to leave out."),
    "filtered_out": ("Filtered out", "Rows that do not meet your filter."),
    "first_event": ("First event", "It has no event before it, and so no waiting time."),
    "not_positive": ("Zero or negative, left out", "As you chose under “Prepare the values”."),
}
_ALWAYS_SHOWN = ("missing", "not_a_number")


def introduce(data: Dataset) -> None:
    st.title(inert(data.name), anchor=False)
    if study := CASE_STUDIES.get(data.example or ""):
        st.markdown(inert(study.sequential_test))
        st.caption(inert(f"Source: {study.credit}"))
    elif example := examples.catalogue().get(data.example or ""):
        source = f" Source: {example.credit}" if example.credit else ""
        st.caption(inert(example.blurb + source))


def account(data: Dataset, reading: Reading | None) -> None:
    st.header("What was used", anchor=False)
    with st.container(horizontal=True, gap="medium"):
        for label, count, meaning in _figures(data, reading):
            st.metric(label, f"{count:,}", help=meaning, width="content")
    values = data.sample.values
    rows = data.sample.taking(slice(_PREVIEW_VALUES)).bounds
    first = "; ".join(map(sentences.interval, *rows))
    noun = "rows" if data.sample.counts is not None and data.sample.intervals else "values"
    more = "; …" if values.size > _PREVIEW_VALUES else "."
    units = f" ({data.units})" if data.units else ""
    span = f"From {sentences.span(data.sample)}{units}"
    st.markdown(inert(f"{span}. The first {noun}: {first}{more}"))
    if values.min() == values.max():
        st.warning(
            "All the values are the same, so no distribution can be fitted to them. "
            "Choose another column or other data.",
            icon=":material/warning:",
        )
    if notes := other_notes(data.notes, data.cautions):
        st.info("\n".join(f"- {inert(note)}" for note in notes))


def show_changes_and_doubts(data: Dataset, reading: Reading | None) -> None:
    """What the reader did or doubts that could change the answer. It belongs above the answer."""
    doubts = reading.selection.doubts if reading and reading.selection else ()
    flag = reading.draft.recipe.flag if reading else None  # It has a line of its own, to undo it.
    show_changes(data.notes, [*data.cautions, *([flag.describe()] if flag else [])], "data.changes")
    answerable = [doubt.warning for doubt in doubts]
    if plain := [caution for caution in data.cautions if caution not in answerable]:
        st.warning("\n\n".join(map(inert, plain)), icon=":material/warning:")
    for doubt in doubts:
        assert reading is not None
        text, action = st.columns([4, 1], vertical_alignment="center")
        text.warning(inert(doubt.warning), icon=":material/warning:")
        action.button(
            doubt.action,
            key=f"data.settle.{'.'.join(doubt.remedy)}",
            width="stretch",
            on_click=draft.change,
            args=(reading.draft,),
            kwargs=doubt.changes_to(reading.draft.recipe),
            help="You can undo this under “What was used”.",
        )


def _figures(data: Dataset, reading: Reading | None) -> list[tuple[str, int, str]]:
    sample = data.sample
    figures = [("Values used", sample.size, "The values that every page works with.")]
    if reading and reading.table and reading.selection:
        rows = reading.selection.account
        if rows.used != data.as_loaded.size:
            meaning = (
                "Each is a link."
                if data.as_loaded.counts is None
                else "Each stands for its count of values."
            )
            figures.insert(0, ("Rows used", rows.used, meaning))
        figures.insert(0, ("Rows", reading.table.n_rows, "Below the names, above any footnotes."))
        figures += [
            (label, getattr(rows, name), meaning)
            for name, (label, meaning) in _LEFT_OUT.items()
            if getattr(rows, name) or name in _ALWAYS_SHOWN
        ]
    low = sample.bounds[1] <= 0
    not_positive = int(low.sum() if sample.counts is None else sample.counts[low].sum())
    meaning = "Among the values used. Families such as the power law need a cutoff above them."
    return [*figures, ("Zero or negative", not_positive, meaning)]


_LONGEST_LABEL = 24


def show_largest(reading: Reading) -> None:
    """One line of buttons, each of which leaves its row out."""
    if reading.selection is None or not reading.selection.largest:
        return
    current, entries = reading.draft, reading.selection.largest
    if any(entry.row is None for entry in entries):
        st.markdown(inert(f"The largest values: {'; '.join(map(_describe, entries))}."))
        return
    picked = current.recipe.left_out
    st.caption("The largest values. Click one to leave it out, if it is a total or a mistake.")
    with st.container(horizontal=True, gap="small"):
        for entry in entries:
            st.button(
                inert(_describe(entry)),
                # Keyed by its row, a second click cannot hit the value that has moved up.
                key=f"data.leave_out.{entry.row}",
                icon=":material/close:",
                on_click=draft.change,
                args=(current,),
                kwargs={"left_out": (*picked, entry.row)},
                disabled=reading.selection.account.used == 1,
                help="Leave out this row. You can put it back.",
            )


def _describe(entry: Entry) -> str:
    label = " ".join(entry.label.split())
    if len(label) > _LONGEST_LABEL:
        label = f"{label[:_LONGEST_LABEL]}…"
    if not label and entry.row is not None:
        label = f"row {entry.row + 1:,}"
    return number(entry.value, 10) + (f" · {label}" if label else "")
