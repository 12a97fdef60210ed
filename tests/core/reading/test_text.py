"""Text as people save it: the right values, or a question, and never other values."""

import io

import pytest

from surrogate_core import InputError
from surrogate_core.reading import read_table, read_text
from surrogate_core.reading.notes import AmbiguityError
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST
from tests.core.reading.helpers import read, read_with_notes, table_of

READABLE = {
    "decimal commas between spaces": ("Ort Wert\nAby 1,5\nBy 2,25\nCy 30,5\n", [1.5, 2.25, 30.5]),
    "labels ending in digits": ("name,size\nItem 1,50\nItem 2,7\nItem 3,12\n", [50, 7, 12]),
    "thousands in one column": ("size\n850\n1,250\n1,300,000\n", [850, 1250, 1300000]),
    "thousands by custom": ('a,b\nx,"1,251"\ny,"13,125"\n', [1251, 13125]),
    "points for thousands": ("a;b\nx;1.250,5\ny;1.300\nz;12\n", [1250.5, 1300, 12]),
    "marks from another column": ("a;b;c\nx;1.250;0,5\ny;13.125;1,25\n", [1250, 13125]),
    "spaces for thousands": ("size\n850\n1 250\n13\u202f125,5\n", [850, 1250, 13125.5]),
    "apostrophes": ("size\n850\n1'250.5\n13’125\n", [850, 1250.5, 13125]),
    "lakhs": ("size\n850\n1,25,000\n12,500\n", [850, 125000, 12500]),
    "three decimals": ("1.250\n0.500\n13.125\n", [1.25, 0.5, 13.125]),
    "euros": ("a;b\nx;1,50 €\ny;1.250,00 €\n", [1.5, 1250]),
    "percent": ("share\n12%\n7.5 %\n", [12, 7.5]),
    "negatives": ("a\tb\nx\t−5\ny\t(7.5)\nz\t-$3\nw\t4-\n", [-5, -7.5, -3, -4]),
    "text marks": ('a\tb\nx\t\'5\ny\t="7"\nz\t 8 \n', [5, 7, 8]),
    "fortran": ("1.5D+02\n2.0d0\n+3\n", [150, 2, 3]),
    "row with spaces": ("1.5 2 30 4.25", [1.5, 2, 30, 4.25]),
    "row with a name": ("size,1,20,3,45\n", [1, 20, 3, 45]),
    "row of hundreds": ("100,250,310,450,999\n", [100, 250, 310, 450, 999]),
    "row of decimal commas": ("1,5; 2,25; 3; 4,5", [1.5, 2.25, 3, 4.5]),
    "row of decimal commas and commas": ("1,5, 2,25, 3, 4,5", [1.5, 2.25, 3, 4.5]),
    "row under names": ("a,b,c,d\n1,20,3,45\n", [1, 20, 3, 45]),
    "empty first column": ("a,b\n,850\n,12500\n", [850, 12500]),
    "full-width digits": ("a,b\nx,８５０\ny,1２．５\n", [850, 12.5]),
    "numpy header": ("# id size\n1 2.5\n2 7\n3 4\n", [2.5, 7, 4]),
    "commented-out row": ("size,b\n5,1\n#6,2\n9,3\n20,3\n", [5, 9, 20]),
    "hashtags": ("tag,uses\n#love,500\nplain,3\n#1 hit,7\n", [500, 3, 7]),
    "names with spaces": ("city size\nNew York 80\nRome 28\nLos Angeles 39\n", [80, 28, 39]),
    "prose around spaces": (
        "Losses in 2021\nday size\nMon 5\nTue 9\nWed 2\nAs of 3 March 2021\n",
        [5, 9, 2],
    ),
    "title above numbers and names": ("Our losses\n5,Dale\n9,Hove\n", [5, 9]),
    "ids like thousands": (
        "Our losses\n1,272.4\n2,145.7\n3,242.8\n4,540.1\n",
        [272.4, 145.7, 242.8, 540.1],
    ),
    "long names at the ends": (
        "Rio de Janeiro 67\nRome 28\nOslo 7\nSanta Cruz de Tenerife 2\n",
        [67, 28, 7, 2],
    ),
    "aligned": ("  name     size\n  a        1.5\n  b       22\n  c        4\n", [1.5, 22, 4]),
    "R row names": ('"size"\n"1" 5.5\n"2" 9\n"3" 2\n', [5.5, 9, 2]),
    "pandas index": (",0\n0,5.5\n1,9\n2,2\n", [5.5, 9, 2]),
    "trailing separators": ("a,size\nx,5,\ny,9,\n", [5, 9]),
    "declared separator": ("sep=;\na;b\nx;1,5\ny;2\n", [1.5, 2]),
    "old Mac line ends": ("size\r1.5\r7\r", [1.5, 7]),
    "quoted lines": ('a,"size\n(km)"\n"x\ny",5\n"z, w",9\n', [5, 9]),
    "stray quotation mark": ('a,size\nx,5\n"y,9\nz,20\nw,3\n', [5, 9, 20, 3]),
    "space before a quote": ('a, size\nx, "1,250.5"\ny, "3"\n', [1250.5, 3]),
    "title with a year": ("Losses, 2021\n\nplace,loss\na,5\nb,9\nc,2\n", [5, 9, 2]),
    "facts above": ("Year:,2021\nRegion:,North\nplace,loss\na,5\nb,9\nc,2\n", [5, 9, 2]),
    "padded title": ("Losses,,\n,,\nplace,loss,x\na,5,1\nb,9,1\n,,\nSource: us,,\n", [5, 9]),
    "footnote with a year": ("place,loss\na,5\nb,9\nSource: survey, 2021\n", [5, 9]),
    "footnote with a count": ("place,loss\na,5\nb,9\nc,4\n\nRows exported:,3\n", [5, 9, 4]),
    "units row": ("place,loss\n,km\na,5\nb,9\n", [5, 9]),
    "year headings": ("Land,2019,2020\na,5,6\nb,9,7\n", [5, 9]),
    "one year heading": ("city,2012\na,5\nb,9\nc,2\n", [5, 9, 2]),
    "id and year heading": ("id,2012\n1,5\n2,9\n3,2\n", [5, 9, 2]),
    "no header, like a year": ("Berlin,2012\nRome,5\nOslo,9\n", [2012, 5, 9]),
    "first value missing": ("size\nNA\n5\n9\n", [5, 9]),
    "text amid values": ("5\n7\nbroken\n8\n", [5, 7, 8]),
    "ids without a header": ("1,35\n2,36\n3,34\n4,90\n", [35, 36, 34, 90]),
    "rank and year": (
        "Rank,Year,cityID,size\n1,1999,77,50\n2,2004,12,9\n3,2001,40,2\n",
        [50, 9, 2],
    ),
    "dates": ("day,size\n04.03.2021,5\n05.03.2021,9\n", [5, 9]),
    "markdown table": ("| a | size |\n|---|---|\n| x | 5 |\n| y | 9 |\n", [5, 9]),
    "total by its sum": ("3120\n9071\n45\n20460\n32696\n", [3120, 9071, 45, 20460]),
    "total on top": ("a,b\nUK,32696\nc,3120\nd,9071\ne,45\nf,20460\n", [3120, 9071, 45, 20460]),
    "total and mean": ("a,b\nc,3\nd,9\nGrand Total,12\nAverage,6\n", [3, 9]),
    "total under no label": ("size\n3\n9\n4\nTotal: 16\n", [3, 9, 4]),
    "doubling is no total": ("1\n1\n2\n4\n8\n16\n32\n64\n", [1, 1, 2, 4, 8, 16, 32, 64]),
    "few values are no total": ("1\n2\n3\n", [1, 2, 3]),
    "names like totals": ("a,b\nAll Saints,3\nd,9\nTotalEnergies,4\n", [3, 9, 4]),
    "infinity": ("1.5\ninf\nnan\n1e999\n2\n", [1.5, 2]),
}

