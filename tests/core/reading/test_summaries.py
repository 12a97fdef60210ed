"""Summary rows are left out, and ordinary rows that resemble them are not."""

import io

import numpy as np
import pandas as pd
import pytest

from surrogate_core import InputError
from surrogate_core.reading import Recipe, RowFilter, read_table, select_values, split_by_group
from surrogate_core.reading.summaries import find_summaries
from tests.core.reading.helpers import answered, outcome, read, read_with_notes, table_of
from tests.core.reading.test_formats import saved, xlsx
from tests.shared_files import shared_file

SIZES = [12.5, 40.25, 7.75, 98.0, 23.5, 61.25]
NAMED = [(f"town {letter}", size) for letter, size in zip("abcdef", SIZES, strict=True)]
BARE = [(size,) for size in SIZES]
GROUPS = [[1207, 85013, 431], [9104, 317, 622, 4175], [293, 13006], [7741, 158, 2219]]
PARTS = [value for group in GROUPS for value in group]


def text_of(rows, header="name,size"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def nested(label, above=True, groups=GROUPS):
    rows = []
    for n, group in enumerate(groups):
        parts = [(f"place {n}{'abcdefgh'[k]}", value) for k, value in enumerate(group)]
        head = [(label.format("ABCDEFGH"[n]), sum(group))]
        rows += head + parts if above else parts + head
    return rows


AROUND_SIZES = {
    "statistics": [*NAMED, ("Mean", 40.542), ("SD", 34.34), ("Min", 7.75), ("Max", 98)],
    "statistics on top": [("Max", 98), ("Average", 40.5), *NAMED],
    "a count first": [*NAMED, ("N", 6), ("Median", 31.875), ("Std. Deviation", 34.3)],
    "a total and a count": [*NAMED, ("Total", 243.25), ("Towns", 6)],
    "in another language": [*NAMED, ("Yhteenlaskettu", 243.25), ("Keskiarvo", 40.54)],
    "a total of more": [*NAMED, ("Total", 900)],
    "a rounded total": [*NAMED, ("All towns", 243)],
    "the world amid": [*NAMED[:3], ("World", 243.25), *NAMED[3:]],
    "more of the world": [*NAMED[:3], ("World", 8000), *NAMED[3:]],
    "means of groups": [*NAMED[:3], ("Mean", 20.17), *NAMED[3:], ("Mean", 60.92)],
    "sum below a gap": [*BARE, (), (243.25,)],
    "mean below a gap": [*BARE, (), (40.54,), (34.3,)],
    "sum, gap and count": [*BARE, (), (243.25,), (), (6,)],
    "count, then sum": [*BARE, (6,), (243.25,)],
    "no name": [*NAMED, ("", 40.54)],
    "a long mean": [*BARE, (40.5416667,)],
}
AROUND_PARTS = {
    "subtotals above": nested("Region {}"),
    "subtotals below": nested("Region {}", above=False),
    "under a nation": [("Ruritania", sum(PARTS)), *nested("Region {}")],
    "labelled": [*nested("Subtotal", above=False), ("Grand total", sum(PARTS))],
    "a pivot table": [*nested("{} Total", above=False), ("Grand Total", sum(PARTS))],
    "three levels": [
        ("Ruritania", sum(PARTS)),
        ("North", sum(PARTS[:7])),
        *nested("Shire {}", groups=GROUPS[:2]),
        ("South", sum(PARTS[7:])),
        *nested("Shire {}", groups=GROUPS[2:]),
    ],
    "regions, then states by name": [
        ("Ruritania", sum(PARTS)),
        *((f"Region {n}", sum(PARTS[n::4])) for n in range(4)),
        *((f"state {n}", value) for n, value in enumerate(PARTS)),
    ],
    "no names": nested(""),
    "a city state": nested("Region {}", groups=[GROUPS[0], GROUPS[1], [293], [13006], GROUPS[3]]),
}
SMALL = list(zip("abcdef", [3, 9, 4, 20, 7, 1], strict=True))
ROUND = [[100, 200], [500, 250], [300, 110]]
# Each could be chance, or a name like any other. The second item is what the click leaves.
DOUBTFUL = {
    "a lone maximum": ([*NAMED, ("Max", 98)], SIZES),
    "weighted": ([*NAMED, ("Mean", 55.1), ("SD", 21.9)], SIZES),
    "an unknown one between": ([*NAMED, ("Mean", 40.54), ("Gini", 0.42), ("Maximum", 98)], SIZES),
    "an unknown name amid": ([*NAMED[:2], ("Earth", 243.25), *NAMED[2:]], SIZES),
    "a mean and no statistic": ([*NAMED, ("", 40.54), ("", 34.34)], SIZES),
    "a small sum below": ([*SMALL, ("g", 44)], [3, 9, 4, 20, 7, 1]),
    "a small sum on top": ([("UK", 44), *SMALL], [3, 9, 4, 20, 7, 1]),
    "a nation above its cities": ([("Ruritania", 900), *NAMED], SIZES),
    "indents": ([("Land", 300), (" Towns", 250), *((f"  {n}", x) for n, x in NAMED)], SIZES),
    "round subtotals": (
        [("Nation", 1460), *nested("Region {}", groups=ROUND)],
        [100, 200, 500, 250, 300, 110],
    ),
}
ORDINARY = {
    "all": [("the", 900), ("of", 410), ("and", 300), ("to", 150), ("all", 90)],
    "total": [("the", 900), ("of", 410), ("and", 300), ("to", 150), ("total", 90)],
    "min": [("the", 9), ("of", 4), ("and", 1), ("to", 1), ("min", 1)],
    "all first": [("all", 900), ("of", 410), ("and", 390), ("to", 350), ("world", 90)],
    "a boy": [("Ann", 12), ("Bo", 40), ("Cy", 7), ("Max", 23)],
    "a tall boy": [("Ann", 12), ("Bo", 40), ("Max", 40), ("Cy", 7)],
    "a state": [("RI", 12), ("SC", 40), ("SD", 9), ("SE", 70)],
    "a film": [("Up", 120), ("Total Recall", 261), ("Heat", 187), ("Big", 151)],
    "a firm": [("Shell", 380), ("BP", 240), ("Eni", 130), ("Total", 120)],
    "yes and no": [("Y", 3), ("N", 1), ("N", 7), ("Y", 2), ("N", 4)],
    "Fibonacci": list(
        zip(
            "abcdefghijk", [89, 144, 233, 377, 610, 987, 1597, 2584, 4181, 6765, 10946], strict=True
        )
    ),
    "a cycle": [("x", value) for value in [100, 200, 300] * 8],
    "twice each": [("x", value) for value in np.repeat(PARTS, 2).tolist()],
    "after a gap": [*NAMED, (), ("town g", 33.5), ("town h", 150.0)],
}


@pytest.mark.parametrize("name", [*AROUND_SIZES, *AROUND_PARTS])
def test_summaries_are_left_out_and_can_be_kept(name):
    rows = (AROUND_SIZES | AROUND_PARTS)[name]
    header = "name,size" if len(rows[0]) == 2 else "size"
    expected = SIZES if name in AROUND_SIZES else PARTS
    text = text_of(rows, header)
    values, notes = read_with_notes(text, "size")
    assert values == expected
    assert "Left out" in notes
    assert read(xlsx(Data=[header.split(","), *rows]), "size") == expected
    assert read_table(io.BytesIO(text.encode())).frame["size"].tolist() == expected
    assert read(text, "size", summary_rows="keep") == [row[-1] for row in rows if row]


@pytest.mark.parametrize("rows", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_rows_stay(rows):
    assert read(text_of(rows), "size") == [row[-1] for row in rows if row]


def after_the_click(text):
    return answered(table_of(text), "Leave out").sample.values.tolist()


@pytest.mark.parametrize(("rows", "data"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_doubtful_rows_are_asked_about(rows, data):
    values, notes = read_with_notes(text_of(rows))
    assert len(values) > len(data)
    assert "may sum up others" in notes
    assert answered(table_of(text_of(rows)), "Keep").sample.values.tolist() == values
    assert after_the_click(text_of(rows)) == data


def test_a_row_below_the_total_that_it_does_not_cover_stays():
    assert read(text_of([*NAMED, ("Total", 243.25), ("Overseas", 15.5)])) == [*SIZES, 15.5]


def test_a_total_that_does_not_add_up_is_pointed_out():
    question = outcome(table_of(text_of(ORDINARY["a firm"])))
    assert "1 row may sum up others: 120 (“Total”)" in question.text


def test_a_column_of_rates_loses_the_rows_that_sum_up_another():
    rows = [(name, size, 1.5 + n) for n, (name, size) in enumerate(NAMED)]
    text = text_of([*rows[:2], ("World", 243.25, 4.1), *rows[2:]], "name,size,rate")
    assert read(text, "rate") == [row[2] for row in rows]


def test_rounded_subtotals_among_thousands_of_rows():
    rng = np.random.default_rng(1)
    groups = [rng.lognormal(6, 1.2, rng.integers(3, 60)) + 5 for _ in range(50)]
    rows = [("x", round(v)) for group in groups for v in (group.sum(), *group)]
    assert read(text_of(rows)) == np.rint(np.concatenate(groups)).tolist()


def test_a_few_cities_above_their_districts_among_many_without_are_doubted():
    rng = np.random.default_rng(2)
    sizes = np.rint(rng.lognormal(12, 1, 400)).astype(int).tolist()
    rows = [("x", size) for size in sizes]
    for start, parts in [(390, 2), (250, 4), (120, 2), (33, 3)]:
        rows.insert(start, ("x", sum(sizes[start : start + parts])))
    assert after_the_click(text_of(rows)) == sizes


def test_round_amounts_that_were_deflated_are_no_subtotals():
    rng = np.random.default_rng(0)
    claims = np.round(np.rint(10 * (1 + rng.pareto(1.3, 2000))) / 9.55, 6).tolist()
    assert read(text_of(zip(claims), "x")) == claims
    assert len(read(shared_file("data/everyday/danish.csv").read_bytes())) == 2167


def test_a_category_that_totals_the_others_can_be_chosen_by_a_filter():
    men, women = [14, 9, 31, 7], [12, 11, 40, 3]
    both = np.add(men, women).tolist()
    sexes = {"Total": both, "M": men, "F": women}
    table = table_of(text_of([(s, v) for s, values in sexes.items() for v in values], "sex,n"))
    assert select_values(table, Recipe()).sample.values.tolist() == men + women
    only = Recipe(row_filter=RowFilter("sex", "is", "Total"))
    assert select_values(table, only).sample.values.tolist() == both
    assert list(split_by_group(table, "n", "sex").values) == ["M", "F"]


def test_pandas_describe_under_its_data():
    sizes = pd.Series(SIZES, list("abcdef"), name="size")
    assert read(saved(pd.concat([sizes, sizes.describe()]).to_csv)) == SIZES


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.zipf(2.0, n),
        lambda rng, n: rng.poisson(6, n),
        lambda rng, n: np.rint(rng.lognormal(5, 1.5, n)),
        lambda rng, n: np.round(rng.lognormal(7, 1, n), -2),
        lambda rng, n: np.round(rng.normal(2, 5, n), 1),
    ],
)
def test_random_columns_seldom_lose_a_row(draw):
    rng = np.random.default_rng(0)
    texts = (text_of(zip(draw(rng, n)), "x") for n in [15, 40, 300] * 30)
    assert sum(bool(find_summaries(table_of(text), "x").reasons) for text in texts) <= 1


def test_the_largest_values_have_labels_and_can_be_picked_out():
    table = table_of(text_of(NAMED))
    largest = select_values(table, Recipe()).largest
    assert [(e.value, e.label, e.row) for e in largest[:2]] == [
        (98, "town d", 3),
        (61.25, "town f", 5),
    ]
    selection = select_values(table, Recipe(left_out=(3,)))
    assert (selection.largest[0].row, selection.account.picked_out) == (5, 1)
    assert "98 (“town d”)" in selection.findings[0].text


def test_a_wrong_choice_is_named():
    with pytest.raises(InputError, match="summary_rows must be 'auto' or 'keep'"):
        read("1\n2\n", summary_rows="drop")
