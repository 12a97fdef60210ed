"""The public way to an interval."""

from typing import Any

from surrogate_core.data import Data, Resolution, Thin, thinned
from surrogate_core.families import Family
from surrogate_core.fitting import Xmin, fit
from surrogate_core.inference.intervals.uncertainty import Interval, Uncertainty
from surrogate_core.runtime import documented, finish


@documented
def interval(
    x: Data,
    family: str | Family,
    xmin: Xmin,
    quantity: str,
    *,
    level: float = 0.95,
    side: str = "both",
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    rng: Any = None,
) -> Interval:
    """How sure a parameter, a quantile or a chance is, if the data follow a family.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    quantity : str
        A parameter's name; "quantile:0.99", or the same as "once_in:100"; "chance_above:100",
        "chance_below:5" or "chance_outside:5:8"; "mean"; or "largest_of:50", the largest of 50
        new values. Where "mean" is a parameter, "mean_value" is the mean of the values.
        All but a parameter refer to all the data,
        so the tail's share and its uncertainty enter them.
    level : float
        How often such intervals hold the truth, from 0.5 to 0.999.
    side : {"both", "lower", "upper"}
        "lower" or "upper" gives that one bound at the full level, as in a tolerance limit.
    %(xmax)s
    %(resolution)s
    %(thin)s
    rng : int or numpy.random.Generator, optional
        Used only to resample the search for an automatic cutoff.

    Returns
    -------
    Interval
        With `estimate`, `low`, `high` and `exact`. For "largest_of" it is a prediction: it holds
        the new values' own scatter as well as the uncertainty of the fit.

    Notes
    -----
    Unrounded values have exact intervals under the power law, the exponential and the uniform, and
    with no cutoff under the Gaussian and the lognormal. Elsewhere the interval is that of the
    profile likelihood, with the correction r* for short samples. An automatic cutoff is chosen
    anew in resamples, and the confidence is averaged over the cutoffs found.

    An interval takes the family to be true, and is no test of it: see `surrogate_test`.

    References
    ----------
    Barndorff-Nielsen (1986), Inference on full or partial parameters based on the standardized
    signed log likelihood ratio.

    Severini (1999), An empirical adjustment to the likelihood ratio statistic.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gev").example(60, rng=1)
    >>> found = sc.interval(x, "gev", None, "quantile:0.99")
    >>> found.high - found.estimate > found.estimate - found.low > 0
    True
    """
    sample = thinned(x, thin)
    fitted = fit(sample, family, xmin, xmax=xmax, resolution=resolution)
    uncertainty = finish(Uncertainty.of(sample, fitted, xmax, resolution, rng))
    return uncertainty.interval(quantity, level, side)
