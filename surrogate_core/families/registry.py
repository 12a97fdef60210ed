"""The named families, and the public ways to get a family or to build one from others.

A name such as "with_mass(gamma, 0)" is parsed, and never run as code.
"""

import ast
from collections.abc import Callable, Mapping
from typing import Any

from surrogate_core.families.base import Family
from surrogate_core.families.composed import Mirrored, Shifted, Stretched, WithMass
from surrogate_core.families.counts import (
    BetaBinomial,
    Binomial,
    DiscretePowerLaw,
    Geometric,
    NegativeBinomial,
    Poisson,
)
from surrogate_core.families.excess import Exponential
from surrogate_core.families.extremes import GeneralisedExtremeValue, GeneralisedPareto, Gumbel
from surrogate_core.families.from_scipy import is_from_scipy, scipy_family
from surrogate_core.families.mixtures import mixture_of
from surrogate_core.families.power_laws import PowerLaw, PowerLawCutoff, ShiftedPowerLaw
from surrogate_core.families.skewed import Gamma, InverseGaussian, LogLogistic, Lognormal, Weibull
from surrogate_core.families.symmetric import Beta, Gaussian, Logistic, StudentT, Uniform
from surrogate_core.runtime import InputError, finite_number, one_of

# A family's place gives it its colour in charts, so new ones go last.
_NAMED: tuple[Family, ...] = (
    PowerLaw(),
    Lognormal(),
    Exponential(),
    Gaussian(),
    Uniform(),
    PowerLawCutoff(),
    Weibull(),
    ShiftedPowerLaw(),
    DiscretePowerLaw(),
    Geometric(),
    Gamma(),
    InverseGaussian(),
    Beta(),
    LogLogistic(),
    Logistic(),
    Gumbel(),
    StudentT(),
    GeneralisedExtremeValue(),
    GeneralisedPareto(),
    Poisson(),
    NegativeBinomial(),
)


FAMILIES: dict[str, Family] = {each.name: each for each in _NAMED}


def family(name: Any, **known: float) -> Family:
    """A family of distributions, to fit, to test or to draw from.

    Parameters
    ----------
    name : str or scipy.stats.rv_continuous
        One of "gaussian", "logistic", "student_t", "uniform", "beta", "exponential", "gamma",
        "weibull", "lognormal", "inverse_gaussian", "loglogistic", "powerlaw", "powerlaw_cutoff",
        "shifted_powerlaw", "gumbel", "gev", "gpd", "poisson", "negative_binomial", "geometric" and
        "discrete_powerlaw"; or "binomial" or "beta_binomial", with `trials` given. Or the `name` of
        a composed family, such as "with_mass(gamma, 0)". Or any continuous SciPy distribution,
        whose parameters are then its shapes, `loc` and `scale`.
    **known : float
        Parameters that are known from elsewhere than the data, and are not to be fitted.

    Returns
    -------
    Family
        Every function that takes a family's name takes this too.

    Examples
    --------
    >>> import scipy.stats
    >>> import surrogate_core as sc
    >>> sc.family("weibull", shape=0.7)
    <Family Weibull (shape 0.7): fits scale>
    >>> sc.family(scipy.stats.nakagami, loc=0)
    <Family nakagami (location 0): fits nu, scale>
    >>> sc.family("beta_binomial", trials=12)
    <Family Beta-binomial out of 12: fits a, b>
    """
    if isinstance(name, Family):
        return name.knowing(**known) if known else name
    if is_from_scipy(name):
        return scipy_family(name, known)
    return _named(name, known)


def as_family(given: Any) -> Family:
    return family(given)


OUT_OF: dict[str, Callable[[float], Family]] = {"binomial": Binomial, "beta_binomial": BetaBinomial}
_LONGEST = 200
_FORMS = (
    'such as "mixture(gaussian, gaussian)", "with_mass(gamma, 0)", "shifted(weibull)", '
    '"mirrored(gev)", "stretched(beta, 0, 100)" or "binomial(trials=12)"'
)


def _named(name: Any, known: Mapping[str, float]) -> Family:
    if isinstance(name, str) and "(" in name:
        return _read(name).knowing(**known)
    if one_of(name, "The family", [*FAMILIES, *OUT_OF]) in FAMILIES:
        return FAMILIES[name].knowing(**known)
    others = dict(known)
    if "trials" not in others:
        raise InputError(f'The {name} needs its number of trials, as in "{name}(trials=12)".')
    return OUT_OF[name](others.pop("trials")).knowing(**others)


def _read(text: str) -> Family:
    unreadable = InputError(f"{text[:_LONGEST]!r} is not the name of a family, {_FORMS}.")

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return finite_number(number, "A number in a family's name")
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant() as number):
                return -value(number)
            case ast.Name(id=word):
                return _named(word, {})
            case ast.Call(func=ast.Name(id=word), args=arguments, keywords=keywords):
                known = {str(each.arg): value(each.value) for each in keywords}
                if not arguments:
                    return _named(word, known)
                if (built := _built(word, [value(each) for each in arguments])) is not None:
                    return built.knowing(**known)
        raise unreadable

    try:
        tree = ast.parse(text.strip() if len(text) <= _LONGEST else "", mode="eval")
    except (SyntaxError, ValueError):
        raise unreadable from None
    if not isinstance(found := value(tree.body), Family):
        raise unreadable
    return found


def _built(word: str, arguments: list[Any]) -> Family | None:
    match word, arguments:
        case "mixture", [Family() as first, Family() as second]:
            return mixture_of(first, second)
        case "with_mass", [Family() as base, *points] if all(type(p) is float for p in points):
            return WithMass(base, points)
        case "shifted", [Family() as base]:
            return Shifted(base)
        case "mirrored", [Family() as base]:
            return Mirrored(base)
        case "stretched", [Family() as base, float(low), float(high)]:
            return Stretched(base, low, high)
    return None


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
