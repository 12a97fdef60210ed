"""What the HTML report says, from top to bottom."""

from collections.abc import Iterator

from pages.parts.report import findings, methods
from pages.parts.report.findings import Findings
from pages.session.jobs import successes
from pages.widgets import fit_views, remedies, surrogate_views
from surrogate_core.data import recording_of
from surrogate_core.inference import Verdict
from surrogate_core.presentation import first_answer, intervals, markup, sentences, tables
from surrogate_core.presentation.charts.fits import HOW_TO_READ, how_to_read, usual_view
from surrogate_core.presentation.charts.nulls import band_chart
from surrogate_core.presentation.charts.style import value_title
from surrogate_core.presentation.results import BETTER_IS_NOT_RIGHT
from surrogate_core.views import AllValues, band_obstacle, band_of


def report_html(found: Findings) -> str:
    """Needs at least one fit."""
    sections = (_opening, _data, _verdicts, _fits, _comparison, _departures, _extras, _methods)
    pieces = (piece for section in sections for piece in section(found))
    return markup.document(f"{found.asked.data.name}: Surrogate Lab report", pieces)


def _opening(found: Findings) -> Iterator[str]:
    yield from markup.opening(found.asked.data.name)
    yield from markup.on_reading(found.noticed)
    yield from markup.first_answer_section(found.first, found.asked.data)


def _data(found: Findings) -> Iterator[str]:
    data, values = found.asked.data, found.asked.data.sample.tally[0]
    yield markup.heading(2, "Data")
    kinds = f"of which {values.size:,} are distinct"
    if data.sample.intervals:
        kinds = recording_of(data.sample, 0).describe()
    summary = {
        "Column": data.column,
        "Units": data.units,
        "Values": f"{data.sample.size:,}, {kinds}",
        "Range": sentences.span(data.sample),
        "Notes": " ".join(each.text for each in found.noticed),
    }
    yield markup.facts({name: text for name, text in summary.items() if text})
    yield markup.paragraph(
        sentences.tail_extent(found.asked.sample, found.asked.xmin, found.fits[0].window)
    )


def _verdicts(found: Findings) -> Iterator[str]:
    chosen = found.asked.settings
    yield markup.heading(2, f"Verdicts at a level of {chosen.alpha:g}")
    for warning in found.warnings:
        yield markup.paragraph(f"Warning. {warning}", "warning")
    for case, verdict in found.verdicts.items():
        scope = sentences.scope(verdict, chosen.xmin, chosen.xmax)
        outcome = f"{sentences.outcome(verdict).lower()} {scope}".strip()
        headline = f"{chosen.case_title(case)}: {outcome}."
        grounds = f"{sentences.grounds(verdict)} {sentences.weight(verdict)}".strip()
        basis = (
            sentences.basis(verdict) if isinstance(verdict, Verdict) and verdict.strongest else ""
        )
        yield markup.verdict(headline, grounds, basis)
    series = any(each.nulls.dependence for each in successes(found.verdicts).values())
    claim = sentences.hypothesis(chosen.tested_families, found.asked.xmin, chosen.xmax, series)
    yield markup.paragraph(f"{claim} {sentences.NO_PROOF}")
    if judged := successes(found.verdicts):
        if note := sentences.fixed_sequence_note(judged.values()):
            yield markup.paragraph(note)
        grid, numbers = (
            tables.pvalue_grid(
                {chosen.case_title(case): each for case, each in judged.items()}, chosen.statistics
            ),
            tables.pvalue_numbers(judged.values()),
        )
        yield markup.table(grid, numbers, "p-values")
        yield markup.paragraph(" ".join(remedies.for_grid(judged)), "note")


def _fits(found: Findings) -> Iterator[str]:
    fits, own, sample = found.fits, found.own_cutoffs, found.asked.data.sample
    yield markup.heading(2, "Fits")
    yield markup.table(
        tables.parameters(fits, own, found.intervals),
        tables.parameter_numbers(fits, own, found.intervals),
        "parameters",
    )
    yield from map(markup.paragraph, fit_views.parameter_warnings(fits))
    yield markup.paragraph(" ".join(fit_views.parameter_notes(fits, found.intervals)), "note")
    for kind in HOW_TO_READ:
        view = usual_view(kind, sample, fits)
        points = view.points(sample, fits)
        caption = f"{kind}. {how_to_read(kind, sample, points)}"
        yield markup.chart(view.chart(points, fits, found.asked.data), caption, view.file_name)
    yield markup.heading(2, f"Use this distribution: {fits[0].family.title}")
    values = AllValues(fits[0])
    yield markup.facts(intervals.figures_of(values))
    for label, tool in intervals.TOOLS.items():
        yield markup.code(f"For {label}", intervals.HOW_TO_PASTE[tool], values.as_code(tool))


def _comparison(found: Findings) -> Iterator[str]:
    fits, pairs = found.fits, found.pairs
    if not pairs:
        return
    yield markup.heading(2, "Which fits better")
    yield markup.paragraph(BETTER_IS_NOT_RIGHT)
    yield markup.table(tables.comparisons(pairs), tables.comparison_numbers(pairs), "comparisons")
    yield markup.table(tables.likelihoods(fits), tables.likelihood_numbers(fits), "likelihoods")
    yield markup.paragraph(fit_views.ABOUT_AIC, "note")


def _departures(found: Findings) -> Iterator[str]:
    judged = successes(found.verdicts)
    if not judged:
        return
    yield markup.heading(2, "Where the data depart")
    in_subsets = any(each.nulls.of_subsets for each in judged.values())
    about_band = surrogate_views.how_to_read_band(found.asked.settings.alpha, in_subsets)
    obstacles = (band_obstacle(each.nulls.fit.window) for each in judged.values())
    obstacle = next(filter(None, obstacles), None)
    first = f"For each family, first the band. {about_band} Then"
    yield markup.paragraph(
        (f"{obstacle} For each family, this is" if obstacle else first)
        + f" the statistic that speaks most against it. {surrogate_views.HOW_TO_READ_NULL}"
        + surrogate_views.IN_SUBSETS * in_subsets,
        "note",
    )
    for case, verdict in judged.items():
        name = "-".join(case)
        yield markup.heading(3, found.asked.settings.case_title(case))
        if not obstacle:
            band = band_of(verdict.nulls, verdict.alpha)
            figure = band_chart(band, verdict.nulls.fit.family, value_title(found.asked.data))
            yield markup.chart(figure, sentences.departures(band, verdict), f"band-{name}")
        strongest = verdict.strongest
        if strongest and (chart := surrogate_views.statistic_chart(verdict, strongest)):
            yield markup.chart(
                chart, sentences.single_test(verdict, strongest), f"statistic-{name}"
            )


def _extras(found: Findings) -> Iterator[str]:
    return findings.sections(found.extras)


def _methods(found: Findings) -> Iterator[str]:
    yield markup.heading(2, "Methods")
    yield markup.paragraph(first_answer.method(found.first))
    yield markup.paragraph(methods.paragraph(found))
    yield markup.paragraph(f"Reference: {markup.CITATION}")
    yield markup.heading(2, "Settings and versions")
    yield markup.facts(
        methods.settings_list(found) | {"Data (SHA-256)": found.asked.data.sample.digest}
    )
