"""A table without summaries reads as `pandas.read_csv` reads it."""

import io

import numpy as np
import pandas as pd
import pytest

from benchmarks.reading import ordinary_table
from surrogate_core.reading import Recipe, parse_table, read_table, select_values
from tests.shared_files import shared_file


def columns_that_differ(data):
    frame, table = pd.read_csv(io.BytesIO(data), encoding_errors="replace"), parse_table(data)
    for place, name in enumerate(frame):
        if frame[name].dtype.kind in "if" and np.isfinite(frame[name]).any():
            expected = frame[name][np.isfinite(frame[name])].to_numpy(float)
            values = select_values(table, Recipe(place, as_is=("dates",)), ask=False).sample.values
            # Older versions of pandas do not round the last digit correctly.
            if values.size != expected.size or not np.allclose(values, expected, 1e-12, 0):
                yield name


@pytest.mark.parametrize("rows", [6, 12, 40, 200, pytest.param(1000, marks=pytest.mark.slow)])
def test_random_tables_with_flags_ratings_blanks_and_small_counts(rows):
    rng = np.random.default_rng(rows)
    for _ in range(40):
        data = ordinary_table(rng, rows)
        assert not list(columns_that_differ(data)), data.decode()
        assert len(read_table(io.BytesIO(data)).frame) == rows


def test_the_comparison_notices_a_lost_row():
    assert list(columns_that_differ(b"name,x\na,12.5\nb,40\nc,7.5\nTotal,60\n")) == ["x"]


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_published_tables(part):
    paths = sorted(shared_file("data/tables").glob("*.csv"))[part::4]
    differing = {path.name: list(columns_that_differ(path.read_bytes())) for path in paths}
    assert differing
    # Its 999, beside percentages from 0 to 100, is a code.
    expected = {"drc__mecter.csv": ["pct"]} if "drc__mecter.csv" in differing else {}
    assert {name: columns for name, columns in differing.items() if columns} == expected
