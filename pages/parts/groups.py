"""The Groups page: where the groups come from, what they are compared on, and the result."""

import hashlib
import math
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

import pandas as pd
import streamlit as st

from pages.session import computing, jobs, navigation, state
from pages.session.series import EACH_COLUMN, GROUPS, Split
from pages.session.text import inert, number
from pages.widgets import controls, findings, table_source
from pages.widgets.controls import own, pick
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES, IGNORE, Finding, Observations, are_whole, thinned
from surrogate_core.families import Family, as_stated
from surrogate_core.fitting import Xmin
from surrogate_core.inference import MOST_GROUPS, GroupComparison
from surrogate_core.presentation.intervals import with_range
from surrogate_core.presentation.sentences import p_value
from surrogate_core.views import Overlay, familiar_family, fitted, suited_look

_UNNAMED = ("(empty)", "NA", "N/A", "NaN")


@dataclass(frozen=True)
class Groups:
    samples: dict[str, Observations]
    key: str
    """Stands for the samples in the key of a job or a control."""


def offer_table() -> None:
    data = state.analysis()
    if isinstance(data.groupings.get(GROUPS), int):
        others = {page: by for page, by in data.groupings.items() if page != GROUPS}
        controls.button("Compare other groups", "groups.others", {"groupings": others})
    else:
        loaded = bool(data.source.splits or (data.source.file and not data.source.is_text))
        with st.expander(f"From: {inert(data.name)}" if loaded else "Bring a table", not loaded):
            table_source.offer_file(
                "A table with a column that names each row's group, or a column for each group",
                "groups.file",
            )
            table_source.offer_example_table()
    findings.read_or_ask()


def choose_split() -> Split:
    """Draws its boxes in the caller's horizontal container."""
    data = state.analysis()
    if isinstance(row := data.groupings.get(GROUPS), int):
        return computing.split(GROUPS, row)
    if data.source.splits:
        return table_source.reopened(GROUPS)
    if data.table is None:
        _end("Do your groups differ? Bring a table above, or try the example.")
    if not data.measures or len(data.headings) < 2:
        _end(
            "Groups need a table with two or more columns, and numbers in at least one. Bring "
            "another above, or try the example."
        )
    options = [*data.labels, EACH_COLUMN, *(n for n in data.headings if n != data.measures[0])]
    names = {name: f"By {name}" if name else "Each column is one" for name in options}
    hint = "Rows with the same entry in a column form a group."
    if by := table_source.choose_grouping(GROUPS, "Groups", names, hint):
        table_source.choose_values("The column with the numbers to compare.")
    return computing.split(GROUPS, by)


def _end(message: str) -> NoReturn:
    st.info(message)
    navigation.end_page()


def choose_groups(split: Split) -> Groups:
    usable = [name for name, values in split.values.items() if values.size >= FEWEST_VALUES]
    if len(usable) < 2:
        _end(
            f"That gives {len(usable)} group{'s' * (not usable)} with {FEWEST_VALUES} or more "
            "values, and two are needed. Choose another column under Groups, or bring a table "
            "with a column that names each row's group."
            + " Or remove the filter on Data, under “Prepare the values”."
            * bool(state.analysis().recipe.rows_only().row_filter)
        )
    named = [name for name in usable if name not in _UNNAMED]
    largest = sorted(named, key=lambda name: -split.values[name].size)[:MOST_GROUPS]
    box = partial(st.multiselect, max_selections=MOST_GROUPS, wrap=True)
    hint = f"Up to {MOST_GROUPS}. Many series tests any number of groups, each on its own."
    usual = [name for name in usable if name in largest]
    names = own(box, "Groups to compare", f"groups.names.{split.digest}", hint, usable, usual)
    if len(names) < 2:
        raise InputError("Choose at least two groups to compare.")
    key = f"{split.digest}.{hashlib.sha256(repr(names).encode()).hexdigest()[:16]}"
    way = state.settings().dependence
    return Groups({name: thinned(split.values[name], None, way) for name in names}, f"{key}.{way}")


_WHOLE, _ALL, _TYPED, _AUTOMATIC = "Everything", "All values", "From a cutoff", "Automatic cutoff"


@dataclass(frozen=True)
class Comparison:
    family: Family
    parameter: str | None
    xmin: Xmin


