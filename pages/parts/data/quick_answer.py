"""The first answer on the Data page: a chart, and a verdict on each family."""

import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.parts.data.paper_view import show_beside_paper
from pages.session import analysis
from pages.session.dataset import Dataset
from pages.session.text import inert
from pages.widgets import cautions, fit_views
from pages.widgets.display import show_verdicts, show_warnings, successes
from pages.wording import sentences
from surrogate_core import InputError


def show_quick_answer(data: Dataset) -> None:
    if data.sample.tally[0].size == 1:
        return  # The summary says why nothing can be fitted.
    with st.container():
        try:
            _answer(data)
        except InputError as error:  # The rest of the page must stay in reach.
            st.warning(inert(str(error)), icon=":material/warning:")
    with st.container(horizontal=True, gap="medium"):
        st.page_link(
            "pages/fit.py", label="Change the cutoff or the families", icon=":material/show_chart:"
        )
        st.page_link("pages/test.py", label="See where the data depart", icon=":material/rule:")
        st.page_link("pages/report.py", label="Get a report", icon=":material/description:")
    if study := CASE_STUDIES.get(data.example or ""):
        with st.container():
            show_beside_paper(study, data.sample)


def _answer(data: Dataset) -> None:
    asked = analysis.question()
    results = analysis.fits(asked) if asked else None
    if asked is None or results is None:
        return
    fits = list(successes(results).values())
    if fits:
        st.markdown(inert(sentences.tail_extent(asked, fits[0].tail)))
    chart, words = st.columns(2, gap="medium")
    if fits:
        with chart:
            view = fit_views.usual_view(fit_views.SURVIVAL, data.sample, fits)
            fit_views.show_view(asked, fits, view)
    with words:
        verdicts = analysis.verdicts()
        if verdicts is None:
            return
        show_verdicts(verdicts, asked.settings, briefly=True)
        st.caption(
            "Surrogates are made-up data sets that do follow a family. A p-value of "
            f"{asked.settings.alpha:g} or less rules it out. {sentences.NO_PROOF}"
        )
    show_warnings(cautions.for_verdicts(asked, verdicts) or [])
