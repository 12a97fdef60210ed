"""For pages that look at one family or one statistic at a time."""

from collections.abc import Sequence

import streamlit as st

from pages.session import state
from pages.widgets import family_choices
from surrogate_core.families import Family
from surrogate_core.inference import STATISTICS, Statistic, get_statistic


def one_family(key: str, offered: Sequence[str], default: str | None = None) -> Family:
    """By default the first of the shared families. The choice lasts while that default does."""
    default = default or state.settings().families[0]
    labels = state.settings().labels([*offered, default])
    options = list(dict.fromkeys([*offered, default]))
    name = st.selectbox(
        "Family",
        options,
        options.index(default),
        format_func=labels.__getitem__,
        key=f"{key}.family.{default}",
        persist_state="session",
        help="The kind of distribution that the surrogates follow.",
    )
    family_choices.known_parameters([name])
    return state.settings().family(name)


def one_statistic(key: str, default: str) -> Statistic:
    """Any named statistic, or one of the visitor's own."""
    options = list(dict.fromkeys([*STATISTICS, *state.settings().statistics]))
    name = st.selectbox(
        "Statistic",
        options,
        options.index(default),
        format_func=lambda name: get_statistic(name).label,
        key=f"{key}.statistic.{default}",
        persist_state="session",
        help="One number that sums up a data set. Add one of your own on the Test page.",
    )
    return get_statistic(name)
