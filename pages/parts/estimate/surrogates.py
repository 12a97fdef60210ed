"""Moore and Altmann's estimates: a statistic over constrained and typical surrogates."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts.estimate import answering
from pages.parts.estimate.answering import Estimated
from pages.session import exhibits
from pages.session.analysis import Analysis
from pages.session.computing import Question
from pages.session.text import inert, number
from pages.widgets import choices
from pages.widgets.controls import own
from pages.widgets.display import csv_button, show_chart, show_table
from surrogate_core.families import Family
from surrogate_core.inference import (
    Chance,
    Statistic,
    chance_of_exceeding,
    exceedance_curve,
    mean_warning,
)
from surrogate_core.presentation.charts import estimates as charts
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.presentation.intervals import figures
from surrogate_core.presentation.sentences import from_cutoff

_COLUMNS = {
    "Your data": "observed",
    "Mean": "mean",
    "Monte Carlo error": "standard_error",
    "Median": "median",
    "Surrogates' range from (2.5%)": "low",
    "to (97.5%)": "high",
}


def show_estimates(asked: Question, family: Family, data: Analysis) -> None:
    st.markdown(
        "Surrogates are artificial data sets as long as yours that follow the family. Constrained "
        "ones keep your fit, as Moore and Altmann propose. Typical ones are drawn from it."
    )
    with st.container(horizontal=True):
        statistic = choices.one_statistic("estimate", "max")
    with st.expander("More settings", icon=":material/tune:"):
        with st.container(horizontal=True):
            choices.surrogate_count()
            choices.seed()
            choices.sampler()
            choices.transitions()
        choices.own_statistic("estimate.own")
    found = answering.estimates(asked, family.name, statistic.name)
    _show_statistic(found, statistic, family, data)
    _show_exceedance(found, family, data)
    _show_growth(asked, found, family, data)


def _show_statistic(
    found: dict[str, Estimated], statistic: Statistic, family: Family, data: Analysis
) -> None:
    estimates = {method: result.estimate for method, result in found.items()}
    method, lead = next(iter(estimates.items()))
    fitted = found[method].nulls.fit
    median, low, high = figures(lead.median, lead.low, lead.high)
    mean = figures(lead.mean, min(lead.low, lead.mean), max(lead.high, lead.mean))[0]
    st.subheader(exhibits.said(statistic.label, "answer"), anchor=False)
    found_in_words = (
        f"Your {fitted.n:,} values{from_cutoff(fitted.xmin, fitted.window.grid)} give "
        f"**{number(lead.observed)}**. "
        f"{method.capitalize()} {inert(family.in_prose)} surrogates give "
        f"**{mean}** on average. "
        f"Half of them are below **{median}**, and 95% lie from {low} to {high}."
    )
    st.markdown(exhibits.said(found_in_words))
    for warning in dict.fromkeys(warning for one in estimates.values() for warning in one.warnings):
        methods = [method for method, one in estimates.items() if warning in one.warnings]
        scope = "" if len(methods) == len(estimates) else f"{methods[0].capitalize()} surrogates: "
        st.warning(exhibits.said(scope + inert(warning), "warning"), icon=":material/warning:")
    is_value = statistic.order == 1
    show_chart(
        charts.range_chart(
            estimates, f"{statistic.label}: {value_title(data)}" if is_value else statistic.label
        ),
        "A bar is the range of the surrogates, not a confidence interval. Constrained surrogates "
        "are unbiased if the family is true. Typical ones take the best fit to be the truth.",
        "estimate",
    )
    table = pd.DataFrame(
        {"Surrogates": method.capitalize()}
        | {title: getattr(one, field) for title, field in _COLUMNS.items()}
        for method, one in estimates.items()
    )
    st.dataframe(
        table.assign(**{title: table[title].map(number) for title in _COLUMNS}),
        hide_index=True,
        alt="The estimate by each kind of surrogate",
    )
    csv_button(table, "estimate")
    st.caption(
        "The Monte Carlo error shrinks with more surrogates. It does not say how far the mean may "
        "be from the truth. The cutoff is taken as fixed."
    )


def _in_words(chance: Chance, total: int) -> str:
    if chance.count in (0, total):
        return f"**{'all' if chance.count else 'none'}** of {total:,}"
    return f"**{number(100 * chance.value, 2)}%**, or {chance.count:,} of {total:,}"


def _show_exceedance(found: dict[str, Estimated], family: Family, data: Analysis) -> None:
    nulls = next(iter(found.values())).nulls
    fitted, total = nulls.fit, nulls.largest.size
    st.subheader("How often does a surrogate pass a level?", anchor=False)
    box = partial(st.number_input, value=float(fitted.window.values[-1]), format="%.10g", width=260)
    hint = "In the units of your data. It starts at your largest value."
    level = own(box, "Level to pass", f"estimate.level.{data.sample.digest[:16]}", hint)
    chances = [
        f"- {method.capitalize()}: {_in_words(chance_of_exceeding(result.nulls, level), total)}."
        for method, result in found.items()
    ]
    st.markdown(
        exhibits.said(
            f"Surrogates whose largest of {fitted.n:,} values is above {number(level, 10)}:\n"
            + "\n".join(chances)
        )
    )
    if "constrained" in found and "max" in family.fixes:
        st.info(
            f"Constrained {inert(family.in_prose)} surrogates all keep your largest value, "
            "so they say nothing about higher ones."
        )
    largest_title = f"Largest value: {value_title(data)}"
    exceedances = {method: exceedance_curve(result.nulls) for method, result in found.items()}
    show_chart(
        charts.exceedance_chart(exceedances, level, largest_title),
        "The share of surrogates whose largest value reaches each level. It leaves out how unsure "
        "the fit is, which the answers at the top of the page include.",
        "exceedance",
    )


def _show_growth(
    asked: Question, found: dict[str, Estimated], family: Family, data: Analysis
) -> None:
    st.subheader("How the largest value grows with N", anchor=False)
    curves = answering.maximum_curves(asked, family.name)
    if any(mean_warning(result.nulls, "max") for result in found.values()):
        doubt = (
            "The surrogates' curves are means that rest on a few huge draws, so they change with "
            "the seed."
        )
        st.caption(f":material/warning: {exhibits.said(doubt, 'warning')}")
    show_chart(
        charts.maximum_chart(curves, f"Expected largest: {value_title(data)}"),
        "The average largest of N values picked from your data, or from a surrogate. Where the "
        "surrogates climb above your data, the family expects larger extremes than you saw. "
        "Bars are Monte Carlo errors.",
        "expected-maximum",
    )
    first = next(iter(curves.values()))
    growth = {"N": first.sizes, "Your data": first.data}
    for method, curve in curves.items():
        growth[method.capitalize()] = curve.surrogates
        growth[f"{method.capitalize()}: Monte Carlo error"] = curve.standard_error
    with st.expander("The numbers", icon=":material/table:"):
        show_table(pd.DataFrame(growth), "The expected largest value against N", "expected-maximum")
