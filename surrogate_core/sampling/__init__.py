"""Constraints, and the chains and draws that keep them. Knows no family."""

from surrogate_core.sampling.chains import Chain, LaneChain, paper_transitions
from surrogate_core.sampling.constraints import (
    Constraint,
    FixedMaximum,
    FixedMeanAndSpread,
    FixedSum,
    FixedSumAndProduct,
    FixedSumAndSquares,
    FixedUrnSum,
    FixedWholeProduct,
    FixedWholeSum,
    far_start,
)
from surrogate_core.sampling.mixing import POOR_CORRELATION, Mixing, check_mixing, mid_ranks
from surrogate_core.sampling.scores import (
    FARTHEST_DATA,
    PADDED_KNOTS,
    ScoreChain,
    Scores,
    look_up,
    score_chain,
    tabulate,
)
from surrogate_core.sampling.sources import (
    BATCH_VALUES,
    Batches,
    DirectSource,
    SurrogateSource,
    TreeSource,
)
