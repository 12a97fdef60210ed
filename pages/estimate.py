"""Estimate: how large or small values get and how likely they are, with how sure that is."""

import streamlit as st

from pages.parts.estimate import answering, any_family, asking, one_family, words
from pages.parts.estimate.surrogates import show_estimates
from pages.session import analysis, exhibits, navigation, state
from pages.session.text import inert
from pages.widgets import choices

navigation.enter_page()

st.title("Estimate", anchor=False)
exhibits.begin(exhibits.ESTIMATES)
data = state.require_dataset()
asked = analysis.question()
if asked is None:
    navigation.end_page()

ask = asking.choose_question(data)
lead = st.container(key="estimate-lead", gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    assuming = st.toggle(
        "Assume one family",
        key="estimate.assume",
        persist_state="session",
        help="The range is then narrower, but holds only if that kind of distribution is right.",
    )
    family = asked.settings.family(asked.settings.families[0])
    if assuming:
        family = choices.one_family("estimate", analysis.offered_families(data.sample))

with st.container():
    if assuming:
        complete = one_family.show_answer(asked, family, ask, data)
    else:
        with lead:
            answer = any_family.show_answer(ask, data)
        complete = answer is not None
        if answer is not None:
            any_family.show_picture(ask, answer, data)

if ask.kind == asking.LARGEST and complete and not data.sample.intervals:
    with lead:
        largest = answering.expected_largest(asked, family.name)
        complete = largest is not None
        if largest is not None:
            st.markdown(exhibits.said(words.own_largest(largest, data)))
assumed = "Every range assumes independent values from a source that does not change."
st.caption(exhibits.said(inert(assumed), "note"))

with st.expander("Estimates from surrogates", key="estimate.surrogates", on_change="rerun") as part:
    if part.open:
        show_estimates(asked, family, data)
if complete:
    exhibits.finish()
