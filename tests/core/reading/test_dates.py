"""Dates as the axis: the order that they give, and what is made from a series."""

import numpy as np
import pandas as pd
import pytest

from surrogate_core import InputError
from surrogate_core.data import Observations, derived, possible_extremes, yearly_trend
from surrogate_core.reading import Recipe, select_values, split_by_group
from tests.core.reading.helpers import outcome, read, said, table_from, table_of

DAYS = pd.date_range("1965-01-01", "1974-12-31")
MONTHS = pd.date_range("1990-01-01", periods=60, freq="MS")
QUARTERS, YEARS = MONTHS[::3], MONTHS[::12]
HOURS = pd.date_range("2020-03-01", periods=100, freq="h")


def noise(size):
    return np.random.default_rng(5).normal(50, 5, size).round(2)


def taken(table, **steps):
    return select_values(table, Recipe("x", **steps))


@pytest.mark.parametrize(
    ("times", "written"),
    [
        (DAYS, {"date": "%Y-%m-%d"}),
        (DAYS, {"when": "%d/%m/%y"}),
        (DAYS, {"DATE": "%Y%m%d"}),
        (DAYS, {"Year": "%Y", "Month": "%m", "Day": "%d"}),
        (DAYS, {"year": "%Y", "doy": "%j"}),
        (MONTHS, {"year": "%Y", "month": "%B"}),
        (MONTHS, {"Month": "%Y %b"}),
        (MONTHS, {"time": MONTHS.year + np.round((MONTHS.month - 1) / 12, 3)}),
        (QUARTERS, {"period": QUARTERS.to_period("Q").astype(str)}),
        (QUARTERS, {"year": "%Y", "quarter": QUARTERS.quarter}),
        (YEARS, {"year": "%Y"}),
        (HOURS, {"date": "%Y-%m-%d", "time": "%H:%M"}),
        (HOURS, {"date": "%Y-%m-%d", "hour": "%H"}),
    ],
)
def test_any_order_of_the_file_gives_the_same_series(times, written):
    cells = {n: times.strftime(how) if isinstance(how, str) else how for n, how in written.items()}
    frame = pd.DataFrame({**cells, "x": noise(times.size)})
    for rows in (frame, frame[::-1], frame.sample(frac=1, random_state=1)):
        found = select_values(table_of(rows.to_csv(index=False)), Recipe())
        assert found.sample.is_series
        assert found.sample.values.tolist() == frame["x"].tolist()
        assert (found.sample.times == times.to_numpy()).all()
        assert ("Put the rows in order" in said(found)) == (rows is not frame)


def test_the_order_of_the_file_is_a_click_away_and_is_what_read_values_gives():
    text = "date,x\n2020-01-03,1.5\n2020-01-02,7\n2020-01-01,4\n"
    (undo,) = (each.choices[0] for each in taken(table_of(text)).findings if each.choices)
    assert taken(table_of(text), **undo.changes).sample.values.tolist() == read(text) == [1.5, 7, 4]


@pytest.mark.parametrize(
    "beside",
    [
        {"date of birth": DAYS[:40][::-1].astype(str)},
        {"time": np.random.default_rng(1).integers(1600, 2200, 40)},
        {"date": ["2020-01-01"] * 40},
        {"date": [*DAYS[:20].astype(str), *[""] * 20]},
    ],
)
def test_other_columns_are_no_axis(beside):
    assert taken(table_from(x=noise(40), **beside)).sample.times is None


def test_a_panel_is_no_series_but_each_of_its_groups_is():
    x = noise(120)
    table = table_from(site=["a"] * 60 + ["b"] * 60, date=[*MONTHS[::-1].astype(str)] * 2, x=x)
    assert not taken(table).sample.is_series
    assert taken(table).sample.values.tolist() == x.tolist()
    with pytest.raises(InputError, match="Several rows share each date"):
        taken(table, transform="changes")
    part = split_by_group(table, "x", "site").values["b"]
    assert part.is_series
    assert part.values.tolist() == x[:59:-1].tolist()


def test_day_and_month_are_asked_about_only_if_the_answer_hangs_on_them():
    monthly = table_from(date=MONTHS.strftime("%d/%m/%Y"), x=noise(60))
    assert (taken(monthly).sample.times == MONTHS.to_numpy()).all()
    assert taken(monthly, extremes="yearly_max").sample.size == 5
    assert outcome(monthly, Recipe("x", extremes="monthly_max")).kind == "question"
    mixed = table_from(date=["02/03/2020", "01/04/2020", "05/02/2020", "03/07/2020"], x=noise(4))
    assert taken(mixed).sample.values.tolist() == noise(4).tolist()
    assert outcome(mixed, Recipe("x", transform="changes")).kind == "question"
    assert taken(mixed, transform="changes", day_first=True).sample.size == 3


def test_the_worst_percentage_change_of_each_year_is_that_of_pandas():
    prices = pd.Series(noise(DAYS.size), DAYS)[DAYS.day_of_week < 5]
    table = table_from(date=prices.index[::-1].astype(str), x=prices.to_numpy()[::-1])
    found = taken(table, transform="percent_changes", negate=True, extremes="yearly_max")
    worst = (100 * prices.pct_change()).groupby(prices.index.year).min()
    assert found.sample.values == pytest.approx(-worst.to_numpy())
    assert (found.units, found.account.used + found.account.not_extreme) == ("%", prices.size)


def test_a_year_without_its_summer_does_not_count_but_a_quiet_year_of_events_does():
    days = DAYS[~((DAYS.year == 1970) & DAYS.month.isin([7, 8]))][100:]
    found = derived(Observations(noise(days.size), times=days), extremes="yearly_max")
    assert found.sample.size == 8
    assert "Left out 1965, 1970:" in found.findings[0].text
    events = DAYS[
        np.random.default_rng(2).random(DAYS.size) < np.where(DAYS.year == 1970, 0.01, 0.05)
    ]
    found = derived(Observations(noise(events.size), times=events), extremes="yearly_max")
    assert 1970 in pd.DatetimeIndex(found.sample.times).year


def test_no_change_is_taken_across_a_hole_in_the_record():
    x = Observations([1.1, 1.3, 1.2, 9.0, 9.4], times=DAYS[[0, 1, 2, 200, 201]])
    assert derived(x, "changes").sample.values.tolist() == [0.2, -0.1, 0.4]


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ({"transform": "percent_changes"}, "above zero"),
        ({"extremes": "yearly_max"}, "need dates"),
        ({"extremes": "weekly"}, "yearly_max"),
        ({"negate": True, "counts": "k"}, "one exact value"),
    ],
)
def test_a_step_that_cannot_be_taken_names_the_cause(steps, cause):
    with pytest.raises(InputError, match=cause):
        taken(table_from(x=[0, 2.5, 4, 3], k=[4, 1, 2, 9]), **steps)


def test_only_periods_with_several_values_are_offered():
    assert [*possible_extremes(Observations(noise(60), times=MONTHS))] == [
        "yearly_max",
        "yearly_min",
    ]
    assert not possible_extremes(Observations(noise(5), times=YEARS))


def test_a_trend_in_yearly_values_is_told_by_the_decade():
    years = np.arange("1950", "2010", dtype="M8[Y]")
    assert "rise by about 5" in yearly_trend(noise(60) / 10 + 0.51 * np.arange(60), years)
    assert not yearly_trend(noise(60), years)
