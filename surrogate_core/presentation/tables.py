"""Results as tables: of text to read, and of numbers at full precision to download."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import (
    Interval,
    PairComparison,
    Verdict,
    aic,
    aic_above_best,
    get_statistic,
    pvalues,
)
from surrogate_core.presentation import sentences
from surrogate_core.presentation.intervals import parameters_with_ranges
from surrogate_core.presentation.sentences import p_digits, p_value
from surrogate_core.runtime import number

Parameters = Mapping[str, Mapping[str, Interval] | str]
"""For each family its parameters' intervals, or the reason why it has none."""
MISFIT = "✕"
_MOST_STATISTICS_ACROSS = 5


def parameters(
    fits: Sequence[Fit], own: Mapping[str, Cutoff | str], intervals: Parameters
) -> pd.DataFrame:
    """`own` holds each family's best cutoff, or the reason why it has none; some may be missing."""
    return pd.DataFrame(
        {
            "Family": fit.family.title,
            "Parameters (95% interval)": parameters_with_ranges(fit, intervals[fit.family.name]),
            "KS distance": number(fit.ks, 3),
        }
        | ({"Its own best cutoff": _own_cutoff(own.get(fit.family.name))} if own else {})
        for fit in fits
    )


def parameter_numbers(
    fits: Sequence[Fit], own: Mapping[str, Cutoff | str], intervals: Parameters
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "family": fit.family.title,
            "limit": fit.limit,
            "parameter": name,
            "estimate": value,
            "standard_error": fit.standard_errors.get(name),
            "xmin": fit.xmin,
            "n": fit.n,
            "ks": fit.ks,
            "own_best_xmin": getattr(own.get(fit.family.name), "xmin", None),
        }
        | _interval_numbers(intervals[fit.family.name], None if fit.limit else name)
        for fit in fits
        for name, value in fit.params.items()
    )


def likelihood_numbers(fits: Sequence[Fit]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Family": fit.family.title,
            "Likelihood of": "densities" if fit.window.grid is None else fit.window.grid.describe(),
            "Log-likelihood": fit.log_likelihood,
            "AIC": aic(fit),
            "AIC above the best": aic_above_best(fit, fits),
        }
        for fit in fits
    )


def likelihoods(fits: Sequence[Fit]) -> pd.DataFrame:
    table = likelihood_numbers(fits)
    if table["Likelihood of"].nunique() == 1:
        table = table.drop(columns="Likelihood of")
    return table.map(lambda cell: cell if isinstance(cell, str) else number(round(cell, 1), 12))


def comparisons(pairs: Sequence[PairComparison]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Finding": pair.finding,
            "p-value": "none" if math.isnan(pair.pvalue) else p_value(pair.pvalue),
            "Test": "none" if math.isnan(pair.pvalue) else pair.test,
        }
        for pair in pairs
    )


def comparison_numbers(pairs: Sequence[PairComparison]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "first": pair.first.family.title,
            "second": pair.second.family.title,
            "log_likelihood_ratio": pair.log_ratio,
            "p_value": pair.pvalue,
            "first_is": pair.outcome,
            "test": pair.test,
        }
        for pair in pairs
    )


def pvalue_grid(verdicts: Mapping[str, Verdict], statistics: Sequence[str]) -> pd.DataFrame:
    """Families down and statistics across, unless there are too many statistics for that."""
    labels = {name: get_statistic(name).label for name in statistics}
    cells = {
        title: {labels[name]: _cell(verdict, name) for name in labels}
        for title, verdict in verdicts.items()
    }
    if len(labels) > max(_MOST_STATISTICS_ACROSS, len(cells)):
        return pd.DataFrame(cells).reset_index(names="Statistic")
    return pd.DataFrame(cells).T.reset_index(names="Family")


def pvalue_numbers(verdicts: Iterable[Verdict]) -> pd.DataFrame:
    """A statistic that can tell nothing has no p-value here."""
    return pd.DataFrame(
        {
            "family": verdict.nulls.fit.family.title,
            "method": verdict.nulls.scheme.method,
            "statistic": name,
            "direction": test.alternative,
            "observed": test.statistic,
            "p_value": test.pvalue if test.informative else None,
            "monte_carlo_error": test.standard_error if test.informative else None,
            "informative": test.informative,
            "family_p_value": verdict.pvalue if verdict.strongest else None,
            "family_verdict": sentences.outcome(verdict),
            "level": verdict.alpha,
            "exact": test.exact,
            "xmin": test.xmin,
            "n": test.n,
            "tested_from": test.tested_from,
            "surrogates": test.null_distribution.size,
        }
        for verdict in verdicts
        for name, test in verdict.tests.items()
    )


def is_borderline(verdict: Verdict, name: str) -> bool:
    test = verdict.tests[name]
    return test.informative and verdict.is_borderline(test.pvalue, test.alternative == "two-sided")


def _cell(verdict: Verdict, name: str) -> str:
    if name in verdict.skipped:
        return "not defined"
    test = verdict.tests[name]
    if not test.informative:
        return "not defined" if sentences.is_undefined(test) else "cannot tell"
    text = p_digits(test.pvalue)
    if pvalues.rejects(test.pvalue, verdict.alpha):
        text = f"{MISFIT} {text}"
    return (
        f"{text} ± {number(test.standard_error, 1)} (borderline)"
        if is_borderline(verdict, name)
        else text
    )


def _interval_numbers(intervals: Mapping[str, Interval] | str, name: str | None) -> dict[str, Any]:
    found = None if isinstance(intervals, str) or name is None else intervals.get(name)
    return {f"interval_{field}": getattr(found, field, None) for field in ("low", "high", "exact")}


def _own_cutoff(found: Cutoff | str | None) -> str:
    if found is None:
        return "not searched"
    if isinstance(found, str):
        return "none"
    remark = "" if found.exhaustive else "; not all cutoffs tried"
    return f"{number(found.stated, 6)} ({found.n:,} values{remark})"
