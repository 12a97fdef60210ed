"""Estimate: how large values get and how likely they are, with how sure that is."""

import streamlit as st

from pages.charts import intervals as charts
from pages.parts.estimate import answering, asking, estimating, words
from pages.parts.estimate.surrogates import show_estimates
from pages.session import analysis, exhibits, navigation, state
from pages.session.text import inert
from pages.widgets import single_choices
from pages.widgets.display import show_text_table
from pages.widgets.show_chart import show_chart
from pages.wording import sentences
from surrogate_core.charts.style import value_title

navigation.enter_page()

st.title("Estimate", anchor=False)
exhibits.begin(exhibits.ESTIMATES)
data = state.require_dataset()
asked = analysis.question()
if asked is None:
    navigation.end_page()

kind = asking.choose_question()
with st.container(horizontal=True):
    details = st.container(horizontal=True, width="content")
    family = single_choices.one_family("estimate", analysis.offered_families(data.sample))
with details:
    ask = asking.choose_details(kind, data)

caution, answer = st.container(), st.container(key="estimate-answer", gap="xsmall")
with answer:
    lead = answering.answer(asked, family.name, ask.quantity)
if lead is None:
    navigation.end_page()
answer.markdown(exhibits.said(f"#### {words.headline(ask, lead, data)}", "answer"), anchors=False)
described = sentences.value_range(asked.cutoff, asked.settings.xmax, lead.fit.n)
condition = f"This holds if the {family.in_prose} describes {described}."
answer.markdown(
    exhibits.said(inert(f"{words.period(ask, lead)} {condition} {words.reach(ask, lead, data)}"))
)
for remark in lead.warnings:
    if remark not in lead.fit.warnings:
        answer.markdown(exhibits.said(inert(remark)))

with caution:
    verdict = estimating.verdict(asked, family.name)
    ruled_out = not isinstance(verdict, str | None) and verdict.ruled_out
    if isinstance(verdict, str):
        st.info(
            exhibits.said(
                inert(f"Whether the {family.in_prose} suits these data was not tested. {verdict}"),
                "warning",
            )
        )
    elif verdict is not None and ruled_out:
        doubt = (
            f"The {family.in_prose} is ruled out for these data. {sentences.grounds(verdict)} "
            "Its answers may be far from the truth, and their ranges do not allow for that."
        )
        st.warning(exhibits.said(inert(doubt), "warning"), icon=":material/warning:")

left, right = st.columns(2)
with left:
    period = ask.count if kind != asking.CHANCE else lead.estimate and 1 / lead.estimate
    view = answering.returns(asked, family.name, period)
    if view is not None:
        marked = None if kind == asking.LARGEST else period
        show_chart(
            charts.return_chart(view, family, value_title(data), ask.per_year, marked),
            "The rarer a value, the larger. Beyond the points, only the family speaks.",
            "return-levels",
        )
with right:
    standing = None if verdict is None else answering.standing_families(asked, family.name)
    others = None if standing is None else answering.other_answers(asked, standing, ask.quantity)
    answers = [lead, *(others or [])]
    names = [each.fit.family.title for each in answers]
    names[0] += " (ruled out)" * ruled_out
    if others is not None:
        answer.markdown(exhibits.said(words.disagreement(ask, lead, others, not ruled_out)))
        is_chance = kind == asking.CHANCE
        title = "Chance for one value (%)" if is_chance else value_title(data)
        show_chart(
            charts.ranges_chart(answers, names, title, 100 if is_chance else 1),
            "Each family's answer and 95% range."
            + " The data do not choose between them." * (len(answers) - ruled_out > 1),
            "answers",
        )

text, numbers = words.table(ask, answers, names), words.numbers(answers, names)
show_text_table(text, numbers, "answers", "Each family's answer, with its range")
assumed = "Every range assumes independent values from a source that does not change."
st.caption(exhibits.said("  \n".join(map(inert, [*lead.fit.warnings, assumed])), "note"))

with st.expander("Estimates from surrogates", key="estimate.surrogates", on_change="rerun") as part:
    if part.open:
        show_estimates(asked, family, data)
if others is not None:
    exhibits.finish()
