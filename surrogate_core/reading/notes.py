"""What the reader tells its user: notes on changes, doubts, and the pieces of their wording."""

import re
from collections.abc import Iterable, Mapping, Sequence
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
        """Return the fields of the remedy, each added to what the recipe leaves out already."""
        return {name: (*getattr(recipe, name), *more) for name, more in self.remedy.items()}


def changes_in(notes: Iterable[str]) -> list[Change]:
    """Return those of the notes that tell of a change to the values."""
    return [note for note in notes if isinstance(note, Change)]


def changes_line(notes: Iterable[str]) -> str:
    """Sum up all the changes among these notes in one line, which is empty if there are none.

    >>> changes_line(["Skipped 1 empty row.", Change("Left out “Total”.", "1 row left out")])
    'Changed in reading: 1 row left out.'
    """
    briefs = dict.fromkeys(change.brief for change in changes_in(notes))
    return f"Changed in reading: {'; '.join(briefs)}." if briefs else ""


def quoted(text: str, longest: int = 60) -> str:
    """Put a text in quotation marks, on one line and cut short if it is long."""
    text = " ".join(text[: 4 * longest].split())
    return f"“{text}”" if len(text) <= longest else f"“{text[:longest]}…”"


def listed(texts: Sequence[str], most: int = 3) -> str:
    """Quote the first few texts, with commas between them."""
    return ", ".join(quoted(text) for text in texts[:most]) + (", …" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, as in “1 row” and “1,200 rows”."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def words_of(name: str) -> str:
    """Return a column's name as lower-case words, the same for `FromNodeId` and `from_node_id`."""
    return " ".join(re.findall(r"[^\W_]+|#", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))
