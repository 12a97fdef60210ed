"""Bringing a table on another page than Data. It becomes the one table of every page."""

import streamlit as st

from pages.datasets import examples
from pages.session import computing, state
from pages.session.analysis import Source
from pages.session.series import EACH_COLUMN, Split
from pages.session.text import inert
from pages.widgets import controls
from surrogate_core.reading import quoted
from surrogate_core.runtime import listed

_MOST_NAMED = 8


def offer_file(label: str, key: str, help: str = "", *, is_text: bool = False) -> None:
    def take(name: str, file: bytes) -> None:
        state.load(Source(name, file=file, is_text=is_text))

    hint = f"{help} It replaces your data, here and on every other page."
    controls.upload(label, key, hint.strip(), take)


def offer_example_table() -> None:
    st.button(
        "Try an example: three species of penguin",
        "example_table",
        "The weights and sizes of 342 birds, with their species, island and sex. They replace "
        "your data.",
        lambda: state.load(examples.load_example("penguins")),
        type="secondary" if state.analysis().table else "primary",
    )


def choose_values(help: str) -> None:
    """The column of the table that is split. It is the one that every page shows."""
    names = state.analysis().measures
    options = {name: name for name in sorted(names, key=[*state.analysis().headings].index)}
    controls.select("column", "Values", options, help, names[0], state.analysis().taking)


def choose_grouping(page: str, label: str, names: dict[str, str], help: str) -> str:
    """Draw a box for how a page splits the table. It starts at the first of `names`."""
    by = state.analysis().groupings.get(page)
    by = by if isinstance(by, str) and by in names else next(iter(names))
    controls.select(
        f"grouping.{page}",
        label,
        names,
        help,
        by,
        lambda new: {"groupings": {**state.analysis().groupings, page: new}},
    )
    return by


def held_in(split: Split) -> str:
    """What a saved analysis holds for a page, as plain text."""
    names = [quoted(name) for name in split.columns[:_MOST_NAMED]]
    if (more := len(split.columns) - len(names)) > 0:
        names.append(f"{more:,} more columns")
    if any(getattr(x, "times", None) is not None for x in split.values.values()):
        names.append("their dates")
    return listed(names) if names else f"the waits of {len(split.values):,} words"


def reopened(page: str) -> Split:
    """Return what a saved analysis kept for a page, or else for the other page, and say so."""
    split = computing.split(page, EACH_COLUMN)
    told = f"From a saved analysis, which holds {held_in(split)}. For more, bring the file again."
    st.caption(inert(told))
    return split
