"""The public ways to build a family from others."""

from typing import Any

from surrogate_core.families.base import Family
from surrogate_core.families.composed.masses import WithMass
from surrogate_core.families.composed.mixture import mixture_of
from surrogate_core.families.composed.moved import Mirrored, Shifted, Stretched
from surrogate_core.families.registry import as_family
from surrogate_core.runtime import finite_number


def mixture(first: Any, second: Any) -> Family:
    """The family in which a share of the values follows one family, and the rest another.

    Parameters
    ----------
    first, second : str or Family
        Both continuous, or both for whole numbers.

    Returns
    -------
    Family
        Its parameters are `weight`, the share of the first part, and those of the parts with
        `_1` and `_2` added. Of two parts of one family, the lower is the first.

    Notes
    -----
    A fit keeps the spreads of two continuous parts within a ratio of 10, so that neither shrinks
    onto a point. Where both parts are positive, a spread is taken relative to the part's middle.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.mixture("lognormal", "lognormal")
    <Family Two lognormals: fits weight, mu_1, sigma_1, mu_2, sigma_2>
    """
    return mixture_of(as_family(first), as_family(second))


def with_mass(family: Any, *values: float) -> Family:
    """The family with a free share of the data at each of some values, such as the zeros.

    Parameters
    ----------
    family : str or Family
        For the rest of the data.
    *values : float

    Returns
    -------
    Family
        Its first parameter is `share`; for several values, `share_0`, `share_1` and so on, named
        after the values.

    Notes
    -----
    At an end of the range this is a hurdle model: the share is that of all the data at the value,
    and the rest is the family cut off beyond it. For counts it includes the zero-inflated model.
    Surrogates keep the number at each value, so distances measure the misfit of the rest.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> rain = [0.0] * 60 + sc.family("gamma").example(140, rng=1).tolist()
    >>> sc.fit(rain, sc.with_mass("gamma", 0)).params["share"]
    0.3
    """
    points = [finite_number(value, "The place of a mass") for value in values]
    return WithMass(as_family(family), points)


def shifted(family: Any) -> Family:
    """The family that starts at a fitted `threshold`, in place of 0.

    Parameters
    ----------
    family : str or Family
        One that runs from 0 up, such as "weibull", "gamma" or "lognormal".

    Returns
    -------
    Family

    Notes
    -----
    Below a shape of 2, a Weibull or gamma threshold is irregular, and its standard error is only a
    guide. Below 1 the likelihood of exact values has no peak; the threshold is then put just below
    the smallest value, with a warning.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.shifted("weibull")
    <Family Three-parameter Weibull: fits shape, scale, threshold>
    """
    return Shifted(as_family(family))


def mirrored(family: Any) -> Family:
    """The family of x for which -x follows the given one, as for minima.

    Parameters
    ----------
    family : str or Family

    Returns
    -------
    Family
        With the parameters of -x.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> lows = sc.mirrored("gumbel").distribution({"loc": 10, "scale": 2})
    >>> round(float(lows.ppf(0.01)), 1)
    -19.2
    """
    return Mirrored(as_family(family))


def stretched(family: Any, low: float, high: float) -> Family:
    """A family with two ends, such as the beta, stretched so that they lie on known bounds.

    Parameters
    ----------
    family : str or Family
    low, high : float

    Returns
    -------
    Family

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.stretched("beta", 0, 100)
    <Family Beta from 0 to 100: fits a, b>
    """
    bounds = finite_number(low, "The lower bound"), finite_number(high, "The upper bound")
    return Stretched(as_family(family), *bounds)
