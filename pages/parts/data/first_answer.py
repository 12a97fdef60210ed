"""The top of the Data page: what describes the data, and each family's range."""

import html
import re
from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES, CaseStudy, PaperResult
from pages.parts.data.kind_of_values import choose_kind
from pages.session import computing, jobs, state
from pages.session.analysis import Analysis
from pages.session.computing import Question
from pages.session.series import GROUPS
from pages.session.text import inert, number
from pages.widgets import controls
from pages.widgets.display import show_chart, show_text_table
from pages.widgets.remedies import show_caveats
from surrogate_core.data import drifts, find_grid
from surrogate_core.families import FAMILIES
from surrogate_core.inference import Identification, Row, Verdict, get_statistic, verdict_from
from surrogate_core.presentation import sentences
from surrogate_core.presentation.charts.fits import View, fit_chart, how_to_read, run_chart
from surrogate_core.presentation.charts.style import GUIDE_COLOUR, family_line, translucent
from surrogate_core.presentation.first_answer import (
    is_it_gaussian,
    no_proof,
    row_extent,
    row_reservation,
    summarise,
)
from surrogate_core.presentation.sentences import p_value
from surrogate_core.presentation.tables import MISFIT
from surrogate_core.reading import explaining_column
from surrogate_core.runtime import Computation
from surrogate_core.views import RangeAxis

_CHART_HEIGHT = 330


def show_first_answer(data: Analysis) -> None:
    with jobs.section():
        _show(computing.first_answer(settings_shown=False), data)
    if drifts(data.sample):
        return
    with st.container(horizontal=True, gap="medium"):
        st.page_link("pages/fit.py", label="See the fits", icon=":material/show_chart:")
        st.page_link("pages/test.py", label="See where the data depart", icon=":material/rule:")
        st.page_link(
            "pages/estimate.py", label="How large could it get?", icon=":material/straighten:"
        )
        st.page_link("pages/report.py", label="Get a report", icon=":material/description:")
    if study := CASE_STUDIES.get(data.example or ""):
        show_beside_paper(study, data)


def _show(found: Identification, data: Analysis) -> None:
    summary, notes = summarise(found)
    with st.container(key="first-answer"):
        st.markdown(inert(summary))
    if found.drifts:
        if not found.sample.is_series:  # A series is drawn over time.
            how = "The values in the order of the file."
            show_chart(run_chart(found.sample.values, None, data), how, "run-chart")
        return
    chart, beside = st.columns([5, 4], gap="large")
    drawn = _chart(data, found)
    if drawn is not None:
        with chart:
            show_chart(drawn[0], how_to_read(drawn[1].kind, data.sample), "first-answer")
    with beside:
        for note in notes:
            st.markdown(inert(note))
        st.markdown(f"**Are they Gaussian?** {inert(is_it_gaussian(found))}")
        with st.container():
            choose_kind(data)
        show_groups_within(found, data)
    show_caveats(found.caveats)
    label, heavy = "Each family, and the range where it is not ruled out", bool(found.power_law)

    def ranges() -> None:
        name = (data.column or "Value") + f" ({data.units})" * bool(data.units)
        axis = RangeAxis.spanning(found.described_sample, bool(drawn and drawn[1].log))
        show_ranges(computing.first_answer(every_row=True, settings_shown=False), axis, name)

    controls.folded(label, f"data.ranges.{heavy}", ranges, expanded=heavy)
    if not data.sample.is_weighted:
        st.caption(no_proof(found.alpha))


def _chart(data: Analysis, found: Identification) -> tuple[go.Figure, View] | None:
    """Kept between runs, since a figure is slow to build."""
    key = computing.first_answer_key(), data.column, data.units
    if st.session_state.get("data.drawn", (None,))[0] != key:
        if (drawn := fit_chart(found, data)) is not None:
            drawn[0].update_layout(height=_CHART_HEIGHT)
        st.session_state["data.drawn"] = key, drawn
    kept: tuple[go.Figure, View] | None = st.session_state["data.drawn"][1]
    return kept


@jobs.section()
def show_groups_within(found: Identification, data: Analysis) -> None:
    def offer(label: str, key: str, by: str | int) -> None:
        changes = {"groupings": {**data.groupings, GROUPS: by}}
        if controls.button(label, key, changes, icon=":material/compare_arrows:"):
            st.switch_page("pages/groups.py")

    values, table, column = found.sample.values, data.table, data.heading
    if shift := found.shift:
        how = "The values in the order of the file. The lines are the medians of the two parts."
        if not found.sample.is_series:  # A series is drawn over time.
            show_chart(run_chart(values, shift, data), how, "run-chart")
        offer("Compare the two parts", "data.parts", int(shift.row))
        first = np.arange(values.size) < shift.row
    if by_humps := found.humps and found.sample.counts is None:
        first = values < sum(found.humps[:2]) / 2
    elif not shift:
        return
    if table is None or column is None or data.one_series:
        return
    name = jobs.computed(
        "Looking at the other columns",
        (data.reading_key, data.sample.digest, first.sum()),
        lambda: (
            explaining_column(table, column, replace(data.recipe, column=column), values, first)
            or ""
        ),
    )
    if name:
        what = "humps" if by_humps else "shift"
        st.markdown(inert(f"The groups in the column “{name}” explain the {what}."))
        offer("Compare those groups", "data.groups", name)


_STYLE = """
[class*="st-key-row-"] button {
    position: relative; justify-content: start; min-height: 0; padding: 0 0 0.95rem;
    text-align: left; border-radius: 0;
}
[class*="st-key-row-"] button > div { justify-content: start; }
[class*="st-key-row-"] button::after {
    content: ""; position: absolute; inset: auto 0 0.3rem; height: 0.55rem; border-radius: 2px;
}
.range-ticks { position: relative; height: 1.4rem; font-size: 0.82rem; }
.range-ticks span { position: absolute; transform: translateX(-50%); white-space: nowrap; }
"""


