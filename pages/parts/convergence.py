"""The checks of a chain that few readers need."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from pages.session import exhibits
from pages.session.text import number
from pages.widgets.controls import own
from pages.widgets.display import show_chart, show_table
from surrogate_core.diagnostics import MOST_R_HAT, Convergence, MeanError, r_tilde
from surrogate_core.presentation.charts import convergence as charts

_HALVINGS = 10
_ABOUT_CHECKS = (
    f"Split R-hat is near 1 when all chains agree; above {MOST_R_HAT} they do not. The "
    "effective sample size is the number of independent surrogates that would tell as much; by "
    "chance it can exceed their number. Drift is how far the constraint has slipped."
)


def for_comparison(result: Convergence) -> str:
    """On a chain that the visitor's tests do not use, and which therefore calls for no action."""
    if math.isnan(result.r_hat):
        return result.warnings[0]
    need = "would need no more than" if result.converged else "would need more than"
    steps = f"{result.transitions:,} transition{'s' * (result.transitions != 1)}"
    return f"For comparison only: this chain {need} {steps} between surrogates."


def show_mean_errors(results: Sequence[Convergence]) -> None:
    bounded, n, halvings = results[0].error_from_data.bound is not None, results[0].n, _HALVINGS
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        hint = "Start from the most lopsided values that the constraint allows, not from your data."
        worst = own(st.toggle, "Start from the worst case", "convergence.worst", hint)
        if bounded:
            slider = partial(st.select_slider, format_func=lambda n: f"1/{2**n:,}", width=300)
            label, hint = (
                "Tolerated error ε",
                "This moves the marks on the charts; the chains stay.",
            )
            halvings = own(slider, label, "convergence.epsilon", hint, range(1, 21), _HALVINGS)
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


def _checks(results: Sequence[Convergence]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Sampler": charts.SAMPLER_NAMES[result.sampler],
            "Split R-hat": result.r_hat,
            "Surrogates": result.draws.size,
            "Effective sample size": result.effective_sample_size,
            "Largest drift": result.drift,
        }
        for result in results
    )


def report_checks(results: Sequence[Convergence]) -> None:
    """The report has the figures whether or not the reader has unfolded them."""
    table = _checks(results)
    exhibits.add(exhibits.Table(table, table, "convergence"))
    exhibits.said(_ABOUT_CHECKS, "note")


def show_checks(results: Sequence[Convergence], alpha: float) -> None:
    formats = {"Split R-hat": "%.3f", "Effective sample size": "%.0f", "Largest drift": "%.1e"}
    show_table(
        _checks(results),
        "The checks of each sampler",
        "convergence",
        column_config={
            name: st.column_config.NumberColumn(format=f) for name, f in formats.items()
        },
    )
    st.caption(_ABOUT_CHECKS)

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
            charts.pvalue_chart(results, alpha),
            f"Each point is a test with {results[0].pvalues.n_surrogates} surrogates, any cutoff "
            "held fixed. With too few transitions it jumps about and can miss a misfit. With "
            "enough it levels off, apart from chance.",
            "p-value-by-transitions",
        )
