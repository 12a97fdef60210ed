"""How the analysis was done: a paragraph for a paper, the citation, and every setting."""

import platform
from importlib.metadata import version

from pages.parts.report.findings import Findings
from pages.session.jobs import successes
from pages.session.own_families import from_formula
from pages.session.text import number
from pages.widgets.choices import DIRECTIONS, SAMPLER_LABELS
from surrogate_core import __version__
from surrogate_core.data import EXTREMES, RecordingSummary, applied
from surrogate_core.families import Group
from surrogate_core.fitting import Cutoff
from surrogate_core.inference import NullDistributions, direction_of, get_statistic, own_constraint
from surrogate_core.presentation import sentences
from surrogate_core.presentation.first_answer import IN_SUBSETS
from surrogate_core.runtime import listed

_SIDES = {"less": "lower tail", "greater": "upper tail", "two-sided": "two-sided"}
_METHODS = {
    "constrained": "constrained surrogates (Moore and Altmann), which are drawn from the family "
    "given what the data say of its parameters",
    "typical": "typical surrogates, drawn from the fitted distribution and refitted",
    "stand-in": "typical surrogates, drawn from the fitted distribution and refitted, since the "
    "fit is too irregular for constrained ones",
    "given": "draws from the distribution itself, as no parameter was fitted",
    "table": "multinomial draws of the table's counts from the fit, each refitted, which makes "
    "the test approximate",
}
_ONLY_EXTREMES = tuple(f"only {words}" for words in EXTREMES.values())
_LIBRARIES = ("numpy", "scipy", "numba")


def paragraph(found: Findings) -> str:
    """Needs at least one fit."""
    said = [
        *_on_the_values(found),
        *_on_fitting(found),
        *_on_choosing(found),
        *_on_testing(found),
        f"We used Surrogate Lab {__version__} with seed {found.asked.settings.seed}.",
    ]
    return " ".join(said)


def settings_list(found: Findings) -> dict[str, str]:
    chosen = found.asked.settings

    def given(value: float | str | None, otherwise: str) -> str:
        return otherwise if value is None or isinstance(value, str) else f"{value:,.15g}"

    formulas = [
        f"{from_formula(each).formula}, starting from "
        + ", ".join(f"{name} = {value:g}" for name, value in each[1])
        for each in chosen.formulas
    ]
    return {
        "Rounding": sentences.declared_rounding(chosen.resolution) or "as found",
        "Lower limit of censoring": given(chosen.low_limit, "none set"),
        "Upper limit of censoring": given(chosen.high_limit, "none set"),
        "Edges of bins": "; ".join(given(edge, "") for edge in chosen.bin_edges) or "none set",
        "Thinning": f"one value in every {chosen.thin:,}" if chosen.thin else "none",
        "Dependence": "allowed for, if found" if chosen.dependence == "auto" else "ignored",
        "Values treated as": chosen.treat_as or "not specified",
        "Known lower bound": given(chosen.low_bound, "none"),
        "Known upper bound": given(chosen.high_bound, "none"),
        "Cutoff (xmin)": "automatic: " * (chosen.xmin == "auto")
        + given(sentences.stated_cutoff(found.asked.xmin), "none: all values"),
        "Automatic cutoff chosen under": chosen.family(chosen.xmin_family).title,
        "Smallest tail": given(chosen.min_tail, "automatic"),
        "Upper cutoff (xmax)": given(chosen.xmax, "none"),
        "Families": ", ".join(chosen.family(name).title for name in chosen.families),
        "Own formulas": "; ".join(formulas) or "none",
        "Statistics": ", ".join(get_statistic(name).label for name in chosen.statistics),
        "Direction": DIRECTIONS[chosen.alternative],
        "Kinds of surrogate": ", ".join(chosen.methods),
        "Number of surrogates": f"{chosen.n_surrogates:,}",
        "Level": f"{chosen.alpha:g}",
        "Seed": str(chosen.seed),
        "Sampler": SAMPLER_LABELS[chosen.sampler],
        "Transitions": given(chosen.transitions, "automatic"),
        "Surrogate Lab": __version__,
        "Python": platform.python_version(),
        "Libraries": ", ".join(f"{name} {version(name)}" for name in _LIBRARIES),
    }


