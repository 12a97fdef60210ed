"""Random columns, written in each form and read back."""

import contextlib
import csv
import io
import json

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from surrogate_core import InputError
from surrogate_core.reading.notes import AmbiguityError
from surrogate_core.reading.recipe import TOPICS, Recipe
from surrogate_core.reading.selection import select_values
from tests.core.reading.helpers import read, table_of

quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)
any_floats = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=20)
NAMES = ["Åby", "New York", "Köln, Stadt", 'the "Big" one', "a;b", "Area 51"]


def values_of(content, column=None, **options):
    recipe = Recipe(column, keep_totals=True, as_is=TOPICS)
    return select_values(table_of(content, **options), recipe).sample.values.tolist()


@quick
@given(any_floats, st.sampled_from(["{!r}", "{:.17e}", " {:.17E} "]))
def test_every_float_is_read_exactly(values, form):
    assert values_of("\n".join(map(form.format, values)), decimal=".") == values


@settings(quick, max_examples=25)
@given(any_floats)
def test_binary_formats_and_json_are_exact(values):
    array, table = io.BytesIO(), io.BytesIO()
    np.save(array, values)
    pd.DataFrame({"x": values}).to_parquet(table)
    for content in (array.getvalue(), table.getvalue(), json.dumps(values)):
        assert values_of(content) == values


@settings(quick, max_examples=400)
@given(
    amounts=st.lists(st.integers(-(10**4), 10**9), min_size=3, max_size=12),
    digits=st.sampled_from([0, 1, 2, 4]),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'", ",\u00a0"]),
    dress=st.sampled_from(["{}", "${}", "{} €", "{}%"]),
    separator=st.sampled_from([",", ";", "\t", "|"]),
    labelled=st.booleans(),
    header=st.booleans(),
    framed=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    newline=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_form_gives_the_values_or_a_question(
    amounts, digits, marks, dress, separator, labelled, header, framed, quoting, newline, encoding
):
    values = [amount / 10**digits for amount in amounts]
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = [dress.format(f"{value:,.{digits}f}".translate(local)) for value in values]
    rows = [[NAMES[i % len(NAMES)], cell] for i, cell in enumerate(cells)]
    rows = [row if labelled else row[1:] for row in [["place", "Größe"]] * header + rows]
    if framed:
        rows = [["Table 4. Sizes in 2021"], [], *rows, [], ["Source: a survey of 2021"]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=newline).writerows(rows)
    data = text.getvalue().encode(encoding)
    column = "Größe" if header else None
    try:
        found = values_of(data, column)
    except AmbiguityError:
        found = values_of(
            data, column, decimal=marks[0], separator=separator if labelled else "none"
        )
    # Whole numbers that are all written like 1.250 read as decimals, unless something says not.
    if found != values and marks == ",." and digits == 0:
        found = values_of(data, column, decimal=",")
    assert found == values


@settings(quick, max_examples=400)
@given(st.text(alphabet='0123456789,.;\t\n\n "#-ae[]{}:%', max_size=60) | st.binary(max_size=40))
def test_any_bytes_give_finite_values_or_an_input_error(content):
    with contextlib.suppress(InputError):
        assert np.isfinite(read(content)).all()
