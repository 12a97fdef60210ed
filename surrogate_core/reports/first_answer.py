"""The first answer as part of a report."""

from collections.abc import Iterator

import pandas as pd

from surrogate_core.charts.first_answer import answer_chart
from surrogate_core.charts.style import Named
from surrogate_core.inference import (
    Identification,
    no_proof,
    parameters_in_words,
    row_extent,
    row_reservation,
)
from surrogate_core.reports import markup
from surrogate_core.runtime import listed, number

ROUGH = (
    "These p-values are for the overall fit (Zhang's A), and each test stops once its verdict is "
    "plain. Another statistic, such as the KS distance, gives another p-value."
)


def section(found: Identification, data: Named) -> Iterator[str]:
    yield markup.heading(2, "Which distribution, and over what range")
    yield markup.paragraph(found.summary, "answer")
    yield from map(markup.paragraph, further(found))
    for warning in found.warnings:
        yield markup.paragraph(f"Warning. {warning}", "warning")
    if (figure := answer_chart(found, data)) is not None:
        caption = "The data with the best fit, and on the same scale each leading family's range."
        yield markup.chart(figure, caption, "first-answer", figure.layout.height)
    if found.best:
        yield markup.table(pd.DataFrame(standing(found)), found.to_frame(), "first-answer")
        yield markup.paragraph(ROUGH, "note")
    yield from map(markup.paragraph, [*others(found), no_proof(found.alpha)])


def further(found: Identification) -> list[str]:
    """What there is to say beyond the summary."""
    gaussian = [f"Are the values Gaussian? {found.gaussian}"] * bool(found.gaussian)
    return [*found.notes, *gaussian]


def standing(found: Identification) -> list[dict[str, str]]:
    """The families that pass on some range, in words."""
    return [
        {
            "Family": row.label,
            "Not ruled out on": "; ".join(
                filter(None, [row_extent(row, found.n), row_reservation(row)])
            ),
            "p-value": number(row.pvalue, 2),
            "Fit": parameters_in_words(row.fit)
            + (f" (of the {row.fit.limit_family.in_prose})" if row.fit.limit_family else ""),
        }
        for row in found.rows
        if row.n and row.fit
    ]


def others(found: Identification) -> list[str]:
    """A sentence on the families that pass nowhere, and one on those that had no test."""
    names: dict[str, list[str]] = {}
    for row in found.rows:
        if not row.n:
            names.setdefault(row_extent(row, found.n), []).append(row.kind.in_prose)
    return [f"{extent.capitalize()}: the {listed(each)}." for extent, each in names.items()]


def method(found: Identification) -> str:
    strays = (
        f"The description and the ranges leave out {len(found.strays):,} of the {found.n:,} values "
        "as outliers, since that gave a better score. "
    ) * bool(found.strays)
    return (
        f"For the description, {len(found.ranking)} fits were ranked by BIC less twice the log of "
        "a prior weight that favours everyday families. The best was taken, unless it was plainly "
        f"ruled out and another within 10 of its score plainly passed. {strays}"
        f"To find its range, each of {len(found.rows)} families was fitted by maximum likelihood "
        "and tested on all N values, and then on the largest N/√2, N/2 and so on, until it was "
        f"not ruled out at a level of {found.alpha:g}. Each test ranked Zhang's Z_A among "
        "constrained surrogates (Moore and Altmann), or typical ones for an irregular fit and "
        "where they are quicker for counts, and stopped once its verdict was plain."
    )
