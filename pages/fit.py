"""Fit: each family's best fit, to all the values or to those from a cutoff up."""

import streamlit as st

from pages.parts.fit import own_family
from pages.parts.fit.take_away import show_take_away
from pages.session import computing, jobs, navigation, state
from pages.session.text import inert, number
from pages.widgets import choices, cutoff_views, findings, fit_views, remedies
from pages.widgets.controls import folded
from pages.widgets.display import show_warnings
from surrogate_core.presentation import sentences

navigation.enter_page()

st.title("Fit", anchor=False)
data = findings.require_data()

families, cutoff = st.columns(2)
with families:
    choices.families()
with cutoff:
    cutoff_views.choose_cutoff()
chosen = state.settings()
with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
    choices.guide()
    searcher = [chosen.xmin_family] * (chosen.xmin == "auto")
    choices.known_parameters([*chosen.families, *searcher])
    limits = "Upper cutoff" + ("" if chosen.xmax is None else f" ({number(chosen.xmax, 6)})")
    with st.popover(limits, type="tertiary", key="fit.limits"):
        cutoff_views.choose_limits()
    adding = st.toggle(
        "A family of your own",
        key=own_family.SHOWN,
        help="Type a formula for the density, or pick any continuous distribution of SciPy.",
    )
own = st.container()

try:
    asked = computing.question()
finally:  # These controls do not wait for the cutoff.
    if adding:
        with own:
            own_family.choose_own_family()
results = computing.fits(asked)
fits = list(jobs.successes(results).values())
reasons = {
    asked.settings.family(name).title: why for name, why in results.items() if isinstance(why, str)
}
show_warnings(sentences.refusals(reasons))
remedies.offer_to_leave_out(asked, [name for name, why in results.items() if isinstance(why, str)])
if not fits:
    navigation.end_page()

st.markdown(inert(sentences.tail_extent(asked.sample, asked.xmin, fits[0].window)))
chart = st.container()
view = fit_views.choose_view(data.sample, fits)
with chart:
    fit_views.show_view(asked, fits, view, picking=True)

st.header("Parameters", anchor=False)
fit_views.show_parameters(asked, fits)

folded("Use this distribution", "fit.use", lambda: show_take_away(fits))
scan = "Would a cutoff help?" if asked.xmin is None else "How sure is the cutoff?"
folded(scan, "fit.scan", lambda: cutoff_views.show_scan(asked))
folded("Which fits better?", "fit.comparison", lambda: fit_views.show_comparison(asked, fits))

st.page_link(
    "pages/test.py",
    label="Next: test whether these families are ruled out",
    icon=":material/arrow_forward:",
)
