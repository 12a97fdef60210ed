"""The controls for the test that every series gets."""

from itertools import islice
from typing import Literal

import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.parts.many_series.source import NamedSeries
from pages.session import jobs, state
from pages.widgets import choices
from pages.widgets.single_choices import one_family, one_statistic
from surrogate_core.data import FEWEST_VALUES, Resolution, Sample, are_whole, as_sample
from surrogate_core.runtime import Computation
from surrogate_core.studies import SeriesTest
from surrogate_core.views import familiar_family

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
    values = (x.values if isinstance(x, Sample) else x for x in source.series.values.values())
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
