"""Estimate: what a family, given the data, expects of a statistic and of the largest value."""

import pandas as pd
import streamlit as st

from pages.charts import estimates as charts
from pages.charts.style import value_title
from pages.parts.estimate import estimating
from pages.session import analysis, navigation, state
from pages.session.text import inert, number
from pages.widgets import choices, single_choices
from pages.widgets.downloads import csv_button, show_table
from pages.widgets.show_chart import show_chart
from pages.wording import sentences
from pages.wording.sentences import from_cutoff
from surrogate_core.inference import (
    Chance,
    chance_of_exceeding,
    exceedance_curve,
    mean_warning,
)

navigation.enter_page()


def in_words(chance: Chance, total: int) -> str:
    def percent(share: float) -> str:
        return f"{number(100 * share, 3)}%"

    if chance.count == 0:
        return f"below about **{percent(chance.high)}**: none of {total:,} surrogates did"
    if chance.count == total:
        return f"above about **{percent(chance.low)}**: all {total:,} surrogates did"
    return (
        f"**{percent(chance.value)}**: {chance.count:,} of {total:,} surrogates did "
        f"(95% Monte Carlo interval {percent(chance.low)} to {percent(chance.high)})"
    )


st.title("Estimate", anchor=False)
st.markdown("If your data do follow a family, what should you expect of other data like them?")
data = state.require_dataset()

with st.container(horizontal=True):
    family = single_choices.one_family("estimate", analysis.offered_families(data.sample))
    statistic = single_choices.one_statistic("estimate", "max")
with st.expander("More settings", icon=":material/tune:"):
    with st.container(horizontal=True):
        choices.surrogate_count()
        choices.seed()
        choices.sampler()
        choices.transitions()
    choices.own_statistic("estimate.own")

asked = analysis.question()
if asked is None:
    st.stop()
caution = st.container()
found = estimating.estimates(asked, family.name, statistic.name)
if found is None:
    st.stop()

with caution:
    verdict = estimating.verdict(asked, family.name)
    if isinstance(verdict, str):
        st.info(f"Whether the {family.in_prose} suits these data was not tested. {inert(verdict)}")
    elif verdict is not None and verdict.ruled_out:
        st.warning(
            f"The {family.in_prose} is ruled out for these data. {sentences.grounds(verdict)} "
            "These estimates say what it would predict, and may be far from the truth.",
            icon=":material/warning:",
        )

estimates = {method: result.estimate for method, result in found.items()}
lead_method, lead = next(iter(estimates.items()))
fitted, total = found[lead_method].nulls.fit, asked.settings.n_surrogates

st.header(statistic.label, anchor=False)
st.markdown(
    f"Your {fitted.n:,} values{from_cutoff(fitted.xmin)} give **{number(lead.observed)}**. "
    f"{lead_method.capitalize()} {family.in_prose} surrogates give **{number(lead.mean)}** on "
    f"average (Monte Carlo error {number(lead.standard_error, 2)}). Half of them are below "
    f"**{number(lead.median)}**, and 95% lie from {number(lead.low)} to {number(lead.high)}."
)
for warning in dict.fromkeys(warning for one in estimates.values() for warning in one.warnings):
    methods = [method for method, one in estimates.items() if warning in one.warnings]
    scope = "" if len(methods) == len(estimates) else f"{methods[0].capitalize()} surrogates: "
    st.warning(scope + inert(warning), icon=":material/warning:")
is_value = statistic.order == 1
show_chart(
    charts.range_chart(
        estimates, f"{statistic.label}: {value_title(data)}" if is_value else statistic.label
    ),
    "A bar is the range of the surrogates, not a confidence interval. Constrained surrogates are "
    "unbiased if the family is true. Typical ones take the best fit to be the truth.",
    "estimate",
)
columns = {
    "Your data": "observed",
    "Mean": "mean",
    "Monte Carlo error": "standard_error",
    "Median": "median",
    "Surrogates' range from (2.5%)": "low",
    "to (97.5%)": "high",
}
table = pd.DataFrame(
    {"Surrogates": method.capitalize()}
    | {title: getattr(one, field) for title, field in columns.items()}
    for method, one in estimates.items()
)
st.dataframe(
    table.assign(**{title: table[title].map(number) for title in columns}),
    hide_index=True,
    alt="The estimate by each kind of surrogate",
)
csv_button(table, "estimate")
st.caption(
    "The Monte Carlo error shrinks with more surrogates. It does not say how far the mean may be "
    "from the truth. The cutoff is taken as fixed."
)

st.header("Could the largest value pass a level?", anchor=False)
level = st.number_input(
    "Level to pass",
    value=float(fitted.tail.values[-1]),
    format="%.10g",
    key=f"estimate.level.{data.sample.digest[:16]}",
    persist_state="session",
    width=260,
    help="In the units of your data. It starts at your largest value.",
)
chances = [
    f"- {method.capitalize()}: {in_words(chance_of_exceeding(result.nulls, level), total)}."
    for method, result in found.items()
]
st.markdown(
    f"The chance that the largest of {fitted.n:,} new values is above {number(level, 10)}:\n"
    + "\n".join(chances)
)
if "constrained" in found and "max" in family.fixes:
    st.info(
        f"Constrained {family.in_prose} surrogates all keep your largest value, so they say "
        "nothing about higher ones."
    )
largest_title = f"Largest value: {value_title(data)}"
exceedances = {method: exceedance_curve(result.nulls) for method, result in found.items()}
show_chart(
    charts.exceedance_chart(exceedances, level, largest_title),
    "The share of surrogates whose largest value reaches each level.",
    "exceedance",
)

st.header("How the largest value grows with N", anchor=False)
curves = estimating.maximum_curves(asked, family.name)
if curves is None:
    st.stop()
if any(mean_warning(result.nulls, "max") for result in found.values()):
    st.caption(
        ":material/warning: The surrogates' curves are means that rest on a few huge draws, so "
        "they change with the seed."
    )
show_chart(
    charts.maximum_chart(curves, f"Expected largest: {value_title(data)}"),
    "The average largest of N values picked from your data, or from a surrogate. Where the "
    "surrogates climb above your data, the family expects larger extremes than you saw. Bars are "
    "Monte Carlo errors.",
    "expected-maximum",
)
growth = {"N": curves[lead_method].sizes, "Your data": curves[lead_method].data}
for method, curve in curves.items():
    growth[method.capitalize()] = curve.surrogates
    growth[f"{method.capitalize()}: Monte Carlo error"] = curve.standard_error
with st.expander("The numbers", icon=":material/table:"):
    show_table(pd.DataFrame(growth), "The expected largest value against N", "expected-maximum")
