"""What each setting belongs to, and so what becomes of it when other values are loaded.

A setting that is not named here, such as the seed or a formula, belongs to the visitor.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pages.session.settings import Settings
from pages.session.treatment import UNSAID, UNTREATED, treated, variable_of
from surrogate_core import InputError
from surrogate_core.data import Observations

OF_THE_COLUMN = ("resolution", *UNTREATED, *UNSAID)
"""How it was recorded and what it is. These outlast a filter, or a row that is left out."""
OF_THE_FIT = frozenset({"xmin", "xmax", "families", "known"})
"""One choice in four parts, made for just these values."""
OF_THE_VALUES = OF_THE_FIT | {"statistics", "alternative", "methods"}
"""The first answer suggests these."""


@dataclass(frozen=True)
class Standing:
    """The settings, and how far they still follow the first answer."""

    settings: Settings
    suggested: frozenset[str] = OF_THE_VALUES
    awaiting: bool = True


def for_values(
    sample: Observations, now: Settings, earlier: tuple[str, Standing] | None
) -> Standing:
    """`earlier` is the digest of what this column last gave, with the choices made for it."""
    fresh = now.changed(_taken(Settings(), ("xmin", "xmax", "known", *OF_THE_COLUMN)))
    if earlier is None:
        return Standing(fresh)
    digest, then = earlier
    with suppress(InputError):  # The values may now contradict what was said of them.
        if digest == sample.digest:
            again = now.changed(_taken(then.settings, (*OF_THE_COLUMN, *OF_THE_VALUES)))
            return Standing(again, then.suggested, then.awaiting)
        said = fresh.changed(_taken(then.settings, OF_THE_COLUMN))
        variable_of(treated(sample, said), said)
        return Standing(said)
    return Standing(fresh)


def _taken(settings: Settings, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in names}
