"""A distribution as expressions in one tool, built up as its family is: leaf, move, mix and cut."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from surrogate_core.families.base import Family
from surrogate_core.families.composed import Moved
from surrogate_core.families.export.natives import Native, literal, native_of, term
from surrogate_core.families.mixtures import Mixture

Text = Callable[[str], str]
"""From the expression for a value or a share to the expression for the answer."""

_FAINTEST, _FAINTEST_BY_DIFFERENCE = 1e-250, 1e-5
"""The least share of a family that a cutoff may keep, with a formula for it and without."""
_R_NAMES = {"EXP(": "exp(", "LN(": "log(", "SQRT(": "sqrt(", "INT(": "floor("}


@dataclass(frozen=True)
class Form:
    """Each of the four functions is None where the tool has no closed form for it."""

    below: Text | None
    at: Text | None
    above: Text | None = None
    at_top: Text | None = None
    chances: Callable[[float], tuple[float, float]] = lambda x: (math.nan, math.nan)
    """Below a value and above it, as numbers."""
    support: tuple[float, float] = (-math.inf, math.inf)
    frozen: Mapping[str, str] = field(default_factory=dict)
    """For SciPy: the objects that the expressions name."""
    is_leaf: bool = False

    def complete(self) -> "Form":
        """With each function that is missing taken from its complement."""
        below, at, above, at_top = self.below, self.at, self.above, self.at_top
        return replace(
            self,
            below=below or (above and (lambda x: f"(1-{above(x)})")),
            above=above or (below and (lambda x: f"(1-{below(x)})")),
            at=at or (at_top and (lambda p: at_top(f"(1-{p})"))),
            at_top=at_top or (at and (lambda p: at(f"(1-{p})"))),
        )


NO_FORM = Form(None, None)


def choice(tool: str, condition: str, then: str, otherwise: str) -> str:
    name = {"excel": "IF", "r": "ifelse", "scipy": "np.where"}[tool]
    return f"{name}({condition},{then},{otherwise})"


def clipped(tool: str, x: str, low: float, high: float) -> str:
    names = {"excel": ("MAX", "MIN"), "r": ("pmax", "pmin"), "scipy": ("np.maximum", "np.minimum")}
    for name, end in zip(names[tool], (low, high), strict=True):
        x = f"{name}({x},{literal(end)})" if math.isfinite(end) else x
    return x


def form_of(
    tool: str, family: Family, params: Mapping[str, float], start: float, name: str = "base"
) -> Form:
    """With no cutoff. `start` is where a family begins that is measured from its cutoff."""
    params = {**params, **family.known}
    theta = [params[each] for each in family.domains]
    if isinstance(family, Moved):
        offset, factor, inner = family.moving(*theta)
        base = form_of(tool, family.base, inner, family.base.natural_start, name)
        return _moved(base, offset, factor)
    if isinstance(family, Mixture):
        parts = [
            (weight, form_of(tool, part, inner, part.natural_start, f"{name}_{place}"))
            for place, (weight, part, inner) in enumerate(family.shares_and_parts(*theta), 1)
        ]
        return _mixed(parts)
    native = native_of(family, params, start)
    return NO_FORM if native is None else _leaf(tool, native, name)


def _arguments(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={literal(value)}" for name, value in values.items())


def _leaf(tool: str, native: Native, name: str) -> Form:
    from scipy import stats

    member: Any = getattr(stats, native.scipy[0])(**native.scipy[1])
    low, high = map(float, member.support())
    if math.isnan(low):
        return NO_FORM
    whole = isinstance(member.dist, stats.rv_discrete)
    texts: list[Text | None]
    frozen = {}
    if tool == "scipy":
        frozen[name] = f"stats.{native.scipy[0]}({_arguments(native.scipy[1])})"
        texts = [_filling(f"{name}.{method}({{x}})") for method in ("cdf", "ppf", "sf", "isf")]
    elif tool == "r" and native.r:
        return _in_r(native.r[0], dict(native.r[1]), member)
    else:
        texts = [_filling(each and _for(tool, each)) for each in native[2:]]
        for place in (0, 2):
            texts[place] = _guarded(tool, texts[place], low, high, whole, bool(place))
    below, at, above, at_top = texts
    return Form(below, at, above, at_top, _chances(member), (low, high), frozen, is_leaf=True)


def _chances(member: Any) -> Callable[[float], tuple[float, float]]:
    return lambda x: (float(member.cdf(x)), float(member.sf(x)))


def _in_r(suffix: str, arguments: dict[str, float], member: Any) -> Form:
    """R's t has no location or scale, so it is moved."""
    moves = [arguments.pop(each) for each in ("loc", "scale")] if suffix == "t" else []
    calls = [
        _filling(f"{kind}{suffix}({{x}}, {_arguments(arguments)}{tail})")
        for tail in ("", ", lower.tail=FALSE")
        for kind in "pq"
    ]
    form = Form(calls[0], calls[1], calls[2], calls[3])
    form = _moved(form, *moves) if moves else form
    return replace(form, chances=_chances(member), support=member.support())


