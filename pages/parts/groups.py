"""The Groups page: where the groups come from, what they are compared on, and the result."""

import hashlib
import math
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from pages.session import comparing, jobs, navigation, splits, state
from pages.session.split import GROUPS, Split
from pages.session.text import inert, number
from pages.session.upload import Upload
from pages.widgets import table_source
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES, Observations, are_whole, as_sample
from surrogate_core.families import Family, as_stated
from surrogate_core.fitting import Xmin
from surrogate_core.inference import MOST_GROUPS, GroupComparison
from surrogate_core.presentation.intervals import with_range
from surrogate_core.presentation.sentences import p_value
from surrogate_core.reading import ManySeries, Table
from surrogate_core.views import Overlay, familiar_family, fitted, suited_look

_COLUMNS = ""
"""In place of a grouping column: each column of numbers is a group."""
_UNNAMED = ("(empty)", "NA", "N/A", "NaN")


@dataclass(frozen=True)
class Groups:
    samples: dict[str, Observations]
    column: str
    key: str
    """Stands for the samples in the key of a job or a control."""
    notes: list[str]
    cautions: list[str]


def offer_table() -> None:
    if comparing.split_row() is not None:
        st.button("Compare other groups", on_click=comparing.forget_parts)
        return
    offer = st.container()
    with st.container():
        table_source.finish_reading()
    upload: Upload | None = state.upload()
    loaded = upload is not None and not isinstance(upload.content, str)
    label = f"From: {inert(upload.name)}" if upload and loaded else "Bring a table"
    with offer.expander(label, expanded=not loaded):
        table_source.offer_table(
            "A table with a column that names each row's group, or with a column for each group",
            "groups.file",
        )
        table_source.offer_example_table()
    if saved := splits.reopened(GROUPS):
        table_source.show_reopened(saved)


def choose_split() -> Split | None:
    """Draws its boxes in the caller's horizontal container. None means that the page must end."""
    if (row := comparing.split_row()) is not None:
        return splits.note(GROUPS, _two_parts(row))
    if saved := splits.reopened(GROUPS):
        return saved
    upload: Upload | None = state.upload()
    if upload is None or not isinstance(upload.content, Table):
        st.info("Do your groups differ? Bring a table above, or try the example.")
        return None
    return splits.of_table(GROUPS, upload, _choose_columns(upload, upload.content))


def _two_parts(row: int) -> Split:
    data = state.require_dataset()
    sample, column = data.sample, data.column or "Value"
    caution = "The split was put where the parts differ most, so this overstates the evidence."
    parts = ManySeries(cautions=[caution])
    parts.values[f"Rows 1 to {row:,}"] = sample.taking(slice(row))
    parts.values[f"Rows {row + 1:,} to {sample.size:,}"] = sample.taking(slice(row, None))
    return Split(data.name, column, parts, (column,))


def _choose_columns(upload: Upload, table: Table) -> tuple[str, str] | None:
    """The column of values and the one that groups them; None if each column is a group."""
    recipe = upload.recipe
    numeric = upload.numeric
    if not numeric or len(table.columns) < 2:
        st.info(
            "Groups need a table with two or more columns, and numbers in at least one. Bring "
            "another above, or try the example."
        )
        navigation.end_page()
    labels = [name for name in upload.labels if name not in recipe.columns]
    options = list(dict.fromkeys([*labels, _COLUMNS, *table.names()]))
    group = st.selectbox(
        "Groups",
        options,
        format_func=lambda name: f"By {name}" if name else "Each column is one",
        key=comparing.group_key(upload),
        persist_state="session",
        help="Rows with the same entry in a column form a group.",
    )
    values = [name for name in numeric if name != group]
    if group == _COLUMNS:
        return None
    if not values:
        raise InputError("No other column holds numbers. Group by another column.")
    column = st.selectbox(
        "Values",
        values,
        key=comparing.column_key(upload, group),
        persist_state="session",
        help="The column with the numbers to compare.",
    )
    return column, group


