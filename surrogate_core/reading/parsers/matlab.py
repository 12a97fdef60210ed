"""MATLAB's .mat files: through SciPy up to version 7, and through h5py for version 7.3."""

import io
from typing import Any

from .arrays import workspace
from .base import Limits, Parts, RefusalError

_NUMERIC = (b"double", b"single", b"int", b"uint")


def open_mat(data: bytes, limits: Limits) -> Parts:
    """Return the variables of a MATLAB file as tables."""
    variables = _load_hdf5(data, limits) if data.startswith(b"\x89HDF", 512) else _load(data)
    parts = workspace(variables, limits)
    if not parts:
        raise RefusalError(
            "The MATLAB file holds no vector or matrix of real numbers. Only MATLAB can open a "
            "table object: save it with writetable, or save its column as a variable."
        )
    return parts


def _load(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    file: Any = io.BytesIO(data)
    variables = loadmat(file, simplify_cells=True)
    return {name: item for name, item in variables.items() if not name.startswith("__")}


def _load_hdf5(data: bytes, limits: Limits) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise RefusalError(
            "This is a MATLAB file of version 7.3, which needs the package h5py, and that is not "
            "installed. Save it again in MATLAB with the option -v7, or as CSV."
        ) from None

    found: dict[str, Any] = {}

    def collect(path: str, item: Any) -> None:
        about = item.attrs
        if (
            isinstance(item, h5py.Dataset)
            and bytes(about.get("MATLAB_class", b"")).startswith(_NUMERIC)
            and not (path.startswith("#") or about.get("MATLAB_empty"))
            and not (item.external or item.is_virtual)  # These would read other files.
        ):
            found[path.replace("/", ".")] = item

    with h5py.File(io.BytesIO(data)) as file:
        file.visititems(collect)
        limits.check(unpacked=sum(item.nbytes for item in found.values()))
        return {name: item[()].T for name, item in found.items()}
