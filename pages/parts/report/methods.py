"""How the analysis was done: a paragraph for a paper, the citation, and every setting."""

import platform
from importlib.metadata import version

from pages.parts.report.findings import Findings
from pages.session.own_families import from_formula
from pages.session.text import number
from pages.session.treatment import treatments
from pages.widgets.choices import DIRECTIONS, SAMPLER_LABELS
from pages.widgets.display import successes
from pages.wording import sentences
from surrogate_core import __version__
from surrogate_core.data import RecordingSummary
from surrogate_core.families import Group
from surrogate_core.fitting import Cutoff
from surrogate_core.inference import direction_of, get_statistic, own_constraint
from surrogate_core.runtime import listed

_SIDES = {"less": "lower tail", "greater": "upper tail", "two-sided": "two-sided"}
_METHODS = {
    "constrained": "constrained surrogates (Moore and Altmann), which are drawn from the family "
    "given what the data say of its parameters",
    "typical": "typical surrogates, drawn from the fitted distribution and refitted",
}
_LIBRARIES = ("numpy", "scipy", "numba")


def paragraph(found: Findings) -> str:
    """Needs at least one fit."""
    said = [
        *treatments(found.asked.sample, found.asked.settings).values(),
        *_on_fitting(found),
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
        "Cutoff (xmin)": "automatic: " * (chosen.xmin == "auto")
        + given(found.asked.cutoff, "none: all values"),
        "Automatic cutoff chosen under": chosen.family(chosen.xmin_family).title,
        "Smallest tail": given(chosen.min_tail, "automatic"),
        "Upper cutoff (xmax)": given(chosen.xmax, "none"),
        "Families": ", ".join(chosen.family(name).title for name in chosen.families),
        "Own formulas": "; ".join(formulas) or "none",
        "Statistics": ", ".join(get_statistic(name).label for name in chosen.statistics),
        "Direction": DIRECTIONS[chosen.alternative or "usual"],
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


def _on_fitting(found: Findings) -> list[str]:
    asked, tail = found.asked, found.fits[0].tail
    families = listed([fit.family.in_prose for fit in found.fits])
    xmax = asked.settings.xmax
    ends = {"at or above xmin": asked.cutoff, "at or below xmax": xmax}
    within = [f"{side} = {number(end, 8)}" for side, end in ends.items() if end is not None]
    values = f"all {tail.n:,} values, with no cutoff"
    if within:
        values = f"the {tail.n:,} values (of {asked.sample.size:,}) {' and '.join(within)}"
    said = [f"We fitted the {families} by maximum likelihood to {values}."]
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
        if fit.tail.start == "data":
            said.append(f"The {fit.family.in_prose} was taken to start at the smallest value.")
    tails = [fit.tail for fit in found.fits if fit.tail.intervals or not fit.family.whole_numbers]
    for each in tails[:1]:
        recording = RecordingSummary.of(each)
        said.append(f"Values were treated as {recording.describe()}.")
        if each.intervals:
            said.append("The likelihood used the probability of each value's interval.")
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
    for method in chosen.methods:
        if tested := [chosen.family(name).in_prose for name, way in judged if way == method]:
            said.append(
                f"We tested the {listed(tested)} against {chosen.n_surrogates:,} "
                f"{_METHODS[method]}."
            )
    nulls = [verdict.nulls for verdict in judged.values()]
    general: dict[bool, dict[str, None]] = {True: {}, False: {}}
    for each in nulls:
        if each.parents is not None:
            general[own_constraint(each.fit, chosen.sampler) is None][each.fit.family.in_prose] = (
                None
            )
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
    if any(each.fit.tail.is_table for each in nulls):
        said.append(
            "As the table is large, each surrogate was instead a multinomial draw of its counts "
            "from the fit, and was refitted; the test is approximate."
        )
    elif any(each.fit.tail.intervals for each in nulls):
        said.append(
            "The values were first spread over their intervals by the fit. Each surrogate was "
            "binned or censored like the data, and refitted, which makes the test approximate."
        )
    elif any(each.fit.tail.grid and not each.fit.family.whole_numbers for each in nulls):
        said.append("Surrogates were rounded like the data, which makes the test approximate.")
    if any(each.searched for each in nulls):
        said.append(
            "The cutoff search was repeated on each surrogate, joined to the observed values "
            "below the cutoff; the resulting test is approximate."
        )
    if any(each.searched and each.lower_rungs for each in nulls):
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
