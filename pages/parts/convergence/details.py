"""The checks of a chain that few readers need."""

from collections.abc import Sequence

import streamlit as st

from pages.charts import convergence as charts
from pages.session.text import number
from pages.widgets.show_chart import show_chart
from surrogate_core.diagnostics import Convergence, MeanError, r_tilde

_HALVINGS = 10


def show_mean_errors(results: Sequence[Convergence]) -> None:
    bounded, n, halvings = results[0].error_from_data.bound is not None, results[0].n, _HALVINGS
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        worst = st.toggle(
            "Start from the worst case",
            key="convergence.worst",
            persist_state="session",
            help="Start from the most lopsided values that the constraint allows, and not from "
            "your data.",
        )
        if bounded:
            halvings = st.select_slider(
                "Tolerated error ε",
                range(1, 21),
                _HALVINGS,
                format_func=lambda halvings: f"1/{2**halvings:,}",
                key="convergence.epsilon",
                persist_state="session",
                width=300,
                help="This moves the marks on the charts; the chains stay.",
            )
    epsilon = 2.0**-halvings
    if bounded:
        st.markdown(
            "Moore and Altmann, who devised the method, put a bound on this error. By it, the "
            f"error is below ε after r̃ = {r_tilde(n, epsilon):,.0f} transitions, which is "
            "(N/2) log₂(N/ε). The bound is optimistic, and an error above it does not make a test "
            "wrong: it follows one place in the list, and surrogates are shuffled anyway. Go by "
            "the verdict above."
        )
    for column, result in zip(st.columns(len(results)), results, strict=True):
        measured = result.error_from_worst if worst else result.error_from_data
        name = charts.SAMPLER_NAMES[result.sampler]
        with column:
            show_chart(
                charts.mean_error_chart(measured, n, epsilon),
                f"The value that starts largest, averaged over {measured.n_chains} chains: how far "
                "it still is from its long-run mean. Hollow points cannot be told from zero."
                + " This sampler seldom swaps places, so it looks slower here than it is."
                * (result.sampler == "fast"),
                f"error-of-the-mean-{result.sampler}",
                finding=f"**{name}:** {_against_the_bound(measured)}" if bounded else None,
            )


def show_drift(results: Sequence[Convergence]) -> None:
    show_chart(
        charts.drift_chart(results),
        "Anything below 10⁻⁹ is harmless rounding in the computer's arithmetic.",
        "constraint-drift",
        finding=f"Every transition should keep {results[0].keeps}. The largest relative change "
        f"was {number(max(result.drift for result in results), 2)}.",
    )


def _against_the_bound(measured: MeanError) -> str:
    if measured.seen_above_bound:
        return "the measured error exceeds the bound."
    if measured.breaks_bound:
        return (
            "no measured point is clearly above the bound. The exact error, known from theory, "
            "falls more slowly and passes it where it is too small to measure."
        )
    return "no measured point is clearly above the bound."
