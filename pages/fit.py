"""Fit: choose the cutoff, and see each family's best fit to the values above it."""

import streamlit as st

from pages.session import analysis, navigation, state
from pages.session.text import inert, number
from pages.widgets import cautions, choices, comparison_view, cutoff_views, fit_views
from pages.widgets.display import show_warnings, successes
from pages.wording import sentences

navigation.enter_page()

st.title("Fit", anchor=False)
data = state.require_dataset()
st.markdown("Each family's closest match to your values, from a cutoff up.")

families, cutoff = st.columns(2)
with families:
    choices.families()
with cutoff:
    cutoff_views.choose_cutoff(data.sample)
xmax = state.settings().xmax
limits = "Upper cutoff and smallest tail" if xmax is None else f"Upper cutoff: {number(xmax, 6)}"
with st.expander(limits, key="fit.limits"):
    cutoff_views.choose_limits()

asked = analysis.question()
results = analysis.fits(asked) if asked else None
if asked is None or results is None:
    st.stop()
fits = list(successes(results).values())
reasons = {
    asked.settings.family(name).title: why for name, why in results.items() if isinstance(why, str)
}
show_warnings(
    [*sentences.refusals(reasons), *cautions.for_families(asked, (fit.family for fit in fits))]
)
if not fits:
    st.stop()

st.markdown(inert(sentences.tail_extent(asked, fits[0].tail)))
view = fit_views.choose_view(data.sample, fits)
with st.container():
    fit_views.show_view(asked, fits, view, picking=True)

st.header("Parameters", anchor=False)
with st.container():
    fit_views.show_parameters(asked, fits)

with st.expander("How sure is the cutoff?", key="fit.scan", on_change="rerun") as part:
    if part.open:
        cutoff_views.show_scan(asked)
with st.expander("Which fits better?", key="fit.comparison", on_change="rerun") as part:
    if part.open:
        comparison_view.show_comparison(asked, fits)

st.page_link(
    "pages/test.py",
    label="Next: test whether these families are ruled out",
    icon=":material/arrow_forward:",
)
