"""How the reader words its findings, and the error that carries a question."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from surrogate_core.data import Choice, Finding, applied
from surrogate_core.runtime import InputError

Answers: TypeAlias = Mapping[str, Mapping[str, object]]
"""The label of each choice, and the fields of `ReadOptions` or `Recipe` that it sets."""


def detail(text: str) -> Finding:
    return Finding("detail", text)


def question(text: str, answers: Answers) -> Finding:
    return Finding("question", text, choices=tuple(map(Choice, answers, answers.values())))


class AmbiguityError(InputError):
    """The file can be read in several ways. Each choice of `question` settles it."""

    def __init__(self, question: Finding) -> None:
        super().__init__(question)  # So that it can be pickled.
        self.question = question

    def __str__(self) -> str:
        return self.question.text


def ambiguity(text: str, field: str, labels: Mapping[Any, str]) -> AmbiguityError:
    """Return the error for a question that one field settles. `labels` has each of its values."""
    return AmbiguityError(question(text, {label: {field: each} for each, label in labels.items()}))


def changes_line(findings: Iterable[Finding]) -> str:
    """Sum up the findings that were applied in one line, which is empty if there are none.

    >>> from surrogate_core.data import changed
    >>> changes_line([detail("Skipped 1 empty row."), changed("Left out 60.", "1 row left out")])
    'Changed in reading: 1 row left out.'
    """
    briefs = dict.fromkeys(finding.brief for finding in applied(findings))
    return f"Changed in reading: {'; '.join(briefs)}." if briefs else ""


def written(number: float) -> str:
    """Write a number in full for a message, as in −9999."""
    return f"{number:.12g}".replace("-", "−", number < 0)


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


@lru_cache(maxsize=1_000)
def words_of(name: str) -> str:
    """Return a column's name as lower-case words, the same for `FromNodeId` and `from_node_id`."""
    return " ".join(re.findall(r"[^\W_]+|#", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))
