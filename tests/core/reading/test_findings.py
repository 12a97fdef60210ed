"""What is applied, what is asked, and that each rule is silent on tables that only look alike."""

import io
import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import Finding
from surrogate_core.reading import TOPICS, AmbiguityError, Flag, Recipe, RowFilter, select_values
from tests.core.reading.helpers import (
    answered,
    outcome,
    read,
    read_with_notes,
    table_from,
    table_of,
)
from tests.core.reading.test_limits import rewritten
from tests.core.reading.test_programs import on_disk
from tests.shared_files import shared_file

RNG = np.random.default_rng(3)
X = RNG.lognormal(3, 0.6, 80).round(2)
Y = RNG.lognormal(3, 0.6, 80).round(2)
BIT = RNG.integers(0, 2, 80)
SIZES = [0.5, 1, 2, 4, 8, 16]
BEARINGS = np.rint(RNG.normal(10, 35, 80)) % 360


def reported(name):
    return shared_file(f"inputs/reports/{name}").read_bytes()


def values_of(selection):
    return (
        selection.sample.between()
        if selection.sample.counts is not None
        else selection.sample.values
    )


def censored_rows(selection):
    low, high = selection.sample.bounds
    return int((low < high).sum())


@pytest.mark.parametrize(
    ("name", "answers", "column", "size", "mean"),
    [
        ("missing_codes.csv", [], "temp", 288, 14.837),
        ("labelled_codes.sav", [], "income", 170, 21.655),
        ("total_and_code.csv", [], "sales", 39, 1694.2 / 39),
        ("filtered_rows.xlsx", ["visible"], "weight", 100, 21.641),
        ("frequencies_in_rows.txt", ["counts"], "Eggs", 900, 1.301),
        ("gauge_a.AM", [], "column 2", 45, 1346.043 / 45),
        ("short_survey.csv", [], "Visits", 4, 12),
        ("names_then_units.txt", [], "PRCP", 4, 10.375),
        ("lines_in_a_comment.csv", [], "likes", 4, 20),
    ],
)
def test_reported_files_give_their_values(name, answers, column, size, mean):
    selection = answered(table_of(reported(name)), *answers)
    assert (selection.column, selection.sample.size) == (column, size)
    assert selection.account.not_a_number == 0
    assert values_of(selection).mean() == pytest.approx(mean, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "column"), [("hour_first.csv", "Rain"), ("hidden_column.xlsx", "weight")]
)
def test_reported_default_columns(name, column):
    assert answered(table_of(reported(name))).column == column


@pytest.mark.parametrize(
    ("path", "answer", "column", "count"),
    [
        ("inputs/reports/lead_cen.csv", "“TRUE”, the true value is smaller", "Lead", 30),
        ("inputs/reports/t_e.csv", "“0”, the true value is larger", "T", 52),
        ("inputs/reports/rain_T.csv", "below 0.01", "Precipitation", 23),
        ("data/real/automotive.csv", "“1”, the true value is larger", "value", 21),
        ("data/real/veteran_survival.csv", "“1”, the true value is larger", "value", 9),
        ("data/jobs/lung.csv", "“1”, the true value is larger", "time", 63),
        ("data/jobs/motor_lives.csv", "“0”, the true value is larger", "time", 23),
    ],
)
def test_reported_censoring_is_asked_about(path, answer, column, count):
    selection = answered(table_of(shared_file(path).read_bytes()), answer)
    assert (selection.column, censored_rows(selection)) == (column, count)


@pytest.mark.parametrize(
    ("name", "answer", "shape", "scale"),
    [("ends_l_u.csv", "two ends", 3.16, 806), ("t_e.csv", "“0”", None, 37.6)],
)
def test_reported_lifetimes_give_their_fits(name, answer, shape, scale):
    sample = answered(table_of(reported(name)), answer).sample
    fitted = list(sc.fit(sample, "weibull", None, resolution=0).params.values())
    assert fitted == pytest.approx([shape or fitted[0], scale], rel=3e-3)


