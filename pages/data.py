"""Data: load an example, a file or a case study, and see what was made of it."""

import streamlit as st

from pages.datasets import draft
from pages.parts.data import file_controls, summary
from pages.parts.data.largest import show_largest
from pages.parts.data.problem import show_problem
from pages.parts.data.quick_answer import show_quick_answer
from pages.parts.data.rounding_choice import choose_rounding
from pages.parts.data.sources import choose_source
from pages.session import navigation, state
from pages.widgets import saved_controls

navigation.enter_page()

st.title("Data", anchor=False)
st.markdown("Do your numbers follow a power law, a lognormal or another family? Start here.")

# Each part has a container of its own, so that a message in one does not move and reset the next.
with st.container():
    choose_source()
with st.expander("Open a saved analysis", key="data.saved", type="compact"):
    saved_controls.opener()
with st.container():
    unfinished = draft.advance()
if unfinished is not None:
    show_problem(unfinished)
    file_controls.choose_column(unfinished)
    file_controls.prepare(unfinished)
    file_controls.show_guesses(unfinished)
    st.stop()

data = state.dataset()
if data is None:
    st.stop()
reading = draft.loaded()

with st.container():
    summary.introduce(data)
    if reading is not None:
        file_controls.choose_column(reading)
        summary.show_cautions(reading)
answer = st.container()

with st.container():
    figures = summary.account(data, reading)
    if reading is not None:
        show_largest(reading)
        file_controls.offer_total(reading)
with st.container():
    choose_rounding(data)
if reading is not None:
    file_controls.prepare(reading)
    file_controls.show_guesses(reading)

st.page_link(
    "pages/fit.py", label="Next: fit families to these data", icon=":material/arrow_forward:"
)

# Filled last, so that the rest of the page does not wait for it.
with answer:
    show_quick_answer(data)
with figures:
    summary.count_below_cutoff(data)
