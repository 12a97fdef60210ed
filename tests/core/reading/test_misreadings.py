"""Headers, default columns and marks: each kind of file that could give wrong values unnoticed."""

import io
import json

import numpy as np
import pytest

from surrogate_core import InputError, fit
from surrogate_core.reading import (
    AmbiguityError,
    Flag,
    Recipe,
    read_table,
    select_values,
    with_layout,
)
from surrogate_core.reading.columns import link_columns, suggest_counts, suggest_flags
from tests.core.reading.helpers import answered, read, read_with_notes, said, table_of
from tests.core.reading.test_formats import xlsx
from tests.shared_files import shared_file

X = [12.5, 40, 7, 98]
RECORDS = [{"place": "a", "value": value} for value in X]
FEATURES = [{"id": 7 * n, "properties": {"mag": value}} for n, value in enumerate(X)]

GIVE_X = {
    "comment": "12.5# first\n40\n7\n98\n",
    "comment with slashes": "12.5 // first\n40\n7\n98\n",
    "comment after a label": "a,12.5 # first\nb,40\nc,7\nd,98\n",
    "comment with a sign": "12.5 <- check\n40\n7\n98\n",
    "a row called year": "Place,N\nYear,2010\na,12.5\nb,40\nc,7\nd,98\n",
    "years as floats": "Place,N,N\n,1990.0,2000.0\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "flags first": "n\n(p) 12.5\n40 a\nr 7\n98\n",
    "remark in brackets": "12.5 (est.)\n40\n7\n98\n",
    "years below names": "Place,People,\n,2010,2020\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "one year below a name": "Place,People\n,2010\na,12.5\nb,40\nc,7\nd,98\n",
    "one year twice": "Place,Men,Women\n,2010,2010\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "names repeated": "Place,N,N\nName,2010,2020\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "years above names": ",2010,,2020,\nPlace,M,F,M,F\n"
    "a,12.5,1,2,3\nb,40,2,4,5\nc,7,9,1,1\nd,98,3,2,2\n",
    "three rows": "Place,Area,\n,land,sea\n,km,km\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "numbered columns": "Place,A,B\n(1),(2),(3)\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "marked years": "city,2020[1],2021*\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "terms": "bank,1M,3M\na,12.5,1\nb,40,2\nc,7,9\nd,98,3\n",
    "a distance as a name": "100m\n12.5\n40\n7\n98\n",
    "row names with gaps": '"size"\n"1" 12.5\n"4" 40\n"5" 7\n"9" 98\n',
    "row names and commas": '"size","n"\n"2",12.5,1\n"4",40,1\n"5",7,2\n"9",98,1\n',
    "write.csv": '"","x"\n"3",12.5\n"1",40\n"8",7\n"2",98\n',
    "a printed data frame": "   size is\n2  12.5  a\n5  40.0  b\n6   7.0  a\n11 98.0  b\n",
    "c()": "x <- c(12.5, 40L,\n  7, NA, 98) # sizes\n",
    "c() with names": "c(a = 12.5, b = 40, c = 7, d = 98)",
    "printed by R": "> x\n[1] 12.5 40.0\n[3]  7.0 98.0\n",
    "printed by NumPy": "[12.5 40.   7.\n 98. ]",
    "array()": "x = np.array([12.5, 40, 7, 98], dtype=float)",
    "NumPy scalars": "[np.float64(12.5), np.float64(40.0), np.int64(7), np.int64(98)]",
    "MATLAB": "x = [12.5; 40; ...\n 7; 98];",
    "braces": "{12.5, 40, 7, 98}",
    "a tuple": "(12.5, 40, 7, 98)",
    "a last comma": "[12.5, 40, 7, 98,]",
    "wrapped": "12.5, 40, 7,\n98\n",
    "wrapped evenly under a title": "Our sizes\n12.5; 40;\n7; 98\n",
    "index with gaps": ",size\n0,12.5\n3,40\n4,7\n9,98\n",
    "index with gaps and no names": "0\t12.5\n3\t40\n4\t7\n9\t98\n",
    "ids by name": "OBJECTID,Patient No,size\n71,5,12.5\n9,80,40\n33,2,7\n4,61,98\n",
    "a constant": "version,size\n3,12.5\n3,40\n3,7\n3,98\n",
    "times of day": "time,size\n9:00,12.5\n9:30,40\n11:15,7\n12:00,98\n",
    "a box": json.dumps({"bbox": [1, 2, 3, 4, 5, 6], "features": FEATURES}),
    "metadata first": json.dumps([{"page": 1, "total": 4}, RECORDS]),
    "lists beside records": json.dumps({"years": [1, 2], "answer": {"n": 4, "list": RECORDS}}),
    "longer metadata": json.dumps({"meta": {"bins": list(range(50))}, "towns": RECORDS}),
    "a shape first": json.dumps({"shape": [4, 1], "sizes": X}),
    "metadata in a line": "\n".join(map(json.dumps, [{"total": 4}, *RECORDS])),
    "flags": "geo\tn\nA\t12.5 p\nB\t40\nC\t: c\nD\t7 bep\nE\t98 b\n",
    "flags in one column": "12.5 p\n40\n7e\n98 E\n",
    "footnotes": "a\tn\nA\t12.5*\nB\t40[2]\nC\t7²\nD\t98 (a)\n",
    "roughly": "~12.5\nc. 40\n7 ± 2\n98†[note 1]\n",
    "a unit": "length\n12.5 km\n40 km\n7 km\n98km\n",
    "a unit and no name": "12.5 kg\n40 kg\n7 kg\n98 kg\n",
    "a word": "New York,12.5 large fires\nb,40 large fires\nc,7 large fires\nd,98 large fires\n",
    "a unit and decimal commas": "a;b\nx;12,5 m²\ny;40 m²\nz;7 m²\nw;98 m²\n",
    "metres": "height\n12.5m\n40m\n7m\n98m\n",
    "several units": "length\n12.5 m\n0.04 km\n700 cm\n98 m\n",
    "letters beside numbers": "12.5 M\n40 F\n7 M\n98 M\n",
}
MARKED = {
    "a multiple first": ("views\n1.2k\n850\n3.4M\n", [1200, 850, 3.4e6]),
    "and no name": ("1.1k\n850\n97\n", [1100, 850, 97]),
    "money": ("a\tb\nx\t$1.5m\ny\t$2bn\nz\t$900\n", [1.5e6, 2e9, 900]),
    "in words": ("n\n1.2 million\n3 Billion\n850\n", [1.2e6, 3e9, 850]),
    "with a unit": ("n\n1.2K views\n850 views\n1 view\n3M views\n", [1200, 850, 1, 3e6]),
    "with a comma": ("a;n\nx;1,2 Mio.\ny;850\n", [1.2e6, 850]),
    "file sizes": ("size\n512B\n1.5K\n2M\n", [512, 1500, 2e6]),
    "bytes": ("size\n2 KiB\n1 MiB\n4 KiB\n", [2, 1024, 4]),
    "powers": ("n\n1.5×10^3\n20\n10³\n", [1500, 20]),
    "durations": ("t\n0:01:12\n126:00:03.5\n4:05\n", [72, 453_603.5, 245]),
    "laps": ("t\n1:12.5\n0:59.25\n", [72.5, 59.25]),
    "days": ("id,t\n1,0 days 00:01:12\n2,2 days 01:00:00\n3,0 days 00:00:01\n", [72, 176_400, 1]),
    "hours and minutes": ("t\n1h 30m\n45m\n2h\nPT1M5S\n", [5400, 2700, 7200, 65]),
    "even lines": ("1, 2, 3,\n6, 7, 8\n", [1, 2, 3, 6, 7, 8]),
    "a name with brackets": ("Area(km)\n1\n(3)\n", [1, -3]),
    "data like years": ("place,n\na,2010\nb,40\nc,7\n", [2010, 40, 7]),
    "a first row like numbering": ("a,b,c\n1,2,3\n9,4,4\n5,8,1\n", [1, 9, 5]),
    "sorted sizes": ("size,age\n1,5\n2,9\n5,2\n40,7\n900,3\n", [1, 2, 5, 40, 900]),
    "addresses": ("at,n\n12 Elm Road,5\n3 High Street,9\n7 Mill Lane,2\n", [5, 9, 2]),
    "ordinals": ("place,n\n4th,5\n5th,9\n6th,2\n", [5, 9, 2]),
    "accountants' negatives": ("(5)\n7\n(2)\n", [-5, 7, -2]),
}
ASKED = {
    "all like 16.342": (
        "town;n\na;16.342\nb;2.507\nc;131.125\n",
        {"decimal": ","},
        [16342, 2507, 131125],
    ),
    "kelvin": ("t\n300 K\n77 K\n", {"suffixes": "ignore"}, [300, 77]),
    "millions or metres": ("n\n1.2m\n850\n", {"suffixes": "multiply"}, [1.2e6, 850]),
    "two parts": ("t\n1:30\n0:45\n", {"clock": "h:mm"}, [5400, 2700]),
    "a short last line": ("1,5,9\n2,8,3\n4\n", {"separator": "list"}, [1, 5, 9, 2, 8, 3, 4]),
    "short rows": ("1,5,9\n2,8,3\n4\n", {"separator": ","}, [5, 8]),
    "long and wrapped": ("1 5 9\n" * 400 + "4\n", {"separator": "list"}, [1, 5, 9] * 400 + [4]),
    "a bound first": ("<0.5\n3\n9\n", {"unreadable": "drop"}, [3, 9]),
    "mostly bounds": ("id,x\n1,<0.5\n2,< 0.5\n3,≤1\n4,7\n", {"unreadable": "drop"}, [7]),
    "a bound above": ("x\n3\n>100\n9\n", {"unreadable": "drop"}, [3, 9]),
    "a plus": ("x\n100+\n3\n9\n", {"unreadable": "drop"}, [3, 9]),
    "a range first": ("x\n10–19\n3\n9\n4\n", {"unreadable": "drop"}, [3, 9, 4]),
    "a bound with a unit": ("x\n<5 mg\n8 mg\n9 mg\n", {"unreadable": "drop"}, [8, 9]),
    "much text": ("x\n" + "5\n9\nlots\n" * 4, {"unreadable": "drop"}, [5, 9] * 4),
    "links": ("source,target\na,b\nb,a\na,c\nd,a\n", {"degrees": "all"}, [3, 1, 1, 1]),
    "a tree": ("0\t1\n0\t2\n0\t3\n1\t4\n1\t5\n", {"degrees": "all"}, [3, 3, 1, 1, 1, 1]),
    "links in": ("from,to\n5,7\n5,9\n7,9\n", {"degrees": "in"}, [0, 1, 2]),
    "links out": ("1\t2\n1\t3\n2\t3\n4\t1\n4\t3\n", {"degrees": "out"}, [2, 1, 2, 0]),
}
FAULTS = {
    "summary_mean_sd_min_max.csv": "Area",
    "summary_unlabelled_sum_and_mean.csv": "size",
    "world_row_amid_countries.csv": "people",
    "ordinary_rows_taken_for_totals.csv": "n",
    "years_in_second_header_row.csv": "Population",
    "unnamed_index_with_gaps.csv": None,
    "only_numeric_column_is_id.csv": None,
    "geojson_few_features.json": None,
    "wrapped_list.txt": None,
    "r_vector.txt": None,
    "suffix_k_m.csv": "views",
    "flag_letters.tsv": "people",
    "durations.csv": "duration",
    "metadata_then_records.json": "value",
    "comment_on_first_value.txt": None,
}


