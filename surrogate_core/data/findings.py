"""What the reader or the engine notices about the data, and what the user can do about it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Choice:
    """One click: an answer to a question, or the undoing of something that was applied."""

    label: str
    changes: Mapping[str, object]
    """New values for fields of `ReadOptions`, `Recipe` or the settings of an analysis."""
    typed: str = ""
    """A field of `changes` whose whole number the user must type. Its value there is an example."""


@dataclass(frozen=True)
class Finding:
    """Something noticed about the data. There are three kinds, and no fourth.

    - "applied": it has one sensible reading, which was taken. Its choices undo it.
    - "question": its readings give different answers, so none is given until one is chosen.
    - "detail": it would not change the answer.
    """

    kind: Literal["applied", "question", "detail"]
    text: str
    brief: str = ""
    """A few words for the line above an answer, such as "12 codes −9999 left out"."""
    choices: tuple[Choice, ...] = ()


def changed(text: str, brief: str, **undo: object) -> Finding:
    """Return a finding that was applied. `undo` has the fields that undo it, if any can."""
    return Finding("applied", text, brief, (Choice("Undo", undo),) if undo else ())


def applied(findings: Iterable[Finding]) -> list[Finding]:
    """Return those of the findings that changed the values or how they are tested."""
    return [finding for finding in findings if finding.kind == "applied"]