def _is_filtered() -> bool:
    upload: Upload | None = state.upload()
    return bool(upload and upload.chosen and upload.chosen.rows_only().row_filter)


def choose_groups(split: Split) -> Groups | None:
    series = split.series
    usable = [name for name, values in series.values.items() if values.size >= FEWEST_VALUES]
    if len(usable) < 2:
        st.info(
            f"That gives {len(usable)} group{'s' * (not usable)} with {FEWEST_VALUES} or more "
            "values, and two are needed. Choose another column under Groups, or bring a table "
            "with a column that names each row's group."
            + " Or remove the filter on Data, under “Prepare the values”."
            * _is_filtered()
        )
        return None
    named = [name for name in usable if name not in _UNNAMED]
    largest = sorted(named, key=lambda name: -series.values[name].size)[:MOST_GROUPS]
    names = st.multiselect(
        "Groups to compare",
        usable,
        [name for name in usable if name in largest],
        max_selections=MOST_GROUPS,
        key=f"groups.names.{split.digest}",
        persist_state="session",
        wrap=True,
        help=f"Up to {MOST_GROUPS}. Many series tests any number of groups, each on its own.",
    )
    if len(names) < 2:
        raise InputError("Choose at least two groups to compare.")
    notes = list(series.notes)
    if left_out := len(series.values) + len(series.problems) - len(names):
        notes.append(f"{left_out:,} group{' is' if left_out == 1 else 's are'} not compared.")
    samples = {name: as_sample(series.values[name]) for name in names}
    key = f"{split.digest}.{hashlib.sha256(repr(names).encode()).hexdigest()[:16]}"
    return Groups(samples, split.column, key, notes, series.cautions)


_WHOLE, _ALL, _TYPED, _AUTOMATIC = "Everything", "All values", "From a cutoff", "Automatic cutoff"


@dataclass(frozen=True)
class Comparison:
    family: Family
    parameter: str | None
    xmin: Xmin


def choose_comparison(groups: Groups) -> Comparison | None:
    """Draws its boxes side by side, in the caller's horizontal container."""
    samples = list(groups.samples.values())
    whole = all(are_whole(each.tally[0]) for each in samples)
    kinds = {name: state.settings().kind(name) for name in state.settings().names}
    offered = [name for name, family in kinds.items() if whole or not family.whole_numbers]
    suggested = jobs.result(
        "Choosing a family", groups.key, lambda: familiar_family(samples, offered)
    )
    if suggested is None:
        return None
    name = st.selectbox(
        "Family",
        offered,
        offered.index(suggested),
        format_func=lambda name: kinds[name].label,
        key=f"groups.family.{suggested}.{whole}",
        persist_state="session",
        help="It starts at a well-known family that fits the groups about as well as any.",
    )
    family = kinds[name]
    parameter = st.selectbox(
        "Compare",
        [_WHOLE, *family.parameters],
        format_func=lambda each: (
            each if each == _WHOLE else f"Only the {family.words.parameter(each, cut=True)}"
        ),
        key=f"groups.parameter.{name}",
        persist_state="session",
        help="The whole distribution, or one parameter while the others are free to differ.",
    )
    own = parameter != _WHOLE
    scope = st.selectbox(
        "Range",
        [_ALL, _TYPED, _AUTOMATIC],
        2 if family.scale_free else 0,
        key=f"groups.range.{family.scale_free}",
        persist_state="session",
        help="An automatic cutoff is shared when everything is compared. When only one parameter "
        "is, each group gets its own.",
    )
    xmin: Xmin = "auto" if scope == _AUTOMATIC else None
    if scope == _TYPED:
        xmin = st.number_input(
            "Cutoff",
            value=float(max(each.tally[0][0] for each in samples)),
            format="%.10g",
            key=f"groups.cutoff.{groups.key}",
            persist_state="session",
            help="Lower values are left out of every group.",
        )
    return Comparison(family, parameter if own else None, xmin)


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
