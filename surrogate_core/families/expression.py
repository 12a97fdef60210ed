"""A typed formula as a tree, and its logarithm, which stays finite where the formula underflows.

The text is only ever matched against this grammar.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = number | name | function "(" sum ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.runtime import InputError, lazy

FUNCTIONS = ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh", "cosh", "sinh", "erfc", "gamma")
CONSTANTS = {"pi": math.pi, "e": math.e}
VARIABLE = "x"
LONGEST = 200
DEEPEST = 12

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d_]\w*|\*\*|\S")
_LEFT_SIDE = re.compile(r"^\s*[pf]\(x\)\s*[∝=]")
_RUN_TOGETHER = re.compile(r"[^\W\d_]x|x[^\W\d_]")
_TYPOGRAPHY = str.maketrans({"−": "-", "·": "*", "×": "*", "²": "^2", "³": "^3"})
_SPELLINGS = {"**": "^", "ln": "log", "π": "pi"}
_OPERATORS = tuple("+-*/^()")


@dataclass(frozen=True)
class Node:
    """An operator or a function with its operands; without any, a number or a name."""

    head: str | float
    operands: tuple["Node", ...] = ()

    def names(self) -> Iterator[str]:
        if isinstance(self.head, str) and not self.operands:
            yield self.head
        for operand in self.operands:
            yield from operand.names()


def parse(text: str) -> Node:
    parser = _Parser(_tokens(text))
    tree = parser.sum(0)
    parser.expect("")
    return tree


def parameters_in(text: str) -> tuple[str, ...]:
    """The parameters' names, in the order in which they first appear."""
    return tuple(dict.fromkeys(name for name in parse(text).names() if name != VARIABLE))


def typeset(text: str) -> str:
    """The formula as a reader sees it, with nothing that Markdown or HTML takes for markup."""
    signs = {"*": "·", "-": "−"}
    return "".join(signs.get(token, token) for token in _tokens(text))


def likely_slip(text: str) -> tuple[str, str] | None:
    """What was probably meant by a name such as X or bx: the advice, and the formula mended."""
    tokens, advice = _tokens(text), []
    for place, token in enumerate(tokens):
        if token == VARIABLE.upper():
            tokens[place] = VARIABLE
            advice.append("Write x as a small letter: a capital X is read as a parameter.")
        elif _RUN_TOGETHER.fullmatch(token):
            tokens[place] = product = "*".join(token)
            advice.append(f"“{token}” is read as one parameter. To multiply, write {product}.")
    return (" ".join(dict.fromkeys(advice)), "".join(tokens)) if advice else None


def _tokens(text: str) -> list[str]:
    if not isinstance(text, str) or not text.strip():
        raise InputError("A formula is text, such as x^(a-1) * exp(-x/b).")
    if len(text) > LONGEST:
        raise InputError(f"The formula is too long: it may have {LONGEST} characters.")
    text = _LEFT_SIDE.sub("", text).translate(_TYPOGRAPHY)
    tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)]
    for token in tokens:
        if not (token in _OPERATORS or token[0].isalpha() or _is_number(token)):
            raise InputError(
                f"A formula cannot contain “{token}”. It is made of x, parameters, numbers with a "
                "decimal point, + - * / ^, round brackets and functions such as exp."
            )
    return tokens


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._waiting = ["", *reversed(tokens)]

    def sum(self, depth: int) -> Node:
        return self._chain(("+", "-"), self._product, depth)

    def expect(self, wanted: str) -> None:
        found = self._waiting.pop()
        if found == wanted:
            return
        if found in ("", ")"):
            raise InputError("The formula's brackets do not match.")
        raise InputError(f"The formula lacks an operator before “{found}”. Write 2*x, not 2x.")

    def _product(self, depth: int) -> Node:
        return self._chain(("*", "/"), self._signed, depth)

    def _chain(
        self, operators: tuple[str, str], operand: Callable[[int], Node], depth: int
    ) -> Node:
        tree = operand(depth)
        while self._waiting[-1] in operators:
            tree = Node(self._waiting.pop(), (tree, operand(depth)))
        return tree

    def _signed(self, depth: int) -> Node:
        if depth > DEEPEST:
            raise InputError(f"The formula is nested too deeply: it may have {DEEPEST} levels.")
        if self._waiting[-1] in ("+", "-"):
            sign = Node(-1.0 if self._waiting.pop() == "-" else 1.0)
            return Node("*", (sign, self._signed(depth + 1)))
        base = self._atom(depth)
        if self._waiting[-1] != "^":
            return base
        return Node(self._waiting.pop(), (base, self._signed(depth + 1)))

    def _atom(self, depth: int) -> Node:
        token = self._waiting.pop()
        if token == "(":
            inside = self.sum(depth + 1)
            self.expect(")")
            return inside
        if token in ("", *_OPERATORS):
            where = f"before “{token}”" if token else "at its end"
            raise InputError(f"The formula lacks a number or a name {where}.")
        if _is_number(token):
            if math.isinf(float(token)):
                raise InputError(f"The number {token} in the formula is too large.")
            return Node(float(token))
        if self._waiting[-1] == "(":
            if token not in FUNCTIONS:
                raise InputError(
                    f"There is no function “{token}”. A formula may use {', '.join(FUNCTIONS)}. "
                    "To multiply, write *."
                )
            return Node(token, (self._atom(depth),))
        if token in FUNCTIONS and token != "gamma":  # Also a usual name for an exponent.
            named = "log, or ln," if token == "log" else token
            raise InputError(f"The function {named} needs brackets, as in {token}(x).")
        return Node(CONSTANTS.get(token, token))


