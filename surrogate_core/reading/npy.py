"""A table from NumPy's .npy."""

import io
import warnings

import numpy as np

from surrogate_core.reading import limits
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.parsers.arrays import plain
from surrogate_core.reading.table import Column, Table, named
from surrogate_core.runtime import InputError


def read_npy(data: bytes, options: ReadOptions) -> Table:
    """Read a .npy file that holds a vector, a matrix or records."""
    try:
        # Python warns of the syntax of a damaged header, and NumPy of damaged numbers.
        with warnings.catch_warnings(action="ignore"):
            return _from_array(np.load(io.BytesIO(data), allow_pickle=False), options)
    except InputError:
        raise
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                "The array holds pickled Python objects, which are never opened because they can "
                "run code. Save it with np.save(name, np.asarray(x, dtype=float))."
            ) from None
        raise InputError("The .npy file is damaged or incomplete. Save it again.") from error


def _from_array(array: np.ndarray, options: ReadOptions) -> Table:
    if not array.nbytes:
        raise InputError("The array is empty: it has no numbers.")
    if names := array.dtype.names or ():
        arrays = [array[name].ravel() for name in names]
    else:
        array = np.atleast_1d(array.squeeze())
        if array.ndim > 2:
            raise InputError(f"The array has shape {array.shape}. Save one column, or a table.")
        limits.check_shape(len(array), array.size // len(array))
        arrays = list(np.atleast_2d(array.T))
    limits.check_shape(len(arrays[0]), len(arrays))
    if any(cells.dtype.kind not in "biufUSMm" or cells.size != len(arrays[0]) for cells in arrays):
        raise InputError(f"The array holds {array.dtype} entries, which are not plain numbers.")
    columns = [Column(plain(cells)) for cells in arrays]
    return Table(named(names, columns), "NumPy array", options.for_typed_cells())
