"""The list of families, the guide to it, and their known parameters."""

import itertools
from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.session import analysis, state
from pages.session.text import inert
from pages.widgets.controls import setting
from surrogate_core.families import Family


def families() -> tuple[str, ...]:
    labels = state.settings().labels(analysis.offered_families(state.require_dataset().sample))
    chosen: tuple[str, ...] = setting(
        st.multiselect,
        "families",
        "Families (kinds of distribution)",
        options=list(labels),
        format_func=labels.__getitem__,
        wrap=True,
        help="Those to compare with your data. Only those that could give such values are offered.",
    )
    return chosen


def guide() -> None:
    """The families on offer under their headings, each with where it arises."""
    chosen = state.settings()
    offered = map(chosen.kind, analysis.offered_families(state.require_dataset().sample))
    with st.popover("Browse families", type="tertiary", key="guide", on_change="rerun") as part:
        if not part.open:
            return
        for group, members in itertools.groupby(offered, lambda family: family.words.group):
            with st.container(gap="xxsmall"):
                st.markdown(f"##### {group}", anchors=False)
                for family in members:
                    _tick(family)


def known_parameters(names: Sequence[str]) -> None:
    """Folded away: a box for every parameter of these families."""
    chosen = state.settings()
    count = sum(owner in names for owner, _, _ in chosen.known)
    label = "Known parameters" + f" ({count})" * bool(count)
    with st.popover(label, type="tertiary", key="known"):
        st.markdown("Give a parameter only if it is known from elsewhere than these data.")
        for family in map(chosen.kind, dict.fromkeys(names)):
            with st.container(horizontal=True):
                for parameter in family.parameters:
                    _known_parameter(family, parameter)


def _tick(family: Family) -> None:
    def with_or_without(ticked: bool) -> list[str]:
        others = [name for name in state.settings().families if name != family.name]
        return [*others, family.name] if ticked else others

    setting(
        st.checkbox,
        "families",
        f"**{inert(family.label)}.** {inert(family.arises)}",
        key=f"setting.families.{family.name}",
        to_widget=lambda names: family.name in names,
        from_widget=with_or_without,
        help=inert(family.formula),
    )


def _known_parameter(family: Family, parameter: str) -> None:
    where = family.name, parameter

    def replaced(value: float | None) -> list[Any]:
        others = [entry for entry in state.settings().known if entry[:2] != where]
        return others if value is None else [*others, (*where, value)]

    cut = state.settings().xmin is not None
    exact = " The test is then exact." * (parameter in family.exact_if_known)
    setting(
        st.number_input,
        "known",
        inert(f"{family.label}: {family.words.parameter_with_name(parameter, cut=cut)}"),
        key=f"setting.known.{family.name}.{parameter}",
        value=None,
        format="%g",
        placeholder="Unknown: fit it",
        width=200,
        to_widget=lambda known: next((entry[2] for entry in known if entry[:2] == where), None),
        from_widget=replaced,
        help=inert(f"In {family.formula}.{exact}"),
    )
