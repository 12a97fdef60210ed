import bz2
import gzip
import io
import json
import lzma
import pickle
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from surrogate_core import InputError
from surrogate_core.reading import read_values
from surrogate_core.reading.limits import LIMITS
from tests.core.reading.helpers import read, read_with_notes

VALUES = [1.125, 2.25, 3.0, 1250.5]
FRAME = pd.DataFrame({"id": [1, 2, 3, 4], "place": list("abcd"), "size": VALUES})
CSV = FRAME.to_csv(index=False).encode()


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def write_xls(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cell in enumerate(["size", *VALUES]):
        sheet.write(row, 0, cell)
    book.save(file)


def write_zip(file, names=("a.csv",)):
    with zipfile.ZipFile(file, "w") as archive:
        for name in names:
            archive.writestr(name, CSV)


WRITERS = {
    "xlsx": lambda f: FRAME.to_excel(f, engine="openpyxl"),
    "ods": lambda f: FRAME.to_excel(f, engine="odf"),
    "xls": write_xls,
    "parquet": FRAME.to_parquet,
    "parquet decimals": pd.DataFrame({"x": [Decimal(str(v)) for v in VALUES]}).to_parquet,
    "parquet text": FRAME.astype(str).to_parquet,
    "json columns": FRAME.to_json,
    "json records": lambda f: FRAME.to_json(f, orient="records"),
    "json split": lambda f: FRAME.to_json(f, orient="split"),
    "json index": lambda f: FRAME.to_json(f, orient="index"),
    "json table": lambda f: FRAME.to_json(f, orient="table"),
    "json values": lambda f: FRAME.to_json(f, orient="values"),
    "json lines": lambda f: FRAME.to_json(f, orient="records", lines=True),
    "json list": lambda f: f.write(json.dumps(VALUES).encode()),
    "json lists": lambda f: f.write(json.dumps(FRAME.to_dict("list")).encode()),
    "json names": lambda f: f.write(json.dumps(dict(zip("abcd", VALUES, strict=True))).encode()),
    "npy": lambda f: np.save(f, VALUES),
    "npy row": lambda f: np.save(f, np.array([VALUES], dtype=">f4")),
    "npy table": lambda f: np.save(f, FRAME[["id", "size"]].to_numpy()),
    "npy records": lambda f: np.save(f, FRAME[["id", "size"]].to_records()),
    "npz": lambda f: np.savez(f, VALUES),
    "gzip": lambda f: f.write(gzip.compress(CSV)),
    "bzip2": lambda f: f.write(bz2.compress(CSV)),
    "xz": lambda f: f.write(lzma.compress(CSV)),
    "zip": write_zip,
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_format_gives_the_same_values(write):
    assert read(saved(write)) == VALUES


@pytest.mark.parametrize("name", ["xlsx", "ods", "xls", "parquet", "json list", "npy", "gzip"])
def test_a_truncated_file_is_refused(name):
    data = saved(WRITERS[name])
    with pytest.raises(InputError, match="damaged"):
        read(data[: -len(data) // 5 if name != "xls" else 600])


@pytest.mark.parametrize("length", [99, 10**15])
def test_an_array_that_is_shorter_than_its_header_says_is_refused(length):
    header = {"descr": "<f8", "fortran_order": False, "shape": (length,)}
    with pytest.raises(InputError, match="damaged"):
        read(saved(lambda file: np.lib.format.write_array_header_1_0(file, header)) + bytes(80))


def test_pickles_are_never_opened():
    objects = saved(lambda f: np.save(f, np.array([1, "a"], dtype=object)))
    for data in (objects, pickle.dumps(VALUES)):
        with pytest.raises(InputError, match="pickle"):
            read(data)


def test_other_files_are_refused():
    with pytest.raises(InputError, match="not text"):
        read(bytes(range(256)) * 4)
    with pytest.raises(InputError, match="archive of 2 files"):
        read(saved(lambda f: write_zip(f, ["a.csv", "b.csv"])))
    with pytest.raises(InputError, match="not plain numbers"):
        read(saved(lambda f: np.save(f, [1j, 2])))


def test_sources(tmp_path):
    (tmp_path / "data").write_text("1.5\n7\n")
    assert read_values(tmp_path / "data").tolist() == [1.5, 7]
    with pytest.raises(InputError, match="cannot be opened"):
        read_values(tmp_path / "absent")
    with pytest.raises(InputError, match="binary mode"):
        read_values(io.StringIO("1"))


def test_sheets():
    data = xlsx(Notes=[["About"], ["Year", 2021]], Data=[["x"], [5], [9], [2]], More=[["y"], [7]])
    values, notes = read_with_notes(data)
    assert values == [5, 9, 2]
    assert "“Data”" in notes
    assert read(data, sheet="More") == read(data, sheet=2) == [7]
    with pytest.raises(InputError, match="The sheets are"):
        read(data, sheet="Other")


def test_numbers_stored_as_text_beside_real_ones():
    rows = [["Title"], [], ["place", 2019, 2020], ["a", 1.125, 1], ["b", "2,5", 1], ["c", True, 1]]
    assert read(xlsx(Data=rows), "2019") == [1.125, 2.5]


def test_one_far_off_cell_is_refused_before_the_sheet_is_laid_out():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["Z1000000"] = 1
    with pytest.raises(InputError, match="limit"):
        read(saved(book.save))


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("file", CSV),
        ("unpacked", gzip.compress(CSV)),
        ("unpacked", saved(FRAME.to_parquet)),
        ("rows", CSV),
        ("rows", b"1,2,3,4,5"),
        ("rows", saved(WRITERS["npy"])),
        ("columns", CSV),
        ("cells", CSV),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(monkeypatch, limit, data):
    monkeypatch.setitem(LIMITS.most, limit, (2, LIMITS.most[limit][1]))
    with pytest.raises(InputError, match="limit"):
        read(data)
