"""Each named family in SciPy, R and Excel, with that tool's own parameters.

Formulas are written as Excel has them, with {x} for a value, {p} for a share, and parameters by
name. Those that use only arithmetic serve R too. Every power has brackets, since Excel reads -a^b
as (-a)^b.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from surrogate_core.families.base import Family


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


def _exponential(rate: float, start: float, **_: float) -> Native:
    return Native(
        ("expon", {"loc": start, "scale": 1 / rate}),
        None if start else ("exp", {"rate": rate}),
        above=f"EXP(-{term(rate)}*{'({x}-{start})' if start else '{x}'})",
        at_top=f"({{start}}-LN({{p}})/{term(rate)})",
    )


def _gamma(shape: float, scale: float, **_: float) -> Native:
    return Native(
        ("gamma", {"a": shape, "scale": scale}),
        ("gamma", {"shape": shape, "scale": scale}),
        f"GAMMA.DIST({{x}},{term(shape)},{term(scale)},TRUE)",
        f"GAMMA.INV({{p}},{term(shape)},{term(scale)})",
    )


def _gev(shape: float, loc: float, scale: float, **_: float) -> Native:
    if abs(shape) < 1e-8:
        return Native(
            ("gumbel_r", {"loc": loc, "scale": scale}),
            below="EXP(-EXP(({loc}-{x})/{scale}))",
            at="({loc}-{scale}*LN(-LN({p})))",
        )
    return Native(
        ("genextreme", {"c": -shape, "loc": loc, "scale": scale}),
        below="EXP(-((1+{shape}*({x}-{loc})/{scale})^(-1/{shape})))",
        at="({loc}+{scale}*((-LN({p}))^(-{shape})-1)/{shape})",
    )


def _gpd(shape: float, scale: float, start: float, **_: float) -> Native:
    if abs(shape) < 1e-8:
        return _exponential(1 / scale, start)
    return Native(
        ("genpareto", {"c": shape, "loc": start, "scale": scale}),
        above="((1+{shape}*({x}-{start})/{scale})^(-1/{shape}))",
        at_top="({start}+{scale}*({p}^(-{shape})-1)/{shape})",
    )


def _power_law(exponent: float, start: float, shift: float = 0.0, **_: float) -> Native:
    index, scale = term(exponent - 1), term(start + shift)
    x, back = ("({x}+{shift})", "-{shift}") if shift else ("{x}", "")
    return Native(
        ("pareto", {"b": exponent - 1, "loc": -shift + 0.0, "scale": start + shift}),
        above=f"(({x}/{scale})^(-{index}))",
        at_top=f"({scale}*{{p}}^(-1/{index}){back})",
    )


def _inverse_gaussian(mean: float, shape: float, **_: float) -> Native:
    """Its second term is a huge number times a tiny one, which overflow where it is narrow."""
    first = "NORM.S.DIST(SQRT({shape}/{x})*({x}/{mean}-1),TRUE)"
    tiny = "NORM.S.DIST(-SQRT({shape}/{x})*({x}/{mean}+1),TRUE)"
    below = f"({first}+EXP({term(2 * shape / mean)})*{tiny})"
    scipy = "invgauss", {"mu": mean / shape, "scale": shape}
    return Native(scipy, below=below if shape < 200 * mean else None)


_Z = "(({x}-{loc})/{scale})"

_NATIVES: dict[str, Callable[..., Native]] = {
    "exponential": _exponential,
    "gamma": _gamma,
    "powerlaw_cutoff": lambda exponent, rate, **_: _gamma(1 - exponent, 1 / rate),
    "gev": _gev,
    "gumbel": lambda **given: _gev(0.0, **given),
    "gpd": _gpd,
    "powerlaw": _power_law,
    "shifted_powerlaw": _power_law,
    "inverse_gaussian": _inverse_gaussian,
    "gaussian": lambda mu, sigma, **_: Native(
        ("norm", {"loc": mu, "scale": sigma}),
        ("norm", {"mean": mu, "sd": sigma}),
        "NORM.DIST({x},{mu},{sigma},TRUE)",
        "NORM.INV({p},{mu},{sigma})",
        "NORM.S.DIST(({mu}-{x})/{sigma},TRUE)",
        "({mu}-{sigma}*NORM.S.INV({p}))",
    ),
    "lognormal": lambda mu, sigma, **_: Native(
        ("lognorm", {"s": sigma, "scale": math.exp(mu)}),
        ("lnorm", {"meanlog": mu, "sdlog": sigma}),
        "LOGNORM.DIST({x},{mu},{sigma},TRUE)",
        "LOGNORM.INV({p},{mu},{sigma})",
        "NORM.S.DIST(({mu}-LN({x}))/{sigma},TRUE)",
        "EXP({mu}-{sigma}*NORM.S.INV({p}))",
    ),
    "uniform": lambda upper, start, **_: Native(
        ("uniform", {"loc": start, "scale": upper - start}),
        ("unif", {"min": start, "max": upper}),
        f"(({{x}}-{{start}})/{term(upper - start)})",
        f"({{start}}+{{p}}*{term(upper - start)})",
    ),
    "weibull": lambda shape, scale, **_: Native(
        ("weibull_min", {"c": shape, "scale": scale}),
        ("weibull", {"shape": shape, "scale": scale}),
        "WEIBULL.DIST({x},{shape},{scale},TRUE)",
        above="EXP(-(({x}/{scale})^{shape}))",
        at_top="({scale}*(-LN({p}))^(1/{shape}))",
    ),
    "beta": lambda a, b, **_: Native(
        ("beta", {"a": a, "b": b}),
        ("beta", {"shape1": a, "shape2": b}),
        "BETA.DIST({x},{a},{b},TRUE)",
        "BETA.INV({p},{a},{b})",
    ),
    "logistic": lambda loc, scale, **_: Native(
        ("logistic", {"loc": loc, "scale": scale}),
        ("logis", {"location": loc, "scale": scale}),
        above="(1/(1+EXP(({x}-{loc})/{scale})))",
        at_top="({loc}+{scale}*LN(1/{p}-1))",
    ),
    "loglogistic": lambda shape, scale, **_: Native(
        ("fisk", {"c": shape, "scale": scale}),
        above="(1/(1+({x}/{scale})^{shape}))",
        at_top="({scale}*(1/{p}-1)^(1/{shape}))",
    ),
    # Through the beta, since T.DIST and NEGBINOM.DIST cut df and size to whole numbers.
    "student_t": lambda df, loc, scale, **_: Native(
        ("t", {"df": df, "loc": loc, "scale": scale}),
        ("t", {"df": df, "loc": loc, "scale": scale}),
        f"(0.5+SIGN({_Z})*BETA.DIST({_Z}^2/({{df}}+{_Z}^2),0.5,{{df}}/2,TRUE)/2)",
        "({loc}+{scale}*SIGN({p}-0.5)*SQRT({df}*(1/BETA.INV(1-ABS(2*{p}-1),{df}/2,0.5)-1)))",
    ),
    "negative_binomial": lambda mean, size, **_: Native(
        ("nbinom", {"n": size, "p": size / (size + mean)}),
        ("nbinom", {"size": size, "mu": mean}),
        f"BETA.DIST({term(size / (size + mean))},{{size}},INT({{x}})+1,TRUE)",
    ),
    "poisson": lambda mean, **_: Native(
        ("poisson", {"mu": mean}), ("pois", {"lambda": mean}), "POISSON.DIST(INT({x}),{mean},TRUE)"
    ),
    "geometric": lambda rate, start, **_: Native(
        ("geom", {"p": -math.expm1(-rate), "loc": start - 1}),
        above="EXP(-{rate}*(INT({x})+1-{start}))",
        at_top="({start}+INT(-LN({p})/{rate}))",
    ),
    "binomial": lambda p, end, **_: Native(
        ("binom", {"n": end, "p": p}),
        ("binom", {"size": end, "prob": p}),
        f"BINOM.DIST(INT({{x}}),{{end}},{term(p)},TRUE)",
        f"BINOM.INV({{end}},{term(p)},{{p}})",
    ),
    "beta_binomial": lambda a, b, end, **_: Native(("betabinom", {"n": end, "a": a, "b": b})),
}
"""Each takes the parameters, the `start` of the range and the `end` of the support. Parameters
that SciPy refuses, as a rising power law has, leave the family with no closed form."""


def native_of(family: Family, params: Mapping[str, float], start: float) -> Native | None:
    """Return a member as the tools know it, with only {x} and {p} left in its formulas."""
    from scipy import stats  # Slow to import, and seldom needed.

    if (source := getattr(family, "source", None)) is not None:
        shipped = type(getattr(stats, str(source.name), None)) is type(source)
        return Native((source.name, dict(params))) if shipped else None
    half = 0.5 * family.whole_numbers
    given = {**params, "start": start + half, "end": family.support[1] - half}
    try:
        native = _NATIVES[family.name.partition("(")[0]](**given)
    except (KeyError, ArithmeticError, ValueError):
        return None
    terms = {name: term(value) for name, value in given.items()} | {"x": "{x}", "p": "{p}"}
    return Native(native.scipy, native.r, *(each and each.format(**terms) for each in native[2:]))
