"""The controls for the shared settings. Each draws itself and returns the value in force."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.session import analysis, state
from pages.session.navigation import VISIT
from pages.session.settings import MAX_SEED, MAX_SURROGATES, METHODS
from pages.session.text import inert
from surrogate_core import InputError
from surrogate_core.families import Family
from surrogate_core.inference import (
    ALTERNATIVES,
    KINDS,
    SAMPLERS,
    STATISTICS,
    Statistic,
    get_statistic,
)


def setting(
    widget: Callable[..., Any],
    field: str,
    label: str,
    *,
    help: str,
    to_widget: Callable[[Any], Any] = lambda value: value,
    from_widget: Callable[[Any], Any] = lambda value: value,
    key: str | None = None,
    **arguments: Any,
) -> Any:
    """Draw a widget that shows and edits one field of `Settings`, and return the field's value.

        setting(st.multiselect, "families", "Families", options=list(FAMILIES), help="...")
        setting(st.toggle, "xmin", "Automatic", key="automatic_cutoff", help="...",
                to_widget=lambda xmin: xmin == "auto",
                from_widget=lambda on: "auto" if on else found)

    The settings are the truth: a change made by code shows in the widget, and an entry that they
    refuse is undone with a message. Pass no value, default or index. The widget's key is
    "setting.<field>"; a second widget for the same field on a page needs its own `key`.
    `from_widget` runs before the next run of the page, so `state.settings()` is up to date there.
    """
    key = key or f"setting.{field}"
    refusal_key = f"{key}.refusal"

    def save() -> None:
        try:
            state.update_settings(**{field: from_widget(st.session_state[key])})
        except InputError as error:
            st.session_state[refusal_key] = str(error)

    value = getattr(state.settings(), field)
    shown = to_widget(value)
    if isinstance(shown, tuple):
        shown = list(shown)
    # Writing an unchanged value would wipe out what the user is typing. But on another page the
    # browser makes the widget anew, and shows it empty unless the value is written.
    visit = st.session_state.get(VISIT)
    if st.session_state.get(f"{key}.visit") != visit or st.session_state.get(key, ...) != shown:
        st.session_state.update({key: shown, f"{key}.visit": visit})
    widget(
        label,
        key=key,
        help=help,
        on_change=save,
        persist_state="session",
        **_admitting(shown, arguments),
    )
    if refusal := st.session_state.pop(refusal_key, None):
        st.warning(inert(refusal))
    return value


def _admitting(shown: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """Widen a widget's options or range to hold a value from a link or a saved file."""
    if shown is None:
        return arguments
    wider = dict(arguments)
    if "options" in wider:
        chosen = shown if isinstance(shown, list) else [shown]
        wider["options"] = list(dict.fromkeys([*wider["options"], *chosen]))
    for bound, widen in (("min_value", min), ("max_value", max)):
        if wider.get(bound) is not None:
            wider[bound] = widen(wider[bound], shown)
    return wider


DIRECTIONS = {
    "usual": "Each statistic's usual direction",
    "less": "Lower than the surrogates",
    "greater": "Higher than the surrogates",
    "two-sided": "Either lower or higher",
}
SAMPLER_LABELS = {"fast": "Fast", "paper": "Moore and Altmann's chain", "general": "General"}
SAMPLER_HELP = (
    "All make the same kind of constrained surrogate. “Fast” takes the quickest way for each "
    "family. The chain of the method's authors needs many more steps. “General” works for any "
    "family, and is always used for those that have no sampler of their own."
)

# In a column, Streamlit would hide the chosen entries that do not fit on one line.
_wrapping_list = partial(st.multiselect, wrap=True)


def statistics(label: str = "Statistics") -> tuple[str, ...]:
    analysis.possible_defaults()
    chosen: tuple[str, ...] = setting(
        _wrapping_list,
        "statistics",
        label,
        options=list(STATISTICS),
        format_func=lambda name: get_statistic(name).label,
        help="A statistic is one number that sums up a data set. Each notices another kind of "
        "misfit. The verdict allows for how many you try.",
    )
    return chosen