def _for(tool: str, formula: str) -> str | None:
    """In R, if the formula has no function but those that R has too."""
    if tool == "excel":
        return formula
    formula = formula.replace("NORM.S.DIST(", "pnorm(").replace(",TRUE)", ")")
    for theirs, ours in _R_NAMES.items():
        formula = formula.replace(theirs, ours)
    return None if re.search(r"[A-Z]{2}", formula) else formula


def _filling(formula: str | None) -> Text | None:
    return None if formula is None else lambda given: formula.format(x=given, p=given)


def _guarded(
    tool: str, text: Text | None, low: float, high: float, whole: bool, above: bool
) -> Text | None:
    """A formula means nothing outside the support. R works out both branches, and would warn."""
    if text is None:
        return None
    first, last = ("1", "0") if above else ("0", "1")

    def guarded(x: str) -> str:
        inner = text(clipped(tool, x, low, high) if tool == "r" else x)
        if math.isfinite(high):
            inner = choice(tool, f"{x}>={literal(high)}", last, inner)
        if math.isfinite(low):
            inner = choice(tool, f"{x} {'<' if whole else '<='} {literal(low)}", first, inner)
        return inner

    return guarded


def _moved(base: Form, offset: float, factor: float) -> Form:
    def inner(x: str) -> str:
        x = f"({x}-{term(offset)})" if offset else x
        return x if factor == 1 else f"({x}/{term(factor)})"

    def outer(y: str) -> str:
        y = y if factor == 1 else f"({term(factor)}*{y})"
        return f"({term(offset)}+{y})" if offset else y

    def of_value(text: Text | None) -> Text | None:
        return text and (lambda x: text(inner(x)))

    def of_share(text: Text | None) -> Text | None:
        return text and (lambda p: outer(text(p)))

    def chances(x: float) -> tuple[float, float]:
        below, above = base.chances((x - offset) / factor)
        return (below, above) if factor > 0 else (above, below)

    lower = of_value(base.below), of_share(base.at)
    upper = of_value(base.above), of_share(base.at_top)
    first, second = (lower, upper) if factor > 0 else (upper, lower)
    low, high = sorted(offset + factor * end for end in base.support)
    return Form(*first, *second, chances, (low, high), base.frozen)


def _mixed(parts: list[tuple[float, Form]]) -> Form:
    (first, one), (second, two) = ((weight, form.complete()) for weight, form in parts)

    def mixed(a: Text | None, b: Text | None) -> Text | None:
        return a and b and (lambda x: f"({term(first)}*{a(x)}+{term(second)}*{b(x)})")

    def chances(x: float) -> tuple[float, float]:
        below, above = (
            first * np.array(one.chances(x)) + second * np.array(two.chances(x))
        ).tolist()
        return below, above

    above = mixed(one.above, two.above) if all(form.above for _, form in parts) else None
    support = min(one.support[0], two.support[0]), max(one.support[1], two.support[1])
    frozen = {**one.frozen, **two.frozen}
    return Form(mixed(one.below, two.below), None, above, None, chances, support, frozen)


def cut(tool: str, form: Form, low: float, high: float, whole: bool) -> Form:
    """Rescaled to a range, from whichever tail of the family keeps more digits there."""
    full, half = form.complete(), 0.5 * whole
    if full.below is None or (low + half <= form.support[0] and high - half >= form.support[1]):
        return full
    (before, start), (end, after) = form.chances(low), form.chances(high)
    from_top = start < 0.5
    share, inverse = (full.above, full.at_top) if from_top else (full.below, full.at)
    first, change = (start, after - start) if from_top else (before, end - before)
    is_direct = (form.above if from_top else form.below) is not None
    if share is None or not abs(change) > (_FAINTEST if is_direct else _FAINTEST_BY_DIFFERENCE):
        return NO_FORM

    def below(x: str) -> str:
        inside = share(clipped(tool, x, low - half, high - half))
        return clipped(tool, f"(({inside}-{term(first)})/{term(change)})", 0, 1)

    def at(p: str) -> str:
        assert inverse is not None
        return clipped(
            tool, inverse(f"({term(first)}+{p}*{term(change)})"), low + half, high - half
        )

    return Form(below, inverse and at, frozen=form.frozen)
