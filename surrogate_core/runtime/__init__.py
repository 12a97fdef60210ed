"""Errors, checks of arguments, the thread pool, progress and seeds."""

from surrogate_core.runtime.arrays import Flags, Floats, Ints
from surrogate_core.runtime.checks import finite_number, one_of, significance_level, whole_number
from surrogate_core.runtime.docstrings import documented
from surrogate_core.runtime.errors import InputError
from surrogate_core.runtime.lazy import lazy
from surrogate_core.runtime.pool import (
    SMALL_TEST,
    Stage,
    Stream,
    run_stages,
    run_streams,
    run_tasks,
    thread_count,
)
from surrogate_core.runtime.presenting import Caveat, Result, plotted, printed, worded
from surrogate_core.runtime.printing import (
    digits_to_tell_apart,
    listed,
    noted,
    number,
    shown,
    significant,
    summary,
    tabulated,
    to_its_error,
)
from surrogate_core.runtime.progress import (
    Cancelled,
    Computation,
    Progress,
    cancellation,
    cancelled_when,
    checkpoint,
    finish,
    part,
    with_partial,
)
from surrogate_core.runtime.seeds import child_seed, root_seed
from surrogate_core.runtime.version import __version__

__all__ = [
    "SMALL_TEST",
    "Cancelled",
    "Caveat",
    "Computation",
    "Flags",
    "Floats",
    "InputError",
    "Ints",
    "Progress",
    "Result",
    "Stage",
    "Stream",
    "__version__",
    "cancellation",
    "cancelled_when",
    "checkpoint",
    "child_seed",
    "digits_to_tell_apart",
    "documented",
    "finish",
    "finite_number",
    "lazy",
    "listed",
    "noted",
    "number",
    "one_of",
    "part",
    "plotted",
    "printed",
    "root_seed",
    "run_stages",
    "run_streams",
    "run_tasks",
    "shown",
    "significance_level",
    "significant",
    "summary",
    "tabulated",
    "thread_count",
    "to_its_error",
    "whole_number",
    "with_partial",
    "worded",
]
