"""The controls for the cutoff, and the charts of how much hangs on it."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from pages.session import computing, jobs, state
from pages.session.computing import Case, Question
from pages.session.text import inert, number
from pages.widgets.controls import field, select
from pages.widgets.display import show_chart
from pages.widgets.fit_views import pick_cutoff
from surrogate_core.data import FEWEST_VALUES
from surrogate_core.families import as_stated
from surrogate_core.fitting import USUAL_MIN_TAIL, Candidates
from surrogate_core.inference import (
    CutoffScan,
    CutoffSpread,
    PvalueScan,
    bootstrap_cutoff,
    costs,
    scan_cutoffs,
    scan_pvalues,
)
from surrogate_core.presentation.charts import nulls as charts
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.presentation.sentences import stated_cutoff
from surrogate_core.runtime import Computation, Floats

_SCAN_COST = 3
"""The tails of a scan shrink by ratio, so together they cost a few times the whole sample."""

_KINDS = {"all": "All values", "auto": "Automatic", "typed": "Typed"}


def choose_cutoff() -> None:
    def changes(kind: str) -> dict[str, float | str | None]:
        data = state.analysis()
        so_far = float(data.sample.tally[0][0]) if data.cutoff is None else data.cutoff
        return {"xmin": {"all": None, "auto": "auto", "typed": so_far}[kind]}

    xmin = state.settings().xmin
    kind = "all" if xmin is None else "auto" if xmin == "auto" else "typed"
    hint = (
        "“All values” asks about the whole of your data. With a cutoff, only the values from "
        "there up are fitted. “Automatic” puts it where one family's fit is closest to the data, "
        "by the KS distance."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        select("xmin.kind", "Cutoff (xmin)", _KINDS, hint, kind, changes)
        if kind == "auto":
            _choose_searcher()
        elif kind == "typed":
            hint = "The smallest value to fit. For rounded data, the whole of its step is in."
            field(st.number_input, "xmin", "Fit from", hint, format="%.10g", step=1.0)


def choose_limits() -> None:
    upper, smallest = st.columns(2)
    with upper:
        hint = (
            "For values that cannot exceed a limit. Larger ones are left out, and every family is "
            "cut off there."
        )
        box = partial(st.number_input, value=None, format="%.10g", step=1.0, placeholder="None")
        field(box, "xmax", "Upper cutoff (xmax)", hint)
    with smallest:
        hint = "An automatic cutoff leaves at least this many values. Anything fits a handful."
        usual = f"{USUAL_MIN_TAIL}, or half of small data"
        box = partial(st.number_input, value=None, step=10, placeholder=usual)
        field(box, "min_tail", "Smallest tail", hint, min_value=FEWEST_VALUES)


def show_scan(asked: Question) -> None:
    """The KS distance and each parameter against the cutoff, and the cutoff's uncertainty."""
    chosen = asked.settings
    if chosen.xmin != "auto":
        _choose_searcher()
    name = chosen.xmin_family
    family, key = chosen.family(name), asked.search_key(name)

    def scanning() -> Computation[CutoffScan]:
        candidates = asked.candidates(name)
        found = yield from scan_cutoffs(candidates, asked.cutoff)
        return replace(found, xmins=_stated(found.xmins, candidates))

    def resampling() -> Computation[CutoffSpread]:
        candidates = asked.candidates(name)
        found = yield from bootstrap_cutoff(candidates, chosen.seed)
        low, high = _stated(np.array([found.low, found.high]), candidates).tolist()
        return CutoffSpread(_stated(found.xmins, candidates), low, high)

    scan = jobs.result("Fitting at other cutoffs", (key, asked.cutoff), scanning)
    title, cutoff = value_title(asked.data), stated_cutoff(asked.xmin)
    columns = itertools.cycle([*st.columns(2), *st.columns(2)])
    with next(columns):
        show_chart(
            charts.scan_chart(scan, family, None, cutoff, title),
            f"How far the {inert(family.in_prose)} fit is from the data at each cutoff. The "
            "automatic cutoff is the lowest point. Click a point to put the cutoff there.",
            "ks-against-cutoff",
            on_click=pick_cutoff,
        )
    gaps = " In a gap, the best fit is a limit in which it becomes another family."
    for parameter in (each for each in family.parameters if each not in family.known):
        spoken = inert(family.words.parameter(parameter, cut=True))
        with next(columns):
            show_chart(
                charts.scan_chart(scan, family, parameter, cutoff, title),
                f"The fitted {spoken} at each cutoff. Where the family holds, it levels off."
                + (gaps if any(fit.limit for fit in scan.fits) else ""),
                f"{parameter}-against-cutoff",
                on_click=pick_cutoff,
            )
    with next(columns):
        spread = jobs.result("Resampling the cutoff", (key, chosen.seed), resampling)
        show_chart(
            charts.spread_chart(spread, cutoff, title),
            f"The automatic cutoff in {spread.xmins.size} resamples of the data (a bootstrap).",
            "cutoff-uncertainty",
            finding=f"Nine in ten resamples put the cutoff from {number(spread.low)} to "
            f"{number(spread.high)}.",
        )


def show_pvalue_scan(asked: Question, case: Case) -> None:
    sample, chosen = asked.sample, asked.settings
    family, scheme = chosen.family(case[0]), chosen.scheme(case[1])

    def work() -> Computation[PvalueScan]:
        found = yield from scan_pvalues(
            sample,
            family,
            chosen.statistics,
            scheme,
            including=asked.cutoff,
            alternative=chosen.alternative,
            alpha=chosen.alpha,
            n_surrogates=chosen.n_surrogates,
            min_tail=chosen.min_tail,
            xmax=chosen.xmax,
            resolution=chosen.resolution,
            rng=chosen.seed,
        )
        candidates = asked.candidates(case[0])
        return replace(found, xmins=_stated(found.xmins, candidates))

    seconds = costs.seconds_for_tests(
        family,
        scheme,
        sample.size,
        chosen.n_surrogates,
        _SCAN_COST,
        bounded=chosen.xmax is not None,
        intervals=sample.intervals is not None,
    )
    key = computing.verdicts_key(asked), case, chosen.min_tail
    scan = jobs.result("Testing at other cutoffs", key, work, seconds)
    title = value_title(asked.data)
    show_chart(
        charts.pvalue_chart(scan, chosen.alpha, stated_cutoff(asked.xmin), title),
        f"The {inert(family.in_prose)} tested at other cutoffs, each taken as fixed, so the "
        "p-value at an automatic cutoff can differ from the one above. If the thick line crosses "
        "the level near your cutoff, the verdict hangs on it. High cutoffs leave few values, and "
        "almost any family passes there: do not pick a cutoff for its p-value.",
        "p-value-against-cutoff",
    )


def _stated(xmins: Floats, candidates: Candidates) -> Floats:
    """So that a click on a chart types 7 into the box, and not 6.5."""
    return np.array([as_stated(xmin, candidates.rule.grid) for xmin in xmins.tolist()])


def _choose_searcher() -> None:
    chosen = state.settings()
    offered = [*computing.offered_families(), chosen.xmin_family]
    labels = chosen.labels(offered)
    hint = (
        "The family whose fit places the automatic cutoff. All families then share that cutoff, so "
        "that they describe the same values."
    )
    select("xmin_family", "Chosen under", {name: labels[name] for name in offered}, hint)
