"""Whether a chain runs long enough between surrogates."""

from surrogate_core.diagnostics import result
from surrogate_core.diagnostics.chains import MeanError, r_tilde
from surrogate_core.diagnostics.result import MOST_R_HAT, Convergence
from surrogate_core.diagnostics.run import (
    check_convergence,
    compare_samplers,
    convergence,
    seconds_for_comparison,
)
