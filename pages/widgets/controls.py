"""Widgets that edit the shared settings."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.session import state
from pages.session.navigation import VISIT
from pages.session.text import inert
from surrogate_core import InputError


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
