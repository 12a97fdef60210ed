"""Making data the ones under analysis."""

from contextlib import suppress

from pages.datasets import examples
from pages.session import state
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from surrogate_core import InputError


def adopt(new: Dataset) -> None:
    """Load data. The settings that an example brought go with it, and the user's own stay."""
    old = state.dataset()
    if old is not None and old.example is not None:
        defaults, current = Settings(), state.settings()
        with suppress(InputError):  # A saved analysis may name an example that is not here.
            brought = examples.suggested_settings(old.example)
            untouched = [name for name, value in brought.items() if getattr(current, name) == value]
            state.update_settings(**{name: getattr(defaults, name) for name in untouched})
    state.set_dataset(new)
    if new.example is not None:
        state.update_settings(**examples.suggested_settings(new.example))