def test_the_other_reported_files():
    def frame(name):
        return pd.read_csv(io.BytesIO(reported(name)))

    def given(name, *answers):
        return answered(table_of(reported(name)), *answers)

    assert (
        censored_rows(given("censored_column.csv", "“1”"))
        == frame("censored_column.csv")["censored"].sum()
    )
    counted = values_of(given("value_frequency.csv", "counts"))
    assert (counted.size, round(counted.mean())) == (2000, 12)
    shared = values_of(given("size_shares.csv", "shares", "This many"))
    assert (shared.size, np.median(shared)) == (100, pytest.approx(18, rel=0.13))
    assert given("rain_T.csv", "is 0").sample.size == len(frame("rain_T.csv"))
    assert values_of(given("directions.csv", "Yes")).mean() == pytest.approx(353, abs=1)
    prices = frame("two_currencies.csv")["price"]
    dollars = [float(price[1:]) for price in prices if price[0] == "$"]
    assert values_of(given("two_currencies.csv", "in $")).tolist() == dollars
    stored = pd.read_excel(io.BytesIO(reported("percent_format.xlsx")), engine="openpyxl")["yield"]
    assert read(reported("percent_format.xlsx")) == pytest.approx(100 * stored)
    assert "50 cells" in (told := outcome(table_of(reported("unsaved_formulas.xlsx"))).text)
    assert "formula" in told
    values, notes = read_with_notes(reported("library_censored.csv"))
    assert (len(values), "“Censored” mark rows" in notes) == (50, True)


def book(rows, dress=lambda sheet: None, corner=(0, 0)):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row, cells in enumerate(rows, 1 + corner[0]):
        for column, cell in enumerate(cells, 1 + corner[1]):
            workbook.active.cell(row, column, cell)
    dress(workbook.active)
    workbook.save(file)
    return file.getvalue()


def hiding(*rows):
    return lambda sheet: [setattr(sheet.row_dimensions[row], "hidden", True) for row in rows]