_SAFE = 650.0
"""A float whose logarithm is smaller than this in size has all its digits."""
_PLAIN: dict[object, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "cosh": np.cosh,
    "sinh": np.sinh,
    "erfc": special.erfc,
    "gamma": special.gamma,
}


class Term:
    """A part of a formula at given values. Each of its two forms is computed once, if needed.

    Call it under `np.errstate(all="ignore")`.
    """

    def __init__(self, node: Node, values: Mapping[str, Any]) -> None:
        self._head, self._values = node.head, values
        self._operands = [Term(operand, values) for operand in node.operands]

    @lazy
    def value(self) -> Any:
        head, operands = self._head, self._operands
        if not operands:
            return np.asarray(self._values[head] if isinstance(head, str) else head, np.float64)
        if head == "log":
            return operands[0].signed_log[1]
        return _PLAIN[head](*(operand.value for operand in operands))

    @lazy
    def signed_log(self) -> tuple[Any, Any]:
        """Whether it is negative, and the log of its size."""
        match self._head, self._operands:
            case (("*" | "/"), [a, b]):
                (minus_a, log_a), (minus_b, log_b) = a.signed_log, b.signed_log
                return minus_a ^ minus_b, log_a + log_b if self._head == "*" else log_a - log_b
            case "^", [a, b]:
                odd = b.value % 2 == 1
                logs = np.where(b.value == 0, 0.0, b.value * a.signed_log[1])
                return a.signed_log[0] & odd, logs
            case "exp", [a]:
                return np.False_, a.value
            case (("sqrt" | "abs"), [a]):
                return np.False_, a.signed_log[1] / (2 if self._head == "sqrt" else 1)
            case "cosh", [a]:
                return np.False_, np.logaddexp(a.value, -a.value) - math.log(2)
            case "sinh", [a]:
                size = np.abs(a.value)
                return a.value < 0, size + np.log(-np.expm1(-2 * size) / 2)
            case "erfc", [a]:
                return np.False_, special.log_ndtr(-math.sqrt(2) * a.value) + math.log(2)
            case "gamma", [a]:
                return special.gammasgn(a.value) < 0, special.gammaln(a.value)
        minus, logs = self.value < 0, np.log(np.abs(self.value))
        if self._head in ("+", "-") and not (safe := np.abs(logs) < _SAFE).all():
            far_minus, far_logs = self._sum_of_logs()
            return np.where(safe, minus, far_minus), np.where(safe, logs, far_logs)
        return minus, logs

    @property
    def undefined(self) -> Any:
        """Where it takes a log, a root or a fractional power of a negative number."""
        found = [operand.undefined for operand in self._operands]
        match self._head, self._operands:
            case (("log" | "sqrt"), [a]):
                found.append(a.is_negative)
            case "^", [a, b]:
                found.append(a.is_negative & (b.value % 1 > 0))
        return reduce(np.logical_or, found, np.False_)

    @property
    def is_negative(self) -> Any:
        minus, logs = self.signed_log
        return minus & (logs > -np.inf)

    def _sum_of_logs(self) -> tuple[Any, Any]:
        (minus_a, log_a), (minus_b, log_b) = (operand.signed_log for operand in self._operands)
        minus_b = minus_b ^ (self._head == "-")
        larger, gap = np.maximum(log_a, log_b), -np.abs(log_a - log_b)
        rest = np.log(np.where(minus_a == minus_b, 1 + np.exp(gap), -np.expm1(gap)))
        logs = np.where(np.isinf(larger), larger, larger + rest)
        return np.where(log_a >= log_b, minus_a, minus_b), logs
