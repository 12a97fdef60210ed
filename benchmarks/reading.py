"""Reading clean CSV files beside `pandas.read_csv`. Run as `python -m benchmarks.reading`.

With `--false-alarms`, how often a random table is thought to hold summaries or codes.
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
from surrogate_core.data import applied
from surrogate_core.reading import Kind, Recipe, parse_table, read_table, read_values, select_values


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


def ordinary_table(rng: np.random.Generator, rows: int) -> bytes:
    """A survey without summaries, as CSV: some columns that invite coincidences, in any order."""
    ratings = ["Poor", "Below average", "Average", "Good", "All", "Max", ""]
    labels = {
        "name": np.where(rng.random(rows) < 0.1, "", [f"person {row}" for row in range(rows)]),
        "rating": rng.choice(ratings[: rng.integers(3, 8)], rows),
        "answer": rng.choice(["Y", "N", ""], rows),
    }
    numbers = {
        "voted": rng.random(rows) < rng.uniform(0.1, 0.9),
        "grade": rng.integers(1, 6, rows),
        "children": rng.poisson(rng.uniform(0.5, 6), rows),
        "visits": rng.zipf(2.0, rows),
        "age": rng.normal(46, rng.uniform(2, 15), rows).round(),
        "rent": rng.lognormal(7, 1, rows).round(-2),
        "income": rng.lognormal(5, 1.5, rows).round(),
        "change": rng.normal(2, 5, rows).round(1),
    }
    columns = {name: labels[name] for name in rng.permutation(list(labels))[: rng.integers(4)]}
    for place, name in enumerate(rng.permutation(list(numbers))[: rng.integers(2, 6)]):
        is_blank = rng.random(rows) < (rng.choice([0, 0.1]) if place else 0)
        columns[name] = np.where(is_blank, np.nan, numbers[name])
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
    text: str = frame.to_csv(index=False, float_format="%.10g")
    return text.encode()


def false_alarms(tables: int = 500) -> None:
    rng = np.random.default_rng(0)
    print_header("Rows", "Columns of numbers", "Lost a row", "Raised a question")
    for rows in (8, 30, 300):
        parsed = (parse_table(ordinary_table(rng, rows)) for _ in range(tables))
        found = [
            select_values(table, Recipe(name), ask=False)
            for table in parsed
            for name in table.names(Kind.NUMBER)
        ]
        asked = sum(any(f.kind == "question" for f in each.findings) for each in found)
        lost = sum(any(f.choices for f in applied(each.findings)) for each in found)
        counts = rows, len(found), lost, asked
        print_row(*(f"{count:,}" for count in counts))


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