def choose_comparison(groups: Groups) -> Comparison:
    """Draws its boxes side by side, in the caller's horizontal container."""
    samples = list(groups.samples.values())
    whole = all(are_whole(each.tally[0]) for each in samples)
    kinds = {name: state.settings().kind(name) for name in state.settings().names}
    offered = [name for name, family in kinds.items() if whole or not family.whole_numbers]
    suggested = jobs.result(
        "Choosing a family", groups.key, lambda: familiar_family(samples, offered)
    )
    hint = "It starts at a well-known family that fits the groups about as well as any."
    labels = {name: kinds[name].label for name in offered}
    name = pick("Family", f"groups.family.{suggested}.{whole}", hint, labels, suggested)
    family = kinds[name]
    parts = {p: f"Only the {family.words.parameter(p, cut=True)}" for p in family.parameters}
    hint = "The whole distribution, or one parameter while the others are free to differ."
    parameter = pick("Compare", f"groups.parameter.{name}", hint, {_WHOLE: _WHOLE, **parts})
    hint = (
        "An automatic cutoff is shared when everything is compared. When only one parameter is, "
        "each group gets its own."
    )
    key, usual = f"groups.range.{family.scale_free}", 2 * family.scale_free
    scope = own(st.selectbox, "Range", key, hint, [_ALL, _TYPED, _AUTOMATIC], usual)
    xmin: Xmin = "auto" if scope == _AUTOMATIC else None
    if scope == _TYPED:
        start = float(max(each.tally[0][0] for each in samples))
        box, hint = (
            partial(st.number_input, value=start),
            "Lower values are left out of every group.",
        )
        xmin = own(box, "Cutoff", f"groups.cutoff.{groups.key}", hint, format="%.10g")
    return Comparison(family, None if parameter == _WHOLE else parameter, xmin)


_MOST_HISTOGRAMS = 4


def overlays(groups: Groups, found: GroupComparison) -> list[Overlay]:
    """Histograms where they suit every group and are few enough to tell apart."""
    pairs = list(zip(groups.samples.values(), found.fits, strict=True))
    looks = [suited_look(sample, [fit]) for sample, fit in pairs]
    if all(look.histogram for look in looks) and len(pairs) <= _MOST_HISTOGRAMS:
        return [
            fitted.density_view(sample, [fit], False, look.bins)
            for (sample, fit), look in zip(pairs, looks, strict=True)
        ]
    log = any(look.log for look in looks) and all(look.log_is_possible for look in looks)
    return [fitted.survival_view(sample, [fit], log) for sample, fit in pairs]


def on_the_order(found: GroupComparison) -> list[Finding]:
    """Return what was made of the order within the groups, with the click that undoes it."""
    if state.settings().dependence == "ignore":
        return [computing.ORDER_IGNORED]
    return [Finding("applied", note, choices=(IGNORE,)) for note in found.notes]


def group_table(found: GroupComparison) -> pd.DataFrame:
    rows = []
    cut = any(fit.window.start == "cutoff" for fit in found.fits)
    for name, fit, intervals, p in zip(
        found.names, found.fits, found.intervals, found.family_pvalues, strict=True
    ):
        row = {"Group": name, "Values": f"{fit.n:,}"}
        if cut:
            row["From"] = (
                "the start" if fit.xmin is None else number(as_stated(fit.xmin, fit.window.grid))
            )
        for key, each in intervals.items():
            row[f"{found.family.words.parameter(key, cut=cut)} (95% interval)"] = with_range(each)
        outcome = "Ruled out" if name in found.ruled_out else "Not ruled out"
        rows.append(
            row
            | {found.family.title: "Cannot tell" if math.isnan(p) else f"{outcome}, {p_value(p)}"}
        )
    return pd.DataFrame(rows).fillna("")


def pair_numbers(found: GroupComparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "first": first,
            "second": second,
            "pvalue": p,
            "different": (first, second) in found.different,
        }
        for (first, second), p in found.pairs.items()
    )


def pair_table(found: GroupComparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Pair": " and ".join(pair),
            "Verdict": "Different" if pair in found.different else "No difference found",
            "Evidence": p_value(p),
        }
        for pair, p in sorted(found.pairs.items(), key=lambda entry: entry[1])
    )
