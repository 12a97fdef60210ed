"""Many series: one test on every column, every group or every frequent word."""

import streamlit as st

from pages.parts.many_series import findings
from pages.parts.many_series.findings import (
    bring_into_view,
    compare_with_paper,
    leave_if_asked,
    show_one_series,
)
from pages.parts.many_series.question import choose_source, choose_test
from pages.session import jobs, navigation, server, state
from surrogate_core.inference import get_statistic
from surrogate_core.studies import study_series

ASK_ABOVE_SECONDS = 2.0

navigation.enter_page()
leave_if_asked()

st.title("Many series", anchor=False)
st.markdown(
    "Test every column of a table, every group in a column, or every frequent word of a text, "
    "and see which ones depart from a family."
)

source = choose_source()
with st.container():
    test = choose_test(source)

settings = state.settings()
results = jobs.result(
    "Testing the series",
    (source.digest, test, settings.seed, settings.alpha),
    lambda: study_series(
        source.values, test, settings.seed, server.executor(), source.problems, settings.alpha
    ),
    test.seconds(source.values),
    ask_from=ASK_ABOVE_SECONDS,
)

frame = results.to_frame()
with st.container():
    findings.show_verdict(results, frame)
compare_with_paper(source, results, settings.seed)
with st.container():
    st.subheader("All series", anchor=False)
    shown = findings.narrowed(frame, get_statistic(test.statistic).label)
findings.show_rows(shown, results)
with st.container():
    findings.show_notes(shown)
with st.container():
    findings.show_charts(shown, results)
with st.container(key="one-series"):
    show_one_series(source, results, settings.seed)
bring_into_view()
