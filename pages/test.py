"""Test: whether the data can be told from each family's surrogates, and where."""

from functools import partial

import streamlit as st

from pages.parts.test import show_statistics
from pages.session import computing, jobs, navigation, state
from pages.session.text import inert
from pages.widgets import choices, cutoff_views, findings, remedies, surrogate_views
from pages.widgets.controls import folded
from pages.widgets.display import show_text_table, show_verdicts
from surrogate_core.presentation import sentences, tables

navigation.enter_page()

st.title("Test", anchor=False)
st.markdown(
    "A family is a kind of distribution, and surrogates are made-up data that do follow it. If "
    "your data stand out among them, in a statistic of your choice, that family is ruled out."
)
findings.require_data()

families, statistics, cutoff = st.columns([3, 3, 4])
with families:
    choices.families()
with statistics:
    choices.statistics("Statistics that the verdict counts")
with cutoff:
    cutoff_views.choose_cutoff()
with st.expander("Direction, level and more", key="test.settings"):
    for row in (
        (choices.direction, choices.level),
        (choices.methods, choices.surrogate_count, choices.seed),
        (choices.sampler, choices.transitions),
    ):
        for column, control in zip(st.columns(len(row)), row, strict=True):
            with column:
                control()
    choices.own_statistic()
    choices.known_parameters(state.settings().families)

computing.check_level(state.settings())
asked = computing.question()
verdicts = computing.verdicts(asked)
chosen, judged = asked.settings, jobs.successes(verdicts)

st.header(f"Verdicts at a level of {chosen.alpha:g}", anchor=False)
remedies.show_caveats(remedies.for_verdicts(asked, verdicts))
# The offer of more surrogates stands where the word "borderline" does.
close_verdict = any(verdict.borderline for verdict in judged.values())
with st.container():
    show_verdicts(verdicts, chosen)
    remedies.offer_to_leave_out(asked, [case[0] for case in verdicts if case not in judged])
    if close_verdict:
        surrogate_views.offer_more_surrogates(judged, chosen.n_surrogates)
if not judged:
    navigation.end_page()
if sentences.NOT_RULED_OUT in map(sentences.outcome, judged.values()):
    st.markdown(sentences.NO_PROOF)
if note := sentences.fixed_sequence_note(judged.values()):
    st.markdown(inert(note))
with st.expander("What exactly is tested?", key="test.hypothesis"):
    fits = [sentences.fit_of(verdict) for verdict in judged.values()]
    st.markdown(inert(sentences.tail_extent(asked.sample, asked.xmin, fits[0].window)))
    where = asked.xmin, chosen.xmax, any(verdict.nulls.dependence for verdict in judged.values())
    st.markdown(inert(sentences.hypothesis(chosen.tested_families, *where)))
    for warning in dict.fromkeys(warning for fit in fits for warning in fit.warnings):
        st.markdown(inert(warning))

st.header("Your data among the surrogates", anchor=False)
case, name = surrogate_views.choose_cell(asked, judged)
show_statistics(asked, case, judged[case], name)

st.header("Where the data depart", anchor=False)
surrogate_views.show_band(asked, case, judged[case])

if len(chosen.statistics) > 1:
    st.header("Each statistic by itself", anchor=False)
with st.container() if len(chosen.statistics) > 1 else st.expander("The p-values as a table"):
    st.caption("  \n".join(map(inert, remedies.for_grid(judged))))
    show_text_table(
        tables.pvalue_grid(
            {chosen.case_title(case): each for case, each in judged.items()}, chosen.statistics
        ),
        tables.pvalue_numbers(judged.values()),
        "p-values",
        "The p-value of each family and statistic",
    )
    if not close_verdict:
        surrogate_views.offer_more_surrogates(judged, chosen.n_surrogates)

is_cut = asked.xmin is not None
scan = "Does the verdict hang on the cutoff?" if is_cut else "Does it hold above some cutoff?"
folded(scan, "test.scan", lambda: cutoff_views.show_pvalue_scan(asked, case))
offer = partial(surrogate_views.offer_surrogates, asked, case, judged[case])
folded("Download the surrogates", "test.download", offer)

with st.container(horizontal=True):
    st.page_link(
        "pages/estimate.py", label="Next: estimate under a family", icon=":material/arrow_forward:"
    )
    st.page_link("pages/report.py", label="Take the result away", icon=":material/description:")
