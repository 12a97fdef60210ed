"""Data: load an example, a file or a case study, and see which families describe it."""

import streamlit as st

from pages.datasets import draft
from pages.parts.data import file_controls, sources, summary
from pages.parts.data.file_controls import show_problem
from pages.parts.data.first_answer import show_first_answer
from pages.parts.data.preload import preload_charts
from pages.parts.data.rounding_choice import choose_rounding
from pages.parts.data.summary import show_largest
from pages.session import navigation, state
from pages.widgets.remedies import show_treatments

navigation.enter_page()

# Each part has a container of its own, so that a message in one does not move and reset the next.
top = st.container()
with st.container():
    sources.finish_loading()
with st.container():
    unfinished = draft.advance()
data = state.dataset() if unfinished is None else None
with top:
    if data is None:
        st.title("Data", anchor=False)
        st.markdown("Which distribution do your numbers follow, and over what range? Start here.")
        sources.choose_source()
    else:
        with st.expander(
            "Load other data", key=f"data.sources.{data.sample.digest}", type="compact"
        ):
            sources.choose_source()
if unfinished is not None:
    show_problem(unfinished)
    file_controls.choose_column(unfinished)
    file_controls.prepare(unfinished)
    file_controls.show_guesses(unfinished)
if data is None:
    preload_charts()
    navigation.end_page()
reading = draft.loaded()

with st.container():
    summary.introduce(data)
    if reading is not None:
        file_controls.choose_column(reading)
    summary.show_changes_and_doubts(data, reading)
    show_treatments(describe=True, start_over=True)
answer = st.container()

with st.container():
    summary.account(data, reading)
    if reading is not None:
        show_largest(reading)
        file_controls.offer_way_back(reading)
with st.container():
    choose_rounding(data)
if reading is not None:
    file_controls.prepare(reading)
    file_controls.show_guesses(reading)

# Filled last, so that the rest of the page does not wait for it.
with answer:
    show_first_answer(data)
