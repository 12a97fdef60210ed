"""Which family fits better, which is another question than which is ruled out."""

from collections.abc import Sequence

import streamlit as st

from pages.session import analysis
from pages.session.analysis import Question
from pages.widgets.display import show_text_table
from pages.wording import tables
from surrogate_core.fitting import Fit
from surrogate_core.inference import (
    BETTER_IS_NOT_RIGHT,
    PairComparison,
    Scheme,
    compare,
    costs,
    is_nested,
)

ABOUT_AIC = (
    "A higher log-likelihood is a closer fit. AIC also charges for each parameter, and lower is "
    "better. The pairwise tests say whether a difference is more than chance."
)

_NESTED_REFITS = 1_000
"""Comparing two nested families costs about as much as refitting this many surrogates."""


def pairwise(asked: Question, fits: Sequence[Fit]) -> list[PairComparison] | None:
    chosen = asked.settings
    key = asked.tail_key, tuple(fit.family for fit in fits), chosen.alpha, chosen.seed
    cut = asked.xmin is not None
    seconds = sum(
        costs.seconds_for_tests(outer.family, Scheme("typical"), inner.n, _NESTED_REFITS, cut=cut)
        for inner in fits
        for outer in fits
        if is_nested(inner, outer)
    )
    return analysis.result_or_offer(
        "Comparing the fits", key, lambda: compare(fits, chosen.alpha, chosen.seed), seconds
    )


def show_comparison(asked: Question, fits: Sequence[Fit]) -> None:
    if len(fits) < 2:
        st.info("Choose at least two families above to compare them.")
        return
    st.info(BETTER_IS_NOT_RIGHT, icon=":material/info:")
    pairs = pairwise(asked, fits)
    if pairs is None:
        return
    show_text_table(
        tables.comparisons(pairs), tables.comparison_numbers(pairs), "comparisons", "Pairs of fits"
    )
    show_text_table(
        tables.likelihoods(fits), tables.likelihood_numbers(fits), "likelihoods", "Likelihoods"
    )
    st.caption(f"{ABOUT_AIC} Their level is {asked.settings.alpha:g}, as on the Test page.")
