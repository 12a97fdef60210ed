"""Making data the ones under analysis."""

from contextlib import suppress

from pages.datasets import examples
from pages.session import state
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from pages.session.treatment import UNTREATED
from pages.session.upload import Upload
from surrogate_core import InputError

_CLASSIC_CHOICES = {
    name: getattr(Settings(), name) for name in ("xmin", "families", "statistics", *UNTREATED)
}
"""What an example's own settings build on, whatever the last data's first answer chose."""


def adopt(new: Dataset, upload: Upload | None = None) -> None:
    """Load data, and the table or text that they are from in place of any other.

    An example's own settings go with it; other data start from their first answer.
    """
    old = state.loaded_dataset()
    if old is not None and old.example is not None:
        defaults, current = Settings(), state.settings()
        with suppress(InputError):  # A saved analysis may name an example that is not here.
            brought = examples.suggested_settings(old.example)
            untouched = [name for name, value in brought.items() if getattr(current, name) == value]
            state.update_settings(**{name: getattr(defaults, name) for name in untouched})
    state.set_dataset(new)
    state.set_upload(upload or examples.table_of(new))
    if new.example is not None and examples.has_own_settings(new.example):
        state.set_dataset(
            new,
            state.settings().changed(_CLASSIC_CHOICES | examples.suggested_settings(new.example)),
        )
    elif old is not None and old.example is not None:
        state.await_first_answer(True)
