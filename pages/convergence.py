"""Convergence: whether a chain runs long enough between surrogates."""

from functools import partial

import streamlit as st

from pages.parts import convergence
from pages.session import exhibits, jobs, navigation, state
from pages.session.text import inert, inert_in_chart
from pages.widgets import choices, cutoff_views, findings
from pages.widgets.choices import one_family, one_statistic
from pages.widgets.controls import folded
from pages.widgets.display import show_chart
from pages.widgets.remedies import fit_or_stop
from surrogate_core.diagnostics import (
    Convergence,
    check_convergence,
    compare_samplers,
    seconds_for_comparison,
)
from surrogate_core.presentation.charts import convergence as charts
from surrogate_core.runtime import Computation

ASK_ABOVE_SECONDS = 5.0

navigation.enter_page()

st.title("Convergence", anchor=False)
st.markdown(
    "A chain makes surrogates from your data by random steps, called transitions. "
    "Does it take enough of them to forget where it began?"
)
exhibits.begin(exhibits.CONVERGENCE)
data = findings.require_data()

left, middle, right = st.columns([1, 1, 2])
with left:
    family = one_family("deeper")
with middle:
    statistic = one_statistic("convergence", "ks" if data.sample.intervals else "max")
with right:
    cutoff_views.choose_cutoff()
with st.expander("Transitions and more", icon=":material/tune:"):
    left, right = st.columns(2)
    with left:
        choices.transitions()
        choices.sampler()
    with right:
        choices.direction()
        choices.seed()

fitted = fit_or_stop(family.name)

settings, window = state.settings(), fitted.window
how = statistic, settings.transitions, settings.alternative, settings.seed
general = settings.sampler == "general"


def check() -> Computation[list[Convergence]]:
    if not general:
        return (yield from compare_samplers(fitted, *how))
    scheme = settings.scheme("constrained")
    return [(yield from check_convergence(fitted, statistic, scheme, *how[2:]))]


seconds = seconds_for_comparison(fitted, settings.transitions)
ends = window.start, window.xmin, window.xmax
results = jobs.result(
    "Running chains",
    (data.sample.digest, ends, settings.resolution, family, general, how),
    check,
    seconds,
    ask_from=ASK_ABOVE_SECONDS,
)

exhibits.said(inert(f"Chains of {family.in_prose} surrogates. Statistic: {statistic.label}."))
unused = results[0].direct and results[0].sampler != settings.sampler
if unused:
    direct = (
        f"Each surrogate of the {inert(family.in_prose)} is drawn directly here, so it needs no "
        "convergence. Your tests do not use the chain below."
    )
    st.info(exhibits.said(direct))
by_proposals = results[0].sampler == "general"
for column, result in zip(st.columns(len(results)), results, strict=True):
    with column:
        idle = unused or (len(results) > 1 and result.sampler != settings.sampler)
        role = " (not in use)" if idle else " (in use)" * (len(results) > 1)
        st.subheader(charts.SAMPLER_NAMES[result.sampler] + role, anchor=False)
        if idle:
            st.markdown(exhibits.said(convergence.for_comparison(result)))
        elif result.converged:
            st.success(exhibits.said(result.verdict), icon=":material/check_circle:")
        else:
            st.warning(exhibits.said(result.verdict, "warning"), icon=":material/warning:")
for column, result in zip(st.columns(len(results)), results, strict=True):
    with column:
        show_chart(
            charts.trace_chart(result, results, inert_in_chart(statistic.label)),
            f"{charts.SAMPLER_NAMES[result.sampler]}: four separate chains, two from your data and "
            "two from very different values. Once they wander over the same range, the start is "
            "forgotten." + " Here a transition proposes a whole new data set." * by_proposals,
            f"trace-{result.sampler}",
        )

convergence.report_checks(results)
exhibits.finish()

checks = partial(convergence.show_checks, results, settings.alpha)
folded("The checks behind this", "convergence.checks", checks)
errors = partial(convergence.show_mean_errors, results)
folded("How fast is the start forgotten?", "convergence.error", errors)
folded("Does the constraint hold?", "convergence.drift", lambda: convergence.show_drift(results))
