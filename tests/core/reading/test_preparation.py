from dataclasses import astuple

import numpy as np
import pytest

from surrogate_core import InputError
from surrogate_core.data import as_sample
from surrogate_core.reading.bounds import Flag
from surrogate_core.reading.columns import suggest_counts
from surrogate_core.reading.notes import AmbiguityError
from surrogate_core.reading.recipe import Recipe, RowFilter
from surrogate_core.reading.selection import Account, select_values
from surrogate_core.reading.series import split_by_column, split_by_group
from surrogate_core.reading.words import read_text, recurrence_times, tokens
from tests.core.reading.helpers import read, table_of

MESSY = """kind,year,size
town,2001,5
town,2002,NA
town,2003,big
Town,2004,-2
city,2005,90
town,2006,7
Total,,100
"""


def prepared(text, **recipe):
    return select_values(table_of(text), Recipe(**recipe))


def test_every_row_is_accounted_for():
    selection = prepared(MESSY, row_filter=RowFilter("kind", "is", "town"), positive_only=True)
    assert selection.sample.values.tolist() == [5, 7]
    assert selection.account == Account(
        used=2, missing=1, not_a_number=1, totals=1, filtered_out=1, not_positive=1
    )
    assert sum(astuple(selection.account)) == 7


def test_a_total_can_be_put_back():
    assert prepared(MESSY, keep_totals=True).sample.values.max() == 100


@pytest.mark.parametrize(
    ("row_filter", "expected"),
    [
        (RowFilter("kind", "is not", "town"), [90]),
        (RowFilter("kind", "does not begin with", "t"), [90]),
        (RowFilter("kind", "contains", "it"), [90]),
        (RowFilter("year", "is at least", "2005"), [90, 7]),
        (RowFilter("year", "is", "2001.0"), [5]),
    ],
)
def test_filters(row_filter, expected):
    assert prepared(MESSY, row_filter=row_filter).sample.values.tolist() == expected


def test_a_filter_on_dates():
    row_filter = RowFilter("day", "is above", "2021-03-04")
    text = "day,size\n2021-03-04,5\n2021-03-09,8\n"
    assert prepared(text, row_filter=row_filter).sample.values.tolist() == [8]


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"row_filter": RowFilter("kind", "is", "farm")}, "In no row"),
        ({"row_filter": RowFilter("year", "is above", "soon")}, "needs a number"),
        ({"column": "year", "transform": "power_of_ten"}, "too large"),
        ({"column": "kind"}, "holds no numbers"),
        ({"column": "year", "counts": "size"}, "negative"),
        ({"column": "size", "counts": "size"}, "different columns"),
    ],
)
def test_a_bad_recipe_names_its_cause(recipe, cause):
    with pytest.raises(InputError, match=cause):
        prepared(MESSY, **recipe)


@pytest.mark.parametrize(
    ("cells", "transform", "expected", "units"),
    [
        ("-2\n3", "absolute", [2, 3], ""),
        ("0\n2", "power_of_ten", [1, 100], ""),
        ("0.3\n0.1\n1000.7", "waiting_times", [0.2, 1000.4], ""),
        ("2021-03-01\n2021-02-27\nNA\n2021-03-11", "waiting_times", [2, 10], "days"),
        ("01/02/2021\n13/02/2021", "waiting_times", [12], "days"),
        ("02/01/2021\n02/13/2021", "waiting_times", [12], "days"),
        ("01.02.2021\n03.02.2021", "waiting_times", [2], "days"),
        ("1 Mar 2021\n4 March 2021", "waiting_times", [3], "days"),
        ("2021-03-01T10:00+01:00\n2021-03-01T10:30Z", "waiting_times", [90], "minutes"),
        ("9:00:00\n10:00:01.5", "waiting_times", [3601.5], "seconds"),
    ],
)
def test_transforms(cells, transform, expected, units):
    selection = prepared(f"x\n{cells}\n", column="x", transform=transform)
    assert (selection.sample.values.tolist(), selection.units) == (expected, units)


def test_unclear_dates_are_a_question():
    text, recipe = "x\n01/02/2021\n01/03/2021\n", {"column": "x", "transform": "waiting_times"}
    with pytest.raises(AmbiguityError, match="day or the month"):
        prepared(text, **recipe)
    assert prepared(text, day_first=True, **recipe).sample.values.tolist() == [28]
    assert prepared(text, day_first=False, **recipe).sample.values.tolist() == [1]


