"""A sentence for each kind of caveat, and for the size and place of a misfit."""

import math

import numpy as np

from surrogate_core.data import RecordingSummary, Shift, Thinning
from surrogate_core.diagnostics import result as of_chain
from surrogate_core.fitting import Fit
from surrogate_core.fitting import caveats as of_fit
from surrogate_core.inference import MODEL_FREE, caveats, largest_departure
from surrogate_core.runtime import Caveat, digits_to_tell_apart, number, significant
from surrogate_core.sampling import POOR_CORRELATION, Mixing

_FAR_SHARE = 0.03
_APPROXIMATIONS = {
    "edge": "the best fit is at an edge of the family, and the surrogates follow it",
    "irregular": "the fit is too irregular for constrained surrogates, so typical ones stand in",
    "shared fit": "this family has no exact test, so the surrogates share the best fit",
    "fresh start": "the data are so unusual under the fit that the surrogates start afresh",
    "near sum": "the surrogates keep the sum only nearly",
    "typical": "typical surrogates assume the fitted parameters",
    "tables": "the values are so many that each surrogate is a table of counts drawn from the fit",
    "ties": "some values are tied but all are treated as exact",
    "dependence": "neighbours resemble each other, so subsets of well-separated values are tested",
    "shift": "the level of the values changes along the file",
}
_MEANS_LITTLE = "The curve is sound, but the parameters mean little."


