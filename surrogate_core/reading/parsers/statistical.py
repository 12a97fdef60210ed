"""The files of SPSS, Stata and SAS, through ReadStat."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyreadstat

from .arrays import as_part
from .base import Limits, Parts, RefusalError


def _open(reader: Callable[..., Any], data: bytes, limits: Limits) -> Parts:
    try:
        frame, about = _read(reader, data, limits)
    except (UnicodeDecodeError, pyreadstat.ReadstatError):
        # Older files do not name their code page. It affects names, not numbers.
        frame, about = _read(partial(reader, encoding="LATIN1"), data, limits)
    if frame.empty:
        raise RefusalError("The file is empty: it has no rows of data.")
    columns = dict(frame.items())
    for name, stored_as in about.readstat_variable_types.items():
        if stored_as == "float" and frame[name].dtype.kind == "f":
            # Stata keeps 12.3 in four bytes, which widen to 12.300000190734863.
            columns[name] = frame[name].to_numpy(np.float32).astype(str).astype(np.float64)
    part = as_part(columns, limits, labels=about.variable_value_labels)
    return {"": lambda: part}


def _read(reader: Callable[..., Any], data: bytes, limits: Limits) -> Any:
    _, about = reader(io.BytesIO(data), metadataonly=True)
    limits.check_shape(about.number_rows or 0, about.number_columns)
    return reader(io.BytesIO(data))


open_sav = partial(_open, pyreadstat.read_sav)
open_por = partial(_open, pyreadstat.read_por)
open_dta = partial(_open, pyreadstat.read_dta)
open_sas7bdat = partial(_open, pyreadstat.read_sas7bdat)
open_xport = partial(_open, pyreadstat.read_xport)
