"""The results for all the series, for the one that a click chooses, and beside the paper's."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.session import jobs, state
from pages.session.series import MANY_SERIES, Split
from pages.session.text import inert, number
from pages.widgets.controls import own
from pages.widgets.display import show_chart, show_table
from surrogate_core.inference import get_statistic
from surrogate_core.presentation.charts.nulls import statistic_chart
from surrogate_core.presentation.charts.studies import pvalue_by_size, pvalue_by_statistic
from surrogate_core.presentation.sentences import (
    CANNOT_TELL,
    NOT_RULED_OUT,
    RULED_OUT,
    from_cutoff,
    p_value,
    value_range,
)
from surrogate_core.runtime import Computation, listed
from surrogate_core.studies import SeriesResults, SeriesTest, study_series

PICKED, CLICKS = "many.picked", "many.clicks"
_MOST_NOTES = 5
_FEWEST_TO_CHART = 5
"""With fewer series, a chart says no more than their table."""
_TABLE = "many-series"


def show_verdict(results: SeriesResults, frame: pd.DataFrame) -> None:
    tested, found = results.n_tested, int(frame["ruled_out"].sum())
    if tested == 0:
        st.warning("No series could be tested. The reasons are below the table.")
        return
    test = results.test
    values = "the values from its own cutoff up"
    if not isinstance(test.xmin, str):
        values = value_range(test.xmin, test.xmax)
    chance = (
        f"At most about {100 * results.alpha:g}% of those are expected to be false alarms."
        if found
        else "That allows for the number of series tried."
    )
    st.markdown(
        f"**The {inert(test.family.in_prose)} is ruled out for {found:,} of {tested:,} series,** "
        f"each judged by {values}. "
        f"{chance} Not being ruled out does not show that a series follows the family."
    )
    if blind := len(results.cannot_tell):
        st.markdown(f"For {blind:,} series the test cannot tell. The reasons are below the table.")
    if untested := len(frame) - tested:
        st.markdown(f"Another {untested:,} could not be tested. The reasons are below the table.")
    judged = frame["pvalue"].notna() & ~frame["cannot_tell"]
    if doubtful := int((judged & (frame["note"] != "")).sum()):
        st.markdown(f"For {doubtful:,} series there is a note below the table.")


def narrowed(frame: pd.DataFrame, label: str) -> pd.DataFrame:
    """The rows that match the search and the ranges. The verdicts still allow for all series."""
    search, ranges = st.columns([2, 1], vertical_alignment="bottom")
    hint = "Narrows the table and the charts to names that contain this. Verdicts stay the same."
    wanted = own(search.text_input, "Search by name", "many.search", hint)
    shown = frame[frame["name"].str.contains(wanted.strip(), case=False, regex=False)]
    with ranges.popover(
        "Narrow by range",
        help="Show only series of some sizes, or with some values of the statistic.",
    ):
        for column, name in (("n", "N"), ("statistic", label)):
            low, high = (_end(name, end) for end in ("from", "to"))
            shown = shown if low is None else shown[shown[column] >= low]
            shown = shown if high is None else shown[shown[column] <= high]
    if len(shown) < len(frame):
        st.caption(f"Showing {len(shown):,} of {len(frame):,} series.")
    return shown


def show_rows(shown: pd.DataFrame, results: SeriesResults) -> None:
    label = get_statistic(results.test.statistic).label
    verdicts = shown["ruled_out"].map({True: RULED_OUT, False: NOT_RULED_OUT})
    verdicts = verdicts.mask(shown["cannot_tell"], CANNOT_TELL)
    table = pd.DataFrame(
        {
            "Series": shown["name"],
            "Verdict": verdicts.where(shown["pvalue"].notna(), "Not tested"),
            "N": shown["n"].astype("Int64"),
            "Cutoff": shown["stated_xmin"],
            label: shown["statistic"],
            "p-value": shown["pvalue"],
            "Adjusted p-value": shown["adjusted"],
            "Note": shown["note"],
        }
    )

    # A typed cutoff is the same in every row, and the verdict names it.
    if isinstance(results.test.xmin, float) or shown["xmin"].isna().all():
        table = table.drop(columns="Cutoff")

    # A table keeps its selection, so with other rows a click on the same place would be no news.
    key = f"table.{_TABLE}.{hash(tuple(shown['name']))}"

    def picked_row() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            _pick(shown["name"].iloc[row])

    show_table(
        table,
        "The test of each series",
        _TABLE,
        key,
        on_select=picked_row,
        selection_mode="single-cell",
        placeholder="",
        column_order=[name for name in table if name != "Note"],  # A cell would cut it short.
        column_config={name: _figures(table[name]) for name in table.select_dtypes("float")},
    )
    st.caption(
        "Click a row to look at that series, or a heading to sort. N counts the values tested. "
        "The adjusted p-value allows for the number of series, and decides the verdict."
    )


def show_notes(shown: pd.DataFrame) -> None:
    """Each note in full, once, after the series that it is about."""
    about = shown[shown["note"] != ""].groupby("note", sort=False)["name"].agg(list)
    lines = [f"- **{inert(_some(names))}:** {inert(str(note))}" for note, names in about.items()]
    if len(lines) > _MOST_NOTES:
        more = f"- And {len(lines) - _MOST_NOTES:,} more. Search by name, or download the table."
        lines[_MOST_NOTES:] = [more]
    if lines:
        st.markdown("\n".join(lines))


def show_charts(shown: pd.DataFrame, results: SeriesResults) -> None:
    tested = shown[shown["pvalue"].notna() & ~shown["cannot_tell"]]
    if tested.empty or results.n_tested < _FEWEST_TO_CHART:
        return
    label, picked = get_statistic(results.test.statistic).label, st.session_state.get(PICKED)

    def picked_point(point: dict[str, Any]) -> None:
        if (row := point.get("customdata")) is not None:
            _pick(results.rows[row].name)

    show_chart(
        pvalue_by_statistic(tested, label, picked),
        "Each mark is a series; click one to look at it below. The lower it lies, the worse the "
        "family fits. Marks pile up at the smallest p-value that the surrogates allow.",
        "p-value-by-statistic",
        on_click=picked_point,
    )
    show_chart(
        pvalue_by_size(tested, label, picked),
        "The line is the median p-value of series of like size. If it falls, longer series are "
        "showing a misfit that shorter ones are too small to show.",
        "p-value-by-size",
        on_click=picked_point,
    )


def _pick(name: str) -> None:
    st.session_state[PICKED] = name
    st.session_state[CLICKS] = st.session_state.get(CLICKS, 0) + 1


def _some(names: list[str]) -> str:
    others = len(names) - _MOST_NOTES
    return listed(names if others < 2 else [*names[:_MOST_NOTES], f"{others:,} others"])


def _figures(column: pd.Series) -> Any:
    """Three digits, but 8,000,000 and not 8e+06."""
    large = 1000 <= column.abs().max() < 1e15
    return st.column_config.NumberColumn(format="localized" if large else "%.3g")


def _end(name: str, end: str) -> Any:
    box, hint = partial(st.number_input, value=None, format="%g"), "Leave it empty for no limit."
    return own(box, f"{name} {end}", f"many.range.{name}.{end}", hint)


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


@jobs.section()
def show_one_series(source: Split, results: SeriesResults, seed: int) -> None:
    st.subheader("One series", anchor=False)
    box = partial(st.selectbox, index=None, placeholder="Choose one, or click it above")
    name = own(
        box, "Series", PICKED, "Shows this series beside its surrogates.", list(source.values)
    )
    if name is None or name not in source.values:
        return
    drawn = next(row.n_surrogates for row in results.rows if row.name == name)
    test = replace(results.test, n_surrogates=drawn) if drawn else results.test
    values, label = source.values[name], get_statistic(test.statistic).label
    hint = "Takes it to the other pages, and opens Fit. This page keeps its results."
    icon = ":material/arrow_forward:"
    st.button("Analyse this series", "many.analyse", hint, _analyse, (name, test), icon=icon)
    result = jobs.result(
        "Testing one series",
        (source.digest, name, test, seed),
        lambda: test.run(name, values, seed),
    )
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


def _analyse(name: str, test: SeriesTest) -> None:
    data = state.analysis()
    by = data.groupings[MANY_SERIES]
    which: dict[str, Any] = {"one_series": (by, name)}
    if data.table and not by:
        which = {"column": name, "one_series": None, "transform": None, "positive_only": False}
    data = data.changed(which).read()
    tested = {
        **{each: getattr(test, each) for each in ("xmin", "xmax", "resolution")},
        "xmin_family": test.family.name,
        "families": [test.family.name],
        "known": state.settings().known,
        "statistics": [test.statistic],
        "alternative": test.alternative,
    }
    state.put(data.changed(tested))
    st.session_state[_LEAVING] = True


_STUDY = CASE_STUDIES["beagle"]
_WORDS = 1000
_PAPER_COUNTS = {(1, 1.5): 614, (0.5, 1): 169}
_PAPER_WORDS = {
    "interest": "CV near 1, high p-value",
    "strait": "CV far above 1, low p-value",
    "chapter": "CV far below 1, low p-value",
}
_HANDLINGS = {"Here, values exact as in the paper": 0.0, "Here, allowing for whole numbers": 1.0}


@jobs.section()
def compare_with_paper(source: Split, results: SeriesResults, seed: int) -> None:
    """Draws nothing unless the text is the Beagle."""
    waits = source.values.get(_STUDY.word or "") if source.words else None
    if (
        not isinstance(waits, np.ndarray)
        or (waits.size, waits.sum(), waits.max()) != _STUDY.fingerprint
    ):
        return
    st.subheader("Beside Moore and Altmann's paper", anchor=False)
    test, paper = results.test, _STUDY.results[0]
    asked = test.family.name, test.statistic, test.xmin, test.xmax, test.direction
    published = paper.family, paper.statistic, paper.xmin, None, paper.alternative
    if asked != published or len(results.rows) != _WORDS:
        st.caption(
            f"To compare, test {_WORDS:,} words against the exponential by the coefficient of "
            f"variation, in either direction, from {paper.xmin} up."
        )
        return
    named = jobs.result(
        "Testing the paper's words", (source.digest, test, seed), lambda: _named(source, test, seed)
    )
    rows = []
    for (low, high), count in _PAPER_COUNTS.items():
        ours = str(sum(low <= row.statistic < high for row in results.rows))
        rows.append([f"Words with a CV from {low} to {high}", str(count), ours, ours])
    for place, (word, finding) in enumerate(_PAPER_WORDS.items()):
        found = [study.rows[place] for study in named]
        cells = [f"CV {number(row.statistic, 3)}, {p_value(row.pvalue)}" for row in found]
        rows.append([f"“{word}”", finding, *cells])
    table = pd.DataFrame(rows, columns=["Finding", "The paper", *_HANDLINGS])
    show_table(table, "The paper's findings beside ours", "words-beside-the-paper")
    st.caption(
        "CV is the coefficient of variation. The paper does not say how it split the text into "
        "words, so the counts differ a little. Allowing for whole numbers is our usual handling."
    )


def _named(source: Split, test: SeriesTest, seed: int) -> Computation[list[SeriesResults]]:
    series = {word: source.values[word] for word in _PAPER_WORDS}
    tests = [replace(test, resolution=each) for each in _HANDLINGS.values()]
    found = yield from jobs.for_each(tests, lambda each: study_series(series, each, seed))
    return list(jobs.successes(found).values())
