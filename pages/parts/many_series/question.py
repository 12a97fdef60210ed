"""The controls for the test that every series gets."""

from typing import Literal

import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.parts.many_series.source import NamedSeries
from pages.session import state
from pages.widgets import choices
from pages.widgets.single_choices import one_family, one_statistic
from surrogate_core.data import Resolution, are_whole
from surrogate_core.studies import SeriesTest

_FOR_WORDS = CASE_STUDIES["beagle"].results[0]
_CUTOFFS = {
    "all": "All values",
    "auto": "Automatic for each series",
    "typed": "Typed, the same for all",
}


def choose_test(source: NamedSeries) -> SeriesTest:
    """A text starts with the paper's test of words. Each kind of source keeps its own choices."""
    key, words = ("many.words", True) if source.words else ("many.table", False)
    whole = words or all(map(are_whole, source.series.values.values()))
    chosen = state.settings()
    offered = [name for name in chosen.names if whole or not chosen.kind(name).whole_numbers]
    first, second, third = st.columns(3)
    with first:
        family = one_family(key, offered, _FOR_WORDS.family if words else None)
    with second:
        statistic = one_statistic(key, _FOR_WORDS.statistic if words else "ks")
    with third:
        xmin = _cutoff(key, words)
    with st.expander("More settings", icon=":material/tune:"):
        first, second, third = st.columns(3)
        with first:
            choices.surrogate_count()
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


def _cutoff(key: str, words: bool) -> float | Literal["auto"] | None:
    default = "typed" if words else "all" if state.settings().xmin is None else "auto"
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
