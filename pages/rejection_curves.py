"""Rejection curves: how many values it takes to rule a family out."""

from functools import partial
from typing import Any

import streamlit as st

from pages.session import exhibits, jobs, navigation, server, state
from pages.session.text import inert
from pages.widgets import choices, cutoff_views, findings
from pages.widgets.choices import one_family
from pages.widgets.controls import own
from pages.widgets.display import show_chart, show_table
from pages.widgets.remedies import fit_or_stop
from surrogate_core.data import FEWEST_VALUES
from surrogate_core.fitting import allowing_for_ties
from surrogate_core.inference import costs, get_statistic
from surrogate_core.presentation import studies as curve_findings
from surrogate_core.presentation.charts.studies import rejection_chart
from surrogate_core.presentation.sentences import value_range
from surrogate_core.studies import RejectionCurve, Trial, default_sizes, rejection_curves

USUAL_LARGEST_SIZE = 2000
QUICK_TESTS, SLOW_TESTS = 1000, 100

navigation.enter_page()

st.title("Rejection curves", anchor=False)
st.markdown(
    "How many values does it take to rule a family out? This tests many random subsamples of "
    "your values, of growing size, and counts how often the family is ruled out."
)
exhibits.begin(exhibits.CURVES)
data = findings.require_data()

left, right = st.columns([1, 2])
with left:
    family = one_family("deeper")
with right:
    cutoff_views.choose_cutoff()
left, right = st.columns([1, 2])
with left:
    choices.methods()
with right:
    choices.statistics()
with st.expander("More settings", icon=":material/tune:"):
    left, middle, right = st.columns(3)
    with left:
        hint = (
            "More subsamples give narrower bands and take longer. Automatic is "
            f"{QUICK_TESTS:,} where the family has a quick fit, and otherwise {SLOW_TESTS}."
        )
        box = partial(st.number_input, value=None, step=100, placeholder="Automatic")
        typed_tests = own(box, "Subsamples of each size", "curves.tests", hint, 10, 100_000)
        label, hint = "Surrogates for each subsample", "A rate needs fewer than a single test does."
        n_surrogates = own(st.number_input, label, "curves.surrogates", hint, 1, 99_999, 99, 100)
        choices.level()
    with middle:
        hint = "The points on each curve. Each size is a fixed multiple of the one before."
        n_sizes = own(st.number_input, "Number of sizes", "curves.sizes", hint, 2, 30, 9)
        hint = "The curve ends here, or at all your values if they are fewer."
        box = partial(st.number_input, value=USUAL_LARGEST_SIZE, step=1000)
        largest = own(box, "Largest size", "curves.largest", hint, FEWEST_VALUES)
        choices.seed()
    with right:
        choices.direction()
        choices.sampler()
        choices.transitions()

fitted = allowing_for_ties(fit_or_stop(family.name))
settings, window = state.settings(), fitted.window
kind: dict[str, Any] = {
    "bounded": settings.xmax is not None,
    "cut": window.start != "support",
    "intervals": window.intervals is not None,
    "rounded": window.grid is not None,
}
# By the kind of fit and not by the estimated time, so that every machine draws the same curves.
has_kernels = kind["cut"] and not kind["intervals"] and family.compiled_member() is not None
n_tests = typed_tests or (QUICK_TESTS if has_kernels else SLOW_TESTS)

with st.container():
    methods, statistics = settings.methods, []
    for name in settings.statistics:
        if obstacle := get_statistic(name).obstacle(window):
            st.warning(inert(obstacle))
        else:
            statistics.append(name)
    kept = " Each keeps this cutoff; no search is repeated." * (settings.xmin == "auto")
    exhibits.said(
        f"The {inert(family.in_prose)} was tested on {n_tests:,} subsamples of each size, each "
        f"against {n_surrogates:,} surrogates."
    )
    source = value_range(state.analysis().cutoff, settings.xmax, window.n)
    st.markdown(exhibits.said(f"Subsamples come from {source}.{kept}"))
if not statistics:
    navigation.end_page()

sizes = default_sizes(min(window.checked_size, largest), n_sizes, family.n_fitted).tolist()
how = n_surrogates, settings.alpha, settings.alternative
trials = [Trial(family, tuple(statistics), settings.scheme(method), *how) for method in methods]
seconds = sum(
    costs.seconds_for_tests(family, trial.scheme, size, n_surrogates, n_tests, **kind)
    for trial in trials
    for size in sizes
)


def draw(curves: list[RejectionCurve]) -> None:
    show_chart(
        rejection_chart(curves, sizes, window.n),
        f"A curve that climbs above the level shows a misfit of the {inert(family.in_prose)}; "
        "one that stays near or below it finds none. Bands are 95% ranges for the chance in "
        "counting. As the size nears all the values (shaded from half of them on), the "
        "subsamples overlap, so the curve tends to one verdict, 0% or 100%.",
        "rejection-curves",
    )


tail_key = data.sample.digest, window.start, window.xmin, window.xmax, settings.resolution
curves = jobs.result(
    "Testing subsamples",
    (tail_key, tuple(trials), tuple(sizes), n_tests, settings.seed),
    lambda: rejection_curves(fitted, trials, sizes, n_tests, settings.seed, server.executor()),
    seconds=seconds,
    label="Draw the curves",
    ask_from=0,
    draw_partial=draw,
    advice=lambda: "Fewer subsamples, under More settings, give rougher curves sooner.",
)

st.markdown(exhibits.said(curve_findings.findings(curves, window.n)))
if drawn := [curve for curve in curves if curve.informative]:
    draw(curves)
    with st.expander("The numbers", icon=":material/table:"):
        show_table(curve_findings.table(drawn), "Rejection rates by size", "rejection-rates")
exhibits.finish()
