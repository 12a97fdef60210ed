"""What is loaded: its source, where each row of its file went, and its largest values."""

import streamlit as st

from pages.datasets import examples
from pages.datasets.case_studies import CASE_STUDIES
from pages.session.analysis import Analysis
from pages.session.text import inert, number
from pages.widgets import controls
from surrogate_core.data import Observations, recording_of
from surrogate_core.presentation import sentences
from surrogate_core.reading import Entry
from surrogate_core.runtime import listed

_PREVIEW_VALUES = 8
_LEFT_OUT = {
    "missing": ("Missing", "Empty cells, and marks such as NA or a dash."),
    "not_a_number": ("Not a number", "Cells with text, or with an infinite value."),
    "totals": ("Total rows", "Totals, subtotals, means and other summaries of rows."),
    "picked_out": ("Left out by you", "The rows that you clicked to leave out."),
    "filtered_out": ("Filtered out", "Rows that do not meet your filter."),
    "first_event": ("With none before", "A waiting time or a change needs a row before it."),
    "not_extreme": ("Not an extreme", "Rows other than the one that each whole period keeps."),
    "not_positive": ("Zero or negative, left out", "As you chose under “Prepare the values”."),
}
_ALWAYS_SHOWN = ("missing", "not_a_number")


def introduce(data: Analysis) -> None:
    st.title(inert(data.name), anchor=False)
    if study := CASE_STUDIES.get(data.example or ""):
        st.markdown(inert(study.sequential_test))
        st.caption(inert(f"Source: {study.credit}"))
    elif example := examples.catalogue().get(data.example or ""):
        source = f" Source: {example.credit}" if example.credit else ""
        st.caption(inert(example.blurb + source))


def account(data: Analysis) -> None:
    st.header("What was used", anchor=False)
    with st.container(horizontal=True, gap="medium"):
        for label, count, meaning in _figures(data):
            st.metric(label, f"{count:,}", help=meaning, width="content")
    values = data.sample.values
    rows = data.sample.taking(slice(_PREVIEW_VALUES)).bounds
    first = "; ".join(map(sentences.interval, *rows))
    noun = "rows" if data.sample.counts is not None and data.sample.intervals else "values"
    more = "; …" if values.size > _PREVIEW_VALUES else "."
    units = f" ({data.units})" if data.units else ""
    span = f"From {sentences.span(data.sample)}{units}"
    st.markdown(inert(f"{span}. The first {noun}: {first}{more} {_recorded(data.sample)}"))
    if values.min() == values.max():
        st.warning(
            "All the values are the same, so no distribution can be fitted to them. "
            "Choose another column or other data.",
            icon=":material/warning:",
        )
    _show_largest(data)


def _recorded(sample: Observations) -> str:
    if not sample.intervals:
        return ""
    found = recording_of(sample, 0)
    if found.bins:
        return f"The {sample.size:,} values are {found.describe()}."
    kinds = {"below a limit": found.below, "above a limit": found.above}
    kinds["between two limits"] = found.between
    told = listed([f"{count:,} {kind}" for kind, count in kinds.items() if count] or ["none"])
    return f"Known only by a limit (censored), among the {sample.size:,} values: {told}."


def _figures(data: Analysis) -> list[tuple[str, int, str]]:
    sample = data.sample
    figures = [("Values used", sample.size, "The values that every page works with.")]
    if data.table and data.selection:
        rows, loaded = data.selection.account, data.loaded.sample
        if rows.used != loaded.size:
            counted = loaded.counts is not None
            meaning = "Each stands for its count of values." if counted else "Each is a link."
            figures.insert(0, ("Rows used", rows.used, meaning))
        figures.insert(0, ("Rows", data.table.n_rows, "Below the names, above any footnotes."))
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


def _show_largest(data: Analysis) -> None:
    """One line of buttons, each of which leaves its row out."""
    if data.selection is None or not (entries := data.selection.largest):
        return
    if any(entry.row is None for entry in entries):
        st.markdown(inert(f"The largest values: {'; '.join(map(_describe, entries))}."))
        return
    st.caption("The largest values. Click one to leave it out, if it is a total or a mistake.")
    with st.container(horizontal=True, gap="small"):
        for entry in entries:
            controls.button(
                _describe(entry),
                # Keyed by its row, a second click cannot hit the value that has moved up.
                f"data.leave_out.{entry.row}",
                {"left_out": (*data.recipe.left_out, entry.row)},
                icon=":material/close:",
                disabled=data.selection.account.used == 1,
                help="Leave out this row. You can put it back.",
            )


def _describe(entry: Entry) -> str:
    label = " ".join(entry.label.split())
    if len(label) > _LONGEST_LABEL:
        label = f"{label[:_LONGEST_LABEL]}…"
    if not label and entry.row is not None:
        label = f"row {entry.row + 1:,}"
    return number(entry.value, 10) + (f" · {label}" if label else "")
