"""Each named family in SciPy, R and Excel, with that tool's own parameters.

Formulas are written as Excel has them, with {x} for a value and {p} for a share. Those that use
only arithmetic serve R too. Every power has brackets, since Excel reads -a^b as (-a)^b.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Native(NamedTuple):
    scipy: tuple[str, dict[str, float]]
    """A name in `scipy.stats`, and its arguments."""
    r: tuple[str, dict[str, float]] | None = None
    """What follows p and q in the names of R's functions, and their arguments."""
    below: str | None = None
    at: str | None = None
    """The inverse of `below`."""
    above: str | None = None
    at_top: str | None = None
    """The inverse of `above`."""


def literal(value: float) -> str:
    """With 15 digits, which is all that a spreadsheet keeps."""
    return f"{value:.15g}"


def term(value: float) -> str:
    """A number that is safe after any operator."""
    return f"({literal(value)})" if value < 0 else literal(value)


def _gaussian(mu: float, sigma: float, **_: float) -> Native:
    m, s = term(mu), term(sigma)
    return Native(
        ("norm", {"loc": mu, "scale": sigma}),
        ("norm", {"mean": mu, "sd": sigma}),
        f"NORM.DIST({{x}},{m},{s},TRUE)",
        f"NORM.INV({{p}},{m},{s})",
        f"NORM.S.DIST(({m}-{{x}})/{s},TRUE)",
        f"({m}-{s}*NORM.S.INV({{p}}))",
    )


def _lognormal(mu: float, sigma: float, **_: float) -> Native:
    m, s = term(mu), term(sigma)
    return Native(
        ("lognorm", {"s": sigma, "scale": math.exp(mu)}),
        ("lnorm", {"meanlog": mu, "sdlog": sigma}),
        f"LOGNORM.DIST({{x}},{m},{s},TRUE)",
        f"LOGNORM.INV({{p}},{m},{s})",
        f"NORM.S.DIST(({m}-LN({{x}}))/{s},TRUE)",
        f"EXP({m}-{s}*NORM.S.INV({{p}}))",
    )


def _exponential(rate: float, start: float, **_: float) -> Native:
    excess = f"({{x}}-{term(start)})" if start else "{x}"
    return Native(
        ("expon", {"loc": start, "scale": 1 / rate}),
        None if start else ("exp", {"rate": rate}),
        above=f"EXP(-{term(rate)}*{excess})",
        at_top=f"({term(start)}-LN({{p}})/{term(rate)})",
    )


def _uniform(upper: float, start: float, **_: float) -> Native:
    return Native(
        ("uniform", {"loc": start, "scale": upper - start}),
        ("unif", {"min": start, "max": upper}),
        f"(({{x}}-{term(start)})/{term(upper - start)})",
        f"({term(start)}+{{p}}*{term(upper - start)})",
    )


def _weibull(shape: float, scale: float, **_: float) -> Native:
    k, s = term(shape), term(scale)
    return Native(
        ("weibull_min", {"c": shape, "scale": scale}),
        ("weibull", {"shape": shape, "scale": scale}),
        f"WEIBULL.DIST({{x}},{k},{s},TRUE)",
        above=f"EXP(-(({{x}}/{s})^{k}))",
        at_top=f"({s}*(-LN({{p}}))^(1/{k}))",
    )


def _gamma(shape: float, scale: float, **_: float) -> Native:
    k, s = term(shape), term(scale)
    return Native(
        ("gamma", {"a": shape, "scale": scale}),
        ("gamma", {"shape": shape, "scale": scale}),
        f"GAMMA.DIST({{x}},{k},{s},TRUE)",
        f"GAMMA.INV({{p}},{k},{s})",
    )


def _beta(a: float, b: float, **_: float) -> Native:
    return Native(
        ("beta", {"a": a, "b": b}),
        ("beta", {"shape1": a, "shape2": b}),
        f"BETA.DIST({{x}},{term(a)},{term(b)},TRUE)",
        f"BETA.INV({{p}},{term(a)},{term(b)})",
    )


def _logistic(loc: float, scale: float, **_: float) -> Native:
    m, s = term(loc), term(scale)
    return Native(
        ("logistic", {"loc": loc, "scale": scale}),
        ("logis", {"location": loc, "scale": scale}),
        above=f"(1/(1+EXP(({{x}}-{m})/{s})))",
        at_top=f"({m}+{s}*LN(1/{{p}}-1))",
    )


def _loglogistic(shape: float, scale: float, **_: float) -> Native:
    k, s = term(shape), term(scale)
    return Native(
        ("fisk", {"c": shape, "scale": scale}),
        above=f"(1/(1+({{x}}/{s})^{k}))",
        at_top=f"({s}*(1/{{p}}-1)^(1/{k}))",
    )


def _gumbel(loc: float, scale: float, **_: float) -> Native:
    m, s = term(loc), term(scale)
    return Native(
        ("gumbel_r", {"loc": loc, "scale": scale}),
        below=f"EXP(-EXP(({m}-{{x}})/{s}))",
        at=f"({m}-{s}*LN(-LN({{p}})))",
    )


def _gev(shape: float, loc: float, scale: float, **_: float) -> Native:
    k, m, s = term(shape), term(loc), term(scale)
    if abs(shape) < 1e-8:
        return _gumbel(loc, scale)
    return Native(
        ("genextreme", {"c": -shape, "loc": loc, "scale": scale}),
        below=f"EXP(-((1+{k}*({{x}}-{m})/{s})^(-1/{k})))",
        at=f"({m}+{s}*((-LN({{p}}))^(-{k})-1)/{k})",
    )


