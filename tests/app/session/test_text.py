import csv
import io

import pandas as pd
import pytest

from pages.session import text
from surrogate_core.presentation.sentences import p_digits, p_value
from surrogate_core.presentation.spreadsheet import csv_bytes


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (12446, "12,446"),
        (32.5, "32.5"),
        (1.95274, "1.953"),
        (0, "0"),
        (-0.25, "−0.25"),
        (1000, "1,000"),
        (1.2e-7, "1.2 × 10⁻⁷"),
        (9.99999e14, "1 × 10¹⁵"),
        (float("inf"), "∞"),
        (float("nan"), "undefined"),
    ],
)
def test_numbers(value, shown):
    assert text.number(value) == shown


def test_a_p_value_is_never_zero_nor_rounded_onto_the_level():
    shown = [p_value(p) for p in (0.003, 0.101, 1, 1e-6, 0)]
    assert shown == ["p = 0.003", "p = 0.101", "p = 1", "p = 1 × 10⁻⁶", "p < 10⁻¹⁵"]


def test_a_p_value_has_two_figures_away_from_the_levels():
    shown = [p_digits(p) for p in (0.337, 0.647, 0.0234, 0.0504, 0.998)]
    assert shown == ["0.34", "0.65", "0.023", "0.0504", "0.998"]


def test_durations():
    shown = [text.duration(seconds) for seconds in (0.1, 40, 200, 7300)]
    assert shown == ["1 second", "40 seconds", "3 minutes", "2 hours"]


@pytest.mark.parametrize(
    ("raw", "markdown"),
    [
        ("Choose a cutoff (xmin): 3.", "Choose a cutoff (xmin): 3."),
        ("**a** [b](c)", r"\*\*a\*\* \[b\](c)"),
        ("see http://a.org", "see `http://a.org`"),
        ("`a:b", "`` `a:b ``"),
        ("1. a\n\n# b", r"1\. a \# b"),
        ("- a", r"\- a"),
    ],
)
def test_inert_markdown(raw, markdown):
    assert text.inert(raw) == markdown


def test_csv_holds_no_formula_and_keeps_numbers():
    table = pd.DataFrame({"=name": ["=1+1", " @x", "é"], "x": [-1 / 3, 2, 3], "y": [-1, "-a", "b"]})
    read = pd.read_csv(io.BytesIO(csv_bytes(table)))
    assert read["'=name"].tolist() == ["'=1+1", "' @x", "é"]
    assert read["x"].tolist() == [-1 / 3, 2, 3]
    assert read["y"].tolist() == ["-1", "'-a", "b"]
    assert table.iloc[0, 0] == "=1+1"


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("cell", ["a;=4+4;b", "a\t+4\tb", "a,=4+4,b", 'a;"=4+4', "a\n@b", "a; =4"])
def test_csv_holds_no_formula_whatever_a_spreadsheet_splits_on(cell, separator):
    content = csv_bytes(pd.DataFrame({cell: [cell], "n": [1], f"{cell}.": [cell]}))
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=separator)
    assert not [c for row in rows for c in row if c.lstrip().startswith(tuple("=+-@"))]


def test_csv_quotes_text_and_changes_none_that_is_harmless():
    content = csv_bytes(pd.DataFrame({"name": ["a;b - c"], "x": [-0.1]}))
    assert content.decode("utf-8-sig") == '"name","x"\r\n"a;b - c",-0.1\r\n'
