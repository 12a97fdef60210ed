"""A case study's results in the paper, beside the same tests run just now."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from pages.datasets.case_studies import CaseStudy, PaperResult
from pages.session import analysis, jobs, state
from pages.session.analysis import Question
from pages.session.settings import Settings
from pages.session.text import inert, number, p_value
from pages.widgets.display import show_text_table
from pages.wording import sentences
from pages.wording.tables import MISFIT
from surrogate_core.data import Sample, find_grid
from surrogate_core.families import FAMILIES
from surrogate_core.inference import Verdict, get_statistic, verdict_from
from surrogate_core.runtime import Computation, part

_SIDES = {"less": " too small", "greater": " too large", "two-sided": ""}


@dataclass(frozen=True)
class Rerun:
    paper: PaperResult
    as_exact: Verdict
    as_rounded: Verdict


def show_beside_paper(study: CaseStudy, sample: Sample) -> None:
    st.subheader("Beside Moore and Altmann's paper", anchor=False)
    seed, visitor = state.settings().seed, analysis.visitor_name()

    def verdict(result: PaperResult, resolution: float | str) -> Computation[Verdict]:
        changes = {"resolution": resolution, "statistics": [result.statistic], "seed": seed}
        chosen = Settings().changed({**study.settings, **changes})
        asked = Question(sample, chosen, result.xmin, visitor)
        nulls = yield from analysis.draw_nulls(asked, (result.family, result.method))
        return verdict_from(nulls, chosen.statistics, result.alternative, chosen.alpha)

    def work() -> Computation[list[Rerun]]:
        reruns, share = [], 0.5 / len(study.results)
        for done, result in enumerate(study.results):
            start, middle = 2 * done * share, (2 * done + 1) * share
            as_exact = yield from part(verdict(result, 0.0), start, middle)
            as_rounded = yield from part(verdict(result, "auto"), middle, middle + share)
            reruns.append(Rerun(result, as_exact, as_rounded))
        return reruns

    reruns = jobs.result("Repeating the paper's tests", (study.key, sample.digest, seed), work)
    if reruns is None:
        return
    show_text_table(_as_text(reruns), _as_numbers(reruns), "beside-the-paper", "The paper's tests")
    grid = find_grid(sample)
    changed = sum(each.as_exact.ruled_out != each.as_rounded.ruled_out for each in reruns)
    st.caption(
        inert(
            "Each row is one of the paper's tests, at its cutoff and its level of 0.1. The paper "
            "treats the values as exact. Our default allows for rounding "
            f"({grid.describe() if grid else 'none here'}), which changes {changed or 'none'} of "
            "these verdicts. The paper's smallest p-value, 0.0005, is written 0.001 here."
        )
    )


def _as_text(reruns: list[Rerun]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Test": _test(each.paper),
            "In the paper": _published(each.paper),
            "Here, as in the paper": _result(each.as_exact.ruled_out, each.as_exact.pvalue),
            "Here, our default": _result(each.as_rounded.ruled_out, each.as_rounded.pvalue),
        }
        for each in reruns
    )


def _as_numbers(reruns: list[Rerun]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "family": each.paper.family,
            "xmin": each.paper.xmin,
            "statistic": each.paper.statistic,
            "direction": each.paper.alternative,
            "method": each.paper.method,
            "ruled_out_in_paper": each.paper.ruled_out,
            "p_value_in_paper": each.paper.pvalue,
            "p_value_as_exact": each.as_exact.pvalue,
            "p_value_as_rounded": each.as_rounded.pvalue,
        }
        for each in reruns
    )


def _test(result: PaperResult) -> str:
    statistic = get_statistic(result.statistic)
    side = "" if statistic.goodness_of_fit else _SIDES[result.alternative]
    family = f"{FAMILIES[result.family].label} from {number(result.xmin, 8)}"
    return f"{family}; {statistic.label}{side}; {result.method}"


def _published(result: PaperResult) -> str:
    return f"{_result(result.ruled_out, result.pvalue)} {result.remark}"


def _result(ruled_out: bool, p: float | None) -> str:
    outcome = f"{MISFIT} {sentences.RULED_OUT}" if ruled_out else sentences.NOT_RULED_OUT
    return f"{outcome}." if p is None else f"{outcome} ({p_value(p)})."
