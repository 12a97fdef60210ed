"""Report: take the result away as a document, a saved analysis or a script."""

from functools import partial

import streamlit as st

from pages.parts.report import findings, methods, script
from pages.parts.report.contents import report_html
from pages.parts.report.findings import gather
from pages.session import exhibits, navigation, state
from pages.session.text import inert
from pages.widgets import saved_controls
from pages.widgets.display import csv_button, show_code, show_verdicts, show_warnings
from surrogate_core import InputError
from surrogate_core.presentation.markup import CITATION

navigation.enter_page()

st.title("Report", anchor=False)
data, chosen = state.require_dataset(), state.settings()
st.markdown("Take away the analysis as it stands on the other pages.")

document, saving, code = st.columns(3, border=True)
with document:
    st.subheader("Read or print", anchor=False)
    st.markdown("One file with the answer, charts and settings. It opens in any browser, offline.")
    download = st.container()
    with_comparison = st.checkbox(
        "Add “Which fits better?”",
        key="report.comparison",
        persist_state="session",
        help="The likelihoods and pairwise comparisons from the Fit page.",
    )
    added = findings.choose()
with saving:
    st.subheader("Continue later", anchor=False)
    st.markdown("Your data and every page's choices. Open the file on the Data page.")
    saved_controls.save_button()
with code:
    st.subheader("Repeat in Python", anchor=False)
    st.markdown("A script for the cutoff, the fits and the p-values, with its data.")
    source = script.script(data.sample, chosen)
    st.download_button(
        "Download script",
        source,
        file_name="analysis.py",
        mime="text/x-python",
        key="report.script",
        on_click="ignore",
        icon=":material/code:",
        help="Run it in the folder of the data file, with Surrogate Lab installed.",
    )
    csv_button(lambda: script.data_table(data.sample), script.DATA_NAME, "Download its data")

NOT_YET = "The report can be downloaded once the work below is done."
with st.container():
    if awaited := exhibits.awaited():
        download.caption(NOT_YET)
        findings.make_again(awaited[0])
        navigation.end_page()
    found = gather(data, with_comparison, added)
if found is None:
    download.caption(NOT_YET)
    navigation.end_page()
if not found.fits:
    reason = next(iter(found.verdicts.values()))
    raise InputError(f"There is nothing to report, as no family could be fitted. {reason}")

download.download_button(
    "Download report",
    partial(report_html, found),
    file_name="report.html",
    mime="text/html",
    key="report.html",
    on_click="ignore",
    type="primary",
    icon=":material/download:",
    help="To get a PDF, open the file and print it.",
)

st.header("Verdicts in the report", anchor=False)
show_warnings(found.warnings)
show_verdicts(found.verdicts, chosen, briefly=True)

st.header("Methods, to paste into a paper", anchor=False)
show_code(methods.paragraph(found), "methods", wrap_lines=True)
st.markdown(f"Please cite: {inert(CITATION)}")
with st.expander("The script", key="report.source"):
    show_code(source, "script", "python")
