"""Reading clean CSV files beside `pandas.read_csv`. Run as `python -m benchmarks.reading`.

With `--false-alarms`, how often a column of random values loses a row as a supposed summary.
"""

import io
import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.timing import best_seconds, duration, print_header, print_row
from surrogate_core.reading import Recipe, parse_table, read_table, read_values, select_values


def clean_files(rows: int) -> Iterator[tuple[str, bytes]]:
    """Each is small enough for ten million rows to stay under the limit on file size."""
    sizes = 1 + np.random.default_rng(0).pareto(1.5, rows)
    kinds = pa.array(["ab", "cd", "ef"]).take(np.arange(rows) % 3)
    tables = {
        "one column, 17 digits": {"size": sizes},
        "one column, whole numbers": {"size": sizes.astype(np.int64)},
        "id, label and value": {"id": np.arange(rows), "kind": kinds, "size": sizes.round(2)},
    }
    for name, columns in tables.items():
        file = io.BytesIO()
        csv.write_csv(pa.table(columns), file, csv.WriteOptions(quoting_style="none"))
        yield name, file.getvalue()


def _seconds(read: Callable[[io.BytesIO], object], data: bytes) -> float:
    return best_seconds(lambda: read(io.BytesIO(data)), budget=6, most=5)


def false_alarms(tables: int = 200) -> None:
    rng = np.random.default_rng(0)
    draws: dict[str, Callable[[int], np.ndarray]] = {
        "Zipf, exponent 2": lambda n: rng.zipf(2.0, n),
        "Poisson, mean 6": lambda n: rng.poisson(6, n),
        "Lognormal, whole numbers": lambda n: np.rint(rng.lognormal(5, 1.5, n)).astype(int),
        "Lognormal, hundreds": lambda n: np.round(rng.lognormal(7, 1, n), -2).astype(int),
        "Normal, one decimal": lambda n: np.round(rng.normal(2, 5, n), 1),
    }
    sizes = (8, 30, 300)
    print_header(f"Of {tables} tables, those that lost a row", *(f"{n} rows" for n in sizes))
    for name, draw in draws.items():
        lost = []
        for size in sizes:
            texts = ("\n".join(["x", *map(str, draw(size))]).encode() for _ in range(tables))
            lost.append(sum(select_values(parse_table(t), Recipe()).has_totals for t in texts))
        print_row(name, *map(str, lost))


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    print_header("File", "Rows", "`pandas.read_csv`", "`read_values`", "`read_table`")
    for rows in (10**6, 10**7):
        for name, data in clean_files(rows):
            peer, *ours = (_seconds(read, data) for read in (pd.read_csv, read_values, read_table))
            ratios = (f"{each / peer:.2f}×" for each in ours)
            print_row(name.capitalize(), f"{rows:,}", duration(peer), *ratios)


if __name__ == "__main__":
    false_alarms() if "--false-alarms" in sys.argv else main()