REFUSED = {
    "comma": ("1,250\n2,500\n13,125\n", "thousands or decimals"),
    "point": ("a;b\nx;850\ny;1.250\nz;13.125\n", "thousands or decimals"),
    "one point among whole numbers": ("115\n666\n1.495\n137\n127\n", "thousands or decimals"),
    "all like 16.342": ("town;people\na;16.342\nb;2.507\nc;131.125\n", "thousands or decimals"),
    "both marks": ("a;b\nx;1,5\ny;2.5\n", "two ways"),
    "comma or columns": ("1,5\n7,25\n3,5\n", "separate columns"),
    "space or columns": ("1 250\n7 300\n3 500\n", "separate columns"),
    "unquoted thousands": ("a,b\nx,5\ny,1,250.5\nz,7\n", "Row 2"),
    "unquoted decimal commas": ("a,b\nx,5,5\ny,1,25\nz,7,5\n", "Row 1"),
    "gap between spaces": ("a b c\n1.5 2 3\n4.5 6\n7 8 9.5\n1 1 1\n", "Row 2"),
    "rows that wrap": ("1 5 2 8\n3 7 1 2\n4 8\n", "one list"),
    "ranges": ("size,count\n0-10,5\n10-20,3\n20+,1\n", "binned"),
    "intervals": ('size,n\n"[0, 10)",5\n"[10, 20)",3\n', "binned"),
    "edges": ("from,to,count\n0,10,5\n10,20,3\n20,40,1\n", "binned"),
    "empty": (" \n\n", "empty"),
    "header only": ("a,b\n", "empty"),
    "no numbers": ("a,b\nx,y\n", "No column holds numbers"),
    "dates only": ("day\n2021-03-04\n2021-03-09\n", "waiting times"),
    "web page": ("<!DOCTYPE html>\n<p>1</p>", "web page"),
}


