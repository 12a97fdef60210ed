"""The paper's simulation figures, as starting points for a study."""

from dataclasses import dataclass
from typing import Literal

PAPER_FAMILIES = ("powerlaw", "lognormal", "exponential", "gaussian", "uniform")
EFFORTS = ("Quick", "Full")

_DESCRIPTIVE = ("mean", "variance", "cv", "skewness", "kurtosis", "log_skewness", "log_kurtosis")
_ALL_SIZES = (4, 8, 16, 32, 64, 128, 256, 512, 1024)


@dataclass(frozen=True)
class Effort:
    sizes: tuple[int, ...]
    repeats: int
    transitions: tuple[int, ...] = ()


@dataclass(frozen=True)
class Preset:
    """Where a caption of the supplement contradicts itself, its first sentence is followed."""

    title: str
    question: str
    study: Literal["size", "transitions", "estimation", "timing"] = "size"
    statistics: tuple[str, ...] = ("max",)
    alternative: str = "less"
    processes: tuple[str, ...] = PAPER_FAMILIES
    n_surrogates: int = 19
    sampler: str = "fast"
    quick: Effort = Effort((4, 16, 64, 256), 100)
    full: Effort = Effort(_ALL_SIZES, 1000)

    def effort(self, name: str) -> Effort:
        return self.quick if name == EFFORTS[0] else self.full


def _by_statistic(figure: str, side: str, alternative: str) -> Preset:
    return Preset(
        f"False alarms and power: seven statistics, too {side} (Figure {figure})",
        f"On lognormal data, which statistic best exposes a wrong family by being too {side}?",
        statistics=_DESCRIPTIVE,
        alternative=alternative,
        processes=("lognormal",),
        quick=Effort((4, 16, 64, 256), 250),
    )


def _estimation(figure: str, words: str, statistic: str) -> Preset:
    return Preset(
        f"Estimation: {words} (Figure {figure})",
        f"From one sample, how well do surrogates estimate the expected {words}?",
        study="estimation",
        statistics=(statistic,),
        n_surrogates=100,
        quick=Effort((4, 8, 16, 64), 400),
        full=Effort(_ALL_SIZES, 10_000),
    )


PRESETS = {
    "max_less": Preset(
        "False alarms and power: largest value too small (Figure 4)",
        "How often is a family ruled out because the largest value is too small for it?",
    ),
    "max_greater": Preset(
        "False alarms and power: largest value too large (Figure S1)",
        "How often is a family ruled out because the largest value is too large for it?",
        alternative="greater",
    ),
    "ks": Preset(
        "False alarms and power: KS distance (Figure S2)",
        "How often is a family ruled out because the data lie too far from its best fit?",
        statistics=("ks",),
        alternative="greater",
    ),
    "cv": Preset(
        "False alarms and power: coefficient of variation (Figure S3)",
        "How often is a family ruled out because the data are too spread out, or too little?",
        statistics=("cv",),
        alternative="two-sided",
    ),
    "log_skewness": Preset(
        "False alarms and power: log-skewness (Figure S4)",
        "How often is a family ruled out because the logarithms are too lopsided, or too little?",
        statistics=("log_skewness",),
        alternative="two-sided",
    ),
    "statistics_less": _by_statistic("S5", "small", "less"),
    "statistics_greater": _by_statistic("S6", "large", "greater"),
    "transitions": Preset(
        "False alarms and power against transitions (Figure S7)",
        "How many steps must the chain take between surrogates for a test to reach full power?",
        study="transitions",
        sampler="paper",
        quick=Effort((64,), 100, (4, 32, 256, 2048)),
        full=Effort((64,), 1000, tuple(2**power for power in range(14))),
    ),
    "estimate_max": _estimation("5", "largest value", "max"),
    "estimate_cv": _estimation("S8", "coefficient of variation", "cv"),
    "timing": Preset(
        "Computing time per surrogate (Figure S13)",
        "How long does one surrogate take on this computer?",
        study="timing",
        quick=Effort((16, 64, 256, 1024, 4096), 3),
    ),
}
