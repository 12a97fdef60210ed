"""The summary of data and settings that stands beside every page."""

from contextlib import AbstractContextManager

import streamlit as st

from pages.session import jobs, state
from pages.session.settings import Settings
from pages.session.text import inert, number
from surrogate_core.data import Observations
from surrogate_core.inference import get_statistic

_LONGEST_NAME = 100


def summary() -> AbstractContextManager[None]:
    """Draw the sidebar, and keep it true while the page inside the block changes the state."""
    with st.sidebar:
        with st.container():
            jobs.show_unattended()
        slot = st.empty()

    def draw() -> None:
        slot.caption("  \n".join(f"**{name}:** {text}" for name, text in _lines().items()))

    return state.watched(draw)


def _lines() -> dict[str, str]:
    data, settings = state.analysis(), state.settings()
    if data.values is None:
        return {
            "Data": inert(f"{_shortened(data.name)} (no values yet)" if data.name else "none yet")
        }
    names = " · ".join(dict.fromkeys(_shortened(n) for n in (data.name, data.column) if n))
    lines = {
        "Data": f"{names} ({data.sample.size:,} values{_form(data.sample)})",
        "Cutoff": _cutoff(settings),
        "Families": ", ".join(settings.family(name).title for name in settings.families),
        "Statistics": ", ".join(get_statistic(name).label for name in settings.statistics),
        "Seed": str(settings.seed),
    }
    if data.awaits and data.sample.tally[0].size > 2:
        lines = {name: lines[name] for name in ("Data", "Seed")}  # The rest is not chosen yet.
    return {name: inert(text) for name, text in lines.items()}


def _form(sample: Observations) -> str:
    form = " after thinning" * bool(sample.thinning) + ", weighted" * sample.is_weighted
    if sample.intervals:
        form += ", in bins" if sample.intervals.binned else ", with censoring"
    return form


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def _cutoff(settings: Settings) -> str:
    xmin = state.analysis().cutoff
    if settings.xmin is None:
        text = "none (all values)" if settings.xmax is None else "none below"
    elif xmin is None:
        text = "automatic"
    else:
        text = number(xmin, 6) + (" (automatic)" if settings.xmin == "auto" else "")
    return text if settings.xmax is None else f"{text}, up to {number(settings.xmax, 6)}"
