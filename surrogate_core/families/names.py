"""Reads a name such as "with_mass(gamma, 0)" back. It is parsed, and never run as code."""

import ast
from collections.abc import Callable, Mapping
from typing import Any

from surrogate_core.families.base import Family
from surrogate_core.families.binomial import BetaBinomial, Binomial
from surrogate_core.families.composed.masses import WithMass
from surrogate_core.families.composed.mixture import mixture_of
from surrogate_core.families.composed.moved import Mirrored, Shifted, Stretched
from surrogate_core.runtime import InputError, finite_number, one_of

OUT_OF: dict[str, Callable[[float], Family]] = {"binomial": Binomial, "beta_binomial": BetaBinomial}
_LONGEST = 200
_FORMS = (
    'such as "mixture(gaussian, gaussian)", "with_mass(gamma, 0)", "shifted(weibull)", '
    '"mirrored(gev)", "stretched(beta, 0, 100)" or "binomial(trials=12)"'
)


def named(name: Any, plain: Mapping[str, Family], known: Mapping[str, float]) -> Family:
    """`plain` holds the families that need no arguments."""
    if isinstance(name, str) and "(" in name and name not in plain:
        return _read(name, plain).knowing(**known)
    if one_of(name, "The family", [*plain, *OUT_OF]) in plain:
        return plain[name].knowing(**known)
    others = dict(known)
    if "trials" not in others:
        raise InputError(f'The {name} needs its number of trials, as in "{name}(trials=12)".')
    return OUT_OF[name](others.pop("trials")).knowing(**others)


def _read(text: str, plain: Mapping[str, Family]) -> Family:
    unreadable = InputError(f"{text[:_LONGEST]!r} is not the name of a family, {_FORMS}.")

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return finite_number(number, "A number in a family's name")
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant() as number):
                return -value(number)
            case ast.Name(id=word):
                return named(word, plain, {})
            case ast.Call(func=ast.Name(id=word), args=arguments, keywords=keywords):
                known = {str(each.arg): value(each.value) for each in keywords}
                if not arguments:
                    return named(word, plain, known)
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
