"""The files of SPSS, Stata and SAS, through ReadStat."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyreadstat

from .arrays import Frame, as_durations, as_moments, as_part
from .base import Limits, Parts, RefusalError

_Calendar = dict[str, tuple[str, str, float]]
"""For each pattern of display formats: the origin, a NumPy unit, and how many make one step.

Lengths of time have no origin, and their unit is the second.
"""
_SPSS: _Calendar = {
    "[DM]?TIME[0-9.]*": ("", "s", 1),
    "(?:DATETIME|YMDHMS)[0-9.]*": ("1582-10-14", "ms", 1e3),
    "(?:[AEJS]?DATE|[QW]YR|MOYR|WKYR)[0-9.]*": ("1582-10-14", "D", 1 / 86_400),
}
_SAS: _Calendar = {
    "(?:TIME|TIMEAMPM|TOD|HHMM|MMSS|HOUR|(?:IS|[BE])8601[TL][MZ])[0-9.]*": ("", "s", 1),
    "(?:DATETIME|DATEAMPM|MDYAMPM|DTDATE|NLDATM|(?:IS|[BE])8601D[TNZ])[0-9.]*": (
        "1960-01-01",
        "ms",
        1e3,
    ),
    "(?:DATE|(?:WEEK|WORD|NL)DAT[EX]|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ)[BCDNPS]?|MONYY|YYMON|"
    "JULIAN|(?:IS|[BE])8601DA)[0-9.]*": ("1960-01-01", "D", 1),
}
_STATA: _Calendar = {
    "%-?t[cC][HhMSsAam:._]+": ("", "s", 1e-3),
    "%-?t[cC].*": ("1960-01-01", "ms", 1),
    "%-?t?d.*": ("1960-01-01", "D", 1),
    "%-?tw.*": ("1960-01-01", "D", 365.25 / 52),
    "%-?tm.*": ("1960-01", "M", 1),
    "%-?tq.*": ("1960-01", "M", 3),
    "%-?th.*": ("1960-01", "M", 6),
}


def _open(reader: Callable[..., Any], calendar: _Calendar, data: bytes, limits: Limits) -> Parts:
    """Return the one table of a file, with dates and times where a column's format shows them."""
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
    for name, shown_as in about.original_variable_types.items():
        form = next((calendar[key] for key in calendar if re.fullmatch(key, shown_as or "")), None)
        if form and about.readstat_variable_types[name] != "string":
            columns[name] = _as_times(frame[name].to_numpy(np.float64, na_value=np.nan), *form)
    part = as_part(Frame(columns, about.variable_value_labels), limits)
    return {"": lambda: part}


def _as_times(steps: np.ndarray, origin: str, unit: str, size: float) -> Any:
    if origin:
        return as_moments((steps * size).round(6), origin, unit)
    lengths = as_durations(steps * size)
    if ((steps < 0) | (steps * size >= 86_400)).any():
        return lengths
    # Within a day they may be times of day too, which is decided as for a text file.
    return pa.array(lengths, from_pandas=True).cast(pa.int64()).cast(pa.time64("us"))


def _read(reader: Callable[..., Any], data: bytes, limits: Limits) -> Any:
    _, about = reader(io.BytesIO(data), metadataonly=True)
    limits.check_shape(about.number_rows or 0, about.number_columns)
    # Its own conversion wraps durations round at 24 hours, and fails on one date beyond 9999.
    return reader(io.BytesIO(data), disable_datetime_conversion=True)


open_sav = partial(_open, pyreadstat.read_sav, _SPSS)
open_por = partial(_open, pyreadstat.read_por, _SPSS)
open_dta = partial(_open, pyreadstat.read_dta, _STATA)
open_sas7bdat = partial(_open, pyreadstat.read_sas7bdat, _SAS)
open_xport = partial(_open, pyreadstat.read_xport, _SAS)
