"""Constraints, and the chains and draws that keep them. Knows no family."""

from surrogate_core.sampling.chains import Chain, LaneChain, paper_transitions
from surrogate_core.sampling.constraints import (
    Constraint,
    FixedMaximum,
    FixedSum,
    FixedSumAndProduct,
    FixedSumAndSquares,
    FixedWholeProduct,
    FixedWholeSum,
)
from surrogate_core.sampling.far_starts import far_start
from surrogate_core.sampling.mixing import POOR_CORRELATION, Mixing, check_mixing, mid_ranks
from surrogate_core.sampling.sources import (
    BATCH_VALUES,
    Batches,
    DirectSource,
    SurrogateSource,
    TreeSource,
)

__all__ = [
    "BATCH_VALUES",
    "POOR_CORRELATION",
    "Batches",
    "Chain",
    "Constraint",
    "DirectSource",
    "FixedMaximum",
    "FixedSum",
    "FixedSumAndProduct",
    "FixedSumAndSquares",
    "FixedWholeProduct",
    "FixedWholeSum",
    "LaneChain",
    "Mixing",
    "SurrogateSource",
    "TreeSource",
    "check_mixing",
    "far_start",
    "mid_ranks",
    "paper_transitions",
]
