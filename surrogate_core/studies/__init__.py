"""Studies made of many tests. Each can run on any `concurrent.futures.Executor`."""

from surrogate_core.studies.curves import (
    ENOUGH_POWER,
    RejectionCurve,
    default_sizes,
    rejection_curve,
    rejection_curves,
)
from surrogate_core.studies.estimation_study import (
    ESTIMATORS,
    EstimationPlan,
    EstimationStudy,
    estimation_study,
)
from surrogate_core.studies.processes import Process
from surrogate_core.studies.series import (
    SeriesResults,
    SeriesTest,
    many_series,
    median_by_size,
    study_series,
)
from surrogate_core.studies.size_power import (
    BAND_COVERAGE,
    METHODS,
    SizePower,
    SizePowerPlan,
    size_and_power,
)
from surrogate_core.studies.timing import TIMED, Timing, TimingPlan, time_surrogates
from surrogate_core.studies.trial import Trial
