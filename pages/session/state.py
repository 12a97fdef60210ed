"""What one visitor has loaded and chosen. Call these from a page or a callback, never a job.

What the session holds under "state." outlasts a reload; see `reloading`.
"""

import uuid
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.session import delivery
from pages.session.dataset import Dataset
from pages.session.owners import OF_THE_FIT, OF_THE_VALUES, Standing, for_values
from pages.session.settings import Settings
from pages.session.treatment import treated, treatment_key, variable_of

_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())


def visitor() -> uuid.UUID:
    """Keeps this visitor's cached results apart from another's."""
    name: uuid.UUID = st.session_state.setdefault("state.visitor", uuid.uuid4())
    return name


def loaded_dataset() -> Dataset | None:
    """The data before any limits, bins or thinning."""
    loaded: Dataset | None = st.session_state.get("state.dataset")
    return loaded


def dataset() -> Dataset | None:
    """The data that every page works with."""
    loaded = loaded_dataset()
    return loaded and _treated(loaded, settings())


def require_dataset() -> Dataset:
    """The loaded data. Without any, the page ends here with a link to the Data page."""
    loaded = dataset()
    if loaded is None:
        st.info("There are no data yet. Pick an example or bring your own, then come back.")
        st.page_link("pages/data.py", label="Go to Data", icon=":material/arrow_forward:")
        delivery.end_page()
    return loaded


def set_dataset(new: Dataset, with_settings: Settings | None = None) -> None:
    """Load data, with the settings that belong to them if there are any.

    Otherwise a column gets back the choices that were made for it, and new values wait for their
    first answer. Settings that the data cannot take raise `InputError`.
    """
    old, now = loaded_dataset(), Standing(settings(), _suggested(), awaits_first_answer())
    if new.untreated:
        new = replace(new, sample=new.untreated, untreated=None)
    columns = dict(st.session_state.get("state.columns", {}))
    if old is not None and old.origin is not None:
        columns[old.origin] = old.sample.digest, now
    if with_settings is not None:
        variable_of(_treated(new, with_settings).sample, with_settings)
        now = Standing(with_settings, frozenset(), awaiting=False)
    elif old is None or old.sample.digest != new.sample.digest:
        now = for_values(new.sample, now.settings, columns.get(new.origin))
    _store({"state.dataset": new, "state.columns": columns, **_entries(now)})


def awaits_first_answer() -> bool:
    """Whether the cutoff and the families are still to be taken from the data's first answer."""
    return bool(st.session_state.get("state.awaiting"))


def await_first_answer(waiting: bool) -> None:
    """True starts over: the answer then also replaces what the visitor chose for these values."""
    suggested = OF_THE_VALUES if waiting else _suggested()
    _store({"state.awaiting": waiting, "state.suggested": suggested})


def take_suggestions(suggestions: Mapping[str, Any]) -> None:
    """Follow the first answer in all that the visitor has not chosen."""
    taken = {name: value for name, value in suggestions.items() if name in _suggested()}
    _store(_entries(Standing(settings().changed(taken), _suggested(), awaiting=False)))


def settings() -> Settings:
    chosen: Settings = st.session_state.get("state.settings") or Settings()
    return chosen


def update_settings(**changes: Any) -> Settings:
    """Change some settings. A bad value raises `InputError` and changes nothing."""
    changed = settings().changed(changes)
    if loaded := loaded_dataset():
        variable_of(_treated(loaded, changed).sample, changed)
    chosen = {*changes, *(OF_THE_FIT if changes.keys() & {"xmin", "xmax", "families"} else ())}
    suggested = _suggested() - chosen
    new_answer = awaits_first_answer() or changed.resolution != settings().resolution
    if "statistics" in changes:
        st.session_state.pop("state.statistics", None)
    _store(_entries(Standing(changed, suggested, new_answer and "families" in suggested)))
    return changed


def wanted_statistics() -> tuple[str, ...]:
    """Those in force, and any that `narrow_statistics` has set aside."""
    in_force = settings().statistics
    narrowed, wanted = st.session_state.get("state.statistics", (None, None))
    return wanted if narrowed == in_force else in_force


def narrow_statistics(possible: tuple[str, ...]) -> Settings:
    """Use only these for now. It is not the visitor's choice, so the others can come back."""
    if possible != settings().statistics:
        narrowed = settings().changed({"statistics": possible})
        _store({"state.statistics": (possible, wanted_statistics()), "state.settings": narrowed})
    return settings()


def upload() -> Any:
    """The parsed table or text of the last upload, which the uploader itself forgets; or None."""
    return st.session_state.get("state.upload")


def set_upload(parsed: Any) -> None:
    st.session_state["state.upload"] = parsed


def note_cutoff(xmin: float) -> None:
    """Record what the automatic cutoff came to, for the current data and settings."""
    _store({"state.cutoff": (_cutoff_inputs(), float(xmin))})


def cutoff() -> float | None:
    """The cutoff in force, or None if there is none or the automatic one is not yet found."""
    xmin = settings().xmin
    if xmin != "auto":
        return xmin
    inputs, found = st.session_state.get("state.cutoff", (None, None))
    return found if inputs == _cutoff_inputs() else None


@contextmanager
def watched(show: Callable[[], None]) -> Iterator[None]:
    """Call `show` now and after each change inside the block.

    A run may be long or cut short, so what mirrors the state does not wait for its end.
    """
    show()
    token = _watchers.set((*_watchers.get(), show))
    try:
        yield
    finally:
        _watchers.reset(token)


def _treated(loaded: Dataset, chosen: Settings) -> Dataset:
    key = treatment_key(chosen)
    last: tuple[Dataset, object, Dataset] | None = st.session_state.get("state.treated")
    if last is None or last[0] is not loaded or last[1] != key:
        sample = treated(loaded.sample, chosen)
        same = sample is loaded.sample
        new = loaded if same else replace(loaded, sample=sample, untreated=loaded.sample)
        last = st.session_state["state.treated"] = loaded, key, new
    return last[2]


def _suggested() -> frozenset[str]:
    return frozenset(st.session_state.get("state.suggested", ()))


def _entries(standing: Standing) -> dict[str, Any]:
    return {f"state.{name}": value for name, value in vars(standing).items()}


def _store(entries: dict[str, Any]) -> None:
    st.session_state.update(entries)
    for show in _watchers.get():
        show()


def _cutoff_inputs() -> Hashable:
    data, chosen = dataset(), settings()
    digest = data.sample.digest if data else None
    return digest, chosen.resolution, chosen.xmin_family, chosen.min_tail, chosen.xmax, chosen.known
