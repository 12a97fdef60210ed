"""How the saved files and links of earlier releases are brought to today's format."""

from collections.abc import Callable, Mapping
from typing import Any

from surrogate_core.reading import TOPICS, Recipe

FORMAT_VERSION = 4

LEFT_OUT: Mapping[str, Any] = {
    **dict.fromkeys(("low_limit", "high_limit", "thin", "treat_as", "low_bound", "high_bound")),
    **dict.fromkeys(("min_tail", "xmax", "alternative", "transitions")),
    **dict.fromkeys(("formulas", "bin_edges", "known"), ()),
    "resolution": "auto",
    "dependence": "ignore",
    "xmin": "auto",
    "xmin_family": "powerlaw",
    "families": ("powerlaw", "lognormal", "exponential"),
    "statistics": ("ks", "max", "log_kurtosis"),
    "methods": ("constrained",),
    "n_surrogates": 999,
    "alpha": 0.1,
    "seed": 1,
    "sampler": "fast",
}
"""What a link or a file means by leaving a setting out: its default up to format 3, for ever."""

UNQUESTIONING = Recipe(as_is=TOPICS)
"""How a link up to format 3 read a teacher's file: with no questions, and with its codes kept."""

Manifest = dict[str, Any]


def migrated(manifest: Manifest) -> Manifest:
    """Bring a file's manifest, with its listing of series under "series", up to date."""
    for version in range(manifest["version"], FORMAT_VERSION):
        manifest = _FROM_VERSION[version](manifest)
    return manifest


def _with_form(old: Manifest) -> Manifest:
    return {**old, "data": {"form": "values", **old["data"]}}


def _with_choices_and_report_parts(old: Manifest) -> Manifest:
    return {"choices": {}, "made": [], **old}


def _with_findings(old: Manifest) -> Manifest:
    def converted(about: Manifest) -> Manifest:
        """What stood above the answer, a change or a warning, still does."""
        notes, cautions = about["notes"], about.get("cautions", [])
        briefs = {**about.get("changes", {}), **{each: each for each in cautions}}
        findings = [
            ["applied" if text in briefs else "detail", text, briefs.get(text, "")]
            for text in dict.fromkeys(notes + cautions)
        ]
        return {**about, "findings": findings}

    return old | {
        "data": converted(old["data"]),
        "series": {page: converted(about) for page, about in dict(old["series"]).items()},
        "settings": {**LEFT_OUT, **old["settings"]},
    }


_FROM_VERSION: dict[int, Callable[[Manifest], Manifest]] = {
    1: _with_form,
    2: _with_choices_and_report_parts,
    3: _with_findings,
}