ASKED = {
    "a flag named after its column": lambda: table_from(Zn=X, ZnCen=BIT, Cu=Y),
    "one letter beside a time": lambda: table_from(t=X, d=BIT),
    "events of two kinds": lambda: table_from(days=X, status=BIT + (Y > 30) * BIT),
    "modes of failure": lambda: table_from(
        km=X, mode=np.where(BIT, "Censored", np.where(Y > 20, "A", "B"))
    ),
    "coded words": lambda: table_from(OS_STATUS=np.where(BIT, "1:DECEASED", "0:LIVING"), OS=X),
    "any flag after lifetimes": lambda: table_from(lifetime=X, working=BIT),
    "a flag under a row of units": lambda: table_from(hours=["-", *X], censored=["-", *BIT]),
    "counts with a total": lambda: table_from(
        kids=[*range(6), "Total"], homes=[30, 52, 61, 22, 7, 2, 174]
    ),
    "counts with remarks": lambda: table_from(
        eggs=range(4), count=[9, 30, 8, 2], note=["seen"] * 4
    ),
    "degrees of two kinds": lambda: table_from(temp=X, unit=np.where(BIT, "C", "F")),
    "shared limits under any name": lambda: table_from(zinc=np.where(BIT, 5, X), k=BIT),
    "lifetimes that are not first": lambda: table_from(dose=Y, hours=X, failed=BIT),
    "endless upper ends": lambda: table_from(a=X, b=np.where(BIT, np.inf, X + 3)),
    "named ends beside a dose": lambda: table_from(lower=X, upper=X + 1, dose=Y),
    "counts": lambda: table_from(eggs=range(6), nests=[40, 90, 70, 30, 8, 2]),
    "shares": lambda: table_from(size=SIZES, mass=[0.02, 0.18, 0.4, 0.3, 0.09, 0.01]),
    "whole percentages": lambda: table_from(size=SIZES, percent=[2, 18, 40, 30, 9, 1]),
    "dollars of two kinds": lambda: table_from(
        price=[f"{'A' * b}${x}" for b, x in zip(BIT, X, strict=True)]
    ),
    "a column of currencies": lambda: table_from(paid=X, money=np.where(BIT, "EUR", "USD")),
    "a column of units": lambda: table_from(lead=X, unit=np.where(BIT, "mg/L", "ug/L")),
    "late entry": lambda: table_from(entry=(BIT * X / 2).round(2), exit=X),
    "traces": lambda: table_from(snow=[*X, "tr"]),
    "degrees": lambda: table_from(x=[*BEARINGS, 0, 359]),
    "signed radians": lambda: table_from(phase=np.radians(BEARINGS - 180).round(3)),
    "hidden rows": lambda: table_of(book([["x"], *zip(X)], hiding(3, 4))),
    "a block of numbers": lambda: table_of(
        "\n".join(" ".join(map(str, r)) for r in X.reshape(-1, 4))
    ),
    "survey weights": lambda: table_from(WTMEC2YR=np.rint(900 * Y), age=X),
    "weights with a mean of 1": lambda: table_from(income=X, weight=(Y / Y.mean()).round(4)),
    "weighted brackets": lambda: table_from(age=np.where(BIT, "20-29", "30-39"), perwt=np.rint(Y)),
    "years alone": lambda: table_from(year=1950 + X.astype(int), place=np.where(BIT, "Aby", "By")),
}
SILENT = {
    "a smoker": lambda: table_from(weight=X, smoker=BIT),
    "a marital status": lambda: table_from(years=X, marital_status=BIT),
    "wards": lambda: table_from(stay=X, unit=np.where(BIT, "ICU", "CCU")),
    "a body weight": lambda: table_from(height=X, weight=Y, wt=Y[::-1]),
    "what a sample weighs": lambda: table_from(gold=X, sample_weight=Y, final_weight=Y + 1),
    "survivors beside an age": lambda: table_from(survived=BIT, sex=BIT[::-1], age=X),
    "a letter beside no time": lambda: table_from(a=X, c=BIT),
    "no hours without a job": lambda: table_from(wage=X * BIT, works=BIT),
    "a day's low and high": lambda: table_from(low=X, high=X + 4, rain=Y),
    "the range of an estimate": lambda: table_from(lower=X - 1, estimate=X, upper=X + 1),
    "ratios that are infinite": lambda: table_from(a=Y, ratio=np.where(BIT, np.inf, X)),
    "a curve": lambda: table_from(size=SIZES, speed=[0.3, 0.5, 0.8, 1.2, 1.5, 1.6]),
    "shares of places": lambda: table_from(place=list("abcd"), share=[0.1, 0.4, 0.3, 0.2]),
    "one currency, sometimes written": lambda: table_from(
        price=[f"{'$' * b}{x}" for b, x in zip(BIT, X, strict=True)]
    ),
    "one unit": lambda: table_from(lead=X, unit=["mg/L"] * 80),
    "sizes of clothes": lambda: table_from(price=X, size=np.where(BIT, "M", "L")),
    "nobody enters late": lambda: table_from(exit=X, entry=0 * X),
    "one typing error": lambda: table_from(snow=[*X, "x"]),
    "angles away from north": lambda: table_from(direction=(BEARINGS + 180) % 360),
    "days of a year": lambda: table_from(x=np.random.default_rng(0).integers(1, 361, 300)),
    "a hidden empty row": lambda: table_of(book([["x"], *zip(X)], hiding(200))),
}


def leaves(table, recipe, depth=0):
    """Every selection that some series of answers leads to."""
    assert depth < 5, "A question was asked again."
    found = outcome(table, recipe)
    if not isinstance(found, Finding):
        return [(recipe, found)]
    changes = [each.changes for each in found.choices if "separator" not in each.changes]
    return [leaf for each in changes for leaf in leaves(table, replace(recipe, **each), depth + 1)]


@pytest.mark.parametrize("make", ASKED.values(), ids=ASKED)
def test_each_answer_works_is_kept_and_can_be_undone(make):
    table = make()
    assert outcome(table).kind == "question"
    ends = leaves(table, Recipe(intervals=True))
    for recipe, selection in ends:
        again = Recipe(**json.loads(json.dumps(asdict(recipe))))
        assert {again} == {recipe}
        for finding in selection.findings:
            assert finding.kind != "question"
            for choice in finding.choices:
                undone = replace(recipe, **choice.changes)
                assert undone != recipe and leaves(table, undone)
    # The last answer to each question leaves the values as they are.
    unasked = select_values(table, Recipe(ends[-1][1].column, intervals=True, as_is=TOPICS))
    assert ends[-1][1].sample.digest == unasked.sample.digest


