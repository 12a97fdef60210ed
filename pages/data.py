"""Data: load an example, a file or a case study, and see which families describe it."""

import streamlit as st

from pages.parts.data import file_controls, sources, summary
from pages.parts.data.first_answer import show_first_answer
from pages.parts.data.kind_of_values import choose_rounding
from pages.parts.data.over_time import show_over_time
from pages.session import computing, jobs, navigation, state
from pages.widgets import findings
from surrogate_core.reading import AmbiguityError

navigation.enter_page()

# Each part has a container of its own, so that a message in one does not move and reset the next.
top, problem = st.container(), None
with jobs.section():
    sources.fetch_wanted_study()
with jobs.section():
    problem = computing.finish_reading()
data = state.analysis()
with top:
    if data.values or isinstance(problem, AmbiguityError):
        with st.expander("Load other data", key=f"sources.{data.source.token}", type="compact"):
            sources.choose_source()
        summary.introduce(data)
    else:
        st.title("Data", anchor=False)
        st.markdown("Which distribution do your numbers follow, and over what range? Start here.")
        sources.choose_source()
        sources.preload_charts()

# The values of an example or of one series do not come from these controls.
is_read = data.selection is not None or (problem is not None and not data.source.is_text)
with st.container():
    if is_read and data.table:
        file_controls.choose_column(data, data.table)
with jobs.section():
    if problem:
        findings.show_problem(problem)
    elif data.values:
        findings.show_applied(computing.findings())
answer = st.container()
with st.container():
    if data.values:
        show_over_time(data)
with st.container():
    if data.values:
        summary.account(data)
        findings.show_details(data.values.findings)
        choose_rounding(data)
if is_read:
    if data.table:
        file_controls.prepare(data, data.table)
    file_controls.show_guesses(data)

# Filled last, so that the rest of the page does not wait for it.
if data.values and data.sample.tally[0].size > 1:
    with answer:
        show_first_answer(data)
