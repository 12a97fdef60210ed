"""What the reader has to say beyond plain notes: what it changed, and what it doubts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


class Change(str):
    """A note on something that changed the values. `brief` says it in a few words."""

    brief: str

    def __new__(cls, sentence: str, brief: str = "") -> "Change":
        change = super().__new__(cls, sentence)
        change.brief = brief
        return change


@dataclass(frozen=True)
class Doubt:
    """A warning about values that were kept, with the fields of `Recipe` that leave them out."""

    warning: str
    action: str
    remedy: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def changes_to(self, recipe: Any) -> dict[str, tuple[float, ...]]:
        """The remedy, on top of what the recipe leaves out already."""
        return {name: (*getattr(recipe, name), *more) for name, more in self.remedy.items()}


def changes_in(notes: Iterable[str]) -> list[Change]:
    return [note for note in notes if isinstance(note, Change)]


def changes_line(notes: Iterable[str]) -> str:
    """One line on all the changes among these notes, or "" if there are none.

    >>> changes_line(["Skipped 1 empty row.", Change("Left out “Total”.", "1 row left out")])
    'Changed in reading: 1 row left out.'
    """
    briefs = dict.fromkeys(change.brief for change in changes_in(notes))
    return f"Changed in reading: {'; '.join(briefs)}." if briefs else ""
