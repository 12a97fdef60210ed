"""The button that saves an analysis."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.datasets import page_choices, saved
from pages.session import computing, exhibits, jobs, state
from pages.session.text import inert
from pages.widgets.display import download
from pages.widgets.table_source import held_in
from surrogate_core import InputError
from surrogate_core.reading import quoted


@jobs.section()
def save_button() -> None:
    """Download the values, the series that other pages use, and the settings."""
    data = state.analysis()
    used = dict(data.source.splits)
    for page, by in data.groupings.items():
        with suppress(InputError):  # That page shows no series either.
            used[page] = computing.split(page, by)
    kept = {page: split for page, split in used.items() if saved.is_savable(split)}
    choices = page_choices.about_only(page_choices.gathered(), kept.values())
    made = [*exhibits.current(), *exhibits.awaited()]
    hint = "One file with your data and settings. Open it later for the same results."
    file = partial(saved.pack, data, choices, kept, made), f"analysis.{saved.EXTENSION}"
    download("Save analysis", *file, "saved.download", hint, icon=":material/save:")
    held = [f"It holds {quoted(data.column) if data.column else 'your values'}"]
    held[0] += " with their dates" * (data.loaded.sample.times is not None)
    held += [f"for {page}, {held_in(split)}" for page, split in kept.items()]
    left = "".join(
        f" The columns on {page} are too large to save." for page in used if page not in kept
    )
    st.caption(inert(f"{'; '.join(held)}. No other column is saved.{left}"))