def words(caveat: Caveat | str) -> str:
    """Return what the caveat says to a reader. A text is returned as it is."""
    match caveat:
        case str():
            return caveat
        case caveats.About(subject, inner):
            return f"{subject}: {words(inner)}"

        # The data
        case Shift():
            return (
                f"In the order given, {change_of_level(caveat)}. The test takes the values for "
                "draws from one distribution, so it is about the parts together."
            )
        case Thinning():
            return f"Of the data, {caveat.describe()}."

        # Fits
        case of_fit.Weighted(n, worth):
            return f"The {n:,} values are weighted, and worth {worth:,.0f} unweighted ones."
        case of_fit.AcrossCutoff(count, xmin):
            return (
                f"{count:,} of the values are known only as intervals that reach below the cutoff, "
                f"{number(xmin, 6)}. They are taken to lie above it."
            )
        case of_fit.AtLimit(family, limit):
            return (
                f"The {family.in_prose} fits best in the limit where it becomes the "
                f"{limit.in_prose}, so it has the parameters and the curve of the {limit.in_prose}."
            )
        case of_fit.StartsAtData(family, start, fitted):
            where = "where the smallest values suggest, at" if fitted else "at the smallest value,"
            at = number(start, 6)
            return f"The {family.in_prose} has no natural start, so it starts {where} {at}."
        case of_fit.StartsInCell(start, edge):
            return (
                f"The values seem to start at {number(start, 6)} itself, and not at the edge of "
                f"its cell ({number(edge, 6)}), so the fit starts there too."
            )
        case of_fit.Unbounded(family, names):
            return (
                f"The likelihood of the {family.in_prose} grows without bound at the smallest "
                f"value, so its {' and '.join(names)} is put just below that. It has no standard "
                "errors."
            )
        case of_fit.OnBound(family):
            return (
                f"In this fit of the {family.in_prose}, {family.words.bound}, which is the most "
                f"that is allowed. {_MEANS_LITTLE}"
            )
        case of_fit.AtEdge(family, names):
            ends = [family.words.edges[name] for name in names if name in family.words.edges]
            return (
                f"The {family.in_prose} fits best at an edge of its range, where "
                f"{' and '.join(names)} {'is' if len(names) == 1 else 'are'} as extreme as can be"
                f"{f' and it becomes {ends[0]}' if ends else ''}. {_MEANS_LITTLE}"
            )
        case of_fit.NoPeak(family):
            return (
                f"The likelihood of the {family.in_prose} has no smooth peak here. This is the "
                "best fit that was found, and it has no standard errors."
            )

        # Tests
        case caveats.Basis(method=method) if method in MODEL_FREE:
            return f"{method} surrogates reuse the data and do not test the family"
        case caveats.Basis(reasons=(), has_cutoff=True):
            return "constrained surrogates, with a cutoff that was fixed beforehand"
        case caveats.Basis(reasons=reasons):
            return "; ".join(map(_reason, reasons)) or "constrained surrogates of all the values"
        case caveats.FarValue(value, family):
            return (
                f"The value {number(value, 6)} lies where the best {family.in_prose} gives almost "
                "none, and a pass would overlook it. Check that value, or leave it out."
            )
        case caveats.Uninformative(label):
            return (
                f"{label} is the same in these surrogates as in the data, so it cannot tell them "
                "apart. Choose another statistic."
            )
        case caveats.SeriesWithNotes(count, tested=True):
            return f"For {count:,} series the note says more."
        case caveats.SeriesWithNotes(count):
            return f"{count:,} could not be tested; their notes say why."

        # Chains
        case caveats.StuckChain():
            return (
                "The chain's surrogates stayed too close to the data to show a misfit. Use more "
                "transitions, or typical surrogates."
            )
        case Mixing(correlation, effective):
            return (
                "The chain mixed poorly: neighbouring surrogates have correlation "
                f"{correlation:.2f} (above {POOR_CORRELATION} is poor), so they are worth about "
                f"{effective:,.0f} independent ones, and lean towards the data. A rejection still "
                "stands. Use more transitions, with the fast sampler."
            )
        case of_chain.Motionless():
            return "The statistic never changed along any chain, so it shows no mixing."
        case of_chain.Disagreement():
            return "The chains disagree: their results still depend on where they began."
        case of_chain.FewEffective(effective, total):
            return (
                f"Each surrogate resembles the last: {total:,} of them are worth about "
                f"{effective:,.0f} independent ones, and should be worth at least "
                f"{of_chain.LEAST_EFFECTIVE_SHARE * total:,.0f}."
            )
        case of_chain.SlowArrival(transitions):
            return (
                f"The chains are slow to leave the data: they took {transitions:,.0f} transitions "
                "to reach their long-run range."
            )

        # Estimates and intervals
        case caveats.RepeatsData(label):
            return f"{label} is the same in every surrogate, so the estimate repeats the data."
        case caveats.InfiniteMean(exponent, order):
            return (
                f"With an exponent of {exponent:.3g} (at most {order + 1:g}) this statistic has no "
                "finite mean under the fitted family: any average rests on a few huge surrogates "
                "and does not settle. Quote the median and the range."
            )
        case caveats.FewDraws(count, total):
            return (
                f"The mean rests on a few draws: the largest {count:,} of {total:,} surrogates "
                "give over half of it. Quote the median and the range."
            )
        case caveats.DoubtfulFit(p):
            return f"The KS test rules this family out (p = {p:.3g}), so its estimates may mislead."
        case caveats.LeftOut(count):
            return f"This leaves out the {count:,} values above the upper cutoff."
        case caveats.Counted():
            return "This lies below the cutoff, so it comes from counting, not from the family."
        case caveats.NoFiniteMean():
            return "The fitted tail is so heavy that it has no finite mean."
        case caveats.TiedToCutoff(name):
            return f"The {name} changes with the cutoff, which is taken as given."
        case caveats.RoundingShows(grid, share):
            return (
                f"This is about the values before they were rounded to {grid.describe()}. As "
                f"recorded, about {number(100 * share, 2)}% of values lie above that level."
            )
        case caveats.Contradiction(low, high, beyond, n, expected, weighted):
            sides = [f"below {number(low, 3)}"] * math.isfinite(low)
            where = " or ".join(sides + [f"above {number(high, 3)}"] * math.isfinite(high))
            if weighted:
                seen, said = (number(100 * count / n, 2) for count in (beyond, expected))
                return (
                    f"Your data contradict this: by weight {seen}% of the values lie {where}, "
                    f"where this answer expects {said}%."
                )
            return (
                f"Your data contradict this: {beyond:,.0f} of the {n:,.0f} values "
                f"{'lies' if beyond == 1 else 'lie'} {where}, where this answer expects "
                f"{number(expected, 2) if expected > 0.01 else 'almost none'}."
            )
        case caveats.Extrapolation(chance, n):
            times = f" {number(1 / (chance * n), 2)} times" if 1e-12 < chance < 0.5 / n else ""
            return (
                f"This question goes{times} beyond your {n:,} values. The range rests on their "
                "tail going on as it began, and no coverage can be promised."
            )

        # Groups
        case caveats.CommonGrid(grid):
            return f"The groups were rounded differently, so all are compared in {grid.describe()}."
        case caveats.UnlikeBins():
            return "The groups do not share their bins, so the p-value is only approximate."
    raise TypeError(f"A {type(caveat).__name__} has no words.")


