"""What a table leaves open about a column: readings that differ, of which the user chooses one.

Each question has a topic. Its last answer adds that topic to `Recipe.as_is`, so it is asked once.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from surrogate_core.data import FEWEST_VALUES, Choice, Finding
from surrogate_core.reading.bounds import SIDES
from surrogate_core.reading.cells import CURRENCY, Kind
from surrogate_core.reading.columns import (
    are_shares,
    first_values,
    is_label,
    is_time,
    late_entry,
    may_be_one_list,
    suggest_counts,
    suggest_ends,
    suggest_flags,
    weight_column,
)
from surrogate_core.reading.notes import Answers, counted, listed, question, quoted, words_of
from surrogate_core.reading.options import ONE_LIST
from surrogate_core.reading.recipe import Recipe, RowFilter, circular_mean
from surrogate_core.reading.suffixes import are_mixed_units
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Flags, Floats

_ANGLE_NAME = re.compile(r"direction|bearing|azimuth|heading|angle|aspect|\b(?:w?dir|wd|phase)\b")
_FEWEST_ANGLES = 10


def asked(recipe: Recipe, topic: str, text: str, answers: Answers, no: str) -> Finding:
    """Return a question whose last answer is `no`, or a detail if that answer has been given."""
    if topic not in recipe.as_is:
        return question(text, {**answers, no: recipe.taking_as_is(topic)})
    again = Choice("Ask again", {"as_is": tuple(each for each in recipe.as_is if each != topic)})
    return Finding("detail", f"{text} Answered: {no}.", choices=(again,))


def about_rows(table: Table, name: str, recipe: Recipe, used: Flags) -> Iterator[Finding]:
    """Yield the questions on whether the `used` rows of a column belong together."""
    if hidden := int(used[list(table.hidden)].sum()):
        text = f"The sheet hides {hidden:,} of these {used.sum():,} rows. Do they count?"
        visible = {"Only the visible rows": {"visible_only": True}} if hidden < used.sum() else {}
        yield asked(recipe, "hidden", text, visible, "All rows")
    if len(units := _units(table, name, used)) > 1:
        text = f"Column {quoted(name)} mixes amounts in {listed(list(units), 6)}. Which count?"
        only = {f"Only those in {unit}": {"only": (*recipe.only, units[unit])} for unit in units}
        yield asked(recipe, "units", text, only, "All, as if in one unit")


def _units(table: Table, name: str, used: Flags) -> dict[str, RowFilter]:
    """Return a filter for each currency in the column, or for each unit in a column beside it."""
    column, names = table.columns[name], table.names()
    if any(re.search(CURRENCY, cell) for cell in column.probe):
        found = pc.extract_regex(column.text.filter(used), f"(?P<sign>{CURRENCY})").drop_null()
        if len(signs := pc.unique(found.field("sign")).to_pylist()) > 1:
            return {sign: RowFilter(name, "is in", sign) for sign in signs}
    for other in table.names(Kind.TEXT):
        is_beside = abs(names.index(other) - names.index(name)) == 1 or "currency" in other.lower()
        if is_beside and are_mixed_units(other, table.columns[other].probe):
            units = pc.unique(table.columns[other].text.filter(used)).to_pylist()
            return {unit: RowFilter(other, "is", unit) for unit in units if unit}
    return {}


def about_columns(table: Table, name: str, recipe: Recipe, used: Flags) -> Iterator[Finding]:
    """Yield the questions on whether other columns say what the numbers of this one mean."""
    shown, is_default = quoted(name), recipe.column is None
    pair = suggest_ends(table)
    if pair and name in pair and not (recipe.upper or recipe.edge or recipe.flag):
        text = f"Does each value lie somewhere between {quoted(pair[0])} and {quoted(pair[1])}?"
        ends = {"Yes, they are its two ends": {"column": pair[0], "upper": pair[1]}}
        yield asked(recipe, "ends", text, ends, f"No, use {shown} alone")
    pair = suggest_counts(table)
    if pair and recipe.counts is None and not recipe.weights and (name == pair[0] or is_default):
        text = f"Does {quoted(pair[1])} say how often each {quoted(pair[0])} occurs?"
        yes = "shares" if are_shares(pair[1], sizes := first_values(table, pair[1])) else "counts"
        counts = _as_weights(pair[1], sizes, {"column": pair[0]})
        counts = {f"Yes, values and {yes}": {"column": pair[0], "counts": pair[1]}, **counts}
        yield asked(recipe, "counts", text, counts, f"No, each row is one value of {shown}")
    elif is_default and len(table.columns) > 1 and is_label(table, name):
        text = f"Column {shown} looks like ids, ranks or years. Is it what you want to describe?"
        yield asked(recipe, "labels", text, {}, f"Use {shown} anyway")
    if not (recipe.flag or recipe.upper or recipe.edge) and (flags := suggest_flags(table, name)):
        text = f"Does {quoted(flags[0].column)} mark rows where {shown} is only a limit (censored)?"
        if "cens" in flags[0].column.lower() and not is_time(name):  # It may be either side.
            flags[1:1] = [replace(flags[0], side=side) for side in SIDES]
        answers = {flag.describe().removesuffix("."): {"flag": flag} for flag in flags}
        yield asked(recipe, "flag", text, answers, "No, all values are exact")
    weights = weight_column(table)
    if weights and weights != name and not recipe.weights:
        no = "No" if recipe.counts is None else "No, keep the counts"
        text = f"Does {quoted(weights)} hold sampling weights, as in a survey?"
        use = {"Yes, weight the rows": {"column": name, "weights": weights, "counts": None}}
        yield asked(recipe, "weights", text, use, no)
    pair = late_entry(table)
    if pair and name == pair[1] and (late := int((table.plain(pair[0])[used] > 0).sum())):
        text = (
            f"Is {quoted(pair[0])} when each row came under observation? Then {shown} would seem "
            f"longer than it is, because of the {counted(late, 'row')} with late entry."
        )
        only = {"only": (*recipe.only, RowFilter(pair[0], "is", "0"))}
        early = {"Yes, use only the rows followed from 0": only} if late < used.sum() else {}
        yield asked(recipe, "entry", text, early, "Take all rows as followed from 0")
    if is_default and may_be_one_list(table):
        text = "The columns have no names and look alike. Are all the numbers one list?"
        yield asked(recipe, "list", text, {"Yes": {"separator": ONE_LIST}}, "No, it is a table")


def about_counts(name: str, recipe: Recipe, counts: Floats) -> Iterator[Finding]:
    """Yield a question if a column of counts seems to hold shares."""
    are_broken = (counts % 1).any()
    if are_broken or ("shares" not in recipe.as_is and are_shares(name, counts)):
        text = (
            f"Column {quoted(name)} adds up to {counts.sum():,.6g}, and seems to hold shares. A "
            "test needs counts, which are whole numbers. How many values were there?"
        )
        without = {"column": recipe.column, "counts": None}
        no = {"Ignore that column": without | recipe.taking_as_is("counts")}
        no = no if are_broken else {"They are counts": recipe.taking_as_is("shares")}
        others = question(text, _as_weights(name, counts, without) | no).choices
        choices = Choice("This many", {"total": 100}, typed="total"), *others
        yield Finding("question", text, choices=choices)


def _as_weights(name: str, weights: Floats, also: Mapping[str, object]) -> dict[str, Any]:
    """Return the answer that a column holds weights, if they leave enough values (Kish's size)."""
    are_usable = weights.sum() ** 2 >= FEWEST_VALUES * (weights @ weights) > 0
    return {"They are sampling weights": {**also, "weights": name}} if are_usable else {}


def about_angles(name: str, recipe: Recipe, values: Floats) -> Iterator[Finding]:
    """Yield a question if the values fill a circle, and their usual cut runs through them."""
    if values.size < _FEWEST_ANGLES:
        return
    low, high, is_named = values.min(), values.max(), _ANGLE_NAME.search(words_of(name))
    for turn in (360.0, 2 * np.pi):
        start = 0 if low >= 0 else -turn / 2
        # Without a name to go by, only values that reach both ends of the circle are evidence.
        reach = turn * (0.25 if is_named else 0.02)
        if not (-1e-3 <= low - start < reach and -turn / 1e3 <= start + turn - high < reach):
            continue
        counts = np.histogram((values - start) % turn, 8, (0, turn))[0]
        ends, least = min(counts[0], counts[-1]), counts.min()
        # Unnamed, both ends must also be fuller than the emptiest eighth, by three SD.
        if ends > 0 and (is_named or ends - least > 3 * np.sqrt(ends + least)):
            text = (
                f"Is {quoted(name)} an angle, so that {start + turn:.3g} is the same as "
                f"{start:.3g}? The mean direction would be {circular_mean(values, turn):.3g}."
            )
            wraps = {"Yes, it wraps round": {"wrap": turn}}
            yield asked(recipe, "angles", text, wraps, "No, the values lie on a line")


def for_column(finding: Finding, name: str) -> Finding:
    """Return a finding with the name of its column before its text."""
    return replace(finding, text=f"Column {quoted(name)}: {finding.text}")
