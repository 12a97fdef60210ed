"""Letters that are not units, and numbers that are not measurements."""

import numpy as np
import pytest

from surrogate_core.reading import AmbiguityError, Recipe, changes_line, select_values
from tests.core.reading.helpers import answered, outcome, read, read_with_notes, table_of

WINDS = [10.8, 15.8, 7.6, 8.1, 7.2, 11.4, 9.3, 12.5]


def column_of(cells):
    return "place\tx\n" + "".join(f"p{n}\t{cell}\n" for n, cell in enumerate(cells))


def selected(cells, recipe=None, **options):
    return select_values(table_of(column_of(cells), **options), recipe or Recipe("x"))


def answers_to(cells):
    with pytest.raises(AmbiguityError) as caught:
        selected(cells, Recipe("x", intervals=True))
    return {choice.changes["suffixes"] for choice in caught.value.question.choices}


def test_letters_that_may_be_flags_or_units_are_asked_about():
    cells = ["13.5 d", "10.4 d", "24.8 s", "35.4 d"]
    assert answers_to(cells) == {"convert", "ignore"}
    assert read(column_of(cells), suffixes="ignore") == [13.5, 10.4, 24.8, 35.4]
    assert read(column_of(cells), suffixes="convert")[2] == pytest.approx(24.8 / 86_400)


def test_letters_on_only_some_numbers_are_flags():
    selection = selected(["36.0 d", "17.3 d", "13.8 s", "22.2 ", "15.7 d"])
    assert selection.sample.values.tolist() == [36, 17.3, 13.8, 22.2, 15.7]
    assert selection.units == ""
    assert changes_line(selection.findings) == "Changed in reading: letters after numbers ignored."


def test_units_that_can_be_nothing_else_are_converted():
    selection = selected(["1.2 km", "500 m", "3 km"])
    assert selection.sample.values.tolist() == [1.2, 0.5, 3]
    assert changes_line(selection.findings) == "Changed in reading: converted to “km”."


@pytest.mark.parametrize("mark", [" U", "U", " UJ", " ND"])
def test_a_detection_limit_is_asked_about_and_then_censored(mark):
    cells = [f"0.44{mark}", "0.48", f"0.56{mark}", "1.7", "2.5"]
    assert answers_to(cells) == {"below", "ignore"}
    lettered = selected(cells, Recipe("x", intervals=True), suffixes="below")
    plain = selected(["<0.44", "0.48", "<0.56", "1.7", "2.5"], Recipe("x", intervals=True))
    assert lettered.sample.intervals is not None
    assert lettered.sample.digest == plain.sample.digest
    assert "detection limits" in changes_line(lettered.findings)


@pytest.mark.parametrize("word", ["n.d.", "ND", "n/d", "not detected"])
def test_not_detected_is_never_dropped_as_missing(word):
    with pytest.raises(AmbiguityError, match="unreadable='drop'"):
        read(column_of([*WINDS, word]))
    assert read(column_of([*WINDS, word]), unreadable="drop") == WINDS


def test_the_library_names_its_way_to_keep_a_limit():
    with pytest.raises(AmbiguityError, match="CensoredData"):
        read(column_of([*WINDS, "<0.5"]))


@pytest.mark.parametrize(("debit", "credit"), [(" DR", ""), (" DR", " CR"), ("Dr", "Cr")])
def test_debits_are_asked_about_and_then_negative(debit, credit):
    cells = [f"36.29{debit}", f"6.60{debit}", f"7.12{credit}", f"23.92{debit}"]
    assert answers_to(cells) == {"negative", "ignore"}
    assert read(column_of(cells), suffixes="negative") == [-36.29, -6.6, 7.12, -23.92]


def test_a_row_of_field_widths_is_no_value():
    rows = "".join(f"USGS\t1970-01-1{n}\t{5430 + 70 * n * n}\n" for n in range(3))
    assert read(f"# peaks\nagency\tday\tpeak\n5s\t10d\t8s\n{rows}", "peak") == [5430, 5500, 5710]


