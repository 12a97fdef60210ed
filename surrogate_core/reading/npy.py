"""A table from NumPy's .npy."""

import io
import math
import tokenize
import warnings

import numpy as np
from numpy.lib import format as npy

from surrogate_core.reading import limits
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.parsers.arrays import plain
from surrogate_core.reading.table import Column, Table, named
from surrogate_core.runtime import InputError

_DAMAGE = (ValueError, TypeError, EOFError, OverflowError, SyntaxError, tokenize.TokenError)


def read_npy(data: bytes, options: ReadOptions) -> Table:
    try:
        # Python warns of the syntax of a damaged header, and NumPy of damaged numbers.
        with warnings.catch_warnings(action="ignore"):
            return _table(_load_array(data), options)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("The .npy file is damaged or incomplete. Save it again.") from error


def _table(array: np.ndarray, options: ReadOptions) -> Table:
    if array.dtype.names:
        names = list(array.dtype.names)
        arrays = [array[name].ravel() for name in names]
    else:
        array = np.atleast_1d(array.squeeze())
        if array.ndim > 2:
            raise InputError(f"The array has shape {array.shape}. Save one column, or a table.")
        limits.check_shape(len(array), array.shape[1] if array.ndim == 2 else 1)
        names, arrays = [], [array] if array.ndim == 1 else list(array.T)
    limits.check_shape(len(arrays[0]), len(arrays))
    if any(cells.dtype.kind not in "biufUSMm" or cells.size != len(arrays[0]) for cells in arrays):
        raise InputError(f"The array holds {array.dtype} entries, which are not plain numbers.")
    columns = [Column(plain(cells)) for cells in arrays]
    return Table(named(names, columns), "NumPy array", options.for_typed_cells())


def _load_array(data: bytes) -> np.ndarray:
    file = io.BytesIO(data)
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled Python objects, which are never opened because they can "
            "run code. Save it with np.save(name, np.asarray(x, dtype=float))."
        )
    if math.prod(shape) == 0 or dtype.itemsize == 0:
        raise InputError("The array is empty: it has no numbers.")
    if math.prod(shape) * dtype.itemsize > len(data):
        raise EOFError
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
