"""Bins and censored values, as the Data page reads them."""

import io

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.data.sample import censored
from surrogate_core.reading.bounds import Flag
from surrogate_core.reading.columns import suggest_flags
from surrogate_core.reading.formats import parse_table
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.selection import select_values
from surrogate_core.reading.series import split_by_group
from surrogate_core.reading.suggestions import with_layout

INF = np.inf
BINS = {
    "touching": ("size,count\n0-10,5\n10-20,3\n20+,1\n", [0, 10, 20, INF], [5, 3, 1]),
    "ages": (
        "age,people\nUnder 5 years,7\n5 to 9 years,5\n10–19,3\n20 years and over,1\nTotal,16\n",
        [-INF, 5, 10, 20, INF],
        [7, 5, 3, 1],
    ),
    "incomes": (
        'income,households\n"Less than $10,000","1,200"\n"$10,000 to $14,999",850\n'
        '"$15,000 to $24,999",900\n"$25,000 or more",40\n',
        [-INF, 1e4, 15e3, 25e3, INF],
        [1200, 850, 900, 40],
    ),
    "counts": (
        "staff,n\n1,9\n2,6\n3-5,4\n6-10,2\n>10,1\n",
        [0.5, 1.5, 2.5, 5.5, 10.5, INF],
        [9, 6, 4, 2, 1],
    ),
    "a census": ("people,n\n1,3e7\n2,4e7\n3+,5e7\n", [0.5, 1.5, 2.5, INF], [3e7, 4e7, 5e7]),
    "one closed bin": ("x,n\n<5,4\n5-9,2\n10+,1\n", [-INF, 5, 10, INF], [4, 2, 1]),
    "from one": ("x,n\n1-10,4\n11-20,2\n21-50,1\n", [0.5, 10.5, 20.5, 50.5], [4, 2, 1]),
    "decimal commas": ("x;n\n0,5-0,9;4\n1,0-1,4;2\n1,5-1,9;1\n", [0.5, 1, 1.5, 2], [4, 2, 1]),
    "pandas": (
        'x,n\n"(-inf, -1.5]",1\n"(-1.5, 0]",2\n"(0, inf]",3\n',
        [-INF, -1.5, 0, INF],
        [1, 2, 3],
    ),
    "R": ('x,Freq\n"(0,10]",1\n"(10,200]",2\n"(200,1e+03]",3\n', [0, 10, 200, 1000], [1, 2, 3]),
    "thousands": ("x,n\n0-500,1\n500-1k,2\n1-2k,3\n2k+,4\n", [0, 500, 1e3, 2e3, INF], [1, 2, 3, 4]),
    "falling, with a gap": ("x,n\n30-40,1\n10-20,2\n0-10,3\n", [0, 10, 20, 30, 40], [3, 2, 0, 1]),
    "a row each": ("age\n10-19\n20-29\n10-19\n30+\n", [10, 20, 30, INF], [2, 1, 1]),
    "two columns": (
        "from,to,n\n0,10,5\n10,20,3\n20,40,2\n40,,1\n",
        [0, 10, 20, 40, INF],
        [5, 3, 2, 1],
    ),
    "edges": ("edge,count\n0,5\n1,3\n4,2\n9,\n", [0, 1, 4, 9], [5, 3, 2]),
    "Excel": ("Bin,Frequency\n10,5\n20,3\n30,2\nMore,1\n", [-INF, 10, 20, 30, INF], [5, 3, 2, 1]),
}
CENSORED = {
    "cells": ("lead\n<0.5\n3.2\n> 100\n7\n", [-INF, 3.2, 100, 7], [0.5, 3.2, INF, 7]),
    "units": ("lead\n<0.5 mg\n3.2 mg\n1.5 mg\n7 mg\n", [-INF, 3.2, 1.5, 7], [0.5, 3.2, 1.5, 7]),
    "commas": ("a;lead\nx;<0,5\ny;1,250\nz;7\n", [-INF, 1.25, 7], [0.5, 1.25, 7]),
    "ten or more": ("kids\n1\n10+\n3\n1e-0\n", [1, 9.5, 3, 1], [1, INF, 3, 1]),
    "pair": ("left,right\n20,\n,4\n3,3\n2,9\n,\n", [20, -INF, 3, 2], [INF, 4, 3, 9]),
}
PLAIN = {
    "seasons": "season,crowd\n2018-19,410\n2019-20,388\n2020-21,17\n",
    "groups of measurements": "age,weight\n10-19,41.5\n10-19,50.2\n20-29,70.1\n",
    "scores": "score,crowd\n2-1,300\n0-3,410\n1-4,95\n",
    "prices": "low,high\n3.5,4\n2.5,7\n3.1,3.3\n",
    "two eyes": "left,right\n3.5,3\n2.5,\n3.1,3.3\n",
}