def fault(name):
    return shared_file(f"inputs/faults/{name}").read_bytes()


@pytest.mark.parametrize(("name", "column"), FAULTS.items())
def test_reported_files(name, column):
    expected = json.loads(fault("expected.json"))[name]["right_values"]
    assert read(fault(name), column) == read(fault(name)) == expected


def test_reported_links_and_counts():
    with pytest.raises(AmbiguityError, match=r"ids of nodes.*degrees"):
        read(fault("edge_list.txt"))
    assert sorted(read(fault("edge_list.txt"), degrees="all")) == [1, 1, 2, 2, 2, 4]
    assert (
        "column='column 2' and counts='column 1'"
        in read_with_notes(fault("count_before_value.txt"))[1]
    )


@pytest.mark.parametrize("text", GIVE_X.values(), ids=GIVE_X)
def test_no_value_is_lost_or_gained(text):
    assert read(text) == X


@pytest.mark.parametrize(("text", "expected"), MARKED.values(), ids=MARKED)
def test_marks_and_their_lookalikes(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(("text", "answer", "expected"), ASKED.values(), ids=ASKED)
def test_a_question_names_the_argument_that_answers_it(text, answer, expected):
    with pytest.raises(AmbiguityError, match=f"{next(iter(answer))}="):
        read(text)
    assert read(text, **answer) == expected


def test_columns_under_several_rows_go_by_any_of_their_names():
    text = GIVE_X["years above names"]
    assert table_of(text).names() == ["Place", "2010 M", "2010 F", "2020 M", "2020 F"]
    text = GIVE_X["years below names"]
    book = xlsx(Data=[["Place", "People"], [None, 2010, 2020], ["a", 5, 1], ["b", 40, 2]])
    assert (
        table_of(text).names() == table_of(book).names() == ["Place", "People 2010", "People 2020"]
    )
    assert read(text, "2020") == read(text, "people 2020") == [1, 2, 9, 3]
    assert read(GIVE_X["a box"], "mag") == X


def test_a_list_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="left values out"):
        read("array([1, 2, 3, ..., 8, 9])")
    with pytest.raises(InputError, match="left values out"):
        read("0  12.5\n    ...\n99  3.0\nLength: 100, dtype: float64\n")


