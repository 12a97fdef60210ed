"""Whether chains agree, and how much each remembers. Draws come as one chain to a row.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). They work on
ranks, so a statistic with no finite variance does not upset them. Constant draws give NaN.
"""

import math

import numpy as np

from surrogate_core.data import autocovariance, initial_monotone_sum
from surrogate_core.runtime import Floats
from surrogate_core.sampling import mid_ranks


def normal_scores(draws: Floats) -> Floats:
    """Each draw replaced by the normal quantile of its rank among all."""
    from scipy.special import ndtri  # SciPy is slow to import, and the first page must not wait.

    ranks = mid_ranks(draws.ravel()).reshape(draws.shape)
    scores: Floats = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))
    return scores


def autocorrelation(draws: Floats) -> Floats:
    """For each chain, its correlation with itself at lags from 0 up."""
    covariance = autocovariance(draws)
    with np.errstate(invalid="ignore"):
        return np.asarray(covariance / covariance[:, :1])


def split_r_hat(draws: Floats) -> float:
    """Near 1 if the halves of all chains agree in both location and spread."""
    halves = _halves(draws)
    folded = np.abs(halves - np.median(halves))
    return float(np.fmax(_r_hat(normal_scores(halves)), _r_hat(normal_scores(folded))))


def effective_sample_size(draws: Floats) -> float:
    """The number of independent draws that would tell as much about the bulk."""
    if np.ptp(draws) == 0:
        return math.nan
    scores = normal_scores(_halves(draws))
    n = scores.shape[1]
    covariance = autocovariance(scores).mean(axis=0)
    pooled = covariance[0] + scores.mean(axis=1).var(ddof=1)
    rho = 1 - (covariance[0] * n / (n - 1) - covariance) / pooled
    rho[0] = 1
    time = initial_monotone_sum(rho)
    return float(scores.size / max(time, 1 / math.log10(scores.size)))


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _r_hat(draws: Floats) -> float:
    n = draws.shape[1]
    within = (draws - draws[:, :1]).var(axis=1, ddof=1).mean()
    if within == 0:
        return math.inf if np.ptp(draws) > 0 else math.nan
    return math.sqrt((n - 1) / n + draws.mean(axis=1).var(ddof=1) / within)
