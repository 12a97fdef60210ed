"""What one visitor has loaded and chosen. Call these from a page or a callback, never a job."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.session import delivery
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from pages.session.treatment import UNSAID, UNTREATED, subject_of, treated, treatment_key

_DATA_SPECIFIC = {"xmin": "auto", "xmax": None, "resolution": "auto", **UNTREATED, **UNSAID}
_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())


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

    Otherwise new values reset the cutoffs, the rounding and any treatment, and the same values
    under another name or unit do not. Settings that the data cannot take raise `InputError`.
    """
    old = loaded_dataset()
    if new.untreated:
        new = replace(new, sample=new.untreated, untreated=None)
    if with_settings is None:
        same_values = old is not None and old.sample.digest == new.sample.digest
        with_settings = settings() if same_values else settings().changed(_DATA_SPECIFIC)
        await_first_answer(awaits_first_answer() and same_values)
    else:
        subject_of(_treated(new, with_settings).sample, with_settings)
        await_first_answer(False)
    _store({"state.dataset": new, "state.settings": with_settings})


def awaits_first_answer() -> bool:
    """Whether the cutoff and the families are still to be taken from the data's first answer."""
    return bool(st.session_state.get("state.awaiting"))


def await_first_answer(waiting: bool) -> None:
    st.session_state["state.awaiting"] = waiting


def settings() -> Settings:
    chosen: Settings = st.session_state.get("state.settings") or Settings()
    return chosen


def update_settings(**changes: Any) -> Settings:
    """Change some settings. A bad value raises `InputError` and changes nothing."""
    changed = settings().changed(changes)
    if loaded := loaded_dataset():
        subject_of(_treated(loaded, changed).sample, changed)
    _store({"state.settings": changed})
    if changes.keys() & {"xmin", "families"}:
        await_first_answer(False)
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

    Nothing can be drawn after `end_page()`, so what mirrors the state cannot wait for the end.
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


def _store(entries: dict[str, Any]) -> None:
    st.session_state.update(entries)
    for show in _watchers.get():
        show()


def _cutoff_inputs() -> Hashable:
    data, chosen = dataset(), settings()
    digest = data.sample.digest if data else None
    return digest, chosen.resolution, chosen.xmin_family, chosen.min_tail, chosen.xmax, chosen.known