def own_statistic(key: str = "own") -> None:
    """Adds a statistic with one number to choose to the chosen ones. Each page needs its `key`."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "A statistic of your own",
            list(KINDS),
            format_func=lambda name: KINDS[name].title,
            key=f"{key}.kind",
            persist_state="session",
            help="Pick a kind, give its number, and add it to the statistics.",
        )
        kind = KINDS[name]
        st.number_input(
            kind.number_label,
            value=float(kind.example),
            format="%g",
            key=f"{key}.{name}",
            persist_state="session",
            help=f"Must be {kind.rule}. {kind.detects}",
        )
        st.button(
            "Add",
            key=f"{key}.add",
            on_click=_add_statistic,
            args=(key,),
            help="Adds this to the chosen statistics.",
        )
    if refusal := st.session_state.pop(f"{key}.refusal", None):
        st.warning(inert(refusal))


def _add_statistic(key: str) -> None:
    """Reads the boxes itself, since a number that was just typed arrives with the click."""
    name = st.session_state[f"{key}.kind"]
    number = st.session_state.get(f"{key}.{name}", KINDS[name].example)
    try:
        state.update_settings(statistics=(*state.settings().statistics, f"{name}:{number}"))
    except InputError as error:
        st.session_state[f"{key}.refusal"] = str(error)


def direction() -> str | None:
    chosen: str | None = setting(
        st.selectbox,
        "alternative",
        "Direction",
        options=["usual", *ALTERNATIVES],
        format_func=DIRECTIONS.get,
        to_widget=lambda alternative: alternative or "usual",
        from_widget=lambda shown: None if shown == "usual" else shown,
        help="Which side counts against a family. Usually only a large distance from the fit "
        "does, and either side of any other statistic. Choose before you see the result.",
    )
    return chosen


def methods() -> tuple[str, ...]:
    chosen: tuple[str, ...] = setting(
        _wrapping_list,
        "methods",
        "Kinds of surrogate",
        options=METHODS,
        format_func=str.capitalize,
        help="Surrogates are made-up data sets that do follow the family. Constrained ones are "
        "exactly as likely as your data under every member of it. Typical ones are drawn from "
        "the best fit alone, which is the older and less exact way.",
    )
    return chosen


def surrogate_count(more_help: str = "") -> int:
    chosen: int = setting(
        st.number_input,
        "n_surrogates",
        "Number of surrogates",
        min_value=1,
        max_value=MAX_SURROGATES,
        step=1000,
        help="More surrogates give a steadier p-value and take longer." + more_help,
    )
    return chosen


def level() -> float:
    chosen: float = setting(
        st.number_input,
        "alpha",
        "Level",
        step=0.01,
        format="%g",
        help="A family is ruled out if its p-value is at most this. At 0.1, a family that is "
        "true is ruled out by bad luck one time in ten.",
    )
    return chosen


def seed() -> int:
    chosen: int = setting(
        st.number_input,
        "seed",
        "Seed",
        min_value=0,
        max_value=MAX_SEED,
        step=1,
        help="The same seed gives the same random surrogates, and so the same result.",
    )
    return chosen


def sampler() -> str:
    chosen: str = setting(
        st.selectbox,
        "sampler",
        "Sampler",
        options=SAMPLERS,
        format_func=SAMPLER_LABELS.get,
        help=SAMPLER_HELP,
    )
    return chosen


def transitions() -> int | None:
    chosen: int | None = setting(
        st.number_input,
        "transitions",
        "Transitions",
        value=None,
        min_value=1,
        step=1000,
        placeholder="Automatic",
        help="The small random steps from one surrogate of a chain to the next. Empty means "
        "N (log₂N + 10) for N values, or just a few for the general sampler, each of whose steps "
        "proposes a whole new data set. Samplers that need no chain ignore it.",
    )
    return chosen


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


def one_family(key: str, offered: Sequence[str], default: str | None = None) -> Family:
    """By default the first of the shared families. The choice lasts while that default does."""
    default = default or state.settings().families[0]
    labels = state.settings().labels([*offered, default])
    options = list(dict.fromkeys([*offered, default]))
    name = st.selectbox(
        "Family",
        options,
        options.index(default),
        format_func=labels.__getitem__,
        key=f"{key}.family.{default}",
        persist_state="session",
        help="The kind of distribution that the surrogates follow.",
    )
    known_parameters([name])
    return state.settings().family(name)


def one_statistic(key: str, default: str) -> Statistic:
    """Any named statistic, or one of the visitor's own."""
    options = list(dict.fromkeys([*STATISTICS, *state.settings().statistics]))
    name = st.selectbox(
        "Statistic",
        options,
        options.index(default),
        format_func=lambda name: get_statistic(name).label,
        key=f"{key}.statistic.{default}",
        persist_state="session",
        help="One number that sums up a data set. Add one of your own on the Test page.",
    )
    return get_statistic(name)