@pytest.mark.parametrize("code", ["data.frame(a = c(1, 2, 5), b = c(3, 4, 9))", "x = [1 2; 3 4]"])
def test_code_with_several_lists_is_refused(code):
    with pytest.raises(InputError, match="program code"):
        read(code)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("x\n1\n2\n9\n4\n3 or so\n", "“3 or so”"),
        ("x\n" + "5\nNA\n" * 5, "5 rows with no number"),
        ("length,unit\n500,m\n1.2,km\n", "mixes amounts in “m”, “km”"),
        ("year,place\n2001,a\n1999,b\n", "ids, ranks or years"),
    ],
)
def test_what_could_change_the_answer_is_said(text, told):
    assert told in said(select_values(table_of(text), Recipe(), ask=False))


def test_ids_are_read_only_when_they_are_asked_for():
    text = "event_id,kind\n71,a\n9,b\n33,a\n"
    with pytest.raises(InputError, match="looks like ids"):
        read(text)
    assert read(text, 0) == [71, 9, 33]


def test_read_table_leaves_bounds_as_text():
    table = read_table(io.BytesIO(b"site,lead\na,<0.5\nb,3\nc,9\n"))
    assert table.frame["lead"].tolist() == ["<0.5", "3", "9"]
    assert "only a limit" in table.notes[0]


