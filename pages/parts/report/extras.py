"""The results of the other pages: which go into the report, and how they read there."""

from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from pages.session import exhibits, navigation
from pages.session.exhibits import Block, Chart, Words
from pages.session.text import number, plain
from surrogate_core.reports import markup
from surrogate_core.runtime import listed

Extras = Mapping[str, Sequence[Block]]

_MOST_OPEN_ROWS = 20


def choose() -> Extras:
    """A box for each that was made, ticked at first."""
    made, outdated = exhibits.current(), exhibits.outdated()
    chosen = {
        title: blocks
        for title, blocks in made.items()
        if st.checkbox(
            f"Add “{title}”",
            True,
            key=f"report.with.{_slug(title)}",
            persist_state="session",
            help="As that page last showed it.",
        )
    }
    if outdated:
        names = listed([f"“{title}”" for title in outdated])
        st.markdown(
            f"Left out, as the data or settings have changed since: {names}. "
            f"Visit {'those pages' if len(outdated) > 1 else 'that page'} again to add it."
        )
    elif not (made or exhibits.awaited()):
        st.caption(
            "Estimates, groups, rejection curves and convergence join it once you make them."
        )
    return chosen


def make_again(title: str) -> None:
    """Run the page behind a part of a reopened report, in view, since it may need a click."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"The saved report had “{title}”, which is being made again.", width="content")
        st.button(
            "Leave it out",
            key="report.leave_out",
            on_click=exhibits.stop_awaiting,
            args=(title,),
            help="You can still add it later, by visiting its page.",
        )
    with st.container(border=True):
        navigation.run_within(exhibits.PAGES[title])
    if title not in exhibits.awaited():
        st.rerun()


def sections(extras: Extras) -> Iterator[str]:
    for title, blocks in extras.items():
        yield markup.heading(2, title)
        for block in blocks:
            if isinstance(block, Words):
                lines = filter(None, map(plain, block.markdown.splitlines()))
                yield from (markup.paragraph(line, block.kind) for line in lines)
            elif isinstance(block, Chart):
                figure, name = go.Figure(block.figure), f"{_slug(title)}-{block.name}"
                yield markup.chart(figure, plain(block.caption), name, figure.layout.height)
            else:
                text = block.shown.map(lambda cell: cell if isinstance(cell, str) else number(cell))
                yield markup.table(text, block.numbers, block.name, len(text) > _MOST_OPEN_ROWS)


def _slug(title: str) -> str:
    return title.lower().replace(" ", "-")
