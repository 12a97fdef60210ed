"""One family's answer, beside those of the others that are not ruled out."""

import streamlit as st

from pages.parts.estimate import answering, asking, words
from pages.parts.estimate.asking import Ask
from pages.session import exhibits, jobs
from pages.session.analysis import Analysis
from pages.session.computing import Question
from pages.session.text import inert
from pages.widgets.display import show_chart, show_text_table
from pages.widgets.findings import ask_before_assuming
from surrogate_core.families import Family
from surrogate_core.inference import Interval, Verdict
from surrogate_core.presentation import caveats, sentences
from surrogate_core.presentation.charts import estimates as charts
from surrogate_core.presentation.charts.style import value_title


def show_answer(asked: Question, family: Family, ask: Ask, data: Analysis) -> bool:
    """Whether all of it is there."""
    verdict, others = None, None
    with jobs.section():
        verdict = answering.verdict(asked, family.name)
    seconds = asked.seconds(answering.case_of(asked, family.name))
    if verdict is None and seconds < jobs.ASK_FROM_SECONDS:
        return False  # A long test waits for a button, and the answer does not wait for it.
    ruled_out = isinstance(verdict, Verdict) and verdict.ruled_out
    with st.container():
        if isinstance(verdict, str):
            doubt = f"Whether the {family.in_prose} suits these data was not tested. {verdict}"
            st.info(exhibits.said(inert(doubt), "warning"))
        elif verdict and verdict.blind_spot:
            doubt = f"The test cannot tell whether the {family.in_prose} suits these data."
            st.info(exhibits.said(inert(f"{doubt} {verdict.blind_spot}"), "warning"))
        elif verdict and ruled_out:
            why = f"The {family.in_prose} is ruled out for these data. {sentences.grounds(verdict)}"
            ask_before_assuming(why, f"estimate.anyway.{data.sample.digest[:16]}.{family.name}")

    answer = st.container(key="estimate-answer", gap="xsmall")
    with answer:
        lead = answering.answer(asked, family.name, ask)
    answer.markdown(
        exhibits.said(f"#### {words.headline(ask, lead, data)}", "answer"), anchors=False
    )
    described = sentences.value_range(
        sentences.stated_cutoff(asked.xmin), asked.settings.xmax, lead.fit.n
    )
    condition = f"This assumes that the {family.in_prose} describes {described}."
    told = (
        words.known_as(ask, data),
        words.period(ask, lead),
        condition,
        words.reach(ask, lead, data),
        *words.worth(ask, lead),
    )
    answer.markdown(exhibits.said(inert(" ".join(filter(None, told)))))
    for remark in lead.caveats:
        if remark not in lead.fit.caveats:
            answer.markdown(exhibits.said(inert(caveats.words(remark))))

    left, right = st.columns(2)
    with left:
        _show_return_levels(asked, ask, lead, data)
    with right:
        with jobs.section():
            if verdict is not None:
                standing = answering.standing_families(asked, family.name)
                others = answering.other_answers(asked, standing, ask)
        answers = [lead, *(others or [])]
        names = [each.fit.family.title for each in answers]
        names[0] += " (ruled out)" * ruled_out
        if others is not None and not data.sample.is_weighted:
            answer.markdown(exhibits.said(words.disagreement(ask, lead, others, not ruled_out)))
            is_chance = ask.kind == asking.CHANCE
            title = "Chance for one value (%)" if is_chance else value_title(data)
            show_chart(
                charts.ranges_chart(answers, names, title, 100 if is_chance else 1),
                f"Each family's answer and {ask.level:.0%} range."
                + " The data do not choose between them." * (len(answers) - ruled_out > 1),
                "answers",
            )

    text, numbers = words.table(ask, answers, names), words.numbers(answers, names)
    show_text_table(text, numbers, "answers", "Each family's answer, with its range")
    if lead.fit.warnings:
        st.caption(exhibits.said("  \n".join(map(inert, lead.fit.warnings)), "note"))
    return others is not None


@jobs.section()
def _show_return_levels(asked: Question, ask: Ask, lead: Interval, data: Analysis) -> None:
    """For questions about large values."""
    if ask.kind == asking.MEAN or ask.way != asking.ABOVE or ask.is_low:
        return
    period = 1 / (1 - ask.share) if ask.kind == asking.PERCENTILE else ask.count
    if ask.kind == asking.CHANCE:
        period = lead.estimate and 1 / lead.estimate
    family = lead.fit.family
    view = answering.returns(asked, family.name, period)
    marked = None if ask.kind == asking.LARGEST else period
    show_chart(
        charts.return_chart(view, family, value_title(data), ask.chances_a_year, marked),
        "The rarer a value, the larger. Beyond the points, only the family speaks.",
        "return-levels",
    )