def _on_the_values(found: Findings) -> list[str]:
    briefs = dict.fromkeys(each.brief.rstrip(".") for each in applied(found.noticed))
    # Which periods were too incomplete to count is only in the full text.
    rule = [f.text for f in found.noticed if f.brief.startswith(_ONLY_EXTREMES)]
    return [f"In preparing the data: {'; '.join(briefs)}."] * bool(briefs) + rule


def _on_choosing(found: Findings) -> list[str]:
    """What was picked by looking at the same values, which a reader must be told."""
    first, xmin, said = found.first, found.asked.xmin, []
    if (row := first.described) and row.family in found.asked.settings.families:
        said.append(
            f"A comparison of {len(first.ranking)} fits to the same data had favoured the "
            f"{row.kind.in_prose}, and the results do not allow for that choice."
        )
    if not isinstance(xmin, float):
        return said
    if xmin <= found.asked.sample.tally[0][0]:
        return [*said, "No value lay below the cutoff."]
    rows = [row for row in first.rows if row.family in found.asked.settings.families]
    if passing := [row.kind.in_prose for row in rows if row.n and row.xmin == xmin]:
        origin = (
            "The cutoff came from the data: of the cutoffs that leave the largest N/√2, N/2, … "
            f"values, it was the lowest at which the {listed(passing)} "
            f"{'were' if len(passing) > 1 else 'was'} not ruled out."
        )
    elif any(xmin in (row.xmin, row.first_tested) for row in first.rows):
        origin = "The cutoff came from the data, in a search for each family's range."
    elif best := [
        each.family.in_prose for each in found.searches if xmin in (each.xmin, each.stated)
    ]:
        origin = (
            "The cutoff came from the data: it minimises the Kolmogorov-Smirnov (KS) distance to "
            f"the fitted {listed(best)}."
        )
    else:
        origin = "The cutoff was set by hand."
    return [*said, f"{origin} The tests treat it as fixed in advance."]


def _kind_drawn(nulls: NullDistributions) -> str:
    """The key of `_METHODS` for what was drawn, which need not be what was asked for."""
    fit, scheme = nulls.drawn_from.moving, nulls.scheme
    if nulls.fit.window.is_table:
        return "table"
    if scheme.method != "constrained":
        return scheme.method
    if fit.family.n_fitted == 0:
        return "given"
    no_chain = nulls.parents is None and own_constraint(fit, scheme.sampler) is None
    return "stand-in" if no_chain else "constrained"


def _on_fitting(found: Findings) -> list[str]:
    asked, window = found.asked, found.fits[0].window
    families = listed([fit.family.in_prose for fit in found.fits])
    xmax = asked.settings.xmax
    ends = {"at or above xmin": sentences.stated_cutoff(asked.xmin), "at or below xmax": xmax}
    within = [f"{side} = {number(end, 8)}" for side, end in ends.items() if end is not None]
    values = f"all {window.n:,} values, with no cutoff"
    if within:
        values = f"the {window.n:,} values (of {asked.sample.size:,}) {' and '.join(within)}"
    said = [f"We fitted the {families} by maximum likelihood to {values}."]
    if asked.sample.is_weighted:
        said.append(
            "Each value's log-likelihood was multiplied by its sampling weight, and ranges allow "
            f"for Kish's effective size of {asked.sample.effective_size:,.0f}. No test was made."
        )
    if isinstance(asked.xmin, Cutoff):
        among = "all" if asked.xmin.exhaustive else f"{asked.xmin.candidates:,} spaced"
        said.append(
            "The cutoff minimised the Kolmogorov-Smirnov (KS) distance to the fitted "
            f"{asked.xmin.family.in_prose}, among {among} cutoffs that left at least "
            f"{asked.xmin.min_tail:,} values."
        )
    for fit in found.fits:
        if fit.family.words.group is Group.OWN:
            how = "" if fit.family.normalised else ", normalised numerically"
            said.append(f"The {fit.family.in_prose} is {fit.family.formula}{how}.")
        if fit.window.start == "data":
            said.append(f"The {fit.family.in_prose} was taken to start at the smallest value.")
    tails = [
        fit.window for fit in found.fits if fit.window.intervals or not fit.family.whole_numbers
    ]
    for each in tails[:1]:
        recording = RecordingSummary.of(each)
        said.append(f"Values were treated as {recording.describe()}.")
        if each.intervals:
            said.append("The likelihood used the probability of each value's interval.")
    if window.order:
        said.append(
            "Neighbouring values were dependent, so the variance behind each standard error, "
            "interval and comparison of fits was multiplied by the integrated autocorrelation time "
            "τ of its influence values (Geyer's initial monotone sequence), with Student's t on "
            "n/4τ degrees of freedom."
        )
    if found.pairs:
        said.append(
            "Fits were compared by Vuong's likelihood-ratio test or, for nested families, by the "
            "rank of the likelihood ratio among constrained surrogates of the smaller family."
        )
    return said


