"""R's .rds and .RData files, parsed by rdata, which runs no R code.

rdata's own converter, `read_rds`, refuses a whole file for one function, matrix column or raw
vector, and of two columns with one name it silently keeps the last. So the parsed tree is
converted here, and whatever is not data is passed over.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from rdata.conversion import convert_char
from rdata.parser import RObject, RObjectType, parse_data

from .arrays import DEEPEST, Frame, as_durations, as_moments, workspace
from .base import Limits, Parts, RefusalError

_SECONDS = {"secs": 1, "mins": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}
_VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)


def open_r(data: bytes, limits: Limits) -> Parts:
    """Return the data frames, matrices and vectors of an R file as tables."""
    is_workspace = data.startswith(b"RD")
    parsed = parse_data(data, extension=".rda" if is_workspace else ".rds")
    content = _Converter(parsed.extra.encoding or "utf-8").convert(parsed.object, "value", 0)
    parts = workspace(content if isinstance(content, dict) else {"value": content}, limits)
    if not parts:
        raise RefusalError("The R file holds no data frame, vector or matrix of numbers.")
    return parts


class _Converter:
    """Turns the objects that rdata has parsed into arrays and frames."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding

    def convert(self, item: RObject, name: str, depth: int) -> Any:
        """Return an array, a `Frame`, or a list or dictionary of such; None for anything else."""
        if depth > DEEPEST:
            return None
        if item.info.type is RObjectType.LIST:
            # As in R's own listing, names such as .Random.seed are hidden.
            shown = {key: inner for key, inner in self._pairs(item) if not key.startswith(".")}
            return {key: self.convert(inner, key, depth + 1) for key, inner in shown.items()}
        try:
            about = dict(self._pairs(item.attributes))
            if "data.frame" in self._texts(about.get("class")):
                return self._frame(item, about, depth)
            if item.info.type is RObjectType.VEC:
                inner = [self.convert(each, name, depth + 1) for each in item.value]
                names = self._texts(about.get("names"))
                return dict(zip(names, inner, strict=True)) if names else inner
            return self._array(item, about, name) if item.info.type in _VECTORS else None
        except (ArithmeticError, LookupError, TypeError, ValueError):
            return None

    def _frame(self, item: RObject, about: dict[str, RObject], depth: int) -> Frame:
        frame = Frame()
        if row_names := self._texts(about.get("row.names")):
            frame.add("row name", np.array(row_names, object))
        for name, column in zip(self._texts(about.get("names")), item.value, strict=True):
            cells, own = self.convert(column, name, depth + 1), dict(self._pairs(column.attributes))
            if isinstance(cells, Frame):  # A matrix, as scale() returns, or a nested data frame.
                inner = {key: each for key, each in cells.columns.items() if key != "row name"}
                for key, each in inner.items():
                    prefix = "" if key.startswith(name) else f"{name} "
                    frame.add(name if len(inner) == 1 else prefix + key, each)
            elif isinstance(cells, np.ndarray):
                frame.add(name, cells, self._value_labels(own.get("labels")))
            else:
                frame.skipped.append(name)
        return frame

    def _array(self, item: RObject, about: dict[str, RObject], name: str) -> Any:
        """Return a vector as an array and a matrix as a `Frame`; None for more dimensions."""
        cells, shape = self._cells(item, about), about.get("dim")
        if shape is None or len(shape.value) == 1:
            return cells
        levels = about["dimnames"].value if "dimnames" in about else [None, None]
        grid, frame = cells.reshape(tuple(shape.value), order="F"), Frame()
        if grid.ndim > 2:
            return None
        if row_names := self._texts(levels[0]):
            frame.add("row name", np.array(row_names, object))
        elif len(grid) == 1 and levels[1] is None:
            return cells
        names = self._texts(levels[1]) or [f"{name} {n + 1}" for n in range(grid.shape[1])]
        for key, column in zip(names, grid.T, strict=True):
            frame.add(key, column)
        return frame

    def _cells(self, item: RObject, about: dict[str, RObject]) -> np.ndarray:
        """Return the cells of a vector as what its class makes them: levels, dates or numbers."""
        classes = self._texts(about.get("class"))
        if item.info.type is RObjectType.STR:
            return np.array(self._texts(item), object)
        if "integer64" in classes:  # The package bit64 keeps whole numbers in the bits of a double.
            whole = np.asarray(item.value, np.float64).view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        values = _floats(item)
        if item.info.type is RObjectType.LGL:
            words = np.array(["", "False", "True"], object)
            return np.asarray(words[np.nan_to_num(values + 1).astype(int)])
        if "factor" in classes:
            levels = np.array(["", *self._texts(about["levels"])], object)
            return np.asarray(levels[np.nan_to_num(values).astype(int)])
        if "Date" in classes:
            return as_moments(values, "1970-01-01", "D")
        if "POSIXct" in classes:
            return as_moments(values * 1e6, "1970-01-01", "us")
        if "difftime" in classes:
            return as_durations(values * _SECONDS[self._texts(about["units"])[0]])
        # The package haven keeps the codes that SPSS declares as missing.
        if "na_values" in about:
            values[np.isin(values, _floats(about["na_values"]))] = np.nan
        if "na_range" in about:
            low, high = _floats(about["na_range"])
            values[(values >= low) & (values <= high)] = np.nan
        return values

    def _value_labels(self, labels: RObject | None) -> dict[float, str]:
        if labels is None or labels.info.type not in (RObjectType.INT, RObjectType.REAL):
            return {}
        names = self._texts(dict(self._pairs(labels.attributes)).get("names"))
        return dict(zip(_floats(labels).tolist(), names, strict=False))

    def _pairs(self, item: RObject | None) -> Iterator[tuple[str, RObject]]:
        while item is not None and item.info.type is RObjectType.LIST:
            if item.tag is not None:
                yield self._text((item.tag.referenced_object or item.tag).value), item.value[0]
            item = item.value[1]

    def _texts(self, item: RObject | None) -> list[str]:
        is_text = item is not None and item.info.type is RObjectType.STR
        return list(map(self._text, item.value)) if item is not None and is_text else []

    def _text(self, item: RObject) -> str:
        text = convert_char(item, default_encoding=self._encoding) or ""
        return text.decode("latin-1") if isinstance(text, bytes) else text


def _floats(item: RObject) -> np.ndarray:
    return np.array(np.ma.filled(np.ma.asarray(item.value).astype(float), np.nan))
