"""One family's surrogates at close range: a statistic, the band, and the surrogates themselves."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.session import analysis, jobs, state
from pages.session.analysis import Case, Question
from pages.session.dataset import Dataset
from pages.session.settings import MAX_SURROGATES
from pages.session.text import inert
from pages.widgets import fit_views
from pages.widgets.display import csv_button, show_chart
from surrogate_core.inference import Verdict, draw_surrogates, get_statistic
from surrogate_core.presentation import sentences, tables
from surrogate_core.presentation.charts import nulls as charts
from surrogate_core.presentation.charts.fits import best_view
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.views import band_obstacle, band_of

HOW_TO_READ_NULL = (
    "The bars are the surrogates and the line is your data. A line in a shaded region is a misfit."
)

_MOST_DOWNLOADED_VALUES = 2_000_000
_MOST_COLUMNS = 16_000  # About as many as a spreadsheet has.
_USUAL_DOWNLOAD = 20


def how_to_read_band(alpha: float) -> str:
    return (
        "Each point is one of the sorted values, and the band is where the surrogates' lie. Data "
        f"that do follow the family leave it anywhere at all only {100 * alpha:g}% of the time, or "
        "less if values are tied."
    )


def offer_more_surrogates(verdicts: Mapping[Case, Verdict], count: int) -> None:
    """A button, if any p-value is too close to the level to call."""
    close = any(
        verdict.borderline or any(tables.is_borderline(verdict, name) for name in verdict.tests)
        for verdict in verdicts.values()
    )
    more = min(10 * (count + 1) - 1, MAX_SURROGATES)

    def settle() -> None:
        state.update_settings(n_surrogates=more)

    if close and more > count:
        st.button(
            f"Settle borderline results with {more:,} surrogates",
            key="test.more",
            icon=":material/add:",
            on_click=settle,
            help="Ten times as many surrogates make a p-value about three times as precise.",
        )


def choose_cell(asked: Question, verdicts: Mapping[Case, Verdict]) -> tuple[Case, str]:
    names, cases = asked.settings.statistics, {"/".join(case): case for case in verdicts}
    family, statistic = st.columns(2)
    label = family.selectbox(
        "Family",
        list(cases),
        format_func=lambda label: asked.settings.case_title(cases[label]),
        key="test.case",
        persist_state="session",
        help="Whose surrogates to look at, here and in the parts below.",
    )
    name = statistic.selectbox(
        "Statistic",
        names,
        index=names.index(verdicts[cases[label]].strongest or names[0]),
        format_func=lambda name: get_statistic(name).label,
        key=f"test.statistic.{label}",
        persist_state="session",
        help="Which of the verdict's statistics is drawn first. At the start it is the one that "
        "speaks most against this family.",
    )
    return cases[label], name


def statistic_chart(verdict: Verdict, name: str) -> go.Figure | None:
    """None for a statistic that is not defined or can tell nothing."""
    test = verdict.tests.get(name)
    return None if test is None else charts.statistic_chart(test, verdict.alpha)


def show_band(asked: Question, case: Case, verdict: Verdict, data: Dataset) -> None:
    if obstacle := band_obstacle(verdict.nulls.fit.window):
        fits = [sentences.fit_of(verdict)]
        st.markdown(f"{obstacle} Here is the fit beside the data.")
        fit_views.show_view(asked, fits, best_view(asked.sample, fits))
        return
    alpha, key = verdict.alpha, (analysis.verdicts_key(asked), case)
    band = jobs.computed("Finding the band", key, lambda: band_of(verdict.nulls, alpha))
    if band is not None:
        chart = charts.band_chart(band, verdict.nulls.fit.family, value_title(data))
        finding = inert(sentences.departures(band, verdict))
        show_chart(chart, how_to_read_band(alpha), "surrogate-band", finding=finding)


def offer_surrogates(asked: Question, case: Case, verdict: Verdict) -> None:
    chosen, fit = asked.settings, verdict.nulls.drawn_from
    most = min(max(_MOST_DOWNLOADED_VALUES // fit.n, 1), _MOST_COLUMNS)
    count = st.number_input(
        "Surrogates to download",
        1,
        most,
        min(_USUAL_DOWNLOAD, most),
        key=f"test.download_count.{most}",
        persist_state="session",
        width=240,
        help=f"Each is a column of {fit.n:,} values, and a file holds up to {most:,}. Ask for as "
        "many as the test used to get the very same ones.",
    )
    rows = analysis.result_or_offer(
        "Drawing surrogates to download",
        (asked.nulls_key(case), fit.xmin, count),
        lambda: draw_surrogates(fit, chosen.scheme(case[1]), count, chosen.seed),
        asked.seconds(case) * count / chosen.n_surrogates,
    )
    if rows is not None:
        names = [f"surrogate_{number + 1}" for number in range(count)]
        key = f"surrogates-{'-'.join(case)}"
        csv_button(lambda: pd.DataFrame(rows.T, columns=names), key, "Download surrogates")
    statistics = {name: test.null_distribution for name, test in verdict.tests.items()}
    label = f"Download the statistics of all {chosen.n_surrogates:,} surrogates"
    csv_button(lambda: pd.DataFrame(statistics), f"statistics-{'-'.join(case)}", label)
