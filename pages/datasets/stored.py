"""Samples and notes as the plain arrays and JSON that a saved analysis holds."""

from collections.abc import Mapping, Sequence
from typing import Any

from surrogate_core.data import Sample, binned, censored
from surrogate_core.reading import Change, changes_in
from surrogate_core.runtime import Floats
from surrogate_core.views import table_of_bins

ARRAYS = {"values": ("values",), "censored": ("low", "high"), "binned": ("edges",)}
"""The arrays that each form of sample has, beside any counts."""


def taken_apart(sample: Sample) -> tuple[str, tuple[Floats, ...], Any]:
    """Its form, its arrays, and its counts or None."""
    if bins := table_of_bins(sample):
        return "binned", (bins.edges,), bins.counts
    if sample.intervals:
        return "censored", sample.bounds, sample.counts
    return "values", (sample.values,), sample.counts


def put_together(form: str, arrays: Sequence[Floats], counts: Any) -> Sample:
    if form == "binned":
        return binned(arrays[0], [] if counts is None else counts)
    return Sample(arrays[0], counts) if form == "values" else censored(arrays[0], arrays[1], counts)


def notes_as_json(notes: Sequence[str], cautions: Sequence[str]) -> dict[str, Any]:
    changes = {change: change.brief for change in changes_in([*notes, *cautions])}
    return {"notes": notes, "changes": changes, "cautions": cautions}


def notes_from_json(about: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The notes and the cautions."""
    briefs = dict(about.get("changes", {}))
    texts(list(briefs.values()))
    notes, cautions = (
        [Change(note, briefs[note]) if note in briefs else note for note in texts(each)]
        for each in (about["notes"], about.get("cautions", []))
    )
    return notes, cautions


def texts(entries: Any) -> list[str]:
    """A list from JSON, if all its entries can be shown."""
    if not isinstance(entries, list):
        raise TypeError("not a list")
    "".join(entries).encode()  # JSON allows half a character.
    return entries
