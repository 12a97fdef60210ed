"""Small pieces of the reader's messages."""

import re
from collections.abc import Sequence


def quoted(text: str, longest: int = 60) -> str:
    text = " ".join(text[: 4 * longest].split())
    return f"“{text}”" if len(text) <= longest else f"“{text[:longest]}…”"


def listed(texts: Sequence[str], most: int = 3) -> str:
    return ", ".join(quoted(text) for text in texts[:most]) + (", …" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def words_of(name: str) -> str:
    """A column's name as lower-case words: `FromNodeId` and `from_node_id` give the same."""
    return " ".join(re.findall(r"[^\W_]+|#", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))
