"""The few ways in which a widget is tied to the analysis, or keeps a page's own choice."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

from pages.session import jobs, state
from pages.session.navigation import VISIT
from pages.session.text import inert
from surrogate_core import InputError

T = TypeVar("T")
Widget = Callable[..., Any]
Changes = Mapping[str, Any]

_REFUSAL = "controls.refusal"
# In a select box None means that nothing is chosen, so it cannot be an option.
_NONE = "\u200b"


def attempt(key: str, action: Callable[[], object]) -> None:
    """Do what a control asks. If that is refused, `show_refusal(key)` says why until the next."""
    st.session_state[_REFUSAL] = None
    try:
        action()
    except InputError as error:
        st.session_state[_REFUSAL] = (key, st.session_state.get(VISIT)), str(error)


def show_refusal(key: str, show: Widget = st.warning) -> None:
    place, message = st.session_state.get(_REFUSAL) or (None, "")
    if place == (key, st.session_state.get(VISIT)):
        show(inert(message))


def _changer(key: str, changes: Callable[[], Changes]) -> Callable[[], None]:
    """Return a callback that changes the analysis, unless other data have been loaded since."""
    token = state.analysis().source.token

    def change() -> None:
        if state.analysis().source.token == token:
            attempt(key, lambda: state.change(**changes()))

    return change


def button(label: str, key: str, changes: Changes | Callable[[], Changes], **style: Any) -> bool:
    """Draw a button that changes the analysis. A function gives the changes on the click."""
    change = _changer(key, changes if callable(changes) else lambda: changes)
    clicked = st.button(inert(label), key, on_click=change, **style)
    show_refusal(key)
    return clicked


def bound(
    widget: Widget,
    label: str,
    key: str,
    shown: Any,
    changes: Callable[[Any], Changes],
    **arguments: Any,
) -> None:
    """Draw a widget that shows part of the analysis, and whose entry becomes `changes` to it.

    The analysis is the truth: a change made by code shows in the widget, and an entry that it
    refuses is undone with a message. Pass no value, default or index.
    """
    session, held = st.session_state, f"{key}.held"
    shown, visit = list(shown) if isinstance(shown, tuple) else shown, session.get(VISIT)
    change = _changer(key, lambda: changes(session[key]))

    def entered() -> None:
        # Streamlit also calls this, with no new entry, for a widget that the last run left out.
        if session[key] != session[held][1]:
            session[held] = visit, session[key]
            change()

    # Writing an unchanged value would wipe out what the user is typing. But on another page the
    # browser makes the widget anew, and shows it empty unless the value is written.
    if session.get(held) != (visit, shown) or session.get(key, ...) != shown:
        session.update({key: shown, held: (visit, shown)})
    # A value from a link or a saved file may lie outside the usual options or range.
    if shown is not None and "options" in arguments:
        chosen = shown if isinstance(shown, list) else [shown]
        arguments["options"] = list(dict.fromkeys([*arguments["options"], *chosen]))
    for end, widen in (("min_value", min), ("max_value", max)):
        if shown is not None and end in arguments:
            arguments[end] = widen(arguments[end], shown)
    widget(label, key=key, on_change=entered, persist_state="session", **arguments)
    show_refusal(key)


def field(widget: Widget, name: str, label: str, help: str, **arguments: Any) -> None:
    """Draw a widget, keyed "setting.<name>", for a field of the options, recipe or settings."""
    shown = state.analysis().get(name)
    bound(widget, label, f"setting.{name}", shown, lambda new: {name: new}, help=help, **arguments)


def select(
    name: str,
    label: str,
    names: Mapping[Any, str],
    help: str,
    shown: Any = ...,
    changes: Callable[[Any], Changes] | None = None,
) -> None:
    """Like `field`, for a select box whose options may include None.

    With `shown` and `changes` it is about something other than one whole field.
    """
    shown = state.analysis().get(name) if shown is ... else shown
    titles = {_NONE if option is None else option: title for option, title in names.items()}
    change = changes or (lambda new: {name: new})
    bound(
        st.selectbox,
        label,
        f"setting.{name}",
        _NONE if shown is None and None in names else shown,
        lambda new: change(None if new == _NONE else new),
        options=list(titles),
        format_func=lambda option: titles.get(option, str(option)),
        help=help,
    )


def own(widget: Widget, label: str, key: str, help: str, *values: Any, **arguments: Any) -> Any:
    """Draw a widget for a choice of one page, which outlasts a visit to another."""
    return widget(label, *values, key=key, help=help, persist_state="session", **arguments)


def pick(
    label: str, key: str, help: str, names: Mapping[T, str], start: T | None = None, **more: Any
) -> T:
    """Like `own`, for a select box that starts at `start` or else at its first option."""
    index = 0 if start is None else list(names).index(start)
    chosen: T = own(st.selectbox, label, key, help, list(names), index, names.__getitem__, **more)
    return chosen


def upload(
    label: str, key: str, help: str, take: Callable[[str, bytes], None], **more: Any
) -> None:
    """Draw an uploader that hands each file's name and content to `take`, once."""

    def arrived() -> None:
        file = st.session_state[key]
        if file is not None and file.file_id != st.session_state.get(f"{key}.taken"):
            st.session_state[f"{key}.taken"] = file.file_id
            attempt(key, lambda: take(file.name, file.getvalue()))

    st.file_uploader(label, key=key, help=help, on_change=arrived, **more)
    show_refusal(key, st.error)


def folded(label: str, key: str, show: Callable[[], object], **arguments: Any) -> None:
    """Draw an expander whose content is computed only while it is open."""
    with st.expander(label, key=key, on_change="rerun", **arguments) as part, jobs.section():
        if part.open:
            show()
