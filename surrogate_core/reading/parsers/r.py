"""R's .rds and .RData files, through rdata, which runs no R code."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import rdata

from .arrays import workspace
from .base import Limits, Parts, RefusalError

_SECONDS = {"secs": 1, "mins": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}


def open_r(data: bytes, limits: Limits) -> Parts:
    is_workspace = data.startswith(b"RD")
    parsed = rdata.parser.parse_data(data, extension=".rda" if is_workspace else ".rds")
    classes: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
    content = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    parts = workspace(content if isinstance(content, Mapping) else {"value": content}, limits)
    if not parts:
        raise RefusalError("The R file holds no data frame, vector or matrix of numbers.")
    return parts


def _floats(cells: Any) -> np.ndarray:
    return np.asarray(np.ma.filled(np.ma.asarray(cells).astype(float), np.nan))


def _integer64(cells: Any, _: Any) -> np.ndarray:
    """The package bit64 keeps whole numbers in the bits of a double."""
    whole = np.asarray(cells, np.float64).view(np.int64)
    return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)


# Without these, a date would pass for a measurement.
_CLASSES = {
    "Date": lambda cells, _: pd.to_datetime(_floats(cells), unit="D").to_numpy(),
    "POSIXct": lambda cells, _: pd.to_datetime(_floats(cells), unit="s").to_numpy(),
    "difftime": lambda cells, about: pd.to_timedelta(
        _floats(cells) * _SECONDS[about["units"][0]], unit="s"
    ).to_numpy(),
    "integer64": _integer64,
    "ts": lambda cells, _: cells,
}
