"""The named statistics. A new one is one entry here."""

from surrogate_core.fitting import Batch
from surrogate_core.inference.statistics import measures
from surrogate_core.inference.statistics.base import Needs, Statistic
from surrogate_core.kernels import summaries
from surrogate_core.kernels.exceedance import edf
from surrogate_core.kernels.summaries import KURTOSIS, MEAN, SKEWNESS
from surrogate_core.runtime import Floats


def _distance(name: str, label: str, detects: str, column: int) -> Statistic:
    def measure(batch: Batch) -> Floats:
        slow = column in (edf.ZHANG_K, edf.ZHANG_C)
        return (batch.edf if slow else batch.quick_edf)[:, column]

    return Statistic(name, label, detects, measure, goodness_of_fit=True)


BUILT_IN = (
    Statistic(
        "ks",
        "KS distance",
        "The largest gap between the data and the fit; it sees the bulk best.",
        lambda batch: batch.ks,
        goodness_of_fit=True,
    ),
    _distance(
        "kuiper",
        "Kuiper distance",
        "The largest gaps above and below the fit, added; it sees a wrong spread.",
        edf.KUIPER,
    ),
    _distance(
        "anderson_darling",
        "Anderson-Darling distance",
        "All gaps from the fit, with extra weight on both ends.",
        edf.ANDERSON_DARLING,
    ),
    _distance(
        "cramer_von_mises",
        "Cramér-von Mises distance",
        "All gaps from the fit, weighted evenly; it sees small, widespread misfit.",
        edf.CRAMER_VON_MISES,
    ),
    _distance(
        "zhang_k",
        "Zhang's K distance",
        "The single most improbable gap from the fit, wherever it lies.",
        edf.ZHANG_K,
    ),
    _distance(
        "zhang_a",
        "Overall fit",
        "Gaps from the fit anywhere, most of all at the two ends (Zhang's A distance).",
        edf.ZHANG_A,
    ),
    _distance(
        "zhang_c",
        "Zhang's C distance",
        "All gaps from the fit on the scale of odds; it sees both ends well.",
        edf.ZHANG_C,
    ),
    Statistic(
        "max",
        "Largest value",
        "Whether the family expects extremes that are too large or too small.",
        measures.maximum,
        order=1,
    ),
    Statistic(
        "min",
        "Smallest value",
        "Whether the family expects a smallest value that is too small or too large.",
        measures.minimum,
    ),
    Statistic(
        "mean",
        "Mean",
        "A wrong average size; under a heavy tail the largest values drive it.",
        lambda batch: batch.moments[:, MEAN],
        order=1,
    ),
    Statistic(
        "median",
        "Median",
        "A wrong middle value; extremes do not affect it.",
        lambda batch: measures.quantile(batch, 0.5),
    ),
    Statistic("variance", "Variance", "Too much or too little spread.", measures.variance, order=2),
    Statistic(
        "cv",
        "Coefficient of variation",
        "Spread relative to the mean; for waiting times, burstiness or regularity.",
        measures.variation,
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "skewness",
        "Skewness",
        "A wrong amount of lopsidedness towards large values.",
        lambda batch: batch.moments[:, SKEWNESS],
    ),
    Statistic(
        "kurtosis",
        "Kurtosis",
        "Too many or too few values far from the mean.",
        lambda batch: batch.moments[:, KURTOSIS],
    ),
    Statistic(
        "log_skewness",
        "Log-skewness",
        "Lopsidedness on a logarithmic scale, where no single value dominates.",
        lambda batch: batch.log_moments[:, SKEWNESS],
        needs=Needs.POSITIVE,
    ),
    Statistic(
        "log_kurtosis",
        "Log-kurtosis",
        "A tail that is too fat or too thin, judged on a logarithmic scale.",
        lambda batch: batch.log_moments[:, KURTOSIS],
        needs=Needs.POSITIVE,
    ),
    Statistic(
        "iqr",
        "Interquartile range",
        "A wrong spread of the middle half of the values.",
        lambda batch: measures.quantile(batch, 0.75) - measures.quantile(batch, 0.25),
    ),
    Statistic(
        "gini",
        "Gini coefficient",
        "Too much or too little inequality among the values.",
        lambda batch: summaries.gini(batch.tallies.values, *batch.spans),
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "top_share",
        "Share of the top 10%",
        "Whether the largest tenth of the values holds too much or too little of the total.",
        lambda batch: measures.top_share(batch, 10),
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "hill",
        "Hill tail index",
        "A wrong heaviness of the upper half; for a power law it is 1 / (exponent − 1).",
        measures.hill,
        needs=Needs.POSITIVE,
    ),
)