def _gpd(shape: float, scale: float, start: float, **_: float) -> Native:
    k, m, s = term(shape), term(start), term(scale)
    if abs(shape) < 1e-8:
        return _exponential(1 / scale, start)
    return Native(
        ("genpareto", {"c": shape, "loc": start, "scale": scale}),
        above=f"((1+{k}*({{x}}-{m})/{s})^(-1/{k}))",
        at_top=f"({m}+{s}*({{p}}^(-{k})-1)/{k})",
    )


def _power_law(exponent: float, start: float, shift: float = 0.0, **_: float) -> Native:
    index, scale = term(exponent - 1), term(start + shift)
    x, back = (f"({{x}}+{term(shift)})", f"-{term(shift)}") if shift else ("{x}", "")
    return Native(
        ("pareto", {"b": exponent - 1, "loc": -shift + 0.0, "scale": start + shift}),
        above=f"(({x}/{scale})^(-{index}))",
        at_top=f"({scale}*{{p}}^(-1/{index}){back})",
    )


def _student_t(df: float, loc: float, scale: float, **_: float) -> Native:
    """Through the beta, since Excel's T.DIST cuts the degrees of freedom to a whole number."""
    n, m, s = term(df), term(loc), term(scale)
    z = f"(({{x}}-{m})/{s})"
    return Native(
        ("t", {"df": df, "loc": loc, "scale": scale}),
        ("t", {"df": df, "loc": loc, "scale": scale}),
        f"(0.5+SIGN({z})*BETA.DIST({z}^2/({n}+{z}^2),0.5,{n}/2,TRUE)/2)",
        f"({m}+{s}*SIGN({{p}}-0.5)*SQRT({n}*(1/BETA.INV(1-ABS(2*{{p}}-1),{n}/2,0.5)-1)))",
    )


def _inverse_gaussian(mean: float, shape: float, **_: float) -> Native:
    """Its second term is a huge number times a tiny one, which overflow where it is narrow."""
    m, root = term(mean), f"SQRT({term(shape)}/{{x}})"
    second = f"EXP({term(2 * shape / mean)})*NORM.S.DIST(-{root}*({{x}}/{m}+1),TRUE)"
    below = f"(NORM.S.DIST({root}*({{x}}/{m}-1),TRUE)+{second})"
    scipy = "invgauss", {"mu": mean / shape, "scale": shape}
    return Native(scipy, below=below if shape < 200 * mean else None)


def _poisson(mean: float, **_: float) -> Native:
    below = f"POISSON.DIST(INT({{x}}),{term(mean)},TRUE)"
    return Native(("poisson", {"mu": mean}), ("pois", {"lambda": mean}), below)


def _negative_binomial(mean: float, size: float, **_: float) -> Native:
    """Through the beta, since Excel's NEGBINOM.DIST cuts the size to a whole number."""
    p = size / (size + mean)
    below = f"BETA.DIST({term(p)},{term(size)},INT({{x}})+1,TRUE)"
    return Native(("nbinom", {"n": size, "p": p}), ("nbinom", {"size": size, "mu": mean}), below)


def _geometric(rate: float, start: float, **_: float) -> Native:
    first = start + 0.5
    return Native(
        ("geom", {"p": -math.expm1(-rate), "loc": first - 1}),
        above=f"EXP(-{term(rate)}*(INT({{x}})+1-{term(first)}))",
        at_top=f"({term(first)}+INT(-LN({{p}})/{term(rate)}))",
    )


def _binomial(p: float, end: float, **_: float) -> Native:
    n = round(end - 0.5)
    return Native(
        ("binom", {"n": n, "p": p}),
        ("binom", {"size": n, "prob": p}),
        f"BINOM.DIST(INT({{x}}),{n},{term(p)},TRUE)",
        f"BINOM.INV({n},{term(p)},{{p}})",
    )


def _beta_binomial(a: float, b: float, end: float, **_: float) -> Native:
    return Native(("betabinom", {"n": round(end - 0.5), "a": a, "b": b}))


def _power_law_with_cutoff(exponent: float, rate: float, **_: float) -> Native:
    return _gamma(1 - exponent, 1 / rate)


NATIVES: dict[str, Callable[..., Any]] = {
    "gaussian": _gaussian,
    "lognormal": _lognormal,
    "exponential": _exponential,
    "uniform": _uniform,
    "weibull": _weibull,
    "gamma": _gamma,
    "beta": _beta,
    "logistic": _logistic,
    "loglogistic": _loglogistic,
    "gumbel": _gumbel,
    "gev": _gev,
    "gpd": _gpd,
    "powerlaw": _power_law,
    "shifted_powerlaw": _power_law,
    "powerlaw_cutoff": _power_law_with_cutoff,
    "student_t": _student_t,
    "inverse_gaussian": _inverse_gaussian,
    "poisson": _poisson,
    "negative_binomial": _negative_binomial,
    "geometric": _geometric,
    "binomial": _binomial,
    "beta_binomial": _beta_binomial,
}
"""Each takes the parameters, the `start` of the range and the `end` of the support. Parameters
that SciPy refuses, as a rising power law has, leave the family with no closed form."""
