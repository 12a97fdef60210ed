"""SciPy's version of each family that has a natural support, as an independent oracle."""

import numpy as np
from scipy import stats

TWINS = {
    "gaussian": lambda mu, sigma: stats.norm(mu, sigma),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "inverse_gaussian": lambda mean, shape: stats.invgauss(mean / shape, scale=shape),
    "beta": lambda a, b: stats.beta(a, b),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "logistic": lambda loc, scale: stats.logistic(loc, scale),
    "gumbel": lambda loc, scale: stats.gumbel_r(loc, scale),
    "student_t": lambda df, loc, scale: stats.t(df, loc, scale),
    "gev": lambda shape, loc, scale: stats.genextreme(-shape, loc, scale),
    "gpd": lambda shape, scale: stats.genpareto(shape, scale=scale),
    "poisson": lambda mean: stats.poisson(mean),
    "negative_binomial": lambda mean, size: stats.nbinom(size, size / (size + mean)),
}
COUNTS = ["poisson", "negative_binomial"]
CONTINUOUS = [name for name in TWINS if name not in COUNTS]


def twin_of(family):
    return TWINS[family.name](**family.example_params)


def scipy_fit(family, x):
    """SciPy's own fit of the same parameters, as a frozen distribution."""
    kind = twin_of(family).dist
    fixed = {"floc": 0} if family.natural_start == 0 else {}
    return kind(*kind.fit(x, **fixed, **({"fscale": 1} if family.name == "beta" else {})))
