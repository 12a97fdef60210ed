"""The named families. A new one needs its file and a line here."""

from importlib import import_module
from typing import Any

from surrogate_core.families.base import Family
from surrogate_core.families.from_scipy import is_from_scipy, scipy_family
from surrogate_core.families.names import named

# A family's place gives it its colour in charts, so new ones go last.
_DEFINITIONS = (
    "powerlaw.PowerLaw",
    "lognormal.Lognormal",
    "exponential.Exponential",
    "gaussian.Gaussian",
    "uniform.Uniform",
    "powerlaw_cutoff.PowerLawCutoff",
    "weibull.Weibull",
    "shifted_powerlaw.ShiftedPowerLaw",
    "discrete_powerlaw.DiscretePowerLaw",
    "geometric.Geometric",
    "gamma.Gamma",
    "inverse_gaussian.InverseGaussian",
    "beta.Beta",
    "loglogistic.LogLogistic",
    "logistic.Logistic",
    "gumbel.Gumbel",
    "student_t.StudentT",
    "gev.GeneralisedExtremeValue",
    "gpd.GeneralisedPareto",
    "poisson.Poisson",
    "negative_binomial.NegativeBinomial",
)


def _load(definition: str) -> Family:
    module, kind = definition.split(".")
    found: Family = getattr(import_module(f"surrogate_core.families.{module}"), kind)()
    return found


FAMILIES: dict[str, Family] = {each.name: each for each in map(_load, _DEFINITIONS)}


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
    return named(name, FAMILIES, known)


def as_family(given: Any) -> Family:
    return family(given)
