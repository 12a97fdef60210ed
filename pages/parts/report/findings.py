"""All that a report says, gathered so that it can be written on any thread."""

from dataclasses import dataclass

from pages.parts.report.extras import Extras
from pages.session import analysis, identification
from pages.session.analysis import Case, Question
from pages.session.dataset import Dataset
from pages.session.uncertainty import Parameters, parameter_intervals
from pages.widgets import cautions, comparison_view, fit_views
from pages.widgets.display import successes
from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import Identification, PairComparison, Verdict


@dataclass(frozen=True)
class Findings:
    data: Dataset
    asked: Question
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


def gather(data: Dataset, with_comparison: bool, extras: Extras) -> Findings | None:
    """None while some part is being computed, or cannot be."""
    if (asked := analysis.question()) is None or (results := analysis.fits(asked)) is None:
        return None
    if (verdicts := analysis.verdicts()) is None:
        return None
    fits = list(successes(results).values())
    warnings = cautions.for_verdicts(asked, verdicts)
    names = [fit.family.name for fit in fits]
    best = fit_views.own_cutoffs(asked, [*names, asked.settings.xmin_family])
    pairs = comparison_view.pairwise(asked, fits) if with_comparison else []
    intervals = parameter_intervals(asked, fits)
    first = identification.first_answer(every_row=True)
    if best is None or pairs is None or intervals is None or first is None:
        return None
    own = {name: best[name] for name in names if name in best}
    searches = [each for each in best.values() if isinstance(each, Cutoff)]
    return Findings(
        data, asked, fits, own, verdicts, warnings, pairs, intervals, first, extras, searches
    )
