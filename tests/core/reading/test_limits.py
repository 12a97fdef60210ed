"""No file ends the program: too large a one names its limit, and a damaged one is an InputError."""

import contextlib
import gzip
import io
import os
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pytest
from pyarrow import parquet

from surrogate_core import InputError
from surrogate_core.reading import isolation, read_table
from surrogate_core.reading.limits import LIMITS, MEGABYTE
from tests.core.reading.helpers import read
from tests.core.reading.test_formats import CSV, VALUES, WRITERS, saved, xlsx
from tests.core.reading.test_programs import PROGRAMS, archive, on_disk
from tests.shared_files import shared_file

BOOK = saved(WRITERS["xlsx"])
DAMAGES = int(os.environ.get("SURROGATE_LAB_DAMAGES", "12"))


def rewritten(book, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return file.getvalue()


def shared_string_book(length, cells):
    def change(name, xml):
        if name.endswith("sheet1.xml"):
            rows = b'<row><c t="s"><v>0</v></c></row>' * cells
            return xml.split(b"<sheetData>")[0] + b"<sheetData>%s</sheetData></worksheet>" % rows
        return xml

    file = io.BytesIO(rewritten(xlsx(Data=[[1]]), change))
    with zipfile.ZipFile(file, "a", 8) as book:
        if "xl/sharedStrings.xml" in book.namelist():
            return rewritten(file.getvalue(), lambda n, x: strings(length) if "sharedS" in n else x)
        book.writestr("xl/sharedStrings.xml", strings(length))
    return file.getvalue()


def strings(length):
    return b"<sst><si><t>%s</t></si></sst>" % (b"x" * length)


def dictionary_parquet(length, rows):
    text = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * length])
    table = pa.table({"text": text, "size": np.arange(rows)})
    return saved(lambda file: parquet.write_table(table, file, store_schema=False))


@pytest.fixture
def small_parser(monkeypatch):
    """A tenth of the memory proves the same, ten times sooner."""
    isolation._pool(os.getpid()).retire()
    monkeypatch.setitem(LIMITS.most, "memory", (200 * MEGABYTE, LIMITS.most["memory"][1]))
    yield
    isolation._pool(os.getpid()).retire()


@pytest.mark.parametrize("name", ["stray_far_cell.ods", "twelve_far_corners.xls"])
def test_far_cells_name_a_limit(small_parser, name):
    with pytest.raises(InputError, match="the limit of"):
        read(shared_file(f"inputs/oversized/{name}").read_bytes())
    assert read(BOOK) == VALUES


def test_one_long_text_in_many_cells_names_a_limit(small_parser):
    with pytest.raises(InputError, match="the limit of"):
        read(shared_string_book(32_000, 200_000))


def test_a_dictionary_column_is_measured_before_it_is_unpacked():
    with pytest.raises(InputError, match="limit of 500 MB"):
        read(dictionary_parquet(1_000_000, 1_000))


def test_json_is_measured_before_it_is_parsed():
    with pytest.raises(InputError, match="12,000,000 items"):
        read(gzip.compress(b"[" + b"{}," * 6_000_001 + b"{}]", 1))


@pytest.mark.parametrize(("limit", "told"), [("memory", "more memory"), ("seconds", "took longer")])
def test_the_parser_is_watched_from_outside(monkeypatch, limit, told):
    """As it must be on Windows and macOS, where the system does not cap it."""
    assert read(BOOK) == VALUES
    monkeypatch.setitem(LIMITS.most, limit, (0, LIMITS.most[limit][1]))
    with pytest.raises(InputError, match=told):
        read(BOOK)
    monkeypatch.undo()
    assert read(BOOK) == VALUES


def test_the_death_of_the_parser_costs_one_file():
    with isolation.opened("workbook.open_workbook", BOOK, "workbook") as (names, read_part):
        (parser,) = [
            c for c in psutil.Process().children() if "surrogate_core.reading" in str(c.cmdline())
        ]
        parser.kill()
        with pytest.raises(InputError, match="damaged"):
            read_part(names[0])
    assert read(BOOK) == VALUES


def test_visitors_at_once_get_their_own_values():
    books = [xlsx(Data=[[n + 0.5], [9]]) for n in range(6)]
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda book: read_table(io.BytesIO(book)), books))
    assert [table.frame["value"][0] for table in tables] == [n + 0.5 for n in range(6)]


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(BOOK)
    (tmp_path / "script.py").write_text(
        "import sys, surrogate_core as sc\n"
        "print(sc.read_values('a.xlsx', 'size').size)\n"
        "print({'pyreadstat', 'rdata', 'h5py', 'python_calamine'} & set(sys.modules))\n"
    )
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=env, capture_output=True)
    assert (done.stdout.split(), done.stderr) == ([b"4", b"set()"], b"")


def damaged(data, rng):
    """A flipped bit, a stretch overwritten or cut out, or the end lost."""
    at, kind = int(rng.integers(len(data))), rng.integers(6)
    if kind < 3:
        return data[:at] + bytes([data[at] ^ 1 << rng.integers(8)]) + data[at + 1 :]
    return data[:at] + [rng.bytes(8) + data[at + 8 :], data[at + 8 :], b""][kind - 3]


EVERY_FORMAT = {
    **{name: lambda write=write: saved(write) for name, write in WRITERS.items()},
    **{name: lambda write=write: on_disk(write) for name, write in PROGRAMS.items()},
    "tar": lambda: gzip.decompress(archive("tar", a_csv=CSV))[:1_100],
    "text": lambda: "a;Größe\nx;1,2K\ny;<5\nz;3 p\nw;0:01:12\nTotal;9\n".encode("utf-16"),
}


@pytest.mark.parametrize("name", EVERY_FORMAT)
def test_damage_gives_finite_values_or_an_input_error(name):
    data, rng = EVERY_FORMAT[name](), np.random.default_rng(0)
    for _ in range(DAMAGES):
        broken = damaged(data, rng)
        if name in ("xlsx", "ods") and rng.random() < 0.5:  # Past the checksums, into the XML.
            broken = rewritten(
                data, lambda _, xml: damaged(xml, rng) if rng.random() < 0.3 else xml
            )
        with contextlib.suppress(InputError):
            assert np.isfinite(read(broken)).all()
        with contextlib.suppress(InputError):
            assert repr(read_table(io.BytesIO(broken)))
