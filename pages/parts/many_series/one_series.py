"""One series beside its surrogates, and the way from there to the other pages."""

from dataclasses import replace

import streamlit as st

from pages.datasets import draft
from pages.datasets.adopt import adopt
from pages.parts.many_series.findings import CLICKS, PICKED
from pages.parts.many_series.source import NamedSeries
from pages.session import jobs, state
from pages.session.dataset import Dataset
from pages.session.settings import MAX_STATISTICS
from pages.session.text import inert, number, p_value
from pages.widgets.show_chart import show_chart
from pages.wording.sentences import from_cutoff
from surrogate_core.charts.nulls import statistic_chart
from surrogate_core.data import as_sample
from surrogate_core.inference import get_statistic
from surrogate_core.studies import SeriesResults, SeriesTest

_LEAVING = "many.leaving"
# The part grows while its test runs, so it is followed until the visitor takes over.
_SCROLL = """<script>{
  const part = document.querySelector(".st-key-one-series");
  if (part && window.seriesClicks !== CLICKS) {
    window.seriesClicks = CLICKS;
    part.style.scrollMarginTop = "4rem";
    const follow = new ResizeObserver(() => part.scrollIntoView({block: "start"}));
    follow.observe(part);
    for (const event of ["wheel", "pointerdown", "keydown"])
      addEventListener(event, () => follow.disconnect(), {once: true, capture: true});
  }
}</script>"""


def leave_if_asked() -> None:
    """For the top of the page: a callback cannot change the page itself."""
    if st.session_state.pop(_LEAVING, False):
        st.switch_page("pages/fit.py")


def bring_into_view() -> None:
    """After a click on a row or a mark, since the series is drawn far below them."""
    if clicks := st.session_state.get(CLICKS):
        st.html(_SCROLL.replace("CLICKS", str(clicks)), unsafe_allow_javascript=True)


def show_one_series(source: NamedSeries, results: SeriesResults, seed: int) -> None:
    st.subheader("One series", anchor=False)
    name = st.selectbox(
        "Series",
        list(source.series.values),
        None,
        key=PICKED,
        persist_state="session",
        placeholder="Choose one, or click it above",
        help="Shows this series beside its surrogates.",
    )
    if name is None or name not in source.series.values:
        return
    drawn = next(row.n_surrogates for row in results.rows if row.name == name)
    test = replace(results.test, n_surrogates=drawn) if drawn else results.test
    values, label = source.series.values[name], get_statistic(test.statistic).label
    st.button(
        "Analyse this series",
        key="many.analyse",
        icon=":material/arrow_forward:",
        on_click=_load,
        args=(source, name, test),
        help="Loads it in place of your current data, and opens Fit. This page keeps its results.",
    )
    result = jobs.result(
        "Testing one series", (source.key, name, test, seed), lambda: test.run(name, values, seed)
    )
    if result is None:
        return
    start = from_cutoff(result.xmin, result.grid)
    if isinstance(test.xmin, float):
        start = from_cutoff(test.xmin)
    finding = f"{p_value(result.pvalue)}, taken alone" if result.informative else "cannot tell"
    st.markdown(
        f"**{inert(name)}** has {result.n:,} values{start}. "
        f"{label}: {number(result.statistic)} ({finding}). The test "
        f"is {'exact' if result.exact else 'approximate'}: {result.basis}."
    )
    for warning in result.warnings:
        st.warning(inert(warning))
    if (chart := statistic_chart(result, state.settings().alpha)) is not None:
        show_chart(
            chart,
            "The thick line is this series. In the shaded part it would rule the family out if it "
            "were the only series tested; the verdict in the table is stricter.",
            "one-series",
        )


def _load(source: NamedSeries, name: str, test: SeriesTest) -> None:
    values = source.series.values[name]
    column, units = (f"Wait for the word “{name}”", "words") if source.words else (name, "")
    draft.discard()
    adopt(Dataset(as_sample(values), source.name, column, units), state.upload())
    state.update_settings(
        xmin=test.xmin,
        xmax=test.xmax,
        resolution=test.resolution,
        xmin_family=test.family.name,
        families=(test.family.name, *state.settings().families),
        statistics=(test.statistic, *state.settings().statistics)[:MAX_STATISTICS],
    )
    st.session_state[_LEAVING] = True
