"""Counts, flags, other ends and times of entry are found by their values as well as their names."""

import numpy as np
import pandas as pd
import pytest

from surrogate_core.reading import Flag, Recipe, select_values, with_layout
from surrogate_core.reading.columns import late_entry, suggest_counts, suggest_ends, suggest_flags
from tests.core.reading.helpers import answered, table_of

RNG = np.random.default_rng(0)
TIMES = (30 * RNG.weibull(1.5, 60) + 1).round(1)
EVENTS = RNG.integers(0, 2, 60)
ENTRIES = (TIMES * RNG.random(60)).round(1)
LIFE_DATA = pd.DataFrame(
    {
        "time": [*TIMES[:12], 20, 40, 60, 80],
        "quantity": [1] * 12 + [130, 45, 210, 18],
        "category": ["F"] * 12 + ["C"] * 4,
    }
)


def table(columns):
    return table_of(pd.DataFrame(columns).to_csv(index=False))


def test_life_data_with_batches_and_letters():
    found = table(LIFE_DATA)
    assert suggest_counts(found) == ("time", "quantity")
    assert suggest_flags(found, "time") == [Flag("category", "C", "above")]
    recipe = Recipe("time", "quantity", flag=Flag("category", "C"))
    assert select_values(found, recipe).sample.size == 415


@pytest.mark.parametrize("name", ["households", "Stück", "n"])
def test_a_tally_under_any_name(name):
    found = table({"children": range(7), name: [109, 265, 322, 163, 41, 9, 2]})
    assert suggest_counts(found) == ("children", name)


@pytest.mark.parametrize("name", ["suspended", "noch intakt"])
def test_the_survivors_of_a_test_that_was_stopped(name):
    found = table({"hours": [1, 2, 3, 4, 5] + [6] * 40, name: [False] * 5 + [True] * 40})
    assert Flag(name, "True", "above") in suggest_flags(found, "hours")


def test_ends_in_either_order():
    ends = {"left": TIMES, "right": np.where(EVENTS, TIMES + 8, np.nan)}
    for columns in (ends, dict(reversed(ends.items()))):
        recipe = with_layout(table(columns), Recipe())
        assert (recipe.column, recipe.upper) == ("left", "right")
    assert suggest_ends(table({"seen": ends["right"], "clear": TIMES})) == ("clear", "seen")


@pytest.mark.parametrize("names", [("entry", "time"), ("age in", "age out")])
def test_late_entry_is_not_the_default_and_the_rows_from_the_start_are_offered(names):
    entries = np.where(np.arange(60) % 3, ENTRIES + 0.1, 0).clip(max=TIMES).round(1)
    found = table({names[0]: entries, names[1]: TIMES, "event": EVENTS})
    selection = answered(found, "“0”", "only the rows")
    assert selection.column == names[1]
    assert selection.sample.bounds[0].tolist() == TIMES[::3].tolist()
    assert answered(found, "“0”", "all rows").sample.size == 60


def test_unrelated_columns_do_not_belong_together():
    rng = np.random.default_rng(1)
    found = table({"weight": TIMES, "visits": rng.poisson(20, 60), "smoker": EVENTS})
    assert not (suggest_counts(found) or suggest_ends(found) or late_entry(found))
    assert not suggest_flags(found, "weight")
