"""Report: take the result away as a document, a saved analysis or a script."""

from functools import partial

import streamlit as st

from pages.parts.report import findings, methods, script
from pages.parts.report.contents import report_html
from pages.parts.report.findings import gather
from pages.parts.report.saving import save_button
from pages.session import exhibits, jobs, navigation, state
from pages.session.text import inert
from pages.widgets.controls import own
from pages.widgets.display import csv_button, download, show_code, show_verdicts, show_warnings
from pages.widgets.findings import require_data
from surrogate_core import InputError
from surrogate_core.data import drifts
from surrogate_core.presentation.first_answer import no_distribution
from surrogate_core.presentation.markup import CITATION

navigation.enter_page()

st.title("Report", anchor=False)
st.markdown("Take away the analysis as it stands on the other pages.")
awaited = exhibits.awaited()
# The page that is run again says what was applied.
data = require_data(quietly=bool(awaited), drifting=True)
if drifts(data.sample):
    st.info(inert(no_distribution(data.sample)))
    save_button()
    navigation.end_page()

document, saving, code = st.columns(3, border=True)
with document:
    st.subheader("Read or print", anchor=False)
    st.markdown("One file with the answer, charts and settings. It opens in any browser, offline.")
    for_reading = st.container()
    hint = "The likelihoods and pairwise comparisons from the Fit page."
    with_comparison = own(st.checkbox, "Add “Which fits better?”", "report.comparison", hint)
    added = findings.choose()
with saving:
    st.subheader("Continue later", anchor=False)
    st.markdown("Your data and every page's choices. Open the file on the Data page.")
with code:
    st.subheader("Repeat in Python", anchor=False)
    st.markdown("A script for the cutoff, the fits and the p-values, with its data.")
    for_python = st.container()

found = None
with jobs.section():
    if awaited:
        findings.make_again(awaited[0])
    else:
        found = gather(with_comparison, added)

# Drawn last, since the first answer and the cutoff may have changed the settings.
source = script.script(state.analysis())
with for_python:
    hint = "Run it in the folder of the data file, with Surrogate Lab installed."
    download(
        "Download script", source, "analysis.py", "report.script", hint, icon=":material/code:"
    )
    values = script.starting_values(data)
    csv_button(lambda: script.data_table(values), script.DATA_NAME, "Download its data")
with saving:
    save_button()
if found is None:
    for_reading.caption("The report can be downloaded once the work below is done.")
    navigation.end_page()
if not found.fits:
    reason = next(iter(found.verdicts.values()))
    raise InputError(f"There is nothing to report, as no family could be fitted. {reason}")

with for_reading:
    hint, html = "To get a PDF, open the file and print it.", partial(report_html, found)
    download("Download report", html, "report.html", "report.html", hint, type="primary")

st.header("Verdicts in the report", anchor=False)
show_warnings(found.warnings)
show_verdicts(found.verdicts, found.asked.settings, briefly=True)

st.header("Methods, to paste into a paper", anchor=False)
show_code(methods.paragraph(found), "methods", wrap_lines=True)
st.markdown(f"Please cite: {inert(CITATION)}")
with st.expander("The script", key="report.source"):
    show_code(source, "script", "python")