@pytest.mark.parametrize("code", [999.9, -9999, -99, 9999, 32767, 9.96921e36])
def test_a_code_for_missing_is_left_out_and_can_be_kept(code):
    cells = [*WINDS[:3], code, *WINDS[3:], code]
    values, notes = read_with_notes(column_of(cells))
    assert values == WINDS
    assert "for “missing”" in notes and "codes='keep'" in notes
    assert read_with_notes(column_of(cells), codes="keep") == (cells, "")
    selection = selected(cells)
    assert selection.account.missing == 2
    assert "taken as missing" in changes_line(selection.findings)
    kept = selected(cells, Recipe("x", **selection.findings[0].choices[0].changes))
    assert (kept.sample.values.tolist(), kept.findings) == (cells, ())


@pytest.mark.parametrize(
    "values",
    [
        [*range(60, 100), 99],
        [*range(1000)],
        [-1, 0, 1, -1, 1, 0, 0, 1],
        [350, 720, 999, 480, 910, 150],
        [9] * 8,
    ],
)
def test_nines_among_their_like_are_no_codes(values):
    assert selected(np.array(values), Recipe("x", keep_totals=True)).findings == ()


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*range(20, 50), 997, 998, 999, 999], {997, 998, 999}),
        ([*range(20, 50), -9, -8, -9, -7], {-9, -8, -7}),
        ([1200, 340, 99999, 5500, 99999, 810, 9900, 4000], {99999}),
        ([*WINDS, -9999, 999.9, 999.9], {-9999, 999.9}),
    ],
    ids=["a family of codes", "a negative family", "a round value below a code", "at both ends"],
)
def test_which_values_are_codes(values, codes):
    assert set(values) - set(selected(values).sample.values) == codes


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([*(round(1.09**n) for n in range(105)), *[9999] * 6], 9999),
        ([14, 3, 99, 22, 8, 17, 5, 11], 99),
        ([199, 249, 999, 149, 299, 999, 179, 399], 999),
        ([1, 3, 9, 3, 1, 9, 9, 3, 9, 9, 1, 9], 9),
        ([5, 10, 99, 12, 99, 15, 20, 99, 25, 99, 30], 99),
        ([0.5, -1, 1.25, 3.5, -1, 0.75, -1, 2.5], -1),
        ([4, 12, -1, 7, 30, -1, 3, 9], -1),
    ],
    ids=[
        "a cap on a long tail",
        "one short code",
        "prices",
        "three levels",
        "a pile on 99",
        "total losses",
        "minus one",
    ],
)
def test_what_may_be_real_is_asked_about_and_never_lost(values, code):
    table = table_of(column_of(values))
    assert "stand for “missing”?" in outcome(table).text
    assert read(column_of(values)) == answered(table, "No").sample.values.tolist() == values
    assert answered(table, "Yes").sample.values.tolist() == [x for x in values if x != code]


def test_a_price_of_999_is_asked_about():
    prices = "".join(f"{price}\n" for price in [20, 35, 999, 50, 75, 999, 120, 250, 999, 40])
    assert len(read("price\n" + prices)) == 10 and len(read("depth\n" + prices)) == 7


def test_a_real_far_value_stays_beside_a_sure_code():
    table = table_of(column_of([14, -9999, 3, 99, 22, -9999, 8, 17, 5, 11]))
    assert answered(table, "No").sample.values.tolist() == [14, 3, 99, 22, 8, 17, 5, 11]


@pytest.mark.parametrize("with_codes", [False, True])
@pytest.mark.parametrize("code", [-9999, 999.9])
def test_a_total_is_found_whether_or_not_it_counts_the_codes(code, with_codes):
    winds = [*WINDS, *WINDS[:5], code, code]
    total = round(sum(winds if with_codes else winds[:-2]), 1)
    assert read(column_of(winds) + f"Total\t{total}\n") == winds[:-2]
