"""Convergence: whether a chain runs long enough between surrogates."""

import pandas as pd
import streamlit as st

from pages.charts import convergence as charts
from pages.session import analysis, jobs, navigation, state
from pages.session.text import inert_in_chart, number
from pages.widgets import choices
from pages.widgets.downloads import show_table
from pages.widgets.show_chart import show_chart
from pages.widgets.single_choices import one_family, one_statistic
from surrogate_core.diagnostics import (
    MOST_R_HAT,
    compare_samplers,
    r_tilde,
    seconds_for_comparison,
)

ASK_ABOVE_SECONDS = 5.0

navigation.enter_page()

st.title("Convergence", anchor=False)
st.markdown(
    "A chain makes surrogates from your data by many small random steps, called transitions. "
    "Does it take enough of them to forget where it began?"
)
data = state.require_dataset()

left, middle, right = st.columns(3)
with left:
    family = one_family("deeper", analysis.offered_families(data.sample))
with middle:
    statistic = one_statistic("convergence", "max")
with right:
    choices.transitions()
with st.expander("More settings", icon=":material/tune:"):
    left, right = st.columns(2)
    with left:
        halvings = st.select_slider(
            "Tolerated error ε",
            range(1, 21),
            10,
            format_func=lambda halvings: f"1/{2**halvings:,}",
            key="convergence.epsilon",
            persist_state="session",
            help="The paper expects an error below ε after r̃ = (N/2) log₂(N/ε) transitions, and "
            "uses 2r̃ with ε = 1/1,024. This moves the marks on the charts; the chains stay.",
        )
        choices.sampler()
    with right:
        choices.direction()
        choices.seed()
epsilon = 2.0**-halvings

fitted = analysis.family_fit(family.name) or st.stop()

settings, tail = state.settings(), fitted.tail
how = statistic, settings.transitions, settings.alternative, settings.seed
seconds = seconds_for_comparison(fitted, settings.transitions)
results = (jobs.result_on_request if seconds > ASK_ABOVE_SECONDS else jobs.result)(
    "Running chains",
    (data.sample.digest, tail.xmin, tail.xmax, settings.resolution, family, how),
    lambda: compare_samplers(fitted, *how),
    seconds=seconds,
)
if results is None:
    st.stop()

n = results[0].n
if results[0].direct:
    unused = " Your tests do not use it." * (settings.sampler == "fast")
    st.info(
        f"For the {family.in_prose}, the fast sampler draws each surrogate directly, so it needs "
        f"no convergence. Below is the paper's chain.{unused}"
    )
for column, result in zip(st.columns(len(results)), results, strict=True):
    with column:
        in_use = " (in use)" * (result.sampler == settings.sampler)
        st.subheader(charts.SAMPLER_NAMES[result.sampler] + in_use, anchor=False)
        if result.converged:
            st.success(result.verdict, icon=":material/check_circle:")
        else:
            st.warning(result.verdict, icon=":material/warning:")
for column, result in zip(st.columns(len(results)), results, strict=True):
    with column:
        show_chart(
            charts.trace_chart(result, results, inert_in_chart(statistic.label), epsilon),
            f"{charts.SAMPLER_NAMES[result.sampler]}: four separate chains. Once they wander over "
            "the same range, the start is forgotten. The far-off start is the most even set of "
            f"values allowed. The paper's estimate of enough is r̃ = {r_tilde(n, epsilon):,.0f} "
            "transitions.",
            f"trace-{result.sampler}",
        )

summary = pd.DataFrame(
    {
        "Sampler": charts.SAMPLER_NAMES[result.sampler],
        "Split R-hat": result.r_hat,
        "Surrogates": result.draws.size,
        "Effective sample size": result.effective_sample_size,
        "Largest drift": result.drift,
    }
    for result in results
)
formats = {"Split R-hat": "%.3f", "Effective sample size": "%.0f", "Largest drift": "%.1e"}
show_table(
    summary,
    "The checks of each sampler",
    "convergence",
    column_config={name: st.column_config.NumberColumn(format=f) for name, f in formats.items()},
)
st.caption(
    f"Split R-hat is near 1 when all chains agree; above {MOST_R_HAT} they do not. The effective "
    "sample size is the number of independent surrogates that would tell as much; by chance it "
    "can exceed their number. Drift is how far the constraint has slipped."
)

left, right = st.columns(2)
with left:
    st.subheader("Memory of the chain", anchor=False)
    show_chart(
        charts.autocorrelation_chart(results),
        "How much the statistic resembles its earlier self: 1 is a copy and 0 is no trace. It "
        "should be well on its way to 0 by the next surrogate.",
        "autocorrelation",
    )
with right:
    st.subheader("Effect on the p-value", anchor=False)
    show_chart(
        charts.pvalue_chart(results, settings.alpha, epsilon),
        f"Each point is a test with {results[0].pvalues.n_surrogates} surrogates and the cutoff "
        "held fixed. With too few transitions it jumps about and can miss a misfit. With enough "
        "it levels off, apart from chance.",
        "p-value-by-transitions",
    )

st.subheader("The paper's bound on the error", anchor=False)
worst = st.toggle(
    "Start from the worst case",
    key="convergence.worst",
    persist_state="session",
    help="Start from the most lopsided values that the constraint allows, as the paper's "
    "argument does, and not from your data.",
)
for column, result in zip(st.columns(len(results)), results, strict=True):
    measured = result.error_from_worst if worst else result.error_from_data
    with column:
        name = charts.SAMPLER_NAMES[result.sampler]
        finding = "exceeds" if measured.breaks_bound else "is not seen to exceed"
        st.markdown(f"**{name}:** the error {finding} the bound.")
        show_chart(
            charts.mean_error_chart(measured, n, epsilon),
            f"The value that starts largest, averaged over {measured.n_chains} chains: how far it "
            "still is from its long-run mean. Hollow points cannot be told from zero.",
            f"error-of-the-mean-{result.sampler}",
        )
in_place = " The fast sampler seldom swaps places, so it looks slower here than it is."
st.caption(
    "The bound is an estimate, and an optimistic one. An error above it does not make a test "
    "wrong: this error follows one place in the list, and surrogates are shuffled anyway."
    f"{in_place * (len(results) > 1)} Go by the verdict above."
)

st.subheader("Drift of the constraint", anchor=False)
show_chart(
    charts.drift_chart(results),
    f"Every transition should keep {results[0].keeps}. The largest relative change was "
    f"{number(max(result.drift for result in results), 2)}; anything below 10⁻⁹ is harmless "
    "rounding in the computer's arithmetic.",
    "constraint-drift",
)
