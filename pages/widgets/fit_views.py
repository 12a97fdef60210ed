"""The data with their fits, the table of parameters, and which family fits better."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.session import computing, jobs, state
from pages.session.computing import Parameters, Question
from pages.session.text import inert
from pages.widgets.controls import own
from pages.widgets.display import show_chart, show_text_table
from surrogate_core.data import Observations
from surrogate_core.fitting import Cutoff, Fit, is_quick_to_search
from surrogate_core.inference import PairComparison, Scheme, compare, costs, is_nested
from surrogate_core.presentation import sentences, tables
from surrogate_core.presentation.charts.fits import (
    DENSITY,
    HOW_TO_READ,
    PAPER,
    View,
    best_view,
    how_to_read,
    paper_chart,
)
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.presentation.intervals import parameter_note
from surrogate_core.presentation.results import BETTER_IS_NOT_RIGHT
from surrogate_core.runtime import Computation
from surrogate_core.views import Band, Overlay, band_obstacle, band_of, suited_look

_LOG, _LINEAR = "Logarithmic", "Linear"


def choose_view(sample: Observations, fits: Sequence[Fit]) -> View:
    """A choice lasts while the data and the view that suits them stay the same."""
    best = best_view(sample, fits)
    suffix = f"{sample.digest}.{best.file_name}"
    with st.container(horizontal=True, gap="medium"):
        hint, row = (
            "Several ways to look at the same fits.",
            partial(st.segmented_control, required=True),
        )
        kind = own(row, "Chart", f"fit.view.{suffix}", hint, list(HOW_TO_READ), default=best.kind)
        log = False
        if kind != PAPER and suited_look(sample, fits).log_is_possible:
            hint = (
                "On logarithmic axes a power law is a straight line. They cannot show values of "
                "zero or less."
            )
            usual = _LOG if best.log else _LINEAR
            log = (
                own(row, "Axes", f"fit.axes.{suffix}", hint, [_LOG, _LINEAR], default=usual) == _LOG
            )
        if kind != DENSITY or (sample.intervals and sample.intervals.binned):
            return View(kind, log)
        hint = "More bins show more detail and more noise. The fits do not depend on them."
        bins = own(st.slider, "Bins", f"fit.bins.{suffix}", hint, 5, 100, best.bins, width=240)
    return View(kind, log, bins)


@jobs.section()
def show_view(asked: Question, fits: Sequence[Fit], view: View, *, picking: bool = False) -> None:
    """With `picking`, a click on one of the data's points moves the cutoff there."""
    key = _fits_key(asked, fits), view
    points = jobs.computed("Preparing the chart", key, lambda: view.points(asked.sample, fits))
    caption = how_to_read(view.kind, asked.sample, points)
    if isinstance(points, Overlay) and not points.in_tail.all():
        caption += " Grey values are not fitted."
    on_click: Callable[[dict[str, Any]], None] | None = None
    if picking and view.has_points:
        caption += " Click a point to put the cutoff there."
        on_click = pick_cutoff
    place, chart = st.container(), view.chart(points, fits, asked.data)
    if view.kind == PAPER and isinstance(points, list) and not band_obstacle(fits[0].window):
        with jobs.section():  # The chart does not wait for the band.
            band = _band(asked, fits[0])
            chart = paper_chart(points[0], fits[0], value_title(asked.data), band)
            caption += f" {1 - band.alpha:.0%} of data sets from the family stay within the band."
    with place:
        show_chart(chart, caption, view.file_name, on_click=on_click)


def _band(asked: Question, fit: Fit) -> Band:
    fixed, case = replace(asked, xmin=asked.cutoff), (fit.family.name, "constrained")

    def work() -> Computation[Band]:
        return band_of((yield from computing.draw_nulls(fixed, case)), asked.settings.alpha)

    key = fixed.nulls_key(case), asked.settings.alpha
    return jobs.result("Drawing the band", key, work, fixed.seconds(case), "Add the band")


def pick_cutoff(point: dict[str, Any]) -> None:
    state.change(xmin=point["x"])


