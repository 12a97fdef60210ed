"""All that a report says, from every page, gathered so that any thread can write it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from pages.session import computing, exhibits, navigation
from pages.session.computing import Case, Parameters, Question
from pages.session.exhibits import Block, Chart, Words
from pages.session.jobs import successes
from pages.session.text import number, plain
from pages.widgets import fit_views, remedies
from pages.widgets.controls import own
from surrogate_core.data import Finding
from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import Identification, PairComparison, Verdict
from surrogate_core.presentation import markup
from surrogate_core.presentation.caveats import words
from surrogate_core.runtime import listed

Extras = Mapping[str, Sequence[Block]]

_MOST_OPEN_ROWS = 20


def choose() -> Extras:
    """A box for each that was made, ticked at first."""
    made, outdated = exhibits.current(), exhibits.outdated()
    hint = "As that page last showed it."
    chosen = {
        title: blocks
        for title, blocks in made.items()
        if own(st.checkbox, f"Add “{title}”", f"report.with.{_slug(title)}", hint, True)
    }
    if outdated:
        names = listed([f"“{title}”" for title in outdated])
        st.markdown(
            f"Left out, as the data or settings have changed since: {names}. "
            f"Visit {'those pages' if len(outdated) > 1 else 'that page'} again to add it."
        )
    elif not (made or exhibits.awaited()):
        st.caption(
            "Estimates, groups, rejection curves and convergence join it once you make them."
        )
    return chosen


def make_again(title: str) -> None:
    """Run the page behind a part of a reopened report, in view, since it may need a click."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"The saved report had “{title}”, which is being made again.", width="content")
        hint = "You can still add it later, by visiting its page."
        st.button("Leave it out", "report.leave_out", hint, exhibits.stop_awaiting, (title,))
    with st.container(border=True):
        navigation.run_within(exhibits.PAGES[title])
    if title not in exhibits.awaited():
        st.rerun()


def sections(extras: Extras) -> Iterator[str]:
    for title, blocks in extras.items():
        yield markup.heading(2, title)
        for block in blocks:
            if isinstance(block, Words):
                lines = filter(None, map(plain, block.markdown.splitlines()))
                yield from (markup.paragraph(line, block.kind) for line in lines)
            elif isinstance(block, Chart):
                figure, name = go.Figure(block.figure), f"{_slug(title)}-{block.name}"
                yield markup.chart(figure, plain(block.caption), name, figure.layout.height)
            else:
                text = block.shown.map(lambda cell: cell if isinstance(cell, str) else number(cell))
                yield markup.table(text, block.numbers, block.name, len(text) > _MOST_OPEN_ROWS)


def _slug(title: str) -> str:
    return title.lower().replace(" ", "-")


@dataclass(frozen=True)
class Findings:
    asked: Question
    noticed: list[Finding]
    fits: list[Fit]
    own_cutoffs: dict[str, Cutoff | str]
    verdicts: dict[Case, Verdict | str]
    warnings: list[str]
    pairs: list[PairComparison]
    intervals: Parameters
    first: Identification
    extras: Extras
    searches: list[Cutoff]
    """The automatic cutoffs that the pages offer, from which a typed one may have been copied."""


def gather(with_comparison: bool, extras: Extras) -> Findings:
    asked = computing.question()
    results, verdicts = computing.fits(asked), computing.verdicts(asked)
    fits = list(successes(results).values())
    warnings = list(map(words, remedies.for_verdicts(asked, verdicts)))
    names = [fit.family.name for fit in fits]
    best = fit_views.own_cutoffs(asked, [*names, asked.settings.xmin_family])
    pairs = fit_views.pairwise(asked, fits) if with_comparison else []
    intervals = computing.parameter_intervals(asked, fits)
    first, noticed = computing.first_answer(every_row=True), computing.findings()
    cutoffs = {name: best[name] for name in names if name in best}
    searches = [each for each in best.values() if isinstance(each, Cutoff)]
    return Findings(
        asked, noticed, fits, cutoffs, verdicts, warnings, pairs, intervals, first, extras, searches
    )
