"""What the person who runs the server decides, through the environment. See docs/hosting.md."""

import math
import os
import threading
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from surrogate_core import InputError

CACHE_ENTRIES = 2_000
CACHE_BYTES = 512 * 2**20
JOBS_PER_VISITOR = 4

_SERVED_WORK_SECONDS = 120.0
_SERVED_RUNNING_SECONDS = 600.0
_SCHEDULER_TIMEOUT_SECONDS = 5

_clients: dict[str, Any] = {}
_connecting = threading.Lock()


def is_served() -> bool:
    """Whether other people use this server. They must not be shown or asked for its paths."""
    return os.environ.get("SURROGATE_LAB_SERVED") == "1"


def work_cap() -> float:
    """The longest estimate, in seconds, that one request may have."""
    return _SERVED_WORK_SECONDS if is_served() else math.inf


def time_limit() -> float:
    """The seconds after which a job is stopped: above the cap, as jobs share the processor."""
    return _SERVED_RUNNING_SECONDS if is_served() else math.inf


def data_folder() -> Path:
    """Where the case studies' files are looked for before any download. It need not exist."""
    return _path("SURROGATE_LAB_DATA") or Path(__file__).parents[2] / "data"


def examples_folder() -> Path | None:
    """A teacher's folder, whose files appear among the examples."""
    return _path("SURROGATE_LAB_EXAMPLES")


def given_file() -> Path | None:
    """The file that every visitor starts with."""
    return _path("SURROGATE_LAB_FILE")


def download_base() -> str:
    """The address, with no final slash, that REPOSITORY/COMMIT/PATH of a case study follows."""
    base = os.environ.get("SURROGATE_LAB_DOWNLOADS") or "https://raw.githubusercontent.com"
    return base.rstrip("/")


def executor() -> Executor | None:
    """The Dask cluster for studies, or None for the library's own threads.

    Connecting can take seconds, so call this inside a job's work.
    """
    address = os.environ.get("SURROGATE_LAB_SCHEDULER")
    if not address:
        return None
    with _connecting:
        if address not in _clients or _clients[address].status != "running":
            _clients[address] = _connect(address)
        cluster: Executor = _clients[address].get_executor(pure=False)
    return cluster


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A Dask scheduler is set, but Dask is not installed. Install Surrogate Lab with its "
            "“dask” extra, or start it without a scheduler."
        ) from error
    try:
        return Client(address, timeout=_SCHEDULER_TIMEOUT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        where = "" if is_served() else f" at {address}"
        raise InputError(
            f"The Dask scheduler{where} does not answer. Check its address and that it is "
            "running, or start Surrogate Lab without a scheduler."
        ) from error


def _path(variable: str) -> Path | None:
    name = os.environ.get(variable)
    return Path(name).expanduser() if name else None
