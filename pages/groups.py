"""Groups: whether one member of a family describes them all, and if not, which differ."""

import streamlit as st

from pages.parts.groups import (
    choose_comparison,
    choose_groups,
    choose_split,
    group_table,
    offer_table,
    overlays,
    pair_numbers,
    pair_table,
)
from pages.session import exhibits, jobs, navigation, state
from pages.session.text import inert
from pages.widgets import findings
from pages.widgets.display import (
    show_chart,
    show_text_table,
    show_warnings,
)
from surrogate_core.inference import GroupComparison, comparing_groups
from surrogate_core.presentation.charts.fits import groups_chart
from surrogate_core.presentation.results import verdict_on_groups
from surrogate_core.runtime import Computation, listed
from surrogate_core.views import Overlay

navigation.enter_page()

st.title("Groups", anchor=False)
exhibits.begin(exhibits.GROUPS)
offer_table()
controls, answer = st.container(horizontal=True), st.container(key="groups-answer")
picture = st.container()
with controls:
    split = choose_split()
groups = choose_groups(split)
with controls:
    asked = choose_comparison(groups)

settings = state.settings()
how = asked.parameter, settings.alpha, settings.n_surrogates


def compare() -> Computation[tuple[GroupComparison, list[Overlay]]]:
    found = yield from comparing_groups(
        groups.samples, asked.family, asked.xmin, *how, None, "auto", settings.seed
    )
    return found, overlays(groups, found)


with answer:
    findings.show_applied(split.findings, for_the_report=True)
    key = groups.key, asked, how, settings.seed
    found, views = jobs.result("Comparing the groups", key, compare)
    exhibits.said(inert(f"“{split.column}” in the table: {split.origin}"), "note")
    if found.ruled_out and not found.pooled:  # Dealing the values out anew needs no family.
        reason = f"The {found.family.in_prose} is ruled out for {listed(list(found.ruled_out))}."
        findings.ask_before_assuming(reason, f"groups.anyway.{groups.key}.{found.family.name}")
    show_warnings(found.warnings)
    st.markdown(exhibits.said(f"#### {inert(verdict_on_groups(found))}", "answer"), anchors=False)
    for note in found.notes:
        st.markdown(exhibits.said(inert(note)))

with picture:
    marks = "Points" if views[0].edges is None else "Bars"
    show_chart(
        groups_chart(views, found.names, split.column),
        f"{marks} are each group's values, and the line is its own fit.",
        "groups",
    )
    show_text_table(group_table(found), found.to_frame(), "groups", "Each group's fit")

if len(found.names) > 2:
    with st.expander("Each pair"):
        pairs = pair_table(found), pair_numbers(found)
        show_text_table(*pairs, "pairs", "Which pairs of groups differ")
method = (
    f"The test deals the values out anew {settings.n_surrogates:,} times"
    if found.pooled
    else "The test is a likelihood ratio"
) + f", and is {'exact' if found.exact else 'approximate'}."
notes = [
    f"{method} The level is {settings.alpha:g}, and p-values allow for the number of groups.",
    "The groups must be independent: two measurements of the same subjects are not.",
    *dict.fromkeys(warning for fit in found.fits for warning in fit.warnings),
]
if found.ruled_out and found.pooled:
    notes.append("This test holds although the family is ruled out for some group.")
if left_out := len(split.values) + len(split.problems) - len(found.names):
    notes.append(f"{left_out:,} group{' is' if left_out == 1 else 's are'} not compared.")
st.caption(exhibits.said("  \n".join(map(inert, notes)), "note"))
findings.show_details(split.findings)
exhibits.finish()