@pytest.mark.parametrize(("text", "expected"), READABLE.values(), ids=READABLE)
def test_readable(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(("text", "cause"), REFUSED.values(), ids=REFUSED)
def test_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_clean_file_gives_no_warning():
    assert read_with_notes("name,size\na,1.5\nb,7\n") == ([1.5, 7], "")


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("1,250\n13,125\n", ".", [1250, 13125]),
        ("1,250\n13,125\n", ",", [1.25, 13.125]),
        ("1.250\n13.125\n", ",", [1250, 13125]),
        ("1,5\n7,25\n3,5\n", ",", [1.5, 7.25, 3.5]),
    ],
)
def test_the_decimal_mark_settles_the_question(text, decimal, expected):
    assert read(text, decimal=decimal) == expected


def test_a_mark_far_down_the_file_still_counts():
    assert read("size\n" + "5\n" * 5000 + "1,5\n")[-1] == 1.5
    with pytest.raises(AmbiguityError):
        read("a;size\n" + "x;5.5\n" * 5000 + "x;1,5\n")


def test_guesses_can_be_overruled():
    assert table_of("0\n5\n9\n", header=True).names() == ["0"]
    assert table_of("Land,2019,2020\na,5,6\nb,9,7\n", header=False).n_rows == 3
    assert len(table_of("1,5\n7,25\n", separator=",").columns) == 2
    assert len(table_of("1,5\n7,25\n", separator=ONE_COLUMN).columns) == 1
    assert table_of("1 2\n3 4\n5 6\n", separator=ONE_LIST).n_rows == 6
    ragged = table_of("a,b\nx,5\ny,1,250\nz,7\n", skip_ragged=True)
    assert ragged.n_rows == 2
    assert "Left out 1 row" in ragged.findings[0].text


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Größe"),
        ("utf-16", "Größe"),
        ("utf-16-le", "Größe"),
        ("utf-16-be", "Größe"),
        ("utf-32", "Größe"),
        ("cp1252", "Größe in €"),
    ],
)
def test_encodings(encoding, name):
    assert read(f"id;{name}\r\n1;1,5\r\n2;7\r\n".encode(encoding), name) == [1.5, 7]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Численность населения"), ("shift_jis", "人口"), ("mac_roman", "Größe")],
)
def test_another_code_page_gives_its_numbers_and_when_named_its_letters(encoding, name):
    data = f"id;{name}\r\n1;1,5\r\n2;7\r\n".encode(encoding)
    assert read(data) == read(data, name, encoding=encoding) == [1.5, 7]
    assert list(read_table(io.BytesIO(data), encoding=encoding).frame) == ["id", name]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("cell", ["£1250", "1250 €", "1\u00a0250"])
@pytest.mark.parametrize("rows", [2, 60_000])
def test_one_sign_at_the_end_of_plain_digits(encoding, cell, rows):
    assert read(("x\n" + "12.5\n" * rows + cell).encode(encoding))[-2:] == [12.5, 1250]


def test_utf8_that_shows_only_after_megabytes_of_digits():
    assert read("x\n" + "0.123456789012345\n" * 300_000 + "1250 €")[-1] == 1250


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "idna"])
def test_an_encoding_must_be_one_of_text(encoding):
    with pytest.raises(InputError, match="encoding must name"):
        read("x\n1\n2\n", encoding=encoding)


def test_prose_has_enough_letters_to_show_its_code_page():
    text = "Вечером мы долго читали книгу о путешествии, а утром начали собираться в дорогу."
    assert read_text(text.encode("cp1251")) == text


def test_columns_by_name_or_position():
    text = "a,Size,Size,2012\nx,1,2,3\ny,4,5,6\n"
    assert read(text, "Size") == read(text, " size") == read(text, 1) == [1, 4]
    assert read(text, -1) == read(text, "2012") == read(text, 2012) == [3, 6]
    with pytest.raises(InputError, match="The columns are “a”, “Size”"):
        read(text, "weight")


def test_read_table_gives_floats_and_text_without_the_total():
    table = read_table(io.BytesIO(b"a;b\nx;1,5\ny;-\nz;2\nTotal;3,5\n"))
    assert table.frame["a"].tolist() == ["x", "y", "z"]
    assert table.frame["b"].dropna().tolist() == [1.5, 2]
    assert any("total row" in note for note in table.notes)