@pytest.mark.parametrize("make", SILENT.values(), ids=SILENT)
def test_lookalikes_raise_no_question(make):
    assert not [each for each in answered(make()).findings if each.choices]


def test_answers_give_the_values_that_they_promise():
    def values(name, *answers):
        return values_of(answered(ASKED[name](), *answers))

    assert values("dollars of two kinds", "in $").tolist() == X[BIT == 0].tolist()
    assert values("a column of units", "mg/L").tolist() == X[BIT == 1].tolist()
    assert values("hidden rows", "visible").tolist() == [X[0], *X[3:]]
    assert values("traces", "is 0").tolist() == [*X, 0]
    recipe = Recipe("size", "mass", total=1000)
    counts = select_values(ASKED["shares"](), recipe).sample.counts
    assert counts.tolist() == [20, 180, 400, 300, 90, 10]
    given, mean = np.r_[BEARINGS, 0, 359], stats.circmean([*BEARINGS, 0, 359], 360)
    cut = values("degrees", "Yes")
    assert (cut % 360 == given).all() and np.abs(cut - mean).max() <= 180


def test_sampling_weights_are_never_taken_as_counts():
    table = ASKED["survey weights"]()
    sample = answered(table, "Yes").sample
    fitted = sc.fit(sample, "gaussian", None, resolution=0).params["mu"]
    assert (sample.size, fitted) == (80, pytest.approx(np.average(X, weights=np.rint(900 * Y))))
    assert "sampling weights" in outcome(table, Recipe("age", "WTMEC2YR")).text
    assert answered(ASKED["counts"](), "sampling weights").sample.size == 6
    brackets = answered(ASKED["weighted brackets"](), "Yes").sample
    assert brackets.bounds[1].tolist() == np.where(BIT, 30, 40).tolist()


def test_a_flag_of_no_lifetimes_is_offered_to_either_side():
    table = table_from(lead=X, censored=BIT)
    assert (
        np.isinf(answered(table, "“1”, the true value is smaller").sample.bounds[0]).sum()
        == BIT.sum()
    )


def test_a_flag_at_the_end_of_a_long_table_is_asked_about():
    table = table_from(days=np.tile(X, 200), censored=np.arange(16_000) > 15_900)
    assert censored_rows(answered(table, "“True”")) == 99


def test_the_recipe_that_takes_all_as_it_is_changes_nothing():
    table = table_from(hour=np.arange(80) % 24, x=[*X[2:], -9999, -9999], censored=BIT)
    assert select_values(table, Recipe(as_is=TOPICS)).column == "hour"
    assert select_values(table, Recipe("x", as_is=TOPICS)).sample.size == 80
    assert answered(table, "No").sample.size == 78


def test_a_recipe_and_a_question_survive_their_journeys():
    recipe = Recipe("x", flag=Flag("a", "1"), row_filter=RowFilter("b", "is", "c"))
    assert Recipe(**json.loads(json.dumps(asdict(recipe)))) == recipe
    error = AmbiguityError(outcome(ASKED["counts"]()))
    assert pickle.loads(pickle.dumps(error)).question == error.question


def test_read_values_returns_its_column_and_warns_of_the_question():
    text = pd.DataFrame({"t": X, "d": BIT}).to_csv(index=False)
    values, notes = read_with_notes(text, "t")
    assert values == X.tolist() and "CensoredData" in notes


@pytest.mark.parametrize(
    ("labels", "lost"),
    [
        ({1: "Not at all", 7: "Very much"}, []),
        ({7: "7 or more", 0: "None"}, []),
        ({7: "Don't know", 1: "Never"}, [7]),
    ],
)
def test_only_labels_that_mean_missing_lose_their_values(labels, lost):
    frame = pd.DataFrame({"x": np.arange(40.0) * 3 % 8})
    data = on_disk(lambda to: pyreadstat.write_sav(frame, to, variable_value_labels={"x": labels}))
    assert read(data) == [x for x in frame["x"] if x not in lost]