def show_ranges(found: Identification, axis: RangeAxis, title: str) -> None:
    """The first few rows and the pure power law's; the rest are folded away."""
    kept = {row.family for row in found.leading}
    st.html(f"<style>{_STYLE}{''.join(_bar(row, axis) for row in found.rows)}</style>")
    st.markdown("Click a family to go on with it, on that range.")
    _show_rows(found, found.leading, axis, title)
    rest = [row for row in found.rows if row.family not in kept]
    if rest:
        show = partial(_show_rows, found, rest, axis, title)
        controls.folded(f"{len(rest)} more families", "data.rows", show, type="compact")


def _show_rows(found: Identification, rows: Sequence[Row], axis: RangeAxis, title: str) -> None:
    with st.container(gap=None):
        for row in rows:
            doubt = row_reservation(row)
            label = f"**{inert(row.label)}:** {row_extent(row, found.n)}"
            label, changes = (
                label + f" · *{doubt}*" * bool(doubt),
                computing.settings_for(found, row),
            )
            take = partial(state.change, **changes)
            if st.button(label, _key(row), on_click=take, type="tertiary", width="stretch"):
                st.switch_page("pages/fit.py")
        ticks = "".join(
            f'<span style="left:{axis.share(tick):.2%}">{_tick(tick, axis.log)}</span>'
            for tick in axis.ticks()
        )
        st.html(
            f'<div aria-hidden="true"><div class="range-ticks">{ticks}</div>'
            f'<div style="text-align:center;font-size:0.875rem">{html.escape(title)}</div></div>'
        )


def _key(row: Row) -> str:
    """It becomes part of a CSS class."""
    return f"row-{re.sub(r'[^a-z0-9_]', '-', row.family)}"


def _bar(row: Row, axis: RangeAxis) -> str:
    """Stripes mark a row that means little, as its words do."""
    start = min(axis.share(row.span[0]), 0.99) if row.n else 1
    colour, track = family_line(row.family)["color"], translucent(GUIDE_COLOUR)
    fill = f"linear-gradient({colour}, {colour})"
    if row.caution:
        fill = f"repeating-linear-gradient(120deg, {colour} 0 2px, transparent 2px 6px)"
    bar = f"{fill} right / {1 - start:.2%} 100% no-repeat"
    return f".st-key-{_key(row)} button::after {{ background: {bar}, {track}; }}"


def _tick(value: float, log: bool) -> str:
    mantissa, power = f"{value:.0e}".split("e")
    if log and mantissa == "1" and abs(int(power)) >= 3:
        return f"10<sup>{number(int(power))}</sup>"
    return number(value, 12)


_SIDES = {"less": " too small", "greater": " too large", "two-sided": ""}
_HEADINGS = ("Test", "In the paper", "Here, as in the paper", "Here, our default")
_FIELDS = (
    "family xmin statistic direction method ruled_out_in_paper p_value_in_paper p_value_as_exact "
    "p_value_as_rounded"
)


@jobs.section()
def show_beside_paper(study: CaseStudy, data: Analysis) -> None:
    st.subheader("Beside Moore and Altmann's paper", anchor=False)
    sample, seed = data.loaded.sample, data.chosen.seed
    paper = Question.of(Analysis().with_source(data.source).changed({"seed": seed}), None)

    def verdict(case: tuple[PaperResult, float | str]) -> Computation[Verdict]:
        result, resolution = case
        asked = paper.varied(result.xmin, resolution=resolution, statistics=[result.statistic])
        nulls = yield from computing.draw_nulls(asked, (result.family, result.method))
        return verdict_from(nulls, [result.statistic], result.alternative, asked.settings.alpha)

    cases: list[tuple[PaperResult, float | str]] = list(product(study.results, (0.0, "auto")))
    key, title = (study.key, sample.digest, seed), "Repeating the paper's tests"
    found = jobs.successes(jobs.result(title, key, lambda: jobs.for_each(cases, verdict)))
    text, numbers, changed = [], [], 0
    for each in study.results:
        exact, usual = found[each, 0.0], found[each, "auto"]
        changed += exact.ruled_out != usual.ruled_out
        published = f"{_result(each)} {each.remark}"
        text.append([_test(each), published, _result(exact), _result(usual)])
        numbers.append([*astuple(each)[:-1], exact.pvalue, usual.pvalue])
    tables = pd.DataFrame(text, columns=_HEADINGS), pd.DataFrame(numbers, columns=_FIELDS.split())
    show_text_table(*tables, "beside-the-paper", "The paper's tests")
    grid = find_grid(sample)
    st.caption(
        inert(
            "Each row is one of the paper's tests, at its cutoff and its level of 0.1. The paper "
            "treats the values as exact. Our default allows for rounding "
            f"({grid.describe() if grid else 'none here'}), which changes {changed or 'none'} of "
            "these verdicts. The paper's smallest p-value, 0.0005, is written 0.001 here."
        )
    )


def _test(result: PaperResult) -> str:
    statistic = get_statistic(result.statistic)
    side = "" if statistic.goodness_of_fit else _SIDES[result.alternative]
    family = f"{FAMILIES[result.family].label} from {number(result.xmin, 8)}"
    return f"{family}; {statistic.label}{side}; {result.method}"


def _result(test: PaperResult | Verdict) -> str:
    ruled_out, p = test.ruled_out, test.pvalue
    outcome = f"{MISFIT} {sentences.RULED_OUT}" if ruled_out else sentences.NOT_RULED_OUT
    return f"{outcome}." if p is None else f"{outcome} ({p_value(p)})."