def _reason(reason: caveats.Approximation) -> str:
    match reason:
        case RecordingSummary():
            return f"the values are {reason.describe()}, as are the surrogates"
        case Thinning():
            return f"{reason.describe()}, and some dependence may remain"
        case caveats.StrayOnCutoff(value):
            return (
                f"the value {number(value, 6)} lies on a cutoff, far from the rest, so the "
                "surrogates are drawn without that cutoff"
            )
        case caveats.ChosenCutoff(family, searched_again):
            under = f" under the {family.in_prose}" if family else ""
            return f"the cutoff was chosen from the data{under}, " + (
                "and again on each surrogate"
                if searched_again
                else "so p is the largest from fixed cutoffs up to about there, which errs in the "
                "family's favour"
            )
    return _APPROXIMATIONS[reason]


def change_of_level(shift: Shift) -> str:
    low, high = sorted([shift.before, shift.after])
    digits = digits_to_tell_apart(low, high, 2)
    before, after = (significant(x, digits) for x in (shift.before, shift.after))
    verb = "rises" if shift.after > shift.before else "falls"
    if shift.trend:
        return f"the level {verb} along the file, from about {before} early on to {after} later"
    return f"the level {verb} after row {shift.row:,}, from about {before} to {after}"


def describe_misfit(fit: Fit) -> str:
    """Such as "never more than 1.2 percentage points off; the data have too few very large values".

    The size is the KS distance: the most by which the fit misstates the share below any value.
    """
    points = number(100 * fit.ks, 2)
    size = "never more than" if fit.ks < 0.05 else "up to"
    size += f" {points} percentage point{'' if points == '1' else 's'} off"
    if fit.window.is_censored or fit.window.is_weighted:
        return size  # Such values cannot be counted in a stretch.
    fit = fit.moving
    found = largest_departure(fit)
    amount = "too many" if found.observed > found.expected else "too few"
    far = "very " * (max(found.observed, found.expected) < _FAR_SHARE * fit.n)
    ends = max(found.low, fit.window.value_range[0]), min(found.high, fit.window.xmax)
    low, high = (number(end, max(digits_to_tell_apart(*ends, 1), 3)) for end in ends)
    if fit.window.intervals:
        low, high = number(max(found.low, fit.window.xmin), 6), number(found.high, 6)
    if found.high == np.inf:
        kind, where = f"{far}large values", f" from {low} up"
    elif found.low == -np.inf:
        kind, where = f"{far}small values", f" below {high}"
    else:
        kind, where = f"values of {low}" if low == high else f"values from {low} to {high}", ""
    expected = "almost none" if found.expected < 0.1 else number(found.expected, 2)
    return (
        f"{size}; the data have "
        f"{amount} {kind} ({found.observed or 'none':{',' if found.observed else ''}}{where}, "
        f"where it expects {expected})"
    )
