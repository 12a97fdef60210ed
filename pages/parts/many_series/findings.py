"""The results as a verdict, a table and two charts. A click in any of them chooses a series."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.charts.many_series import pvalue_by_size, pvalue_by_statistic
from pages.session.text import inert
from pages.widgets.downloads import show_table
from pages.widgets.show_chart import show_chart
from pages.wording.sentences import value_range
from surrogate_core.inference import get_statistic
from surrogate_core.studies import SeriesResults

PICKED = "many.picked"
_FEWEST_TO_CHART = 5
"""With fewer series, a chart says no more than their table."""
_TABLE = "many-series"


def show_verdict(results: SeriesResults, frame: pd.DataFrame, alpha: float) -> None:
    tested, found = results.n_tested, int(frame["ruled_out"].sum())
    if tested == 0:
        st.warning("No series could be tested. The table gives the reason for each.")
        return
    test = results.test
    values = "the values from its own cutoff up"
    if not isinstance(test.xmin, str):
        values = value_range(test.xmin, test.xmax)
    chance = (
        f"At most about {100 * alpha:g}% of those are expected to be false alarms."
        if found
        else "That allows for the number of series tried."
    )
    st.markdown(
        f"**The {inert(test.family.in_prose)} is ruled out for {found:,} of {tested:,} series,** "
        f"each judged by {values}. "
        f"{chance} Not being ruled out does not show that a series follows the family."
    )
    if untested := len(frame) - tested:
        st.markdown(f"Another {untested:,} could not be tested. The table gives the reasons.")
    if doubtful := int((frame["pvalue"].notna() & (frame["note"] != "")).sum()):
        remedy = " If it is about ties, turn off “Treat values as exact” under More settings."
        st.markdown(
            f"For {doubtful:,} series the table's last column has a warning."
            + remedy * (results.test.resolution == 0)
        )
    if shortage := results.shortage(alpha):
        st.warning(f"{shortage} The number is under More settings.")


def narrowed(frame: pd.DataFrame, label: str) -> pd.DataFrame:
    """The rows that match the search and the ranges. The verdicts still allow for all series."""
    search, ranges = st.columns([2, 1], vertical_alignment="bottom")
    wanted = search.text_input(
        "Search by name",
        key="many.search",
        persist_state="session",
        help="Narrows the table and the charts to names that contain this. Verdicts stay the same.",
    )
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
    verdicts = shown["ruled_out"].map({True: "Ruled out", False: "Not ruled out"})
    table = pd.DataFrame(
        {
            "Series": shown["name"],
            "Verdict": verdicts.where(shown["pvalue"].notna(), "Not tested"),
            "N": shown["n"].astype("Int64"),
            "Cutoff": shown["xmin"],
            label: shown["statistic"],
            "p-value": shown["pvalue"],
            "Adjusted p-value": shown["adjusted"],
            "Note": shown["note"],
        }
    )

    if shown["xmin"].isna().all():
        table = table.drop(columns="Cutoff")

    def picked_row() -> None:
        for row in st.session_state[f"table.{_TABLE}"]["selection"]["rows"]:
            st.session_state[PICKED] = shown["name"].iloc[row]

    figures = st.column_config.NumberColumn(format="%.3g")
    show_table(
        table,
        "The test of each series",
        _TABLE,
        on_select=picked_row,
        selection_mode="single-row",
        placeholder="",
        column_config=dict.fromkeys((label, "p-value", "Adjusted p-value"), figures),
    )
    st.caption(
        "Click a heading to sort, or the box beside a row to look at that series. N counts the "
        "values tested. The adjusted p-value (Benjamini-Hochberg) allows for the number of "
        "series, and decides the verdict."
    )


def show_charts(shown: pd.DataFrame, results: SeriesResults) -> None:
    tested = shown[shown["pvalue"].notna()]
    if tested.empty or results.n_tested < _FEWEST_TO_CHART:
        return
    label, picked = get_statistic(results.test.statistic).label, st.session_state.get(PICKED)

    def picked_point(point: dict[str, Any]) -> None:
        if (row := point.get("customdata")) is not None:
            st.session_state[PICKED] = results.rows[row].name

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


def _end(name: str, end: str) -> float | None:
    return st.number_input(
        f"{name} {end}",
        value=None,
        format="%g",
        key=f"many.range.{name}.{end}",
        persist_state="session",
        help="Leave it empty for no limit.",
    )
