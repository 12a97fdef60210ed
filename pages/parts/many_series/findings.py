"""The results as a verdict, a table and two charts. A click in any of them chooses a series."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.charts.many_series import pvalue_by_size, pvalue_by_statistic
from pages.session.text import inert
from pages.widgets.downloads import show_table
from pages.widgets.show_chart import show_chart
from pages.wording.sentences import CANNOT_TELL, NOT_RULED_OUT, RULED_OUT, value_range
from surrogate_core.inference import get_statistic
from surrogate_core.runtime import listed
from surrogate_core.studies import SeriesResults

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
        remedy = " If it is about ties, turn off “Treat values as exact” under More settings."
        st.markdown(
            f"For {doubtful:,} series there is a warning below the table."
            + remedy * (results.test.resolution == 0)
        )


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

    def picked_row() -> None:
        for row, _ in st.session_state[f"table.{_TABLE}"]["selection"]["cells"]:
            _pick(shown["name"].iloc[row])

    show_table(
        table,
        "The test of each series",
        _TABLE,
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


def _end(name: str, end: str) -> float | None:
    return st.number_input(
        f"{name} {end}",
        value=None,
        format="%g",
        key=f"many.range.{name}.{end}",
        persist_state="session",
        help="Leave it empty for no limit.",
    )