def own_cutoffs(asked: Question, wanted: Sequence[str]) -> dict[str, Cutoff | str]:
    """Where each family would put the cutoff, or why it has no such place.

    Left out are all families if there is no cutoff, and those whose search takes a fit by
    iteration at every candidate, unless it has been made already.
    """
    if asked.xmin is None:
        return {}
    searcher = asked.xmin.family if isinstance(asked.xmin, Cutoff) else None
    bounded = asked.settings.xmax is not None
    families = {name: asked.settings.family(name) for name in wanted}
    names = [
        name
        for name, family in families.items()
        if family == searcher or is_quick_to_search(family, bounded)
    ]
    key = tuple(map(asked.search_key, names))
    title = "Finding each family's own cutoff"
    return jobs.result(title, key, lambda: jobs.for_each(names, asked.search))


@jobs.section()
def show_parameters(asked: Question, fits: Sequence[Fit]) -> None:
    intervals, table = computing.parameter_intervals(asked, fits), st.container()
    cutoffs = {}
    with jobs.section():  # The parameters do not wait for these searches.
        cutoffs = own_cutoffs(asked, [fit.family.name for fit in fits])
    text = tables.parameters(fits, cutoffs, intervals)
    numbers = tables.parameter_numbers(fits, cutoffs, intervals)
    with table:
        show_text_table(text, numbers, "parameters", "Each family's fitted parameters")
        if warnings := parameter_warnings(fits):
            st.markdown("\n".join(f"- {inert(warning)}" for warning in warnings))
        st.caption("  \n".join(map(inert, parameter_notes(fits, intervals))))


def parameter_warnings(fits: Sequence[Fit]) -> list[str]:
    return [note for fit in fits for note in sentences.fit_notes(fit)]


def parameter_notes(fits: Sequence[Fit], intervals: Parameters) -> list[str]:
    labels: dict[str, list[str]] = {}
    for fit in fits:
        labels.setdefault(fit.family.formula, []).append(fit.family.label)
    notes = [f"{', '.join(names)}: {formula}." for formula, names in labels.items()]
    notes += dict.fromkeys(
        note
        for fit in fits
        for note in (fit.family.words.note, fit.distribution.family.words.note)
        if note
    )
    return [*notes, parameter_note(intervals)]


def _fits_key(asked: Question, fits: Sequence[Fit]) -> Hashable:
    return asked.tail_key, tuple(fit.family for fit in fits)


ABOUT_AIC = (
    "A higher log-likelihood is a closer fit. AIC also charges for each parameter, and lower is "
    "better. The pairwise tests say whether a difference is more than chance."
)

_NESTED_REFITS = 1_000
"""Comparing two nested families costs about as much as refitting this many surrogates."""


def pairwise(asked: Question, fits: Sequence[Fit]) -> list[PairComparison]:
    chosen = asked.settings
    key = asked.tail_key, tuple(fit.family for fit in fits), chosen.alpha, chosen.seed
    cut = asked.xmin is not None
    seconds = sum(
        costs.seconds_for_tests(outer.family, Scheme("typical"), inner.n, _NESTED_REFITS, cut=cut)
        for inner in fits
        for outer in fits
        if is_nested(inner, outer)
    )
    return jobs.result(
        "Comparing the fits", key, lambda: compare(fits, chosen.alpha, chosen.seed), seconds
    )


def show_comparison(asked: Question, fits: Sequence[Fit]) -> None:
    if len(fits) < 2:
        st.info("Choose at least two families above to compare them.")
        return
    st.info(BETTER_IS_NOT_RIGHT, icon=":material/info:")
    pairs = pairwise(asked, fits)
    show_text_table(
        tables.comparisons(pairs), tables.comparison_numbers(pairs), "comparisons", "Pairs of fits"
    )
    show_text_table(
        tables.likelihoods(fits), tables.likelihood_numbers(fits), "likelihoods", "Likelihoods"
    )
    st.caption(f"{ABOUT_AIC} Their level is {asked.settings.alpha:g}, as on the Test page.")
