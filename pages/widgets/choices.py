"""The controls for the shared settings. Each draws itself when it is called."""

import itertools
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.session import computing, state
from pages.session.settings import MAX_SEED, MAX_SURROGATES, METHODS
from pages.session.text import inert
from pages.widgets import controls
from pages.widgets.controls import bound, field, own, pick, select
from surrogate_core.families import Family
from surrogate_core.inference import KINDS, STATISTICS, Statistic, get_statistic

DIRECTIONS = {
    None: "Each statistic's usual direction",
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

sampler = partial(select, "sampler", "Sampler", SAMPLER_LABELS, SAMPLER_HELP)


def several(name: str, label: str, names: dict[str, str], help: str) -> None:
    # In a column, Streamlit would hide the chosen entries that do not fit on one line.
    field(st.multiselect, name, label, help, options=names, format_func=names.get, wrap=True)


def direction() -> None:
    hint = (
        "Which side counts against a family. Usually only a large distance from the fit does, and "
        "either side of any other statistic. Choose before you see the result."
    )
    select("alternative", "Direction", DIRECTIONS, hint)


def methods() -> None:
    hint = (
        "Surrogates are made-up data sets that do follow the family. Constrained ones are exactly "
        "as likely as your data under every member of it. Typical ones are drawn from the best "
        "fit alone, which is the older and less exact way."
    )
    several("methods", "Kinds of surrogate", {name: name.capitalize() for name in METHODS}, hint)


def surrogate_count(more_help: str = "") -> None:
    hint = f"More surrogates give a steadier p-value and take longer.{more_help}"
    ends = {"min_value": 1, "max_value": MAX_SURROGATES}
    field(st.number_input, "n_surrogates", "Number of surrogates", hint, step=1000, **ends)


def level() -> None:
    hint = (
        "A family is ruled out if its p-value is at most this. At 0.1, a family that is true is "
        "ruled out by bad luck one time in ten."
    )
    field(st.number_input, "alpha", "Level", hint, step=0.01, format="%g")


def seed() -> None:
    hint = "The same seed gives the same random surrogates, and so the same result."
    field(st.number_input, "seed", "Seed", hint, min_value=0, max_value=MAX_SEED, step=1)


def transitions() -> None:
    hint = (
        "The small random steps from one surrogate of a chain to the next. Empty means "
        "N (log₂N + 10) for N values, or just a few for the general sampler, each of whose steps "
        "proposes a whole new data set. Samplers that need no chain ignore it."
    )
    box = partial(st.number_input, value=None, step=1000, placeholder="Automatic")
    field(box, "transitions", "Transitions", hint, min_value=1)


def statistic_names() -> dict[str, str]:
    """By name, the label of every named statistic and of the visitor's own."""
    return {name: get_statistic(name).label for name in (*STATISTICS, *state.settings().statistics)}


def statistics(label: str = "Statistics") -> None:
    hint = (
        "A statistic is one number that sums up a data set. Each notices another kind of misfit. "
        "The verdict allows for how many you try."
    )
    several("statistics", label, statistic_names(), hint)


def own_statistic(key: str = "own") -> None:
    """Adds a statistic with one number to choose to the chosen ones. Each page needs its `key`."""

    def add() -> None:
        """Reads the boxes itself, since a number that was just typed arrives with the click."""
        name = st.session_state[f"{key}.kind"]
        number = st.session_state.get(f"{key}.{name}", KINDS[name].example)
        state.change(statistics=(*state.settings().statistics, f"{name}:{number}"))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = "Pick a kind, give its number, and add it to the statistics."
        titles = {name: kind.title for name, kind in KINDS.items()}
        name = pick("A statistic of your own", f"{key}.kind", hint, titles)
        kind = KINDS[name]
        box = partial(st.number_input, value=float(kind.example), format="%g")
        own(box, kind.number_label, f"{key}.{name}", f"Must be {kind.rule}. {kind.detects}")
        hint = "Adds this to the chosen statistics."
        st.button("Add", f"{key}.add", hint, controls.attempt, (key, add))
    controls.show_refusal(key)


def families() -> None:
    labels = state.settings().labels(computing.offered_families())
    hint = "Those to compare with your data. Only those that could give such values are offered."
    several("families", "Families (kinds of distribution)", labels, hint)


def guide() -> None:
    """The families on offer under their headings, each with where it arises."""
    with st.popover("Browse families", type="tertiary", key="guide", on_change="rerun") as part:
        offered = map(state.settings().kind, computing.offered_families() if part.open else ())
        for group, members in itertools.groupby(offered, lambda family: family.words.group):
            with st.container(gap="xxsmall"):
                st.markdown(f"##### {group}", anchors=False)
                for family in members:
                    _tick(family)


def known_parameters(names: Sequence[str]) -> None:
    """Folded away: a box for every parameter of these families."""
    chosen = state.settings()
    count = sum(owner in names for owner, _, _ in chosen.known)
    with st.popover("Known parameters" + f" ({count})" * bool(count), type="tertiary", key="known"):
        st.markdown("Give a parameter only if it is known from elsewhere than these data.")
        for family in map(chosen.kind, dict.fromkeys(names)):
            with st.container(horizontal=True):
                for parameter in family.parameters:
                    _known_parameter(family, parameter)


def _tick(family: Family) -> None:
    def changes(ticked: bool) -> dict[str, Any]:
        others = [name for name in state.settings().families if name != family.name]
        return {"families": [*others, family.name] if ticked else others}

    label = f"**{inert(family.label)}.** {inert(family.arises)}"
    key, ticked = f"setting.families.{family.name}", family.name in state.settings().families
    bound(st.checkbox, label, key, ticked, changes, help=inert(family.formula))


def _known_parameter(family: Family, parameter: str) -> None:
    where, chosen = (family.name, parameter), state.settings()

    def changes(value: float | None) -> dict[str, Any]:
        others = [entry for entry in state.settings().known if entry[:2] != where]
        return {"known": others if value is None else [*others, (*where, value)]}

    spoken = family.words.parameter_with_name(parameter, cut=chosen.xmin is not None)
    exact = " The test is then exact." * (parameter in family.exact_if_known)
    bound(
        partial(st.number_input, value=None, format="%g", placeholder="Unknown: fit it", width=200),
        inert(f"{family.label}: {spoken}"),
        f"setting.known.{family.name}.{parameter}",
        next((entry[2] for entry in chosen.known if entry[:2] == where), None),
        changes,
        help=inert(f"In {family.formula}.{exact}"),
    )


def one_family(key: str, offered: Iterable[str] = (), default: str | None = None) -> Family:
    """By default the first of the shared families. The choice lasts while that default does."""
    default = default or state.settings().families[0]
    names = [*(offered or computing.offered_families()), default]
    labels = state.settings().labels(names)
    hint = "The kind of distribution that the surrogates follow."
    name = pick("Family", f"{key}.family.{default}", hint, {n: labels[n] for n in names}, default)
    known_parameters([name])
    return state.settings().family(name)


def one_statistic(key: str, default: str) -> Statistic:
    """Any named statistic, or one of the visitor's own."""
    hint = "One number that sums up a data set. Add one of your own on the Test page."
    return get_statistic(
        pick("Statistic", f"{key}.statistic.{default}", hint, statistic_names(), default)
    )