def test_huge_counts_stay_counts():
    text = "degree frequency\n1 300000000\n2 5000\n9 2\nTotal 300005002\n"
    assert suggest_counts(table_of(text)) == ("degree", "frequency")
    sample = prepared(text, counts="frequency").sample
    assert sample.size == 300_005_002
    assert sample.between(3).tolist() == [9, 9]
    with pytest.raises(InputError, match="add up to"):
        read(text, counts="frequency")


def test_counts_without_a_header_and_with_an_open_bin():
    assert read("1,3\n2,1\n7,1\n", 0, counts=1) == [1, 1, 1, 2, 7]
    with pytest.raises(InputError, match="binned"):
        read("size,n\n1,9\n2,4\n3,2\n4,2\n5+,1\n", "size", counts="n")


@pytest.mark.parametrize(
    "text", ["word,count\na,9\nb,4\n", "rank,frequency\n1,9\n2,4\n3,1\n", "x,y\n1.5,9\n7,4\n"]
)
def test_other_tables_are_not_taken_for_counts(text):
    assert suggest_counts(table_of(text)) is None


def test_split_by_column_keeps_going_past_a_bad_one():
    series = split_by_column(table_of("id\ta\tb\n1\t5\t1,5\n2\t9\t2.5\n3\tNA\t1\n"))
    assert {name: x.tolist() for name, x in series.values.items()} == {"a": [5, 9]}
    assert list(series.problems) == ["b"]


def test_split_by_group():
    series = split_by_group(table_of(MESSY), "size", "kind")
    assert {name: as_sample(x).values.tolist() for name, x in series.values.items()} == {
        "town": [5, 7],
        "Town": [-2],
        "city": [90],
    }


def test_recurrence_times():
    book = "a *** START OF THE PROJECT GUTENBERG EBOOK X ***\nÉté, the the 3 cat's THE été\n"
    text = read_text(f"{book}*** END OF THE PROJECT GUTENBERG EBOOK X *** the".encode())
    assert list(tokens(text)) == ["été", "the", "the", "cat", "s", "the", "été"]
    times = recurrence_times(tokens(text))
    assert [(word, gaps.tolist()) for word, gaps in times.items()] == [
        ("the", [1, 3]),
        ("été", [6]),
    ]
    with pytest.raises(InputError, match="twice"):
        recurrence_times(tokens(""))


def test_series_keep_their_limits_and_ranges():
    rows = "<0.5,a,2\n1.5,a,3\n2.25,a,>9\n4,b,5\n>7,b,1\n3,c,8\n5,c,2\n"
    table = table_of(f"level,site,depth\n{rows}")
    groups = split_by_group(table, "level", "site")
    assert np.array_equal(groups.values["a"].bounds, [[-np.inf, 1.5, 2.25], [0.5, 1.5, 2.25]])
    assert np.array_equal(groups.values["b"].bounds, [[4, 7], [4, np.inf]])
    assert groups.values["c"].tolist() == [3, 5]
    assert not groups.findings
    assert np.isinf(split_by_column(table).values["depth"].bounds[1]).sum() == 1


def test_groups_follow_the_flags_ends_and_counts_of_their_column():
    table = table_of("time,upto,status,n,arm\n5,6,1,2,a\n7,,0,3,a\n2,4,1,1,b\n9,9,1,4,b\n")
    flagged = split_by_group(
        table, "time", "arm", Recipe("time", flag=Flag("status", "0"), as_is=("counts",))
    )
    assert np.array_equal(flagged.values["a"].bounds, [[5, 7], [5, np.inf]])
    assert [finding.text for finding in flagged.findings[:1]] == [Flag("status", "0").describe()]
    paired = split_by_group(table, "time", "arm", Recipe("time", upper="upto", as_is=("counts",)))
    assert np.array_equal(paired.values["b"].bounds, [[2, 9], [4, 9]])
    tallied = split_by_group(table, "time", "arm", Recipe("time", "n", as_is=("flag",)))
    assert [sample.size for sample in tallied.values.values()] == [5, 5]
    assert list(split_by_column(table, Recipe("time", "n", upper="upto")).values) == [
        "time",
        "status",
    ]

    with pytest.raises(AmbiguityError, match="Does “"):
        split_by_group(table, "time", "arm", Recipe("upto", "n"))
    assert "Does “" in split_by_column(table).problems["time"]
