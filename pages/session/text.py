"""Users' text made harmless, and numbers made readable."""

import re

from surrogate_core.presentation.charts.style import inert_in_chart as inert_in_chart
from surrogate_core.runtime import number as number

_MARKUP = re.compile(r"[\\`*_\[\]<>#|~$&{}]")
_LIST_MARKER = re.compile(r"^(\d*)([-+.)])(?= |$)")
# Streamlit turns these into links, icons, arrows or dashes even when they are escaped.
_SURVIVES_ESCAPING = re.compile(r":\S|@|www\.|--|->|<-|[<>~]=", re.IGNORECASE)
_OUR_MARKUP = re.compile(r"\\(?P<escaped>.)|(`+) ?(?P<code>.+?) ?\2(?!`)|\*\*|^(?:#+|-) ")


def inert(text: str) -> str:
    """Markdown that shows `text` as it is, on one line: for alerts, labels, captions and help."""
    words = (
        _code_span(word) if _SURVIVES_ESCAPING.search(word) else _MARKUP.sub(r"\\\g<0>", word)
        for word in text.split()
    )
    return _LIST_MARKER.sub(r"\1\\\2", " ".join(words))


def plain(markdown: str) -> str:
    """One line of our own Markdown, with users' text from `inert`, as it reads on the page."""
    return _OUR_MARKUP.sub(lambda found: found["escaped"] or found["code"] or "", markdown).strip()


def duration(seconds: float) -> str:
    """A rough length of time, such as "40 seconds" or "3 minutes"."""
    if seconds < 90:
        count, unit = max(round(seconds), 1), "second"
    elif seconds < 90 * 60:
        count, unit = round(seconds / 60), "minute"
    else:
        count, unit = round(seconds / 3600), "hour"
    return f"{count:,} {unit}{'' if count == 1 else 's'}"


def _code_span(word: str) -> str:
    fence = "`" * (1 + max((len(run) for run in re.findall("`+", word)), default=0))
    return f"{fence} {word} {fence}" if "`" in word else f"`{word}`"
