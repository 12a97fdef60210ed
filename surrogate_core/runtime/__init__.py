"""Checks of arguments, seeds, progress, the thread pool and worker processes."""

from surrogate_core.runtime.arguments import (
    InputError,
    child_seed,
    documented,
    finite_number,
    one_of,
    root_seed,
    significance_level,
    whole_number,
)
from surrogate_core.runtime.attributes import Flags, Floats, Ints, lazy
from surrogate_core.runtime.plotting import plot_with, plotted
from surrogate_core.runtime.pool import (
    SMALL_TEST,
    Stage,
    Stream,
    run_stages,
    run_streams,
    run_tasks,
    thread_count,
)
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
from surrogate_core.runtime.progress import Computation, Progress, finish, part, with_partial
from surrogate_core.runtime.version import __version__
from surrogate_core.runtime.workers import WorkerProcess

__all__ = [
    "SMALL_TEST",
    "Computation",
    "Flags",
    "Floats",
    "InputError",
    "Ints",
    "Progress",
    "Stage",
    "Stream",
    "WorkerProcess",
    "__version__",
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
    "plot_with",
    "plotted",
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
]
