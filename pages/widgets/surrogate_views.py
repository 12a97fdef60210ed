"""One family's surrogates at close range: a statistic, the band, and the surrogates themselves."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.session import computing, jobs
from pages.session.computing import Case, Question
from pages.session.settings import MAX_SURROGATES
from pages.session.text import inert
from pages.widgets import controls, fit_views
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
IN_SUBSETS = (
    " Neighbours resemble each other, so well-separated subsets were tested, each against its own "
    "surrogates. Short lines are the subsets, and only the tall one counts. It stands for them "
    "together, and the bars show where surrogates taken together would lie."
)

_MOST_DOWNLOADED_VALUES = 2_000_000
_MOST_COLUMNS = 16_000  # About as many as a spreadsheet has.


def how_to_read_band(alpha: float, in_subsets: bool = False) -> str:
    if in_subsets:
        return (
            "Each point stands for one rank in subsets of well-separated values, and the band is "
            "where their surrogates' lie. A series that does follow the family leaves it about "
            f"{100 * alpha:g}% of the time, or less."
        )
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
    if close and more > count:
        label = f"Settle borderline results with {more:,} surrogates"
        hint = "Ten times as many surrogates make a p-value about three times as precise."
        controls.button(
            label, "test.more", {"n_surrogates": more}, icon=":material/add:", help=hint
        )


def choose_cell(asked: Question, verdicts: Mapping[Case, Verdict]) -> tuple[Case, str]:
    names, cases = asked.settings.statistics, {"/".join(case): case for case in verdicts}
    family, statistic = st.columns(2)
    with family:
        titles = {label: asked.settings.case_title(case) for label, case in cases.items()}
        hint = "Whose surrogates to look at, here and in the parts below."
        label = controls.pick("Family", "test.case", hint, titles)
    with statistic:
        hint = (
            "Which of the verdict's statistics is drawn first. At the start it is the one that "
            "speaks most against this family."
        )
        titles, start = {n: get_statistic(n).label for n in names}, verdicts[cases[label]].strongest
        name = controls.pick("Statistic", f"test.statistic.{label}", hint, titles, start)
    return cases[label], name


def statistic_chart(verdict: Verdict, name: str) -> go.Figure | None:
    """None for a statistic that is not defined or can tell nothing."""
    test = verdict.tests.get(name)
    return None if test is None else charts.statistic_chart(test, verdict.alpha)


@jobs.section()
def show_band(asked: Question, case: Case, verdict: Verdict) -> None:
    if obstacle := band_obstacle(verdict.nulls.fit.window):
        fits = [sentences.fit_of(verdict)]
        st.markdown(f"{obstacle} Here is the fit beside the data.")
        fit_views.show_view(asked, fits, best_view(asked.sample, fits))
        return
    alpha, key = verdict.alpha, (computing.verdicts_key(asked), case)
    band = jobs.computed("Finding the band", key, lambda: band_of(verdict.nulls, alpha))
    chart = charts.band_chart(band, verdict.nulls.fit.family, value_title(asked.data))
    finding = inert(sentences.departures(band, verdict))
    how = how_to_read_band(alpha, bool(verdict.nulls.of_subsets))
    show_chart(chart, how, "surrogate-band", finding=finding)


def offer_surrogates(asked: Question, case: Case, verdict: Verdict) -> None:
    chosen, fit = asked.settings, verdict.nulls.drawn_from
    most = min(max(_MOST_DOWNLOADED_VALUES // fit.n, 1), _MOST_COLUMNS)
    hint = f"Each is a column of {fit.n:,} values, and a file holds up to {most:,}."
    if not verdict.nulls.of_subsets:
        hint += " Ask for as many as the test used to get the very same ones."
    label, key, usual = "Surrogates to download", f"test.download_count.{most}", min(20, most)
    count = controls.own(st.number_input, label, key, hint, 1, most, usual, width=240)
    with jobs.section():
        rows = jobs.result(
            "Drawing surrogates to download",
            (asked.nulls_key(case), fit.xmin, count),
            lambda: draw_surrogates(fit, chosen.scheme(case[1]), count, chosen.seed),
            asked.seconds(case) * count / chosen.n_surrogates,
        )
        names = [f"surrogate_{number + 1}" for number in range(count)]
        key = f"surrogates-{'-'.join(case)}"
        csv_button(lambda: pd.DataFrame(rows.T, columns=names), key, "Download surrogates")
    statistics = {name: test.null_distribution for name, test in verdict.tests.items()}
    label = f"Download the statistics of all {chosen.n_surrogates:,} surrogates"
    csv_button(lambda: pd.DataFrame(statistics), f"statistics-{'-'.join(case)}", label)