def test_one_cell_of_text_gives_a_workbook_no_unit():
    values, notes = read_with_notes(xlsx(Data=[["n"], [5], ["12 or so"], [9], ["1.2K"], [2]]))
    assert (values, "“12 or so”" in notes) == ([5, 9, 1200, 2], True)


def test_a_unit_is_handed_on():
    assert select_values(table_of(GIVE_X["a unit"]), Recipe()).units == "km"


@pytest.mark.parametrize(
    "text", ["     12 3\n      7 1\n      2 20\n", "90 1\n21 2\n7 3\n3 5\n1 8\n1 40\n"]
)
def test_counts_before_values(text):
    assert suggest_counts(table_of(text)) == ("column 2", "column 1")


def test_unnamed_links_are_told_from_pairs_of_measurements():
    rng = np.random.default_rng(0)

    def is_network(pairs):
        return link_columns(table_of("".join(f"{a}\t{b}\n" for a, b in pairs))) is not None

    links = rng.integers(0, 200, (900, 2))
    assert is_network(links)
    assert is_network(rng.integers(10**6, 10**8, 200)[links])
    for pairs in (
        rng.poisson(8, (200, 2)),
        rng.zipf(2, (200, 2)),
        rng.normal(170, 12, (60, 2)).astype(int),
        rng.lognormal(6, 1, (300, 2)).astype(int),
    ):
        assert not is_network(pairs)