@pytest.mark.parametrize("corner", [(0, 0), (3, 2)])
@pytest.mark.parametrize(("form", "factor"), [("0%", 100), ("0.000%", 100), ('0.0"%"', 1)])
def test_percentages_are_read_as_the_sheet_shows_them(form, factor, corner):
    def dress(sheet):
        for row in range(2, 9):  # Some of the formatted cells are empty.
            sheet.cell(row + corner[0], 2 + corner[1]).number_format = form

    data = book([["n", "rate"], [7, 0.239], [3, 0.07], [4, 1]], dress, corner)
    assert read(data, "rate") == {100: [23.9, 7, 100], 1: [0.239, 0.07, 1]}[factor]
    assert read(data, "n") == [7, 3, 4]
    stored = select_values(table_of(data), Recipe("rate", as_is=TOPICS))
    assert stored.sample.values.tolist() == [0.239, 0.07, 1]


def test_hidden_rows_and_columns_are_found_below_a_title_and_off_the_corner():
    def dress(sheet):
        sheet.column_dimensions["C"].hidden = True
        hiding(7)(sheet)

    rows = [["Our weights"], [], ["old", "new"], [1.5, 3.5], [9.5, 4.5], [], [2.5, 8.5], [7, 2]]
    selection = answered(table_of(book(rows, dress, (2, 2))), "visible")
    assert (selection.column, selection.sample.values.tolist()) == ("new", [3.5, 8.5, 2])


@pytest.mark.parametrize(("result", "added"), [(b"", None), (b"0", None), (b"4.5", 4.5)])
def test_only_formulas_that_were_never_calculated_are_asked_about(result, added):
    def change(_, xml):
        saved = b"</f><v>%b</v>" % result
        return (
            xml.replace(b"</f><v />", saved)
            .replace(b"</f><v></v>", saved)
            .replace(b"</f><v/>", saved)
        )

    data = rewritten(book([["x"], *zip(X), *[["=A2/2"]] * 9]), change)
    if added:
        assert read(data) == [*X, *[added] * 9]
    else:
        with pytest.raises(AmbiguityError, match=r"9 cells.*open and save"):
            read(data)


@pytest.mark.parametrize(
    ("first", "is_default"),
    [
        (np.arange(80) % 12 + 1, False),
        (np.arange(80) // 4 + 1, False),
        (np.sort(np.random.default_rng(0).poisson(4, 80)), True),
        (np.random.default_rng(0).integers(1, 4, 80), True),
        (np.r_[BIT[1:], 2] + 1, True),
    ],
    ids=["starts again", "four of each", "sorted counts", "grades", "mostly two values"],
)
def test_a_counter_is_not_the_default_column(first, is_default):
    assert select_values(table_from(k=first, x=X), Recipe()).column == ("k" if is_default else "x")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("# day  wind  rain\n# -  m/s  mm\n1 2.5 0.4\n2 3.5 1.5\n", ["day", "wind", "rain"]),
        ("# Our small survey\n# t  x  y\n1 2.5 0.4\n2 3.5 1.5\n", ["t", "x", "y"]),
        ("Q1,Q2\nWho are you?,How old are you?\nAnn,31\nBo,45\n", ["Q1", "Q2"]),
        ("boys,3,5,4,9,2,7\ngirls,4,4,8,1,6,5\n", ["boys", "girls"]),
        ("boys,3,5\ngirls,4,4\n", ["column 1", "column 2", "column 3"]),
        ("[Setup]\nrate,10\n[Data]\nt,v\n1,2.5\n2,3.5\n3,1.5\n", ["t", "v"]),
        ("t,v\n[s],[m]\n1,2.5\n2,3.5\n", ["t", "v"]),
    ],
)
def test_where_the_names_are(text, names):
    assert table_of(text).names() == names


def test_another_section_can_be_chosen():
    text = "[Spring]\n1.5\n2.5\n[Autumn]\n7.5\n3.5\n9.5\n"
    assert (read(text), read(text, sheet="Spring")) == ([7.5, 3.5, 9.5], [1.5, 2.5])
