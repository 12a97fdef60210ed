"""The answer that Estimate leads with, which allows for not knowing the family."""

import streamlit as st

from pages.parts.estimate import words
from pages.parts.estimate.asking import PERCENTILE, RARE, Ask
from pages.session import computing, exhibits, jobs
from pages.session.analysis import Analysis
from pages.session.text import inert
from pages.widgets.display import show_chart, show_text_table
from surrogate_core.inference import BY_BOUNDS, BY_ORDER, Interval
from surrogate_core.presentation.charts import estimates as charts
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.views import rarities

_BASES = {
    BY_ORDER: "It comes from the order of your values, and holds whatever their distribution.",
    BY_BOUNDS: "That follows from the bounds that these values are taken to have.",
}
_BY_FAMILIES = "It allows for not knowing the distribution, by spanning several that suit the data."


def show_answer(ask: Ask, data: Analysis) -> Interval:
    found = computing.first_answer(of=data)
    key = computing.first_answer_key(data), ask.quantity, ask.level, ask.side
    answer = jobs.computed(
        "Answering", key, lambda: found.interval(ask.quantity, level=ask.level, side=ask.side)
    )
    st.markdown(exhibits.said(f"#### {words.headline(ask, answer, data)}", "answer"), anchors=False)
    basis = _BASES.get(answer.method, _BY_FAMILIES)
    told = [words.known_as(ask, data), words.period(ask, answer), basis, *words.worth(ask, answer)]
    st.markdown(exhibits.said(inert(" ".join(filter(None, told)))))
    for warning in answer.warnings:
        st.markdown(exhibits.said(inert(warning), "warning"))
    return answer


def show_picture(ask: Ask, answer: Interval, data: Analysis) -> None:
    if ask.kind in (RARE, PERCENTILE):
        period = 1 / (ask.share if ask.is_low else 1 - ask.share)
        points = rarities(data.sample, ask.is_low)
        show_chart(
            charts.rarity_chart(points, answer, period, value_title(data), ask.chances_a_year),
            "Each point is one of your values, by how rare it is. The bar is the answer's range.",
            "rare-values",
        )
    names = ["Any"]
    text, numbers = words.table(ask, [answer], names), words.numbers([answer], names)
    show_text_table(text, numbers, "answer", "The answer, with its range")
