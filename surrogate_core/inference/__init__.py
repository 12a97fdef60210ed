"""Statistics, null distributions, p-values, verdicts, estimates and comparisons."""

from surrogate_core.inference import caveats, costs, first_answer, pvalues
from surrogate_core.inference.blind_spots import testable
from surrogate_core.inference.comparison import (
    FamilyComparison,
    PairComparison,
    aic,
    aic_above_best,
    compare,
    compare_families,
    is_nested,
)
from surrogate_core.inference.costs import seconds_for_tests
from surrogate_core.inference.cutoff_stability import (
    CutoffScan,
    CutoffSpread,
    PvalueScan,
    bootstrap_cutoff,
    scan_cutoffs,
    scan_pvalues,
)
from surrogate_core.inference.estimation import (
    Chance,
    Estimate,
    MaximumCurve,
    chance_of_exceeding,
    estimate,
    estimate_from,
    exceedance_curve,
    expected_maximum_curve,
    mean_warning,
)
from surrogate_core.inference.first_answer.any_family import BY_ORDER, possible_values
from surrogate_core.inference.first_answer.candidates import TREATMENTS, Variable
from surrogate_core.inference.first_answer.results import Identification, Row
from surrogate_core.inference.first_answer.search import identification, identify
from surrogate_core.inference.fixed_sequence import candidate_cutoffs
from surrogate_core.inference.groups.api import MOST_GROUPS, compare_groups, comparing_groups
from surrogate_core.inference.groups.permutation import Pooled, pvalue_of_common, rounded_alike
from surrogate_core.inference.groups.results import GroupComparison
from surrogate_core.inference.intervals.evidence import evidence_of
from surrogate_core.inference.intervals.quantities import BY_BOUNDS
from surrogate_core.inference.intervals.uncertainty import (
    Interval,
    ReturnLevels,
    Uncertainty,
    interval,
)
from surrogate_core.inference.measuring import is_repeated
from surrogate_core.inference.misfit import largest_departure
from surrogate_core.inference.monte_carlo import (
    MOST_SURROGATES,
    Hypothesis,
    checked_surrogate_count,
    draw_surrogates,
    observe,
    simulate_nulls,
    surrogate_test,
    surrogates,
)
from surrogate_core.inference.pvalues import (
    ALTERNATIVES,
    pvalue_breaking_ties,
    rejection_bounds,
    rejects,
    tally,
    wilson_interval,
)
from surrogate_core.inference.schemes import (
    METHODS,
    MODEL_FREE,
    SAMPLERS,
    Scheme,
    Surrogates,
    general_chain,
    initial_state,
    own_constraint,
)
from surrogate_core.inference.statistics import (
    DEFAULT_STATISTIC,
    KINDS,
    STATISTICS,
    Statistic,
    StatisticLike,
    get_statistic,
)
from surrogate_core.inference.verdicts import (
    NullDistributions,
    SurrogateTest,
    Verdict,
    blind_spot_of,
    combined_pvalue,
    direction_of,
    fixed_by_family,
    mixing_of,
    tests_of,
    verdict_from,
)
