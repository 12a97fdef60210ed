"""Estimate: how large or small values get and how likely they are, with how sure that is."""

from functools import partial

import streamlit as st

from pages.parts.estimate import answering, any_family, asking, one_family, words
from pages.parts.estimate.surrogates import show_estimates
from pages.session import computing, exhibits, jobs, navigation
from pages.session.text import inert
from pages.widgets import choices, controls, findings
from surrogate_core.data import is_dependent

navigation.enter_page()

st.title("Estimate", anchor=False)
exhibits.begin(exhibits.ESTIMATES)
data = findings.require_data()
asked = computing.question()

ask, scale = asking.choose_question(data)
offered = []
if scale.data is not data:
    data, asked = scale.data, computing.Question.of(scale.data, None)
    offered = [data.chosen.families[0].replace("gev", name) for name in ("gev", "gumbel")]
if scale.note:
    st.markdown(exhibits.said(inert(scale.note), "note"))
lead = st.container(key="estimate-lead", gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    hint = "The range is then narrower, but holds only if that kind of distribution is right."
    assuming = controls.own(st.toggle, "Assume one family", "estimate.assume", hint)
    family = asked.settings.family(asked.settings.families[0])
    if assuming:
        family = choices.one_family("estimate", offered, family.name)

complete = False
with jobs.section():
    if assuming:
        complete = one_family.show_answer(asked, family, ask, data)
    else:
        with lead:
            answer = any_family.show_answer(ask, data)
        any_family.show_picture(ask, answer, data)
        complete = True

# Surrogates are independent values of equal weight.
is_plain = not (data.sample.intervals or data.sample.is_weighted or is_dependent(data.sample))
if ask.kind == asking.LARGEST and complete and is_plain:
    complete = False
    with lead, jobs.section():
        largest = answering.expected_largest(asked, family.name)
        st.markdown(exhibits.said(words.own_largest(largest, data)))
        complete = True
assumed = "Every range assumes a source that does not change."
st.caption(exhibits.said(inert(assumed), "note"))

show = partial(show_estimates, asked, family, data)
controls.folded("Estimates from surrogates", "estimate.surrogates", show)
if complete:
    exhibits.finish()