ANSWERS = {"eurostat_d_s.tsv": {"suffixes": "ignore"}}
DOUBTED = {"indented_areas.csv"}


def test_the_misread_examples_give_their_right_values():
    folder = shared_file("inputs/misread")
    for name, case in json.loads((folder / "expected.json").read_text("utf-8")).items():
        if "right_values" in case:
            table = table_of((folder / name).read_bytes(), **ANSWERS.get(name, {}))
            answers = ["Leave out"] * (name in DOUBTED)
            # The right values are listed in the order of the file.
            selection = answered(table, *answers, column=case["column"], as_is=("dates",))
            assert selection.sample.values.tolist() == case["right_values"], name


def misread_example(name, **options):
    return table_of(shared_file(f"inputs/misread/{name}").read_bytes(), **options)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("lab_U_limits.csv", "may mark a detection limit"),
        ("lab_nd_dots.csv", "“n.d.”"),
        ("bank_dr_only.csv", "may mark a negative amount"),
        ("o_one_lt.csv", "CensoredData"),
        ("gsod_999.csv", "999.9, in 3 rows, for “missing”"),
        ("late_entry.csv", "“time” would seem longer"),
        ("padded_with_zeros.csv", "interrupted download"),
    ],
)
def test_the_misread_examples_that_need_a_question_or_a_warning(name, told):
    try:
        text = said(select_values(misread_example(name), Recipe(), ask=False))
    except AmbiguityError as question:
        text = str(question)
    assert told in text


@pytest.mark.parametrize(
    ("name", "columns", "size"),
    [
        ("df_difftime.rds", {"cost", "stay"}, 30),
        ("df_scale.rds", {"x"}, 30),
        ("ws_function.RData", {"x"}, 30),
        ("ws_save_image_vector.RData", {"x"}, 30),
        ("dup_names.rds", {"x", "x (2)"}, 30),
        ("tied_minimum.csv", {"Conc"}, 14),
        ("few_failures.csv", {"hours"}, 105),
    ],
)
def test_the_misread_examples_that_only_need_to_open(name, columns, size):
    table = misread_example(name)
    assert {select_values(table, Recipe(each), ask=False).sample.size for each in columns} == {size}
    if name == "few_failures.csv":
        assert Flag("suspended", "True") in suggest_flags(table, "hours")


@pytest.mark.parametrize(
    ("name", "options", "family", "params"),
    [
        ("lab_U_limits.csv", {"suffixes": "below"}, "lognormal", [-0.236, 1.16]),
        ("right_before_left.csv", {}, "lognormal", [3.074, 0.652]),
        ("reliab12.csv", {}, "weibull", [1.257, 907]),
    ],
)
def test_the_misread_examples_of_censored_values_give_their_fits(name, options, family, params):
    table = misread_example(name, **options)
    recipe = with_layout(table, Recipe(intervals=True))
    if pair := suggest_counts(table):
        recipe = Recipe(*pair, flag=suggest_flags(table, pair[0])[0])
    fitted = fit(select_values(table, recipe).sample, family, None, resolution=0)
    assert list(fitted.params.values()) == pytest.approx(params, rel=5e-3)
