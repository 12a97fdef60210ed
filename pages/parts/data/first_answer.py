"""The top of the Data page: what describes the data, and each family's range."""

import plotly.graph_objects as go
import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.parts.data.groups_within import show_groups_within
from pages.parts.data.kind_of_values import choose_kind
from pages.parts.data.paper_view import show_beside_paper
from pages.parts.data.range_picture import show_ranges
from pages.session import identification
from pages.session.dataset import Dataset
from pages.session.text import inert
from pages.widgets.remedies import show_with_remedies
from pages.widgets.show_chart import show_chart
from surrogate_core.charts.first_answer import fit_chart
from surrogate_core.charts.fits import View, how_to_read
from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, no_proof
from surrogate_core.views import RangeAxis

_CHART_HEIGHT = 330
_DRAWN = "data.drawn"
_Kept = tuple[Dataset, Fit | None, tuple[go.Figure, View] | None]


def show_first_answer(data: Dataset) -> None:
    if data.sample.tally[0].size == 1:
        return  # The summary says why nothing can be fitted.
    with st.container():
        found = identification.first_answer(settings_shown=False)
    with st.container():  # One place, so that what follows does not move when the answer is in.
        if found is not None:
            _show(found, data)
    with st.container(horizontal=True, gap="medium"):
        st.page_link("pages/fit.py", label="See the fits", icon=":material/show_chart:")
        st.page_link("pages/test.py", label="See where the data depart", icon=":material/rule:")
        st.page_link(
            "pages/estimate.py", label="How large could it get?", icon=":material/straighten:"
        )
        st.page_link("pages/report.py", label="Get a report", icon=":material/description:")
    if study := CASE_STUDIES.get(data.example or ""):
        with st.container():
            show_beside_paper(study, data.as_loaded)


def _show(found: Identification, data: Dataset) -> None:
    with st.container(key="first-answer"):
        st.markdown(inert(found.summary))
    chart, beside = st.columns([5, 4], gap="large")
    drawn = _chart(data, found)
    if drawn is not None:
        with chart:
            show_chart(drawn[0], how_to_read(drawn[1].kind, data.sample), "first-answer")
    with beside:
        for note in found.notes:
            st.markdown(inert(note))
        st.markdown(f"**Are they Gaussian?** {inert(found.gaussian)}")
        with st.container():
            choose_kind(data)
        with st.container():
            show_groups_within(found, data)
    show_with_remedies(found.warnings, start_over=True)
    label, heavy = "Each family, and the range where it is not ruled out", bool(found.power_law)
    with st.expander(label, heavy, key=f"data.ranges.{heavy}", on_change="rerun") as part:
        if part.open and (whole := identification.first_answer(every_row=True)):
            name = data.column or "Value"
            axis = RangeAxis.spanning(found.described_sample, bool(drawn and drawn[1].log))
            show_ranges(whole, axis, f"{name} ({data.units})" if data.units else name)
    st.caption(no_proof(found.alpha))


def _chart(data: Dataset, found: Identification) -> tuple[go.Figure, View] | None:
    """Kept between runs, since a figure is slow to build."""
    best = found.description
    kept: _Kept | None = st.session_state.get(_DRAWN)
    if kept is None or kept[0] is not data or kept[1] is not best:
        if (drawn := fit_chart(found, data)) is not None:
            drawn[0].update_layout(height=_CHART_HEIGHT)
        kept = st.session_state[_DRAWN] = data, best, drawn
    return kept[2]
