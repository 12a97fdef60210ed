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
    number,
    significant,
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
    in_turn,
    part,
    with_partial,
)
from surrogate_core.runtime.version import __version__
from surrogate_core.runtime.workers import WorkerProcess
