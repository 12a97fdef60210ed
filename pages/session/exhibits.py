"""What a page has shown, kept for the report for as long as it holds.

exhibits.begin(exhibits.CURVES)     # Drops what the page showed before.
st.markdown(exhibits.said("..."))   # Charts and tables enter by themselves.
exhibits.finish()                   # Only once the result is whole.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.session import state
from pages.session.navigation import VISIT

ESTIMATES, GROUPS = "Estimates", "Groups"
CURVES, CONVERGENCE = "Rejection curves", "Convergence"

# The settings that do not bear on what a page showed. Any other change outdates it.
_OF_THE_TEST = {"families", "statistics", "methods"}
_OF_THE_TAIL = {"xmin", "xmin_family", "min_tail", "xmax", "known", "formulas", "resolution"}
_INDIFFERENT_TO = {
    ESTIMATES: set[str](),
    GROUPS: _OF_THE_TEST | _OF_THE_TAIL | {"alternative", "sampler", "transitions"},
    CURVES: {"families", "n_surrogates"},
    CONVERGENCE: _OF_THE_TEST | {"n_surrogates"},
}
PAGES = {
    ESTIMATES: "estimate",
    GROUPS: "groups",
    CURVES: "rejection_curves",
    CONVERGENCE: "convergence",
}
_OPEN, _KEPT, _AWAITED = "exhibits.open", "state.exhibits", "state.awaited_exhibits"


@dataclass(frozen=True)
class Words:
    markdown: str
    kind: str


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    caption: str
    """As Markdown."""
    name: str


@dataclass(frozen=True)
class Table:
    shown: pd.DataFrame
    numbers: pd.DataFrame
    name: str


Block: TypeAlias = Words | Chart | Table


@dataclass(frozen=True)
class _Open:
    title: str
    visit: Hashable
    blocks: list[Block] = field(default_factory=list)


def begin(title: str) -> None:
    _kept().pop(title, None)
    st.session_state[_OPEN] = _Open(title, st.session_state.get(VISIT))


def add(block: Block) -> None:
    """Does nothing on a page that has not begun an exhibit."""
    sheet: _Open | None = st.session_state.get(_OPEN)
    if sheet is not None and sheet.visit == st.session_state.get(VISIT):
        sheet.blocks.append(block)


def said(markdown: str, kind: str = "plain") -> str:
    """Add a paragraph, and return it to be drawn. `kind` is as for `markup.paragraph`."""
    add(Words(markdown, kind))
    return markdown


def finish() -> None:
    sheet: _Open = st.session_state.pop(_OPEN)
    _kept()[sheet.title] = _grounds(sheet.title), tuple(sheet.blocks)
    stop_awaiting(sheet.title)


def expect(titles: Collection[str]) -> None:
    """In place of the present ones: those that a reopened analysis had, to be made again."""
    _kept().clear()
    st.session_state[_AWAITED] = {title: _grounds(title) for title in PAGES if title in titles}


def awaited() -> list[str]:
    expected = st.session_state.get(_AWAITED, {}).items()
    return [title for title, grounds in expected if grounds == _grounds(title)]


def stop_awaiting(title: str) -> None:
    st.session_state.get(_AWAITED, {}).pop(title, None)


def current() -> dict[str, tuple[Block, ...]]:
    """Those that were made from the present data and settings."""
    made = ((title, *_kept()[title]) for title in _INDIFFERENT_TO if title in _kept())
    return {title: blocks for title, grounds, blocks in made if grounds == _grounds(title)}


def outdated() -> list[str]:
    return [title for title in _kept() if title not in current()]


def _kept() -> dict[str, tuple[object, tuple[Block, ...]]]:
    kept: dict[str, tuple[object, tuple[Block, ...]]] = st.session_state.setdefault(_KEPT, {})
    return kept


def _grounds(title: str) -> object:
    data, chosen = state.analysis(), vars(state.analysis().chosen)
    about = data.values and (data.sample.digest, data.column, data.units)
    table = title == GROUPS and data.reading_key
    return about, table, [chosen[name] for name in chosen if name not in _INDIFFERENT_TO[title]]
