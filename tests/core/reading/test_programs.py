"""The files of statistics programs, and archives of several files."""

import gzip
import io
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from scipy.io import savemat

from surrogate_core import InputError
from surrogate_core.reading import AmbiguityError, read_table
from surrogate_core.reading.parsers.base import RefusalError
from surrogate_core.reading.parsers.matlab import open_mat
from tests.core.reading.helpers import read, read_with_notes, table_of
from tests.core.reading.test_formats import CSV, FRAME, VALUES, saved, xlsx

PLAIN = FRAME.astype({"place": object})


def on_disk(write):
    with tempfile.TemporaryDirectory() as folder:
        write(str(path := Path(folder) / "data"))
        return path.read_bytes()


def write_mat_73(path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:
        file["size"] = [VALUES]
        file["size"].attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def archive(form, **files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") if form == "zip" else tarfile.open(None, "w:gz", file) as out:
        for name, data in files.items():
            name = name.replace("_", ".")
            if form == "zip":
                out.writestr(f"data/{name}", data)
            else:
                entry = tarfile.TarInfo(f"data/{name}")
                entry.size = len(data)
                out.addfile(entry, io.BytesIO(data))
    return file.getvalue()


PROGRAMS = {
    "sav": lambda path: pyreadstat.write_sav(FRAME, path),
    "zsav": lambda path: pyreadstat.write_sav(FRAME, path, compress=True),
    "por": lambda path: pyreadstat.write_por(FRAME, path),
    "dta 114": lambda path: FRAME.to_stata(path, version=114),
    "dta 118": lambda path: FRAME.to_stata(path, version=118),
    "xpt 5": lambda path: pyreadstat.write_xport(FRAME, path, file_format_version=5),
    "xpt 8": lambda path: pyreadstat.write_xport(FRAME, path),
    "rds": lambda path: rdata.write_rds(path, PLAIN),
    "rds as text": lambda path: rdata.write_rds(path, PLAIN, file_format="ascii"),
    "rds vector": lambda path: rdata.write_rds(path, np.array(VALUES), compression=None),
    "RData": lambda path: rdata.write_rda(path, {"n": np.array([4]), "d": PLAIN}, compression="xz"),
    "mat": lambda path: savemat(path, {"n": 4, "note": "hi", "size": VALUES}, appendmat=False),
    "mat struct": lambda path: savemat(path, {"s": {"size": VALUES}}, False, do_compression=True),
    "mat matrix": lambda path: savemat(path, {"m": FRAME[["id", "size"]].to_numpy()}, False),
    "mat cells": lambda path: savemat(path, {"c": np.array(VALUES, object)}, False),
    "mat 7.3": write_mat_73,
}


@pytest.mark.parametrize("write", PROGRAMS.values(), ids=PROGRAMS)
def test_every_program_gives_the_same_values(write):
    assert read(on_disk(write)) == VALUES


def test_without_h5py_a_new_matlab_file_gets_advice(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(RefusalError, match="option -v7"):
        open_mat(bytes(512) + b"\x89HDF", None)


def test_spss_missing_codes_are_missing_and_so_are_those_labelled_so():
    frame = pd.DataFrame({"sex": [1, 2, 2, 1], "income": [30, 999, 52, 998]})
    labels = {"sex": {1: "m", 2: "f"}, "income": {998: "Refused"}}
    data = on_disk(
        lambda path: pyreadstat.write_sav(
            frame, path, variable_value_labels=labels, missing_ranges={"income": [999]}
        )
    )
    values, notes = read_with_notes(data)
    assert values == [30, 52]
    assert "998 (“Refused”)" in notes


def test_a_tar_archive_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="damaged"):
        read(gzip.decompress(archive("tar", a_csv=CSV * 30))[:1_000])


def test_stata_floats_and_dates():
    frame = pd.DataFrame({"day": pd.date_range("2021-03-01", periods=3)})
    frame["x"] = np.float32([12.3, np.nan, 0.7])
    data = saved(lambda file: frame.to_stata(file, write_index=False, convert_dates={"day": "td"}))
    assert read(data) == [12.3, 0.7]


def test_a_file_that_r_itself_wrote():
    table = read_table(io.BytesIO((rdata.TESTDATA_PATH / "test_dataframe.rda").read_bytes()))
    assert table.frame.to_dict("list") == {"class": ["a", "b", "b"], "value": [1, 2, 3]}


def test_variables_are_chosen_as_sheets_or_as_columns():
    variables = {"x": [5.0, 9, 2], "times": [2, 1, 1], "y": [7.0, 30]}
    data = saved(lambda file: savemat(file, variables))
    assert table_of(data).sheets == ("x, times", "y")
    assert read(data, "y") == read(data, sheet="y") == [7, 30]
    assert read(data, "x", counts="times") == [5, 5, 9, 2]
    with pytest.raises(InputError, match="no vector or matrix"):
        read(saved(lambda file: savemat(file, {"z": [1j, 2]})))


@pytest.mark.parametrize("form", ["zip", "tar"])
def test_a_member_of_an_archive(form):
    data = archive(form, a_csv=CSV, b_xlsx=xlsx(One=[[1.5], [8]], Two=[[7], [3]]), README=b"1")
    with pytest.raises(AmbiguityError, match="member=") as question:
        read(data)
    assert [choice.label for choice in question.value.question.choices] == [
        "data/a.csv",
        "data/b.xlsx",
    ]
    assert (
        read(data, member="data/a.csv") == read(data, member="a") == read(data, member=0) == VALUES
    )
    assert read(data, member="b.xlsx", sheet="Two") == [7, 3]
    with pytest.raises(InputError, match="The files are"):
        read(data, member="c.csv")
    values, notes = read_with_notes(archive(form, README_txt=b"1", a_csv=CSV))
    assert (values, "“data/a.csv”" in notes) == (VALUES, True)
