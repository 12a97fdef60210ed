"""From a table or a text to named series, and the controls for the test that each gets."""

from functools import partial
from itertools import islice
from typing import Literal

import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.session import computing, jobs, navigation, state
from pages.session.analysis import Analysis
from pages.session.series import EACH_COLUMN, MANY_SERIES, Split
from pages.session.text import inert
from pages.widgets import choices, findings, table_source
from pages.widgets.choices import one_family, one_statistic
from pages.widgets.controls import own, pick
from surrogate_core.data import FEWEST_VALUES, Observations, Resolution, are_whole, as_sample
from surrogate_core.reading import (
    MAX_SERIES,
    measured_columns,
)
from surrogate_core.runtime import Computation
from surrogate_core.studies import SeriesTest
from surrogate_core.views import familiar_family


def choose_source() -> Split:
    source = state.analysis().source
    has_series = bool(source.file or source.splits)
    with st.expander("Bring a table or a text", expanded=not has_series):
        table, text = st.columns(2)
        with table:
            table_source.offer_file("A table", "many.table")
        with text:
            hint = "A plain .txt file. Each word's series is the waits between its uses, in words."
            table_source.offer_file("A text", "many.text", hint, is_text=True)
        table_source.offer_example_table()
    data = findings.read_or_ask()
    if not has_series:
        st.info(
            "Bring a table or a text above. A file that you load on the Data page appears here "
            "too, and so does the case study of Darwin's Voyage of the Beagle."
        )
        st.page_link("pages/data.py", label="Go to Data", icon=":material/arrow_forward:")
        navigation.end_page()
    with st.container():
        st.markdown(f"**From:** {inert(data.name)}")
        if source.splits:
            split = table_source.reopened(MANY_SERIES)
        else:
            split = computing.split(MANY_SERIES, _word_count() if source.is_text else _group(data))
        findings.show_applied(split.findings)
        findings.show_details(split.findings)
    return split


def _word_count() -> int:
    box = partial(st.number_input, min_value=1, max_value=MAX_SERIES, value=1000, step=100)
    hint = "Each word's series is the waits between its uses, counted in words."
    return int(own(box, "How many of the commonest words", "many.words", hint, width=300))


def _group(data: Analysis) -> str:
    assert data.table is not None
    others = [*data.labels, *(n for n in data.headings if n not in data.measures[:1])]
    groups = {name: f"Every group of {name}" for name in others if data.measures}
    columns = {EACH_COLUMN: "Every column"}
    is_long = len(measured_columns(data.table, data.recipe)) == 1
    hint = "Groups suit a long table, such as fire sizes with a column that names the region."
    with st.container(horizontal=True):
        names = groups | columns if is_long else columns | groups
        if by := table_source.choose_grouping(MANY_SERIES, "What to test", names, hint):
            table_source.choose_values("The column with the numbers to test.")
    return by


_FOR_WORDS = CASE_STUDIES["beagle"].results[0]
_SERIES_TO_SUIT = 5
_CUTOFFS = {
    "all": "All values",
    "auto": "Automatic for each series",
    "typed": "Typed, the same for all",
}


def choose_test(source: Split) -> SeriesTest:
    """A text starts with the paper's test of words, and a table with a family that suits it.

    Each kind of source keeps its own choices.
    """
    key, words = ("many.words", True) if source.words else ("many.table", False)
    values = (x.values if isinstance(x, Observations) else x for x in source.values.values())
    whole = words or all(map(are_whole, values))
    chosen = state.settings()
    offered = [name for name in chosen.names if whole or not chosen.kind(name).whole_numbers]
    suggested = _FOR_WORDS.family if words else _suited_family(source, offered)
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
            box = partial(st.number_input, value=None, format="%g", placeholder="None")
            hint = "Larger values are left out of every series, and the family ends here."
            xmax = own(box, "Upper cutoff (xmax)", f"{key}.xmax", hint)
            resolution = _resolution(key, words)
            hint = "If this is off, a series whose neighbours resemble each other counts for less."
            usual = chosen.dependence == "ignore"
            ignored = own(st.toggle, "The order means nothing", f"{key}.order.{usual}", hint, usual)
    settings = state.settings()
    how = settings.scheme("constrained"), settings.n_surrogates, settings.alternative
    dependence = "ignore" if ignored else "auto"
    return SeriesTest(family, statistic.name, xmin, *how, xmax, resolution, dependence)


def _suited_family(source: Split, offered: list[str]) -> str:
    def work() -> Computation[str]:
        samples = map(as_sample, source.values.values())
        usable = (each for each in samples if each.tally[0].size >= FEWEST_VALUES)
        return familiar_family(list(islice(usable, _SERIES_TO_SUIT)), offered)

    return jobs.result("Choosing a family for the series", source.digest, work)


def _cutoff(key: str, words: bool, for_a_tail: bool) -> float | Literal["auto"] | None:
    default = "typed" if words else "auto" if for_a_tail else "all"
    hint = (
        "With a cutoff, only the values from there up are tested. The test allows for an automatic "
        "one having been chosen from the data."
    )
    if (rule := pick("Cutoff (xmin)", f"{key}.cutoff", hint, _CUTOFFS, default)) != "typed":
        return "auto" if rule == "auto" else None
    box = partial(st.number_input, value=_FOR_WORDS.xmin if words else 1.0, step=1.0, format="%g")
    hint = "For words, 9.5 is about the length of a clause."
    return float(own(box, "Test the values from", f"{key}.xmin", hint))


def _resolution(key: str, words: bool) -> Resolution:
    usual = state.settings().resolution == 0
    hint = "If this is off, rounding is allowed for, so that ties alone do not rule a family out."
    if own(st.toggle, "Treat values as exact", f"{key}.exact.{usual}", hint, usual):
        return 0.0
    return 1.0 if words else "auto"
