import io
import warnings
from dataclasses import replace

import pandas as pd

from surrogate_core.reading import AmbiguityError, Recipe, read_values, select_values, with_layout
from surrogate_core.reading.formats import parse_table
from surrogate_core.reading.options import ReadOptions


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read_with_notes(content, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = read_values(io.BytesIO(as_bytes(content)), *args, **kwargs)
    return values.tolist(), " ".join(str(warning.message) for warning in caught)


def read(content, *args, **kwargs):
    return read_with_notes(content, *args, **kwargs)[0]


def table_of(content, **options):
    return parse_table(as_bytes(content), ReadOptions(**options))


def table_from(**columns):
    return table_of(pd.DataFrame(columns).to_csv(index=False))


def outcome(table, recipe=None):
    """The selection, or the first open question, as a page would get it."""
    try:
        return select_values(table, with_layout(table, recipe or Recipe(intervals=True)))
    except AmbiguityError as error:
        return error.question


def answered(table, *labels, column=None, as_is=()):
    """The selection after each question in turn is given the answer that has these words."""
    recipe = with_layout(table, Recipe(column, intervals=True, as_is=as_is))
    for label in labels:
        (choice,) = [each for each in outcome(table, recipe).choices if label in each.label]
        recipe = replace(recipe, **choice.changes)
    return select_values(table, recipe)


def said(selection):
    return " ".join(finding.text for finding in selection.findings)
