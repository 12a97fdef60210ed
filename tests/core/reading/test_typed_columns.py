"""Durations, dates and odd columns in the files of other programs."""

import io
from datetime import timedelta

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from tests.core.reading.helpers import read, read_with_notes, table_of
from tests.core.reading.test_formats import saved
from tests.core.reading.test_programs import on_disk

STAYS = [7200.0, 82800.0, 90000.0, 176400.0, 360000.0]
COSTS = [9.66, 11.5, 14.25, 30.31, 56.97]


@pytest.mark.parametrize(
    ("write", "shown_as"), [(pyreadstat.write_sav, "TIME8"), (pyreadstat.write_xport, "TIME8.")]
)
def test_durations_of_a_day_or_more_do_not_wrap_round(write, shown_as):
    frame = pd.DataFrame({"stay": STAYS})
    data = on_disk(lambda path: write(frame, path, variable_format={"stay": shown_as}))
    assert read_with_notes(data, "stay") == (STAYS, "Read the times as seconds.")


@pytest.mark.parametrize("shown_as", ["h:mm:ss", "[h]:mm:ss", "h:mm"])
def test_durations_of_a_day_or_more_in_a_workbook(shown_as):
    book = openpyxl.Workbook()
    book.active.append(["stay"])
    for row, seconds in enumerate(STAYS, 2):
        book.active.cell(row, 1, timedelta(seconds=seconds)).number_format = shown_as
    assert read(saved(book.save)) == STAYS


@pytest.mark.parametrize(("shown_as", "last"), [("%td", 3e6), ("%tdDD/NN/CCYY", 22400), ("%d", 5)])
def test_a_stata_date_is_a_date_and_costs_no_other_column(shown_as, last):
    frame = pd.DataFrame({"seen": [22001.0, 21950, 22310, 22075, last], "cost": COSTS})
    data = on_disk(lambda to: pyreadstat.write_dta(frame, to, variable_format={"seen": shown_as}))
    assert read(data) == COSTS


# R's own text format, since no writer outside R makes these objects. An item begins with its
# type, plus 256 if it has a class, 512 if it has attributes and 1024 if it has a name.
def strings(*texts):
    return [16, len(texts), *(part for text in texts for part in (262153, len(text), text))]


def pairs(items):
    named = ([1026, 1, *strings(name)[2:], *item] for name, item in items.items())
    return [*(part for pair in named for part in pair), 254]


def vector(kind, size, body, about):
    flags = kind + 512 * bool(about) + 256 * ("class" in about)
    return [flags, size, *body, *(pairs(about) if about else [])]


def reals(values, about=None):
    return vector(14, len(values), values, about or {})


def frame(*columns):
    about = {
        "names": strings(*(name for name, _ in columns)),
        "class": strings("data.frame"),
        "row.names": [13, 2, "NA", -len(COSTS)],
    }
    return vector(19, len(columns), [part for _, column in columns for part in column], about)


def r_file(item, start="A"):
    text = io.StringIO()
    print(start, 2, 262912, 131840, *item, sep="\n", file=text)
    return text.getvalue().encode()


COST = ("cost", reals(COSTS))
FUNCTION = [1027, 253, 254, 254]


def test_an_r_duration_is_in_seconds():
    hours = reals(
        [x / 3600 for x in STAYS], {"class": strings("difftime"), "units": strings("hours")}
    )
    data = r_file(frame(COST, ("stay", hours)))
    assert (read(data, "cost"), read(data, "stay")) == (COSTS, STAYS)


def test_a_matrix_as_a_column():
    data = r_file(frame(COST, ("scaled", reals(STAYS, {"dim": [13, 2, 5, 1]}))))
    assert (read(data, "cost"), read(data, "scaled")) == (COSTS, STAYS)


def test_a_column_that_cannot_be_read_costs_only_itself():
    odd = reals(STAYS, {"class": strings("difftime"), "units": strings("fortnights")})
    values, notes = read_with_notes(r_file(frame(("odd", odd), COST)))
    assert values == COSTS
    assert "“odd”" in notes


def test_a_workspace_with_a_function_and_a_seed():
    seed = [13, 626, *range(10403, 11029)]
    for data in (frame(COST), reals(COSTS)):
        workspace = pairs({".Random.seed": seed, "f": FUNCTION, "x": data})
        assert read(r_file(workspace, "RDA2\nA")) == COSTS


def test_codes_that_r_declares_as_missing():
    about = {"class": strings("haven_labelled_spss"), "na_values": reals([999])}
    assert read(r_file(frame(("x", reals([*COSTS[:4], 999], about))))) == COSTS[:4]


def test_two_columns_of_one_name():
    data = r_file(frame(COST, ("cost", reals(STAYS))))
    assert [read(data, name) for name in table_of(data).names()] == [COSTS, STAYS]