def _on_testing(found: Findings) -> list[str]:
    chosen, judged = found.asked.settings, successes(found.verdicts)
    if not judged:
        return []
    said = []
    nulls = [verdict.nulls for verdict in judged.values()]
    drawn = [(chosen.family(name).in_prose, v.nulls) for (name, _), v in judged.items()]
    for kind, words in _METHODS.items():
        if tested := list(dict.fromkeys(name for name, each in drawn if _kind_drawn(each) == kind)):
            said.append(f"We tested the {listed(tested)} against {chosen.n_surrogates:,} {words}.")
    for name, limit in {name: each.fit.limit_family for name, each in drawn}.items():
        if limit is not None:
            said.append(f"The {name} was tested at its limit, the {limit.in_prose}.")
    general: dict[bool, dict[str, None]] = {True: {}, False: {}}
    for each in nulls:
        if each.parents is not None:
            by_scores = own_constraint(each.fit.moving, chosen.sampler) is None
            general[by_scores][each.fit.family.in_prose] = None
    if general[False]:
        steps = f"{chosen.transitions:,}" if chosen.transitions else "N(log₂N + 10)"
        chain = (
            "Moore and Altmann's Markov chain" if chosen.sampler == "paper" else "a Markov chain"
        )
        said.append(
            f"Constrained surrogates of the {listed(list(general[False]))} came from {chain} that "
            f"keeps the sufficient statistics, with {steps} transitions between surrogates of N "
            "values."
        )
    if general[True]:
        steps = (
            f", with {chosen.transitions:,} transitions between surrogates"
            if chosen.transitions
            else ""
        )
        said.append(
            f"Constrained surrogates of the {listed(list(general[True]))} came from a Markov chain "
            f"that keeps the sums of the scores at the fit{steps}. This is exact for an "
            "exponential family, and approximate for any other."
        )
    listed_out = [each for each in nulls if not each.fit.window.is_table]
    if any(each.fit.window.intervals for each in listed_out):
        said.append(
            "The values were first spread over their intervals by the fit. Each surrogate was "
            "binned or censored like the data, and refitted, which makes the test approximate."
        )
    elif any(each.fit.window.grid and not each.fit.family.whole_numbers for each in listed_out):
        said.append("Surrogates were rounded like the data, which makes the test approximate.")
    if any(each.dependence for each in nulls):
        said.append(IN_SUBSETS)
    if any(each.searched for each in nulls):
        said.append(
            "The cutoff search was repeated on each surrogate, joined to the observed values "
            "below the cutoff; the resulting test is approximate."
        )
    if any(each.searched and each.at_lower_cutoffs for each in nulls):
        said.append(
            "Under a family wider than the searching one, a distance other than KS also had to "
            "reject at cutoffs fixed by rank; Bonferroni's bound combined it with other statistics."
        )
    if climbed := [each.fit.family.in_prose for each in nulls if each.chosen]:
        said.append(
            f"For the {listed(list(dict.fromkeys(climbed)))}, the p-value is the largest "
            "among tests at cutoffs fixed by rank, up to the first at or above the chosen one."
        )
    used = [name for name in chosen.statistics if any(name in v.tests for v in judged.values())]
    statistics = [
        f"{sentences.statistic_in_prose(each)} ({_SIDES[direction_of(each, chosen.alternative)]})"
        for each in map(get_statistic, used)
    ]
    if statistics:
        said.append(
            f"We computed {listed(statistics)}. A one-sided p-value is (1 + the number of "
            "surrogates at least as extreme) / (1 + the number of surrogates), and a two-sided "
            "one is twice the smaller of these."
        )
    if len(statistics) > 1:
        said.append(
            "The p-value of a family is the rank of its smallest p-value among those of the "
            "surrogates (a min-p test), which allows for the number of statistics."
        )
    return [*said, f"A family was ruled out at p ≤ {chosen.alpha:g}."]
