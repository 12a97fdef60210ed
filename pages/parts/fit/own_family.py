"""A typed formula or a SciPy distribution: a preview of its curve, and the way into the list."""

import math
from typing import Any

import streamlit as st

from pages.session import analysis, jobs, own_families, state
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from pages.session.text import inert, number
from pages.widgets.display import show_chart
from surrogate_core import InputError
from surrogate_core.families import FUNCTIONS, LONGEST, parameters_in
from surrogate_core.fitting import Fit
from surrogate_core.presentation.charts.fits import View, best_view
from surrogate_core.views import Overlay, Quantiles

SHOWN = "own_family.shown"

_FORMULA, _SCIPY = "A formula", "From SciPy"
_EXAMPLE = "x^(a-1) * exp(-(x/b)^c)"
_PREVIEW_HEIGHT = 300


def choose_own_family(data: Dataset) -> None:
    with st.container(border=True):
        controls, preview = st.columns(2, gap="medium")
    with controls:
        kind = st.segmented_control(
            "Kind",
            [_FORMULA, _SCIPY],
            default=_FORMULA,
            required=True,
            key="own_family.kind",
            persist_state="session",
            label_visibility="collapsed",
            help="Type a density, or pick one of SciPy's continuous distributions.",
        )
        try:
            trial = _with_formula(data) if kind == _FORMULA else _with_scipy(data)
        except InputError as error:
            preview.warning(inert(str(error)), icon=":material/warning:")
            return
        if trial is None:
            preview.info("Its curve will be drawn here, over your data.")
            return
        st.button(
            "Add to the families",
            key="own_family.add",
            type="primary",
            on_click=_add,
            args=(trial,),
            help="It can then be used on every page, and is saved with the analysis.",
        )
    with preview:
        _show_preview(data, trial)


def _with_formula(data: Dataset) -> Settings | None:
    """The settings with this formula as their last family."""
    text = st.text_input(
        "Density, in x and up to five parameters",
        placeholder=_EXAMPLE,
        max_chars=LONGEST,
        key="own_family.text",
        persist_state="session",
        help="Leave out the constant in front: the formula is scaled to integrate to 1. Use "
        f"`+ - * / ^`, round brackets, pi, e and {', '.join(FUNCTIONS)}. Press Enter to see it.",
    ).strip()
    with st.container(horizontal=True):
        low = _end("from", None if data.sample.has_negatives else 0.0)
        high = _end("to", None)
    if not text:
        return None
    with st.container(horizontal=True):
        start = tuple((name, _start(name)) for name in parameters_in(text))
    formula, chosen = own_families.as_formula([text, start, low, high]), state.settings()
    # Those that are not in use make room, the oldest first.
    used = {*chosen.families, chosen.xmin_family, *(owner for owner, _, _ in chosen.known)}
    kept = [each for each in chosen.formulas if each != formula]
    spare = [each for each in kept if own_families.from_formula(each).name not in used]
    if len(kept) == own_families.MOST_FORMULAS and spare:
        kept.remove(spare[0])
    name = own_families.from_formula(formula).name
    return _with_family(chosen, name, formulas=[*kept, formula])


def _with_scipy(data: Dataset) -> Settings | None:
    picked = st.selectbox(
        "Distribution",
        own_families.scipy_names(),
        None,
        placeholder="Type a name, such as nakagami",
        key="own_family.scipy",
        persist_state="session",
        help="The continuous distributions of scipy.stats, with SciPy's names for the parameters.",
    )
    if picked is None:
        return None
    family, chosen = own_families.from_scipy(picked), state.settings()
    known = [entry for entry in chosen.known if entry[0] != family.name]
    if math.isfinite(family.knowing(loc=0).support[0]) and st.checkbox(
        "Do not shift it (location 0)",
        not data.sample.has_negatives,
        key="own_family.unshifted",
        persist_state="session",
        help="Usual for sizes and durations. A fitted shift often runs into the smallest value.",
    ):
        known.append((family.name, "loc", 0.0))
    return _with_family(chosen, family.name, known=known)


def _with_family(chosen: Settings, name: str, **changes: Any) -> Settings:
    others = [each for each in chosen.families if each != name]
    return chosen.changed({"families": [*others, name], **changes})


def _end(side: str, default: float | None) -> float | None:
    key = f"own_family.{side}.{default}"
    st.session_state.setdefault(key, default)  # A box with a value of its own cannot be emptied.
    return st.number_input(
        f"x runs {side}",
        value=None,
        format="%g",
        placeholder="No limit",
        key=key,
        persist_state="session",
        help="The density is zero outside this range.",
    )


def _start(name: str) -> float:
    return st.number_input(
        f"Start {inert(name)} at",
        value=1.0,
        format="%g",
        width=110,
        key=f"own_family.start.{name}",
        persist_state="session",
        help="A first guess. It seldom matters, unless the formula has several humps.",
    )


def _add(trial: Settings) -> None:
    state.update_settings(formulas=trial.formulas, families=trial.families, known=trial.known)
    st.session_state[SHOWN] = False


def _show_preview(data: Dataset, trial: Settings) -> None:
    name = trial.families[-1]
    asked = analysis.Question(data.sample, trial, state.cutoff(), analysis.visitor_name())
    key = asked.tail_key, trial.family(name)

    def fitted() -> tuple[list[Fit], View, Overlay | list[Quantiles]]:
        fits = [asked.fit(name)]
        view = best_view(data.sample, fits)
        return fits, view, view.points(data.sample, fits)

    if (found := jobs.computed("Drawing your family", key, fitted)) is None:
        return
    fits, view, points = found
    chart = view.chart(points, fits, data).update_layout(height=_PREVIEW_HEIGHT)
    estimates = ", ".join(f"{each} = {number(value, 3)}" for each, value in fits[0].params.items())
    show_chart(chart, inert(f"Its best fit to your values: {estimates}."), "own-family")
