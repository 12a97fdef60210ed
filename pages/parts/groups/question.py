"""What the groups are compared on."""

from dataclasses import dataclass

import streamlit as st

from pages.parts.groups.source import Groups
from pages.session import jobs, state
from surrogate_core.data import are_whole
from surrogate_core.families import Family
from surrogate_core.fitting import Xmin
from surrogate_core.views import familiar_family

_WHOLE, _ALL, _TYPED, _AUTOMATIC = "Everything", "All values", "From a cutoff", "Automatic cutoff"


@dataclass(frozen=True)
class Comparison:
    family: Family
    parameter: str | None
    xmin: Xmin


def choose_comparison(groups: Groups) -> Comparison | None:
    """Draws its boxes side by side, in the caller's horizontal container."""
    samples = list(groups.samples.values())
    whole = all(are_whole(each.tally[0]) for each in samples)
    kinds = {name: state.settings().kind(name) for name in state.settings().names}
    offered = [name for name, family in kinds.items() if whole or not family.whole_numbers]
    suggested = jobs.result(
        "Choosing a family", groups.key, lambda: familiar_family(samples, offered)
    )
    if suggested is None:
        return None
    name = st.selectbox(
        "Family",
        offered,
        offered.index(suggested),
        format_func=lambda name: kinds[name].label,
        key=f"groups.family.{suggested}.{whole}",
        persist_state="session",
        help="It starts at a well-known family that fits the groups about as well as any.",
    )
    family = kinds[name]
    parameter = st.selectbox(
        "Compare",
        [_WHOLE, *family.parameters],
        format_func=lambda each: (
            each if each == _WHOLE else f"Only the {family.words.parameter(each, cut=True)}"
        ),
        key=f"groups.parameter.{name}",
        persist_state="session",
        help="The whole distribution, or one parameter while the others are free to differ.",
    )
    own = parameter != _WHOLE
    scope = st.selectbox(
        "Range",
        [_ALL, _TYPED, _AUTOMATIC],
        2 if family.scale_free else 0,
        key=f"groups.range.{family.scale_free}",
        persist_state="session",
        help="An automatic cutoff is shared when everything is compared. When only one parameter "
        "is, each group gets its own.",
    )
    xmin: Xmin = "auto" if scope == _AUTOMATIC else None
    if scope == _TYPED:
        xmin = st.number_input(
            "Cutoff",
            value=float(max(each.tally[0][0] for each in samples)),
            format="%.10g",
            key=f"groups.cutoff.{groups.key}",
            persist_state="session",
            help="Lower values are left out of every group.",
        )
    return Comparison(family, parameter if own else None, xmin)