def select(text, **steps):
    table = parse_table(text.encode())
    return select_values(table, with_layout(table, Recipe(intervals=True, **steps)), ask=False)


@pytest.mark.parametrize(("text", "edges", "counts"), BINS.values(), ids=BINS)
def test_bins_are_read_without_a_question(text, edges, counts):
    sample, wanted = select(text).sample, sc.binned(edges, counts)
    np.testing.assert_array_equal([*sample.bounds, sample.counts], [*wanted.bounds, wanted.counts])
    assert sample.digest == wanted.digest


@pytest.mark.parametrize(("text", "low", "high"), CENSORED.values(), ids=CENSORED)
def test_censored_values_are_read_without_a_question(text, low, high):
    np.testing.assert_array_equal(select(text).sample.bounds, [low, high])


@pytest.mark.parametrize("text", PLAIN.values(), ids=PLAIN)
def test_tables_that_only_resemble_them_stay_plain(text):
    assert select(text).sample.intervals is None


def test_the_edge_between_bins_is_told_and_can_be_moved():
    text = "x,n\n10-19,4\n20-29,2\n30-39,1\n"
    assert "10–19 was taken to run from 10 to 20" in select(text).findings[-1].text
    assert select(text, boundary="halfway").sample.bounds[0].tolist() == [9.5, 19.5, 29.5]


def test_classes_of_a_count_take_the_other_column_as_counts_whatever_its_name():
    sample = select("children,families\n0,50\n1,40\n2,30\n3 or more,9\n").sample
    assert (sample.size, sample.bounds[0].tolist()) == (129, [0, 1, 2, 2.5])
    assert select("lead,zinc\n<0.5,4\n3,5\n9,2\n").sample.size == 3


def test_a_flag_is_suggested_both_ways_and_never_assumed():
    text = "time,status\n5.5,1\n8,0\n2.5,1\n"
    flags = suggest_flags(parse_table(text.encode()), "time")
    assert flags == [Flag("status", "0"), Flag("status", "1")]
    assert select(text).sample.intervals is None
    wanted = censored([5.5, 8, 2.5], [5.5, INF, 2.5])
    assert select(text, flag=flags[0]).sample.digest == wanted.digest


def test_flagged_rows_that_share_the_smallest_value_lie_below_it():
    table = parse_table(b"zinc,censored\n0.5,yes\n3,no\n0.5,yes\n1.5,no\n")
    assert Flag("censored", "yes", "below") in suggest_flags(table, "zinc")


@pytest.mark.parametrize(
    ("text", "steps", "cause"),
    [
        ("x\n<LOD\n3\n<1\n", {}, "What do they stand for"),
        ("a,b\n5,3\n1,2\n", {"column": "a", "upper": "b"}, "first in row 1"),
        ("x\n<1\n3\n4\n", {"transform": "absolute"}, "cannot be turned into"),
        ("x,share\n0-1,0.5\n1-2,0.3\n2-3,0.2\n", {}, "whole numbers"),
    ],
)
def test_what_cannot_be_read_names_its_cause(text, steps, cause):
    with pytest.raises(sc.InputError, match=cause):
        select(text, **steps)


@pytest.mark.parametrize(
    ("text", "route"), [(BINS["touching"][0], r"binned\(edges"), ("x\n<1\n3\n", "CensoredData")]
)
def test_read_values_names_a_route_that_works(text, route):
    with pytest.raises(sc.InputError, match=route):
        sc.read_values(io.BytesIO(text.encode()))


def test_plain_values_from_a_pair_of_ends_come_with_a_warning():
    with pytest.warns(UserWarning) as told:
        sc.read_values(io.BytesIO(b"left,right\n1,4\n2,NA\n5,5\n3,8\n"))
    assert any("CensoredData" in str(each.message) for each in told)


@pytest.mark.parametrize("cell", ["<5", "<5.", "at most 5", "5 or under", "ab 5", "1 000+"])
def test_plain_values_never_lose_a_bound_unasked(cell):
    with pytest.raises(sc.InputError, match="only a limit or a range"):
        sc.read_values(io.BytesIO(f"a\tx\nb\t3\nc\t{cell}\nd\t9\n".encode()), "x")


def test_a_bound_shows_the_decimal_mark_to_groups_too():
    groups = split_by_group(parse_table(b"a;lead\nx;<0,5\ny;1,250\ny;7\n"), "lead", "a")
    assert groups.values["y"].tolist() == [1.25, 7]
